import type { Node } from '@trailgate/nsk-emulator';
import type { Statement, StatementOf } from '@trailgate/params';
import { globalsOf } from './globals.ts';

const WEEKDAYS = ['SUNDAY', 'MONDAY', 'TUESDAY', 'WEDNESDAY', 'THURSDAY', 'FRIDAY', 'SATURDAY'];

/** A time that comes round each day or each week, as AT and ON give it, in the host's time zone. */
export class Schedule {
  private dueAtMs: number;

  constructor(
    private readonly moments: StatementOf<'DISCARDROLLOVER'>['options'],
    private readonly nowMs: () => number,
  ) {
    this.dueAtMs = this.next();
  }

  get isDue(): boolean {
    return this.nowMs() >= this.dueAtMs;
  }

  advance(): void {
    if (this.isDue) this.dueAtMs = this.next();
  }

  private next(): number {
    const { AT, ON } = this.moments;
    const { hour, minute } = AT?.value ?? { hour: 0, minute: 0 };
    const now = new Date(this.nowMs());
    for (let day = now.getDate(); ; day++) {
      const moment = new Date(now.getFullYear(), now.getMonth(), day, hour, minute);
      if (moment > now && (!ON || ON.value === WEEKDAYS[moment.getDay()])) return moment.getTime();
    }
  }
}

/** Whether any is due. Those that are go on to their next time. */
export function comesDue(schedules: readonly Schedule[]): boolean {
  const due = schedules.filter(({ isDue }) => isDue);
  for (const schedule of due) schedule.advance();
  return due.length > 0;
}

/** A group's REPORTROLLOVERs, or if it has none those of GLOBALS. */
export function reportRollovers(
  node: Node,
  statements: readonly Statement[],
  nowMs: () => number,
): Schedule[] {
  const schedulesIn = (given: readonly Statement[]): Schedule[] =>
    given.flatMap((each) =>
      each.name === 'REPORTROLLOVER' ? new Schedule(each.options, nowMs) : [],
    );
  const own = schedulesIn(statements);
  return own.length > 0 ? own : schedulesIn(globalsOf(node).statements);
}
