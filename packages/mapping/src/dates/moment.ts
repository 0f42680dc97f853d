import { Decimal, JULIAN_1970_US } from '@trailgate/layouts';
import type { Clock } from '../context.ts';

/** A reading of the local calendar and clock. */
export interface Moment {
  /** Its UTC fields hold the local reading. */
  readonly local: Date;
  /** Within the second. */
  readonly microsecond: number;
  /** Known if the moment came from an instant. It tells apart the hour that autumn repeats. */
  readonly utcOffsetMs?: number;
}

/** A day that is out of range carries over, as day 32 of January does into February. */
export function localDate(year: number, month: number, day: number, secondOfDay = 0): Date {
  const date = new Date(secondOfDay * 1000);
  // Date.UTC would take the year 1 for 1901.
  date.setUTCFullYear(year, month - 1, day);
  return date;
}

/** From microseconds since 1970: in UTC if a clock is given, and else already local. */
export function momentAt(us: bigint, clock?: Clock): Moment {
  const microsecond = ((us % 1_000_000n) + 1_000_000n) % 1_000_000n;
  const ms = Number((us - microsecond) / 1000n);
  const utcOffsetMs = clock?.utcOffsetMs(ms);
  return {
    local: new Date(ms + (utcOffsetMs ?? 0)),
    microsecond: Number(microsecond),
    utcOffsetMs,
  };
}

/** The reverse of `momentAt`. */
export function microsecondsOf({ local, microsecond, utcOffsetMs }: Moment, clock?: Clock): bigint {
  const localMs = local.getTime();
  const offsetMs = clock && (utcOffsetMs ?? offsetAtLocal(localMs, clock));
  return BigInt(localMs - (offsetMs ?? 0)) * 1000n + BigInt(microsecond);
}

/** The first look-up is off by the offset itself, which matters near a change of the clocks. */
function offsetAtLocal(localMs: number, clock: Clock): number {
  return clock.utcOffsetMs(localMs - clock.utcOffsetMs(localMs));
}

/** `2026-01-31 23:59:59`. */
export function formatToSecond({ local }: Moment): string {
  return local.toISOString().slice(0, 19).replace('T', ' ');
}

/** `2026-01-31 23:59:59.000000`. */
export function formatInFull(moment: Moment): string {
  return `${formatToSecond(moment)}.${String(moment.microsecond).padStart(6, '0')}`;
}

/** The Julian timestamp of a moment, in UTC. */
export function julian(unixUs: number | bigint): Decimal {
  return Decimal.of(BigInt(unixUs) + JULIAN_1970_US);
}
