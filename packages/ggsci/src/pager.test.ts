import t from 'tap';
import { page } from './pager.ts';

const LINES = Array.from({ length: 25 }, (_, index) => `line ${index + 1}`);

/** The first line of each thing that is shown, when these keys are given. */
async function tops(...keys) {
  const shown = [];
  await page(LINES, 10, { ask: async () => keys.shift() }, ([first]) => shown.push(first));
  return shown;
}

t.test('Enter goes through every page, and leaves after the last', async (t) => {
  t.same(await tops('', '', '', 'b'), ['line 1', 'line 11', 'line 21']);
});

t.test('the keys go to the end, back, to a line and to a text', async (t) => {
  t.match(await tops('l', 'B', '3', '/LINE 2', '/', '/absent', 'h', 'q', 'l'), [
    ...['line 1', 'line 16', 'line 6', 'line 3', 'line 20', 'line 21'].map((line) =>
      RegExp(`${line}$`),
    ),
    'No later line holds "absent".',
    /Enter/,
  ]);
  t.equal((await tops('q', 'l')).length, 1);
});
