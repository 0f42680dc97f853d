import { bigTransaction } from './big-transaction.ts';
import { figure, type BenchCase } from './figures.ts';
import { writeRates } from './logging.ts';
import { PEER_CASES } from './peer-cases.ts';
import { SCALING_CASES } from './scaling-cases.ts';
import { STREAM_CASES } from './stream-cases.ts';
import { transferCosts } from './transfer.ts';
import { generateWorkload } from './workload.ts';

export const CASES = {
  ...PEER_CASES,
  ...SCALING_CASES,
  ...STREAM_CASES,

  async logging(round) {
    const ratesOf = (count: number, writesAFlush: number): ReturnType<typeof writeRates> =>
      writeRates([...generateWorkload(0, round.sized(count)).backlog], writesAFlush);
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

  async transfer(round) {
    const count = round.sized(500_000);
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

  async 'big-transaction'(round) {
    const count = round.sized(2_000_000);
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
