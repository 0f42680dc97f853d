import { DateTime, Interval, TIME_UNITS } from '@trailgate/layouts';
import { compareTexts, trimRight } from './characters.ts';
import { compareNumbers } from './exact.ts';
import {
  asDateTime,
  asNumber,
  asText,
  BadValue,
  isAbsent,
  isNumber,
  type Absent,
  type Present,
  type Value,
} from './value.ts';

/** Below, at or above zero. Text is read as a number, date or interval where the other side is one. */
export function compare(a: Present, b: Present): number | Absent {
  if (isNumber(a) || isNumber(b)) return compareAs(asNumber, compareNumbers, a, b);
  if (a instanceof Interval) return compareInterval(a, b);
  if (b instanceof Interval) return reversed(compareInterval(b, a));
  if (isDate(a) || isDate(b)) return compareAs(asDateTime, (x, y) => x.compare(y), a, b);
  const [left, right] = [asTimeLike(b, a), asTimeLike(a, b)];
  if (left && right) return left.compare(right);
  return compareAs(asText, compareTexts, a, b);
}

/** Values that cannot be compared, such as 5 and "five", are not equal. */
export function equal(a: Present, b: Present): boolean {
  if (typeof a === 'string' && typeof b === 'string') return trimRight(a) === trimRight(b);
  return compare(a, b) === 0;
}

function compareAs<T>(
  convert: (value: Value) => T | Absent,
  order: (a: T, b: T) => number,
  a: Present,
  b: Present,
): number | Absent {
  const left = convert(a);
  if (isAbsent(left)) return left;
  const right = convert(b);
  return isAbsent(right) ? right : order(left, right);
}

/** Text is read from the unit that `other` starts at, so that 17:00:00 is 17:00:00.00. */
function asTimeLike(other: Present, value: Present): DateTime | undefined {
  if (value instanceof DateTime) return value;
  if (typeof value !== 'string' || !(other instanceof DateTime)) return undefined;
  const from = TIME_UNITS.find((unit) => other.parts[unit] !== undefined);
  return DateTime.tryParse(value.trim(), from);
}

function compareInterval(interval: Interval, other: Present): number | Absent {
  const text = other.toString().trim();
  const { amount, measure, range } = interval;
  const parsed = other instanceof Interval ? other : Interval.tryParse(text, range);
  if (parsed?.measure === measure) return amount.compare(parsed.amount);
  return new BadValue(`${text} cannot be compared with the interval ${interval.toString()}`);
}

function reversed(order: number | Absent): number | Absent {
  return isAbsent(order) ? order : -order;
}

function isDate(value: Present): boolean {
  return value instanceof DateTime && value.parts.year !== undefined;
}
