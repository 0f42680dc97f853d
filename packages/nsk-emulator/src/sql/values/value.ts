import { DateTime, Decimal, Interval, type FieldValue } from '@trailgate/layouts';
import { SqlError } from '../sql-error.ts';
import { toSeconds } from './time.ts';

/** A `Buffer` is text, a `Decimal` an exact number and a `number` an approximate one. */
export type Value = FieldValue | null;

/** The truth of a condition, where `null` is unknown. */
export type Truth = boolean | null;

const SPACE = 0x20;

const COMPARISONS = {
  '=': (order: number) => order === 0,
  '<>': (order: number) => order !== 0,
  '<': (order: number) => order < 0,
  '<=': (order: number) => order <= 0,
  '>': (order: number) => order > 0,
  '>=': (order: number) => order >= 0,
};
export type Comparison = keyof typeof COMPARISONS;

export function holds(left: Value, comparison: Comparison, right: Value): Truth {
  return left === null || right === null ? null : COMPARISONS[comparison](compare(left, right));
}

/** The order of ORDER BY, in which NULL comes after every value. */
export function compare(a: Value, b: Value): number {
  if (a === null || b === null) return Number(a === null) - Number(b === null);
  if (a instanceof Decimal && b instanceof Decimal) return a.compare(b);
  if (isNumber(a) && isNumber(b)) return compareNumbers(a, b);
  if (Buffer.isBuffer(a) && Buffer.isBuffer(b)) return compareText(a, b);
  if (a instanceof DateTime && b instanceof DateTime) return a.compare(b);
  if (a instanceof Interval && b instanceof Interval) return a.amount.compare(b.amount);
  throw new SqlError('bad-statement', 'values of different types cannot be compared');
}

/** The same text for any two rows that compare as equal. Here NULL is equal to NULL. */
export function identity(values: readonly Value[]): string {
  return JSON.stringify(values.map((value) => (value === null ? null : canonical(value))));
}

export function isNumber(value: Value): value is Decimal | number {
  return value instanceof Decimal || typeof value === 'number';
}

export function withoutPadding(text: Buffer): Buffer {
  return text.subarray(0, text.findLastIndex((byte) => byte !== SPACE) + 1);
}

/** A float is taken as the decimal that it is shown as, which is also how a column stores it. */
export function toDecimal(number: Decimal | number): Decimal | undefined {
  return number instanceof Decimal ? number : Decimal.tryParse(String(number));
}

export function toFloat(number: Decimal | number): number {
  return typeof number === 'number' ? number : Number(number.toString());
}

function canonical(value: FieldValue): string {
  if (Buffer.isBuffer(value)) return withoutPadding(value).toString('latin1');
  if (value instanceof DateTime) return canonical(toSeconds(value));
  if (value instanceof Interval) return canonical(value.amount);
  return String(toDecimal(value)?.normalize() ?? value);
}

function compareNumbers(a: Decimal | number, b: Decimal | number): number {
  const [left, right] = [toDecimal(a), toDecimal(b)];
  if (left && right) return left.compare(right);
  // No statement makes an infinity or a NaN, but a load can bring one.
  const rank = (number: Decimal | number): number =>
    Number.isNaN(number) ? 2 : number === Infinity ? 1 : number === -Infinity ? -1 : 0;
  return rank(a) - rank(b);
}

/** The shorter text counts as padded with spaces. */
function compareText(a: Buffer, b: Buffer): number {
  for (let index = 0; index < Math.max(a.length, b.length); index++) {
    const order = (a[index] ?? SPACE) - (b[index] ?? SPACE);
    if (order !== 0) return order;
  }
  return 0;
}
