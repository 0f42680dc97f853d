import { compareAddresses, TrailEncoder } from '@trailgate/trail-format';
import t from 'tap';
import { scratchNode } from '../testing/scratch-node.ts';
import { localTrailBlocks } from './local-trail.ts';
import { TrailReader } from './trail-reader.ts';

const START = { seqno: 0, rba: 0 };
const definition = { name: '\\NY.$D.S.F' };
const transaction = { id: 1, committedAtUs: 1, commit: START };

/** A trail that is written from a script: `(` begins, `)` commits, `!` abandons, a letter changes. */
async function scriptedTrail(t, { imageBytes = 1, fileSizeBytes = 1e9 } = {}) {
  const node = await scratchNode(t);
  const storage = node.trail('$D.S.RT');
  const { epoch, end: start } = storage.claim({ nodeId: 'n', name: 'EXT', incarnation: 1 });
  let end = start;
  const encoder = new TrailEncoder(end, { header: { log: 'RT', node: 'NY' }, fileSizeBytes });
  const write = (script) => {
    for (const step of script) {
      const change = {
        op: 'insert',
        definition,
        image: Buffer.alloc(imageBytes, step),
        logged: START,
      };
      if (step === '(') encoder.begin(transaction);
      else if (step === ')') encoder.commit(transaction);
      else if (step === '!') encoder.abandon(1);
      else encoder.change(transaction, change);
    }
    const flushed = encoder.flush();
    const position = { through: START, restart: START };
    storage.append(epoch, end, { blocks: flushed.blocks, inTransaction: false, position });
    end = flushed.end;
  };
  return { node, storage, write };
}

async function lettersOf(batch) {
  let letters = '';
  for await (const run of batch.changes())
    letters += run.map(({ image }) => image.toString('latin1', 0, 1)).join('');
  return letters;
}

/** The batches up to where the trail ends now. Any fault comes last, as text. */
async function readAll(storage, { from = START, changes = Infinity, sizeBytes = 1e9 } = {}) {
  const idle = new AbortController();
  const trail = { ...localTrailBlocks(storage), changed: async () => idle.abort() };
  const reader = new TrailReader(trail, from, { changes, sizeBytes });
  const [letters, batches] = [[], []];
  try {
    for await (const batch of reader.batches(idle.signal)) {
      letters.push(await lettersOf(batch));
      batches.push(batch);
    }
  } catch (error) {
    letters.push(error.message);
  }
  return { letters, batches, reader };
}

t.test('a transaction is withheld until its commit is in the trail', async (t) => {
  const { storage, write } = await scriptedTrail(t);
  write('(a)(bc)(d');
  const { letters, batches, reader } = await readAll(storage);
  t.same(letters, ['abc']);
  t.equal(compareAddresses(reader.reached, storage.log.end()), 0, 'yet all commits are delivered');
  write('e)');
  t.same((await readAll(storage, { from: batches[0].checkpoint })).letters, ['de']);
});

t.test('a batch ends at the first commit at or after its count', async (t) => {
  const { storage, write } = await scriptedTrail(t);
  write('(a)(bc)(def)(g)(h)(i)(j)');
  const { letters, batches } = await readAll(storage, { changes: 3 });
  t.same(letters, ['abc', 'def', 'ghi', 'j']);
  t.same((await readAll(storage, { from: batches[1].checkpoint })).letters, ['ghij']);
});

t.test('an abandoned transaction is dropped, and the checkpoint passes it', async (t) => {
  const { storage, write } = await scriptedTrail(t);
  write('(a)(xy');
  write('!(b)');
  const { letters, batches } = await readAll(storage);
  t.same(letters, ['a', '', 'b']);
  t.same((await readAll(storage, { from: batches[1].checkpoint })).letters, ['b']);
});

t.test('a transaction too large for memory comes whole and alone, across files', async (t) => {
  const { storage, write } = await scriptedTrail(t, { imageBytes: 40_000, fileSizeBytes: 300_000 });
  const large = 'abcdefghijklmnopqrstuvwxyz'.repeat(3);
  write(`(A)(${large})(B)(${large}!(C)`);
  const { letters } = await readAll(storage, { sizeBytes: 200_000 });
  t.same(letters, ['A', large, 'B', '', 'C']);
});

t.test('a batch splits before any of its changes, and resumes from there', async (t) => {
  const { storage, write } = await scriptedTrail(t, { imageBytes: 40_000, fileSizeBytes: 100_000 });
  write('(ab)(cde)(fg)');
  // In one, the blocks are held. In the other, the first transaction is read again.
  for (const sizeBytes of [Infinity, 1]) {
    const seen = [];
    for (const batch of (await readAll(storage, { sizeBytes })).batches) {
      const whole = await lettersOf(batch);
      for await (const run of batch.changes()) {
        for (const change of run) {
          const letter = change.image.toString('latin1', 0, 1);
          const [head, tail] = [batch.before(change), batch.from(change)];
          const rest = whole.slice(whole.indexOf(letter));
          t.same(
            [head ? await lettersOf(head) : '', await lettersOf(tail)],
            [whole.replace(rest, ''), rest],
          );
          if (!head) continue;
          const { checkpoint } = head;
          const [again] = (await readAll(storage, { from: checkpoint })).batches;
          seen.push(await lettersOf(await again.resumedAt(checkpoint)));
        }
      }
    }
    for (const letters of ['bcdefg', 'defg', 'efg', 'g']) t.ok(seen.includes(letters), letters);
  }
});

t.test('pieces keep transactions whole where they fit, and split the rest', async (t) => {
  const { storage, write } = await scriptedTrail(t);
  write('(a)(b)(cd)(efghijk)(l)');
  const [batch] = (await readAll(storage)).batches;
  const pieces = [];
  for await (const piece of batch.pieces(3)) pieces.push(await lettersOf(piece));
  t.same(pieces, ['ab', 'cd', 'efg', 'hij', 'kl']);
});

t.test('a purged file is a gap only to a reader that still needs it', async (t) => {
  const { node, storage, write } = await scriptedTrail(t, { imageBytes: 600, fileSizeBytes: 1000 });
  for (const script of ['(a)', '(b)', '(c)']) write(script);
  const { batches } = await readAll(storage, { changes: 1 });
  node.store('trails').write(() => storage.log.purgeBefore(2));
  t.same((await readAll(storage, { from: batches[1].checkpoint })).letters, ['c']);
  for (const from of [START, batches[0].checkpoint]) {
    t.match((await readAll(storage, { from })).letters, [
      /RT000000 RBA \d+: .* missing.*event 112/,
    ]);
  }
});

t.test('a damaged block is reported with its place, after what is sound', async (t) => {
  const { node, storage, write } = await scriptedTrail(t);
  for (const script of ['(a)', '(b)', '(c)']) write(script);
  const { blocks } = node.store('trails');
  const { key, value } = [...blocks.getRange()].at(-2);
  value[value.length - 20] ^= 1;
  node.store('trails').write(() => blocks.putSync(key, value));
  const place = `RT000000 RBA ${key.readUInt32BE(key.length - 4)}: the block fails its checksum`;
  t.match((await readAll(storage)).letters, ['a', place]);
});

t.test('a position in a trail that was since replaced is refused', async (t) => {
  const [old, replaced] = [await scriptedTrail(t), await scriptedTrail(t)];
  old.write('(a)');
  for (const script of ['(x)', '(y)']) replaced.write(script);
  const from = (await readAll(old.storage)).batches[0].checkpoint;
  t.match((await readAll(replaced.storage, { from })).letters, [/rewound or replaced/]);
});
