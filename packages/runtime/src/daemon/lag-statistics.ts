import { Fault } from '@trailgate/diagnostics';
import type { LagSettings } from '@trailgate/params';
import { formatTime } from '../time.ts';

/** Records that were committed on the source at the same moment. */
export interface Cohort {
  readonly committedAtUs: number;
  records: number;
}

/** LAGSTATS: how long records take from their commit on the source to being durable here. */
export class LagStatistics {
  private latestByOurClockMs: number | undefined;
  private interval: Interval | undefined;

  constructor(
    private readonly nowMs: () => number,
    private readonly print: (lines: readonly string[]) => void,
    /** How far our clock is ahead of the source's. */
    private readonly aheadMs: () => number = () => 0,
  ) {}

  /** The lag of the latest record, which is kept even without LAGSTATS. */
  get latestMs(): number | undefined {
    const lagMs = this.latestByOurClockMs;
    return lagMs === undefined ? undefined : Math.max(0, lagMs - this.aheadMs());
  }

  start(settings: LagSettings): void {
    this.interval = new Interval(settings, this.nowMs());
  }

  stop(): void {
    this.interval = undefined;
  }

  switchReports(on: boolean): void {
    const interval = this.current();
    interval.settings = { ...interval.settings, reports: on };
  }

  add(cohorts: readonly Cohort[]): void {
    const latest = cohorts.at(-1);
    if (latest) this.latestByOurClockMs = this.nowMs() - latest.committedAtUs / 1000;
    if (!this.interval) return;
    const interval = this.current();
    const nowMs = this.nowMs() - this.aheadMs();
    for (const { committedAtUs, records } of cohorts) {
      // The source's clock may be ahead of ours.
      interval.add(Math.max(0, nowMs - committedAtUs / 1000), records);
    }
  }

  snapshot(): string[] {
    return this.current().lines(this.nowMs());
  }

  /** Ends the interval if it is over. */
  tick(): void {
    if (!this.interval) return;
    const { settings, sinceMs } = this.interval;
    const nowMs = this.nowMs();
    if (nowMs < sinceMs + settings.intervalMs) return;
    if (settings.reports) this.print(this.interval.lines(sinceMs + settings.intervalMs));
    this.interval = new Interval(settings, nowMs - ((nowMs - sinceMs) % settings.intervalMs));
  }

  private current(): Interval {
    this.tick();
    if (this.interval) return this.interval;
    throw new Fault('no-lag-statistics', 'lag is not being measured', {
      remedy: 'First give LAGSTATS, with SEND or as a parameter.',
    });
  }
}

class Interval {
  private records = 0;
  private sumMs = 0;
  private leastMs = Infinity;
  private peakMs = 0;
  private readonly thresholds: { readonly ms: number; within: number }[];

  constructor(
    public settings: LagSettings,
    readonly sinceMs: number,
  ) {
    this.thresholds = settings.thresholdsMs.map((ms) => ({ ms, within: 0 }));
  }

  add(lagMs: number, records: number): void {
    this.records += records;
    this.sumMs += lagMs * records;
    this.leastMs = Math.min(this.leastMs, lagMs);
    this.peakMs = Math.max(this.peakMs, lagMs);
    for (const threshold of this.thresholds) if (lagMs <= threshold.ms) threshold.within += records;
  }

  lines(untilMs: number): string[] {
    const { records } = this;
    const heading = `Lag from ${formatTime(this.sinceMs)} to ${formatTime(untilMs)}`;
    if (records === 0) return [heading, '  No records.'];
    const seconds = (ms: number): string => `${(ms / 1000).toFixed(3)} s`;
    // Rounded down, so that 100.0% means every record.
    const share = (part: number): string => (Math.floor((part * 1000) / records) / 10).toFixed(1);
    return [
      heading,
      `  Records  ${records}`,
      `  Least    ${seconds(this.leastMs)}`,
      `  Average  ${seconds(this.sumMs / records)}`,
      `  Peak     ${seconds(this.peakMs)}`,
      ...this.thresholds.map(({ ms, within }) => `  Within   ${seconds(ms)}: ${share(within)}%`),
    ];
  }
}
