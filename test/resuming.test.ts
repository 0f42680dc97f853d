// Extract in one process, with limits so small that every transaction meets the paths for huge ones.
import { Fault } from '@trailgate/diagnostics';
import { localTrailBlocks, localTrailWriter, TrailReader } from '@trailgate/runtime';
import { compareAddresses, LOG_START } from '@trailgate/trail-format';
import t from 'tap';
import { Rest } from '../packages/runtime/src/daemon/rest.ts';
import { AuditSource } from '../packages/extract/src/sources/audit/audit-source.ts';
import { Extract } from '../packages/extract/src/extract.ts';
import { Output } from '../packages/extract/src/outputs/output.ts';
import { TrailSink } from '../packages/extract/src/outputs/trails/trail-sink.ts';
import { scratchNode } from '../packages/runtime/src/testing/scratch-node.ts';
import { seededRandom, until } from './support/programs.ts';

const LIMITS = { memoryBytes: 6000, pieceBytes: 300 };
const RECORD_BYTES = 100;
/** Each trail, and the files that it takes. */
const TRAILS = { '$D.T.AA': ['A'], '$D.T.BB': ['A', 'B'] };
const context = {
  journal: { info() {}, warn() {} },
  statistics: { add() {} },
  statements: [],
  group: { trails: [] },
  nowMs: Date.now,
};

/** Interleaves transactions on the files A and B, and remembers those that commit. */
class Application {
  committed = [];
  #open = [];
  #lastKey = 0;

  constructor({ files }, random) {
    const attributes = {
      type: 'key-sequenced',
      audited: true,
      recordSizeBytes: RECORD_BYTES,
      key: { offset: 0, sizeBytes: 8 },
    };
    const create = (name) => files.step((step) => step.files.create({ ...attributes, name }));
    this.tables = { A: create('$D.S.A'), B: create('$E.S.B') };
    Object.assign(this, { files, random });
  }

  work(actions) {
    this.files.step((step) => {
      for (let done = 0; done < actions; done++) this.#act(step);
    });
  }

  commitInserts(count) {
    this.files.step((step) => {
      const transaction = { id: step.begin().id, keys: [] };
      while (transaction.keys.length < count) this.#insert(step, transaction, 'A');
      step.resume(transaction.id).commit();
      this.committed.push(transaction.keys);
    });
  }

  /** The committed transactions, as a trail that takes these files should hold them. */
  seenThrough(names) {
    return this.committed
      .map((keys) => keys.filter((key) => names.includes(key[0])).join())
      .filter(Boolean);
  }

  #act(step) {
    const at = this.random(4);
    const transaction = (this.#open[at] ??= { id: step.begin().id, keys: [] });
    const dice = this.random(at === 0 ? 60 : 10);
    if (dice > 1) return this.#insert(step, transaction, 'AB'[this.random(2)]);
    this.#open[at] = undefined;
    if (dice === 0 && this.random(2)) return step.resume(transaction.id).abort();
    step.resume(transaction.id).commit();
    this.committed.push(transaction.keys);
  }

  #insert(step, { id, keys }, name) {
    keys.push(name + ++this.#lastKey);
    step.resume(id).insert(this.tables[name], Buffer.from(keys.at(-1).padEnd(RECORD_BYTES)));
  }
}

/** One run of an Extract. `fate` decides each append: `stored`, `lost` or `unacknowledged`. */
function startExtract(node, { incarnation = 1, start, fate = () => 'stored' }) {
  const outputs = Object.entries(TRAILS).map(([name, wanted]) => {
    const route = { label: name, select: (change) => change };
    const open = unreliable(localTrailWriter(node.trail(name)), fate);
    const chain = { header: { log: name, node: node.name }, fileSizeBytes: 5000 };
    return new Output({
      name,
      start,
      destination: {
        open: async (claim) => new TrailSink(await open(claim), chain),
        fileName: String,
      },
      selection: {
        routesOf: (file) => (wanted.includes(file.name.at(-1)) ? [route] : []),
        storeDiscards() {},
      },
      claim: { nodeId: node.id, name: 'EXT', incarnation },
      lastKnown: start,
      context,
    });
  });
  const stopping = new AbortController();
  const life = {
    ...context,
    stopping: stopping.signal,
    halting: stopping.signal,
    rest: new Rest(),
  };
  const extract = new Extract(
    new AuditSource(node, LIMITS),
    outputs,
    { requests: () => ({}) },
    life,
  );
  const running = extract.run();
  const isAtEnd = ({ reached, end }) => compareAddresses(reached, end) === 0;
  return {
    caughtUp: () =>
      Promise.race([
        running,
        until('it is at the end', async () => isAtEnd(await extract.status())),
      ]),
    position: () => extract.progress().position,
    stop: () => (stopping.abort(), running),
  };
}

function unreliable(open, fate) {
  return async (claim) => {
    const writer = await open(claim);
    let isDown = false;
    const append = async (after, content) => {
      const outcome = isDown ? 'lost' : fate(content);
      isDown = outcome !== 'stored';
      if (outcome !== 'lost') await writer.append(after, content);
      if (outcome !== 'stored') throw new Fault('link-down', 'the link was cut');
    };
    return { ...writer, append };
  };
}

/** The keys of each whole transaction in a trail. */
async function transactionsIn(node, trail) {
  const atEnd = new AbortController();
  const blocks = { ...localTrailBlocks(node.trail(trail)), changed: async () => atEnd.abort() };
  const reader = new TrailReader(blocks, LOG_START, { changes: Infinity, sizeBytes: Infinity });
  const transactions = [];
  for await (const batch of reader.batches(atEnd.signal)) {
    for await (const changes of batch.changes()) {
      for (const { image, isFirst } of changes) {
        if (isFirst) transactions.push([]);
        transactions.at(-1).push(image.toString().trim());
      }
    }
  }
  return transactions.map((keys) => keys.join());
}

/** Spreads the audit over three trails of tiny files, which are purged as soon as they may be. */
function churningAudit(node, start, random) {
  const { configuration } = node.files.audit;
  const tiny = { fileSizeBytes: 2000, filesKept: 1 };
  const pin = ({ restart }) => node.control.write(() => node.auditPins.set('EXT', restart));
  configuration.alterTrail(0, tiny);
  for (const trail of [1, 2]) configuration.addTrail(trail, tiny);
  pin(start);
  return { pin, moveVolume: () => configuration.assign([['$D', '$E'][random(2)]], random(3)) };
}

for (const seed of [1, 2, 3, 4]) {
  const where = seed > 2 ? ', from auxiliary audit that is purged behind it' : '';
  t.test(
    `through lost appends and restarts, each trail gets each commit once${where} (${seed})`,
    async (t) => {
      const node = await scratchNode(t);
      const random = seededRandom(seed);
      const application = new Application(node, seededRandom(-seed));
      const start = node.files.audit.now();
      const churn = where ? churningAudit(node, start, random) : undefined;
      let cutInside = 0;
      for (let round = 0; round < 12; round++) {
        for (let step = 0; step < 4; step++) {
          churn?.moveVolume();
          application.work(1 + random(30));
        }
        let cuts = 0;
        const fate = ({ position }) => {
          if (cuts < 2 && random(5) > 0) return 'stored';
          if (position.partial) cutInside++;
          // After its second cut a run stores nothing more, as if it had been killed.
          return cuts++ < 2 && random(2) ? 'unacknowledged' : 'lost';
        };
        const extract = startExtract(node, { start, fate });
        await Promise.race([extract.caughtUp(), until('it is cut', () => cuts >= 2)]);
        cuts = 2;
        await extract.stop();
        churn?.pin(extract.position());
        for (const [trail, wanted] of Object.entries(TRAILS)) {
          const held = await transactionsIn(node, trail);
          t.same(held, application.seenThrough(wanted).slice(0, held.length));
        }
      }
      const extract = startExtract(node, { start });
      await extract.caughtUp();
      await extract.stop();
      for (const [trail, wanted] of Object.entries(TRAILS)) {
        t.same(await transactionsIn(node, trail), application.seenThrough(wanted));
      }
      t.ok(cutInside > 0, 'some cuts fell inside a transaction');
      if (!churn) return;
      churn.pin(extract.position());
      node.files.audit.retention.tidy();
      for (const trail of [0, 1, 2]) {
        t.throws(() => node.files.audit.logOf(trail).read(LOG_START), /it was purged/);
      }
    },
  );
}

t.test('half a transaction that a deleted group left behind never reaches a reader', async (t) => {
  const node = await scratchNode(t);
  const application = new Application(node);
  const start = node.files.audit.now();
  application.commitInserts(1);
  application.commitInserts(20);
  let appends = 0;
  const old = startExtract(node, { start, fate: () => (++appends > 4 ? 'lost' : 'stored') });
  await until('it is cut', () => appends > 4);
  await old.stop();

  const added = startExtract(node, { incarnation: 2, start: node.files.audit.now() });
  application.commitInserts(2);
  await added.caughtUp();
  await added.stop();
  t.same(await transactionsIn(node, '$D.T.AA'), ['A1', 'A22,A23']);
});
