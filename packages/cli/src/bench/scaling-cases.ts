// How the rate between two nodes holds up as one thing changes, and what they cost at rest.
import { execFile } from 'node:child_process';
import { setTimeout } from 'node:timers/promises';
import { promisify } from 'node:util';
import { ended, programPath } from '@trailgate/runtime';
import { COLUMN_MAP } from './column-map.ts';
import { HAS_CPU_TIMES } from './cpu-time.ts';
import { figure, percentile, type BenchCase, type Figure } from './figures.ts';
import { HeapGauge } from './heap-gauge.ts';
import { withCollector } from './long-link.ts';
import { rateFigures, standardRate, standardWorkload } from './peer-cases.ts';
import { catchUp, type Rate } from './replication.ts';
import { betweenFiles, type Rig } from './rigs.ts';
import type { Side } from './side.ts';
import { generateWorkload, type RowChange, type Workload } from './workload.ts';

const ROUND_TRIP_MS = 50;
const EXIT_TIMEOUT_MS = 60_000;

export const SCALING_CASES = {
  async growth(round) {
    const [initialRows, backlogRows] = [round.sized(100_000), round.sized(500_000)];
    const gaugedAt = (rows: number): Promise<Gauged> =>
      betweenFiles()((rig) => gauged(rig, generateWorkload(initialRows, rows)));
    const small = await gaugedAt(backlogRows);
    const large = await gaugedAt(10 * backlogRows);
    return [
      figure('growthSeconds', `A backlog of ${backlogRows} changes`, small.seconds, 's'),
      figure('growthTenfoldSeconds', '  ten times as many', large.seconds, 's'),
      figure('growthRatio', '  their time, against the first', large.seconds / small.seconds, '×'),
      figure('growthHeapMiB', '  the largest heap of any daemon', large.heapMiB, 'MiB'),
    ];
  },

  async 'many-files'(round) {
    const count = Math.min(2000, round.sized(2000));
    const rate = await betweenFiles(count)((rig) => catchUp(rig, standardWorkload(round)));
    const label = `${count} files under one wildcard`;
    return against('manyFiles', label, rate, 'one file', await round.once(standardRate));
  },

  async 'long-link'(round) {
    const rateOver = (roundTripMs: number): Promise<Rate> =>
      betweenFiles()((rig) =>
        withCollector(rig.pair.la, roundTripMs, (collectorPort) => {
          const prepare = () => rig.prepare({ collectorPort });
          return catchUp({ ...rig, prepare }, standardWorkload(round));
        }),
      );
    const label = `Over a link with a round trip of ${ROUND_TRIP_MS} ms`;
    return against('longLink', label, await rateOver(ROUND_TRIP_MS), 'loopback', await rateOver(0));
  },

  async mapped(round) {
    const rate = await betweenFiles()((rig) => {
      const { source, target } = rig;
      const expected = (record: Buffer): Buffer => COLUMN_MAP.expected(record);
      const mapped = (row: RowChange): RowChange => ({ ...row, image: expected(row.image) });
      const mappedRig: Rig = {
        ...rig,
        source: overriding(source, { fingerprint: () => source.fingerprint(expected) }),
        target: overriding(target, { fill: (rows) => target.fill(Array.from(rows, mapped)) }),
        prepare: () => rig.prepare({ mapEntry: COLUMN_MAP.entry }),
      };
      return catchUp(mappedRig, standardWorkload(round));
    });
    const label = 'With a 13-column map and three functions';
    return against('mapped', label, rate, 'no map', await round.once(standardRate));
  },

  idle: (round) =>
    betweenFiles()(async (rig) => {
      await catchUp(rig, generateWorkload(0, round.sized(1000)));
      const share = await idleShare(rig, round.sized(20_000));
      const info = [programPath('ggsci'), '--home', rig.pair.ny.node.home, '-c', 'INFO ALL'];
      const [infoMs, bareMs]: [number[], number[]] = [[], []];
      while (infoMs.length < round.sized(15)) {
        infoMs.push(await runningMs(info));
        bareMs.push(await runningMs(['-e', '']));
      }
      const [ggsci, node] = [percentile(infoMs, 50), percentile(bareMs, 50)];
      return [
        ...(HAS_CPU_TIMES
          ? [figure('idlePercent', 'An idle pair', 100 * share, '% of a core')]
          : []),
        figure('infoMs', "ggsci -c 'INFO ALL'", ggsci, 'ms'),
        figure('infoToNode', '  against a bare start of node', ggsci / node, '×'),
      ];
    }),
} satisfies Record<string, BenchCase>;

function against(name: string, label: string, rate: Rate, other: string, base: Rate): Figure[] {
  const ratio = rate.rowsPerSecond / base.rowsPerSecond;
  return [
    ...rateFigures(name, label, rate),
    figure(`${name}Ratio`, `  against ${other}`, ratio, '×'),
  ];
}

function overriding(side: Side, methods: Partial<Side>): Side {
  return Object.assign(Object.create(side) as Side, methods);
}

interface Gauged {
  readonly seconds: number;
  readonly heapMiB: number;
}

async function gauged(rig: Rig, workload: Workload): Promise<Gauged> {
  const { ny, la } = rig.pair;
  const gauge = new HeapGauge(rig.sandbox.path('gauge'));
  const { rowsPerSecond } = await gauge.during(() => catchUp(rig, workload));
  const daemons = [ny, la].flatMap(({ runs }) => runs.all()).map(({ process }) => process);
  for (const { ggsci } of [ny, la]) await ggsci.obey('STOP ER *', 'STOP MANAGER !');
  for (const daemon of daemons) await ended(daemon, EXIT_TIMEOUT_MS);
  const heapMiB = Math.max(...daemons.map(({ pid }) => gauge.peakOf(pid).heapMiB));
  return { seconds: workload.backlogRows / rowsPerSecond, heapMiB };
}

/** The share of one core that all the daemons use together. */
async function idleShare(rig: Rig, durationMs: number): Promise<number> {
  const used = (): number => [...rig.cpuSeconds().values()].reduce((sum, each) => sum + each);
  // The compiler and the collector are still busy with what went before.
  await setTimeout(durationMs);
  const before = used();
  await setTimeout(durationMs);
  return (used() - before) / (durationMs / 1000);
}

async function runningMs(args: readonly string[]): Promise<number> {
  const startedAtMs = performance.now();
  await promisify(execFile)(process.execPath, args);
  return performance.now() - startedAtMs;
}
