// Trailgate beside PostgreSQL's logical replication.
import { HAS_CPU_TIMES } from './cpu-time.ts';
import { figure, percentile, type BenchCase, type Figure, type Round } from './figures.ts';
import {
  bareRate,
  catchUp,
  commitDelays,
  initialLoad,
  type Delays,
  type Rate,
} from './replication.ts';
import { betweenFiles, betweenTables, filesToTable, peer, type Rig } from './rigs.ts';
import type { Postgres } from './postgres-server.ts';
import { generateWorkload, type KeyOrder, type Workload } from './workload.ts';

const TRANSACTIONS_A_SECOND = 200;

/** By the start of the names of their figures. */
export const COMPARISONS = {
  catchUp: 'Emulator to emulator, 10-row transactions',
  singleRows: 'The same, 1-row transactions',
  randomKeys: 'The same, 10-row, random keys',
  toPostgres: 'Emulator to PostgreSQL, 10-row',
  postgresToPostgres: 'PostgreSQL to PostgreSQL, 10-row',
  initialLoad: 'Initial load, emulator to emulator',
};
export const DELAY = `Commit to visible at ${TRANSACTIONS_A_SECOND} transactions/s`;

export function standardWorkload(round: Round, order?: KeyOrder): Workload {
  return generateWorkload(round.sized(100_000), round.sized(500_000), order);
}

export function standardRate(round: Round): Promise<Rate> {
  return betweenFiles()((rig) => catchUp(rig, standardWorkload(round)));
}

function standardPeerRate(round: Round): Promise<Rate | undefined> {
  return ofPeer(round, (rig) => catchUp(rig, standardWorkload(round)));
}

export const PEER_CASES = {
  async 'catch-up'(round) {
    const ours = await round.once(standardRate);
    const bare = await bareRate(standardWorkload(round));
    return [
      ...compared('catchUp', ours, await round.once(standardPeerRate)),
      figure('bareRowsPerSecond', '  a bare loop into LMDB, with audit', bare, 'rows/s'),
      figure('catchUpToBare', '  against that', ours.rowsPerSecond / bare, '×'),
    ];
  },

  'single-rows': (round) =>
    sideBySide('singleRows', round, (rig) => catchUp(rig, standardWorkload(round), 1)),

  'random-keys': (round) =>
    sideBySide('randomKeys', round, (rig) => catchUp(rig, standardWorkload(round, 'random'))),

  'to-postgres': (round) => intoTable('toPostgres', round, filesToTable),

  'postgres-to-postgres': (round) => intoTable('postgresToPostgres', round, betweenTables),

  'initial-load'(round) {
    const rows = round.sized(500_000);
    const workload = generateWorkload(rows, 0);
    return sideBySide('initialLoad', round, (rig) => initialLoad(rig, workload, rows));
  },

  async delay(round) {
    const measure = (rig: Rig): Promise<Delays> =>
      commitDelays(rig, TRANSACTIONS_A_SECOND, round.sized(2000));
    const ofSubscriber = (postgres: Postgres, flushes: boolean): Promise<Delays> =>
      peer(postgres, flushes)((rig) => rig.target.announceRows().then(() => measure(rig)));
    const ours = await betweenFiles()(measure);
    const figures = delays('delay', DELAY, ours);
    if (!round.peer) return figures;
    const flushing = await ofSubscriber(round.peer, true);
    const ratio = percentile(ours.warm, 99) / percentile(flushing.warm, 99);
    return [
      ...figures,
      ...delays('delayPeer', '  PostgreSQL', await ofSubscriber(round.peer, false)),
      ...delays('delayFlushingPeer', '  PostgreSQL, flushing its target', flushing),
      figure('delayToFlushingPeer', '  our 99th percentile against that', ratio, '×'),
    ];
  },
} satisfies Record<string, BenchCase>;

type Comparison = keyof typeof COMPARISONS;
type Measure = (rig: Rig) => Promise<Rate>;

async function ofPeer(round: Round, measure: Measure): Promise<Rate | undefined> {
  return round.peer && (await peer(round.peer)(measure));
}

async function sideBySide(name: Comparison, round: Round, measure: Measure): Promise<Figure[]> {
  return compared(name, await betweenFiles()(measure), await ofPeer(round, measure));
}

async function intoTable(
  name: Comparison,
  round: Round,
  rigFor: typeof filesToTable,
): Promise<Figure[]> {
  if (!round.postgres) return [];
  const ours = await rigFor(round.postgres)((rig) => catchUp(rig, standardWorkload(round)));
  return compared(name, ours, await round.once(standardPeerRate));
}

function compared(name: Comparison, ours: Rate, theirs: Rate | undefined): Figure[] {
  const figures = rateFigures(name, COMPARISONS[name], ours);
  if (!theirs) return figures;
  return [
    ...figures,
    ...rateFigures(`${name}Peer`, "  PostgreSQL's own replication", theirs),
    figure(`${name}ToPeer`, '  against that', ours.rowsPerSecond / theirs.rowsPerSecond, '×'),
  ];
}

export function rateFigures(name: string, label: string, rate: Rate): Figure[] {
  const costs = [...rate.microsecondsARow].filter(([part]) => HAS_CPU_TIMES && part !== 'Manager');
  return [
    figure(`${name}RowsPerSecond`, label, rate.rowsPerSecond, 'rows/s'),
    ...costs.map(([part, cost]) =>
      figure(`${name}${part}Microseconds`, `    CPU time of ${part}`, cost, 'µs/row'),
    ),
  ];
}

function delays(name: string, label: string, { cold, warm }: Delays): Figure[] {
  return [
    figure(`${name}MedianMs`, `${label}, median`, percentile(warm, 50), 'ms'),
    figure(`${name}P99Ms`, '    99th percentile', percentile(warm, 99), 'ms'),
    figure(`${name}ColdP99Ms`, '    the same, just after the start', percentile(cold, 99), 'ms'),
  ];
}
