import { matchesFile, type FileName } from '@trailgate/layouts';
import type { CommandOf } from '@trailgate/params';
import { formatTable, formatTime } from '@trailgate/runtime';

type Wanted = Extract<CommandOf<'SEND SYNCFILE'>['request'], { kind: 'REPORT' }>['value'];
type Period = Wanted['period'];

interface Row {
  readonly source: FileName;
  readonly target: FileName;
  copies: number;
  failures: number;
  bytes: number;
}

interface Tally {
  readonly sinceMs: number;
  readonly rows: Map<string, Row>;
}

/** What has been duplicated, in each of the periods that SEND REPORT knows. */
export class Statistics {
  private readonly tallies: Record<Period, Tally>;

  constructor(private readonly nowMs: () => number) {
    const fresh = (): Tally => ({ sinceMs: nowMs(), rows: new Map() });
    this.tallies = {
      ...{ REPORT: fresh(), TOTALS: fresh(), RECENT: fresh() },
      ...{ DAILY: fresh(), HOURLY: fresh() },
    };
  }

  /** @param bytes nothing if it failed */
  count(source: FileName, target: FileName, bytes: number | undefined): void {
    this.turnClock();
    const key = `${source} ${target}`;
    for (const { rows } of Object.values(this.tallies)) {
      const row = rows.get(key) ?? { source, target, copies: 0, failures: 0, bytes: 0 };
      row[bytes === undefined ? 'failures' : 'copies']++;
      row.bytes += bytes ?? 0;
      rows.set(key, row);
    }
  }

  report({ period, resets, files }: Wanted): string[] {
    this.turnClock();
    const { sinceMs, rows } = this.tallies[period];
    if (resets || (period === 'REPORT' && !files)) this.restart(period, this.nowMs());
    const shown = [...rows.values()]
      .filter(({ source }) => !files || matchesFile(files, source))
      .map(({ source, target, copies, failures, bytes }) => [
        ...[source, target],
        ...[copies, failures, bytes],
      ]);
    const since = `since ${formatTime(sinceMs)}`;
    if (shown.length === 0) return [`Nothing is duplicated ${since}.`];
    const heading = ['From', 'To', 'Copies', 'Failures', 'Bytes'];
    return [`Duplicated ${since}:`, ...formatTable([heading, ...shown])];
  }

  private turnClock(): void {
    const starts = {
      DAILY: new Date(this.nowMs()).setHours(0, 0, 0, 0),
      HOURLY: new Date(this.nowMs()).setMinutes(0, 0, 0),
    };
    for (const period of ['DAILY', 'HOURLY'] as const) {
      if (this.tallies[period].sinceMs < starts[period]) this.restart(period, starts[period]);
    }
  }

  private restart(period: Period, sinceMs: number): void {
    this.tallies[period] = { sinceMs, rows: new Map() };
  }
}
