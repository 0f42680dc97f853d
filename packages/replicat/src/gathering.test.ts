import t from 'tap';
import { gathering } from './gathering.ts';

const MIB = 1024 * 1024;

/** The first batch of a trail that gets `count` blocks, one each `everyMs`, and when that closes. */
async function firstBatch({ sizeBytes = MIB, everyMs = 50, count = 100, lagMs = 60_000 }) {
  let [nowMs, given] = [0, 0];
  const read = async () => {
    if (given === count || given * everyMs > nowMs) return [];
    given++;
    return [{ bytes: { length: sizeBytes }, timeUs: (nowMs - lagMs) * 1000 }];
  };
  const clock = { nowMs: () => nowMs, sleep: async (ms) => void (nowMs += ms) };
  const trail = gathering({ read }, clock);
  while ((await trail.read()).length > 0);
  return { blocks: given, atMs: nowMs };
}

t.test('a backlog that is still arriving gathers, within bounds', async (t) => {
  t.same(await firstBatch({}), { blocks: 11, atMs: 500 }, 'of time');
  t.same(await firstBatch({ sizeBytes: 8 * MIB }), { blocks: 4, atMs: 150 }, 'of size');
  t.same(await firstBatch({ count: 2 }), { blocks: 2, atMs: 150 }, 'and only while more comes');
});

t.test('changes that are fresh, or few, never wait', async (t) => {
  t.same(await firstBatch({ lagMs: 10 }), { blocks: 1, atMs: 0 });
  t.same(await firstBatch({ sizeBytes: 1000 }), { blocks: 1, atMs: 0 });
});
