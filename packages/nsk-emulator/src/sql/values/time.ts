import {
  DateTime,
  Decimal,
  describeRange,
  Interval,
  TIME_UNITS,
  type DateTimeParts,
  type TimeRange,
  type TimeUnit,
} from '@trailgate/layouts';
import { SqlError } from '../sql-error.ts';

export const DATE: TimeRange = { from: 'year', to: 'day', fractionDigits: 0 };
export const TIME: TimeRange = { from: 'hour', to: 'second', fractionDigits: 0 };
export const TIMESTAMP: TimeRange = { from: 'year', to: 'second', fractionDigits: 6 };

export function parseDateTime(text: string, range: TimeRange): DateTime {
  const moment = DateTime.tryParse(text.trim(), range.from)?.within(range);
  if (moment) return moment;
  const example = cut(fromSeconds(Decimal.parse('1769903999.5')), range);
  throw new SqlError('bad-time', `'${text}' is not a valid DATETIME ${describeRange(range)}`, {
    remedy: `Write it like ${example.toString()}.`,
  });
}

export function parseInterval(text: string, range: TimeRange): Interval {
  const interval = Interval.tryParse(text.trim(), range);
  if (interval) return interval;
  throw new SqlError('bad-time', `'${text}' is not a valid INTERVAL ${describeRange(range)}`, {
    remedy: `Write it like ${String(Interval.of(Decimal.ZERO, range))}.`,
  });
}

/** The units that a datetime has. */
export function rangeOf({ parts }: DateTime): TimeRange {
  const units = TIME_UNITS.filter((unit) => parts[unit] !== undefined);
  const [from = 'year', to = from] = [units[0], units.at(-1)];
  return { from, to, fractionDigits: parts.fraction?.length ?? 0 };
}

/** The fewest units that can say whatever either range can. */
export function widest(a: TimeRange, b: TimeRange): TimeRange {
  return {
    from: isFiner(a.from, b.from) ? b.from : a.from,
    to: isFiner(a.to, b.to) ? a.to : b.to,
    fractionDigits: Math.max(a.fractionDigits, b.fractionDigits),
  };
}

export function isFiner(unit: TimeUnit, than: TimeUnit): boolean {
  return TIME_UNITS.indexOf(unit) > TIME_UNITS.indexOf(than);
}

/** Drops the units outside `range`. Clock units that the moment lacks are zero. */
export function cut(moment: DateTime, range: TimeRange): DateTime {
  const parts: { -readonly [Part in keyof DateTimeParts]: DateTimeParts[Part] } = {};
  for (const unit of TIME_UNITS) {
    if (!isFiner(range.from, unit) && !isFiner(unit, range.to)) parts[unit] = moment.parts[unit];
  }
  parts.fraction = moment.parts.fraction?.slice(0, range.fractionDigits);
  return DateTime.of(parts)?.within(range) ?? cannotSay(moment.toString(), range);
}

/** Seconds since 1970. Units that the moment lacks are filled in, the same way for every one. */
export function toSeconds({ parts }: DateTime): Decimal {
  const { year = 2000, month = 1, day = 1, hour = 0, minute = 0, second = 0, fraction } = parts;
  // Date.UTC would take the years up to 99 to be in the 1900s.
  const midnightMs = new Date(0).setUTCFullYear(year, month - 1, day);
  const whole = Decimal.of(midnightMs / 1000 + hour * 3600 + minute * 60 + second);
  return fraction ? whole.add(Decimal.parse(`.${fraction}`)) : whole;
}

export function fromSeconds(seconds: Decimal): DateTime {
  let whole = seconds.truncate(0);
  if (whole.compare(seconds) > 0) whole = whole.subtract(Decimal.of(1));
  const date = new Date(Number(whole.units) * 1000);
  const moment = DateTime.of({
    year: date.getUTCFullYear(),
    month: date.getUTCMonth() + 1,
    day: date.getUTCDate(),
    hour: date.getUTCHours(),
    minute: date.getUTCMinutes(),
    second: date.getUTCSeconds(),
    fraction: seconds.subtract(whole).toString().slice('0.'.length),
  });
  return moment ?? offTheCalendar();
}

export function addInterval(moment: DateTime, interval: Interval): DateTime {
  const range = rangeOf(moment);
  if (interval.measure === 'seconds') {
    const later = fromSeconds(toSeconds(moment).add(interval.amount));
    return later.within(range) ?? cannotSay(later.toString(), range);
  }
  const { year = 0, month = 1 } = moment.parts;
  const months = year * 12 + month - 1 + Number(interval.amount.units);
  const parts = { ...moment.parts, year: Math.floor(months / 12), month: (months % 12) + 1 };
  const later = DateTime.of(parts);
  if (later) return cut(later, range);
  const start = DateTime.of({ year: parts.year, month: parts.month }) ?? offTheCalendar();
  throw new SqlError('time-does-not-fit', `${start.toString()} has no day ${parts.day}`);
}

/** Drops what is finer than the last unit of `range`, toward zero. */
export function cutInterval({ amount }: Interval, range: TimeRange): Interval {
  return intervalOf(amount.subtract(amount.remainder(Interval.step(range))), range);
}

export function intervalOf(amount: Decimal, range: TimeRange): Interval {
  return Interval.of(amount, range) ?? cannotSay('the result', range);
}

function cannotSay(what: string, range: TimeRange): never {
  throw new SqlError('time-does-not-fit', `${what} does not fit ${describeRange(range)}`);
}

function offTheCalendar(): never {
  throw new SqlError('time-does-not-fit', 'the result is not a day of the years 1 to 9999');
}
