import { matchesFile, type FileName, type FilePattern } from '@trailgate/layouts';
import type { CountsWanted, Statement } from '@trailgate/params';
import type { Reply } from '../link/messages.ts';
import { formatTime } from '../time.ts';
import type { LagStatistics } from './lag-statistics.ts';
import { RecordCount } from './record-count.ts';
import { Tally, type Outcome } from './tally.ts';
import { Timings } from './timings.ts';

type Period = CountsWanted['period'];

interface Counts {
  readonly tally: Tally;
  readonly sinceMs: number;
}

const LASTING_PERIODS = ['REPORT', 'TOTALS', 'DAILY', 'HOURLY', 'RECENT'] as const;

/** What a group has made durable in this run. */
export class Statistics {
  readonly timings = new Timings();
  private readonly recordCount: RecordCount | undefined;
  private readonly shows: { readonly zeros: boolean; readonly timings: boolean };
  /** No RESET touches it, since limits such as MAXDISCARDRECS count on it. */
  private readonly run: Counts;
  private readonly periods = new Map<Period, Counts>();
  /** What one second has brought. The periods get it all at once, when that is over or they are read. */
  private latest: Counts | undefined;

  constructor(
    readonly lag: LagStatistics,
    private readonly nowMs: () => number,
    statements: readonly Statement[],
    print: (lines: readonly string[]) => void,
  ) {
    const count = statements.findLast((each) => each.name === 'REPORTCOUNT');
    const given = statements.flatMap((each) => (each.name === 'STATOPTIONS' ? each.options : []));
    const zeros = given.findLast((each) => each.ZEROSUPPRESS ?? each.NOZEROSUPPRESS);
    this.recordCount = count && new RecordCount(count, nowMs, print);
    this.shows = {
      zeros: zeros?.NOZEROSUPPRESS !== undefined,
      timings: given.some((each) => 'PROGSTATS' in each),
    };
    this.run = this.afresh();
    for (const period of LASTING_PERIODS) this.periods.set(period, this.afresh());
  }

  add(tally: Tally): void {
    this.run.tally.add(tally);
    if (secondOf(this.latest?.sinceMs ?? NaN) !== secondOf(this.nowMs())) this.shareLatest();
    (this.latest ??= this.afresh()).tally.add(tally);
    this.lag.add(tally.cohorts);
    this.recordCount?.look(this.run.tally.records);
  }

  /** Prints what the passing of time has made due. */
  tick(): void {
    this.lag.tick();
    this.recordCount?.look(this.run.tally.records);
  }

  /** While `work` lasts, `tally` is that of the current transaction. */
  during<T>(tally: Tally, work: Promise<T>): Promise<T> {
    this.periods.set('TRANSACTION', { tally, sinceMs: this.nowMs() });
    return work.finally(() => this.periods.delete('TRANSACTION'));
  }

  total(route: string, outcome: Outcome): number {
    return this.run.tally.get(route, outcome);
  }

  report({ period, resets, files }: CountsWanted): string[] {
    const title = period === 'REPORT' ? 'Report' : `Report of ${period}`;
    const lines = this.lines(title, this.countsOf(period), files);
    // A look at some files must not lose the counts of the others.
    if (resets || (period === 'REPORT' && !files)) this.periods.set(period, this.afresh());
    return lines;
  }

  /** For STATS, whose LATEST is what SEND calls RECENT. */
  snapshot({ resetsLatest }: { resetsLatest: boolean }): Reply<'statistics'> {
    const named = { TOTAL: 'TOTALS', DAILY: 'DAILY', HOURLY: 'HOURLY', LATEST: 'RECENT' } as const;
    const periods = (Object.keys(named) as (keyof typeof named)[]).map((period) => {
      const { tally, sinceMs } = this.countsOf(named[period]);
      return { period, sinceMs, routes: tally.byRoute() };
    });
    if (resetsLatest) this.periods.set('RECENT', this.afresh());
    return { atMs: this.nowMs(), periods };
  }

  finalReport(): string[] {
    return this.lines('Totals', this.run);
  }

  private shareLatest(): void {
    const { latest } = this;
    if (!latest) return;
    this.latest = undefined;
    for (const period of LASTING_PERIODS) {
      this.countsOf(period, latest.sinceMs).tally.add(latest.tally);
    }
  }

  private countsOf(period: Period, atMs = this.nowMs()): Counts {
    this.shareLatest();
    const counts = this.periods.get(period) ?? this.afresh();
    const startMs = calendarStartMs(period, atMs);
    if (counts.sinceMs >= startMs) return counts;
    const next = { tally: new Tally(), sinceMs: startMs };
    this.periods.set(period, next);
    return next;
  }

  private afresh(): Counts {
    return { tally: new Tally(), sinceMs: this.nowMs() };
  }

  private lines(title: string, { tally, sinceMs }: Counts, files?: FilePattern): string[] {
    return [
      `${title} at ${formatTime(this.nowMs())} (activity since ${formatTime(sinceMs)})`,
      ...tally.lines((route) => !files || routeTouches(route, files), this.shows.zeros),
      ...(this.shows.timings && !files ? this.timings.lines() : []),
    ];
  }
}

function secondOf(timeMs: number): number {
  return Math.floor(timeMs / 1000);
}

function calendarStartMs(period: Period, nowMs: number): number {
  if (period === 'DAILY') return new Date(nowMs).setHours(0, 0, 0, 0);
  if (period !== 'HOURLY') return -Infinity;
  // Not by setMinutes, which confuses the two of an hour that comes twice in autumn.
  return nowMs - (nowMs % 60_000) - new Date(nowMs).getMinutes() * 60_000;
}

/** Whether a route comes from one of these files, or leads to one. */
export function routeTouches(route: string, files: FilePattern): boolean {
  const names = (route.match(/(?:"[^"]*"|[^\s".])+(?:\.(?:"[^"]*"|[^\s".])+)+/g) ??
    []) as FileName[];
  return names.some((name) => matchesFile(files, name));
}
