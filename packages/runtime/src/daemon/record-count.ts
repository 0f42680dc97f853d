import type { StatementOf } from '@trailgate/params';
import { counted } from '../terminal.ts';
import { formatTime } from '../time.ts';

/** REPORTCOUNT: a line in the report for every so many records, or so much time. */
export class RecordCount {
  private readonly startedAtMs: number;
  private last: { readonly records: number; readonly atMs: number };

  constructor(
    private readonly statement: StatementOf<'REPORTCOUNT'>,
    private readonly nowMs: () => number,
    private readonly print: (lines: readonly string[]) => void,
  ) {
    this.startedAtMs = nowMs();
    this.last = { records: 0, atMs: this.startedAtMs };
  }

  /** Prints the line if it is due. One commit that passes several multiples gets one line. */
  look(records: number): void {
    const now = { records, atMs: this.nowMs() };
    const { last } = this;
    if (this.intervalsAt(now) <= this.intervalsAt(last)) return;
    const rate = perSecond(records, now.atMs - this.startedAtMs);
    const delta = perSecond(records - last.records, now.atMs - last.atMs);
    const rates = this.statement.options.RATE ? ` (rate ${rate}, delta ${delta})` : '';
    this.print([`${counted(records, 'record')} processed as of ${formatTime(now.atMs)}${rates}`]);
    this.last = now;
  }

  private intervalsAt({ records, atMs }: RecordCount['last']): number {
    const { every } = this.statement;
    return Math.floor(
      'ms' in every ? (atMs - this.startedAtMs) / every.ms : records / every.records,
    );
  }
}

function perSecond(records: number, elapsedMs: number): number {
  return Math.round((records * 1000) / Math.max(1, elapsedMs));
}
