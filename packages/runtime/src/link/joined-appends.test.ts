import { setImmediate } from 'node:timers/promises';
import t from 'tap';
import { joiningAppends } from './joined-appends.ts';

const MIB = 1024 * 1024;

/** Makes an append of one block for each of `seqnos`, to a store that answers only when told. */
function appending(seqnos, sizeBytes = MIB) {
  const [sent, outcomes] = [[], []];
  const append = joiningAppends(
    (after, { blocks, position }) =>
      new Promise((resolve, reject) => {
        const numbers = blocks.map(({ rba }) => rba);
        sent.push({ after: after.rba, numbers, position, resolve, reject });
      }),
  );
  seqnos.forEach((seqno, at) => {
    const after = { seqno: seqnos[at - 1] ?? 0, rba: at };
    const blocks = [{ seqno, rba: at, bytes: { length: sizeBytes } }];
    append(after, { blocks, position: at }).then(
      () => (outcomes[at] = 'stored'),
      () => (outcomes[at] = 'failed'),
    );
  });
  const answer = async (count, how = 'resolve') => {
    for (let at = 0; at < Math.min(count, sent.length); at++) await setImmediate(sent[at][how]());
  };
  return { sent, outcomes, answer };
}

t.test(
  'appends that wait are joined in order, and count as stored only once they are',
  async (t) => {
    const { sent, outcomes, answer } = appending(Array(10).fill(0));
    await answer(3);
    t.match(sent.slice(3), [
      { after: 3, numbers: [3, 4, 5, 6, 7], position: 7 },
      { after: 8, numbers: [8, 9], position: 9 },
    ]);
    t.same(outcomes, Array(3).fill('stored'));
    await answer(5, 'reject');
    t.same(outcomes.slice(3), Array(7).fill('failed'));
  },
);

t.test('an append that starts a file is joined to none', async (t) => {
  const { sent, answer } = appending([0, 0, 0, 0, 1, 1, 1]);
  await answer(Infinity);
  t.same(
    sent.map(({ numbers }) => numbers),
    [[0], [1], [2], [3], [4], [5, 6]],
  );
});

t.test('small appends never wait', async (t) => {
  t.equal(appending(Array(16).fill(0), 1000).sent.length, 16);
});
