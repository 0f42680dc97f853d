// What can be measured on any rig. Each measurement ends by checking the target against the source.
import { BareStore } from '@trailgate/nsk-emulator';
import type { Start } from '../pair.ts';
import { seededRandom } from '../random.ts';
import { requireSame, Sandbox } from '../sandbox.ts';
import type { Rig } from './rigs.ts';
import { untilVisible } from './side.ts';
import { changeOf, FILE, inRunsOf, keyOf, type Workload } from './workload.ts';

const ROWS_A_TRANSACTION = 10;
/** About the best size for it. Larger commits gain nothing more. */
const ROWS_A_BARE_COMMIT = 250_000;

export interface Rate {
  readonly rowsPerSecond: number;
  /** Of CPU time, by process. */
  readonly microsecondsARow: ReadonlyMap<string, number>;
}

/** Rows a second at which a bare loop writes the backlog into LMDB, with audit. */
export function bareRate({ initial, backlog, backlogRows }: Workload): Promise<number> {
  return Sandbox.run(async (_pair, sandbox) => {
    const store = new BareStore(sandbox.path('bare'));
    store.commit(initial);
    const runs = [...inRunsOf(ROWS_A_BARE_COMMIT, backlog)];
    const startedAtMs = performance.now();
    for (const run of runs) store.commit(run);
    const seconds = (performance.now() - startedAtMs) / 1000;
    await store.close();
    return backlogRows / seconds;
  });
}

/** From the start of replication until the last change of the backlog shows on the target. */
export async function catchUp(
  rig: Rig,
  { initial, backlog, backlogRows, lastKey }: Workload,
  rowsATransaction = ROWS_A_TRANSACTION,
): Promise<Rate> {
  await rig.source.fill(initial);
  await rig.target.fill(initial);
  const start = await rig.prepare();
  await rig.source.write(backlog, rowsATransaction);
  return timed(rig, start, lastKey, backlogRows);
}

/** From the start of replication until an empty target shows the source's rows. */
export async function initialLoad(rig: Rig, workload: Workload, rows: number): Promise<Rate> {
  await rig.source.fill(workload.initial);
  return timed(rig, await rig.prepare({ loads: true }), workload.lastKey, rows);
}

/** For each one-row transaction, the milliseconds from starting its commit until it shows. */
export interface Delays {
  /** Of the first, during which Node still compiles the daemons' code. */
  readonly cold: readonly number[];
  /** Of as many again. */
  readonly warm: readonly number[];
}

export async function commitDelays(rig: Rig, perSecond: number, count: number): Promise<Delays> {
  const { source, target, pair } = rig;
  const random = seededRandom(11);
  const start = await rig.prepare();
  await start();
  await source.commit(changeOf('insert', 0, random));
  await untilVisible(target, keyOf(0), [pair.ny, pair.la]);

  const length = 2 * count;
  const changes = Array.from({ length }, (_, index) => changeOf('insert', index + 1, random));
  const committedAtMs: number[] = [];
  let commits = Promise.resolve();
  const startedAtMs = performance.now();
  // On a schedule, so that a slow delivery does not thin out the load.
  const timer = setInterval(() => {
    const due = ((performance.now() - startedAtMs) * perSecond) / 1000;
    for (const change of changes.slice(committedAtMs.length, due)) {
      committedAtMs.push(performance.now());
      commits = commits.then(() => source.commit(change));
    }
  }, 1);
  const delays: number[] = [];
  try {
    for (const [index, { key }] of changes.entries()) {
      await untilVisible(target, key, [pair.ny, pair.la]);
      delays.push(performance.now() - (committedAtMs[index] ?? NaN));
    }
  } finally {
    clearInterval(timer);
  }
  await commits;
  await requireInStep(rig);
  return { cold: delays.slice(0, count), warm: delays.slice(count) };
}

async function timed(rig: Rig, start: Start, lastKey: Buffer, rows: number): Promise<Rate> {
  const before = rig.cpuSeconds();
  const startedAtMs = performance.now();
  await start();
  await untilVisible(rig.target, lastKey, [rig.pair.ny, rig.pair.la]);
  const seconds = (performance.now() - startedAtMs) / 1000;
  const costs = [...rig.cpuSeconds()].map(
    ([name, used]) => [name, ((used - (before.get(name) ?? 0)) * 1e6) / rows] as const,
  );
  await requireInStep(rig);
  return { rowsPerSecond: rows / seconds, microsecondsARow: new Map(costs) };
}

async function requireInStep({ source, target }: Rig): Promise<void> {
  requireSame(FILE, ...(await Promise.all([source.fingerprint(), target.fingerprint()])));
}
