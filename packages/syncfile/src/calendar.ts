// When an EVENT falls due, in the host's time zone.
import type { StatementOf } from '@trailgate/params';

export type Calendar = StatementOf<'EVENT'>['options'];
type Day = Exclude<Calendar['EVERY']['value'], { ms: number }>['day'];

export interface Circumstances {
  readonly nowMs: number;
  readonly startedAtMs: number;
  /** When the event was last acted on, by this run or an earlier one. */
  readonly performedAtMs: number | undefined;
  /** DUPONLYAFTEREVENT. */
  readonly isOnlyAfter: boolean;
}

const WEEKDAY = new Intl.DateTimeFormat('en-US', { weekday: 'long' });
const MONTH = new Intl.DateTimeFormat('en-US', { month: 'long' });

export function isDue(calendar: Calendar, circumstances: Circumstances): boolean {
  const { nowMs, startedAtMs, performedAtMs = -Infinity, isOnlyAfter } = circumstances;
  const every = calendar.EVERY.value;
  const isExcluded = (date: Date): boolean =>
    calendar.EXCLUDE.some(({ value }) => fallsOn(value, date));
  // The clock has been set back. To wait until it gets there again could take for ever.
  const doneAtMs = performedAtMs > nowMs ? -Infinity : performedAtMs;
  if ('ms' in every) {
    const sinceMs = isOnlyAfter ? Math.max(doneAtMs, startedAtMs) : doneAtMs;
    return nowMs - sinceMs >= every.ms && !isExcluded(new Date(nowMs));
  }
  const earliestMs = isOnlyAfter ? startedAtMs : new Date(startedAtMs).setHours(0, 0, 0, 0);
  const now = new Date(nowMs);
  // Backwards from today, as a long copy or a long CHECKINTERVAL may have crossed midnight.
  for (let day = now.getDate(); ; day--) {
    const { hour, minute } = every.at;
    const moment = new Date(now.getFullYear(), now.getMonth(), day, hour, minute);
    if (moment.getTime() < earliestMs || moment.getTime() <= doneAtMs) return false;
    if (moment <= now && fallsOn(every.day, moment) && !isExcluded(moment)) return true;
  }
}

function fallsOn(day: Day, date: Date): boolean {
  if (day === 'DAY') return true;
  if (typeof day === 'string') return day === WEEKDAY.format(date).toUpperCase();
  return day.day === date.getDate() && day.month === MONTH.format(date).toUpperCase();
}
