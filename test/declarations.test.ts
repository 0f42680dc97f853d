// Every command, parameter and option that is declared works, and a test of behaviour uses it.
import { readdirSync } from 'node:fs';
import t from 'tap';
import { COMMANDS } from '../packages/params/src/commands/table.ts';
import { LANGUAGE_PARAMETERS } from '../packages/params/src/parameters/language.ts';
import { PARAMETERS } from '../packages/params/src/parameters/table.ts';
import { capitalsIn, testsIn, wordingOf } from './support/wording.ts';

/** The keywords in a usage. Those of a choice of values, such as `{ON | OFF}`, come with that choice. */
const keywordsIn = (usage) =>
  (usage.replace(/<.*?>/g, '').match(/{[^{}]*}|[^{}]+/g) ?? []).flatMap((piece) =>
    capitalsIn(piece).map((word) => ({ word, choice: piece.startsWith('{') && piece })),
  );

/** Each keyword of the declarations, and each within. `owner` has every spelling of the outermost. */
function entriesOf(declarations) {
  const within = ({ usage, options = {} }, { title, owner, status }) => {
    const entryOf = (word) => ({ title: `${title}: ${word}`, word, owner, status });
    const values = keywordsIn(usage).filter(({ word }) => !(word in options));
    return [
      ...values.map(({ word, choice }) => ({ ...entryOf(word), choice })),
      ...Object.entries(options).flatMap(([word, option]) => {
        const entry = { ...entryOf(word), status: option.status ?? status };
        return [entry, ...within(option, entry)];
      }),
    ];
  };
  return declarations.flatMap(({ name, status, forms }) => {
    const whole = { title: name, owner: [name, ...Object.keys(forms)], status };
    return Object.entries(forms).flatMap(([word, form]) => [
      { ...whole, title: word, word },
      ...within(form, whole),
    ]);
  });
}

const titlesOf = (entries) => [...new Set(entries.map(({ title }) => title))].sort();

/** An option needs a test with each of its owners. A value needs one with any that has its choice. */
function untested(declarations, sources) {
  const tests = sources.map(wordingOf);
  const built = entriesOf(declarations).filter(({ status }) => status === 'built');
  const isUsed = ({ word, owner }) =>
    tests.some(({ said, named }) => said.has(word) && owner.some((each) => named.has(each)));
  const alike = (entry) =>
    built.filter(({ word, choice }) => choice && choice === entry.choice && word === entry.word);
  return titlesOf(built.filter((entry) => !isUsed(entry) && !alike(entry).some(isUsed)));
}

t.test('nothing is marked as not supported', async (t) => {
  const entries = entriesOf([...COMMANDS, ...PARAMETERS]);
  t.same(titlesOf(entries.filter(({ status }) => status === 'planned')), []);
});

// The grammar's own tests show only that a word parses, so they do not count here.
t.test('each keyword and option that has an effect is used by a test of behaviour', async (t) => {
  const others = readdirSync('packages').filter((name) => name !== 'params');
  const tests = testsIn('test', ...others.map((name) => `packages/${name}/src`));
  const parameters = PARAMETERS.filter((each) => !LANGUAGE_PARAMETERS.includes(each));
  t.same(untested([...COMMANDS, ...parameters], tests), []);
});

t.test('each parameter that acts on its own file is used by a test of the reader', async (t) => {
  t.same(untested(LANGUAGE_PARAMETERS, testsIn('packages/params/src')), []);
});

t.test('a word counts only where a test says it, and also gives its parameter', async (t) => {
  const lacking = (...sources) =>
    untested(
      PARAMETERS.filter(({ name }) => name === 'RETRYERR'),
      sources,
    );
  const most = "run('RETRYERR DEFAULT, MAXRETRIES 2', `RETRYERR EXPAND ${more}`);";
  t.same(lacking(`${most} run('DELAY 1');`), []);
  t.same(lacking(most, "run('DELAY 1');"), ['RETRYERR: DELAY']);
  for (const mention of ["t.test('DELAY', run);", '// DELAY', 't.match(text, /DELAY/);', 'DELAY;'])
    t.same(lacking(`${most} ${mention}`), ['RETRYERR: DELAY'], mention);
});
