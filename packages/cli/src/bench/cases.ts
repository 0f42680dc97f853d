import { bigTransaction } from './big-transaction.ts';
import { COLUMN_MAP } from './column-map.ts';
import { writeRates } from './logging.ts';
import { bareRate, catchUpRate, commitDelays } from './replication.ts';
import { transferCosts } from './transfer.ts';
import { generateWorkload } from './workload.ts';

const TRANSACTIONS_A_SECOND = 200;

export interface Figure {
  /** Its key in the JSON output. */
  readonly name: string;
  readonly label: string;
  readonly value: number;
  readonly unit: string;
}

/** Runs once, at `scale` times the standard size. */
type BenchCase = (scale: number) => Promise<Figure[]>;

const figure = (name: string, label: string, value: number, unit: string): Figure => ({
  name,
  label,
  value,
  unit,
});

export const CASES = {
  async 'catch-up'(scale) {
    const workload = generateWorkload(Math.ceil(100_000 * scale), Math.ceil(500_000 * scale));
    const bare = await bareRate(workload);
    const plain = await catchUpRate(workload);
    const mapped = await catchUpRate(workload, COLUMN_MAP);
    return [
      figure('bareRowsPerSecond', 'Bare loop into LMDB, with audit', bare, 'rows/s'),
      figure('catchUpRowsPerSecond', 'Catch-up, node to node', plain, 'rows/s'),
      figure('catchUpToBare', '  against the bare loop', plain / bare, '×'),
      figure('mappedRowsPerSecond', 'With a 13-column map and three functions', mapped, 'rows/s'),
      figure('mappedToPlain', '  against no map', mapped / plain, '×'),
    ];
  },

  async delay(scale) {
    const delays = await commitDelays(TRANSACTIONS_A_SECOND, Math.ceil(2000 * scale));
    const label = `Commit to visible at ${TRANSACTIONS_A_SECOND} transactions/s`;
    return [
      figure('delayMedianMs', `${label}, median`, percentile(delays, 50), 'ms'),
      figure('delayP99Ms', '  99th percentile', percentile(delays, 99), 'ms'),
    ];
  },

  async logging(scale) {
    const ratesOf = (count: number, writesAFlush: number): ReturnType<typeof writeRates> =>
      writeRates(generateWorkload(0, Math.ceil(count * scale)).backlog, writesAFlush);
    const single = await ratesOf(5000, 1);
    const shared = await ratesOf(50_000, 100);
    return [
      figure(
        'unboundWritesPerSecond',
        'Unaudited writes, a flush each',
        single.unbound,
        'writes/s',
      ),
      figure(
        'boundToUnbound',
        '  bound and logged, against that',
        single.bound / single.unbound,
        '×',
      ),
      figure('unboundSharedPerSecond', 'Unaudited writes, 100 a flush', shared.unbound, 'writes/s'),
      figure(
        'boundToUnboundShared',
        '  bound and logged, against that',
        shared.bound / shared.unbound,
        '×',
      ),
    ];
  },

  async transfer(scale) {
    const count = Math.ceil(500_000 * scale);
    return (await transferCosts(count)).flatMap(({ name, label, small, large }) => [
      figure(`${name}Seconds`, `${label}, ${count} records`, small.seconds, 's'),
      figure(`${name}HeapMiB`, '  peak heap', small.peakHeapMiB, 'MiB'),
      figure(`${name}TenfoldSeconds`, '  ten times the records', large.seconds, 's'),
      figure(`${name}TenfoldHeapMiB`, '  their peak heap', large.peakHeapMiB, 'MiB'),
      figure(
        `${name}TenfoldRatio`,
        '  their time, against the first',
        large.seconds / small.seconds,
        '×',
      ),
    ]);
  },

  async 'big-transaction'(scale) {
    const count = Math.ceil(2_000_000 * scale);
    const { seconds, peaks } = await bigTransaction(count);
    return [
      figure('bigSeconds', `One transaction of ${count} rows, through a pump`, seconds, 's'),
      ...peaks.flatMap(({ name, label, heapMiB, withBuffersMiB }) => [
        figure(`${name}BigHeapMiB`, `  peak heap of ${label}`, heapMiB, 'MiB'),
        figure(`${name}BigWithBuffersMiB`, '    with its buffers', withBuffersMiB, 'MiB'),
      ]),
    ];
  },
} satisfies Record<string, BenchCase>;

/** By nearest rank. */
export function percentile(values: readonly number[], percent: number): number {
  return values.toSorted((a, b) => a - b)[Math.ceil((values.length * percent) / 100) - 1] ?? NaN;
}
