import { DateTime, Decimal, Interval, type FieldValue } from '@trailgate/layouts';
import { SqlError } from '../sql-error.ts';
import { addInterval, intervalOf, rangeOf, toSeconds, widest } from './time.ts';
import { isNumber, toFloat, type Value } from './value.ts';
import { differenceRange } from './value-type.ts';

export type ArithmeticOperator = '+' | '-' | '*' | '/';

/** Far more than a column holds, and few enough that no expression can fill the memory. */
const MAX_DIGITS = 128;
/** More than any column keeps. */
const QUOTIENT_PLACES = 20;

export function calculate(left: Value, operator: ArithmeticOperator, right: Value): Value {
  if (left === null || right === null) return null;
  if (operator === '/' && isNumber(right) && toFloat(right) === 0) {
    throw new SqlError('division-by-zero', 'the divisor is zero');
  }
  if (left instanceof Decimal && right instanceof Decimal) {
    return bounded(exactly(left, operator, right));
  }
  if (isNumber(left) && isNumber(right)) {
    return finite(approximately(toFloat(left), operator, toFloat(right)));
  }
  if (operator === '-' && left instanceof DateTime && right instanceof DateTime) {
    const range = differenceRange(rangeOf(left), rangeOf(right));
    return intervalOf(toSeconds(left).subtract(toSeconds(right)), range);
  }
  if (operator === '+') return addTimes(left, right);
  return operator === '-' ? addTimes(left, negate(right)) : refuseOperands();
}

export function negate(value: FieldValue): FieldValue {
  if (value instanceof Interval) return intervalOf(value.amount.negate(), value.range);
  if (value instanceof Decimal) return value.negate();
  return typeof value === 'number' ? 0 - value : refuseOperands();
}

export function bounded(number: Decimal): Decimal {
  const isSmall = typeof number.units === 'number' || String(number.units).length <= MAX_DIGITS;
  if (isSmall && number.scale <= MAX_DIGITS) return number;
  throw new SqlError('number-does-not-fit', `a number has more than ${MAX_DIGITS} digits`, {
    remedy: 'CAST a part of the expression to fewer, or work in DOUBLE PRECISION.',
  });
}

export function finite(number: number): number {
  if (Number.isFinite(number)) return number;
  throw new SqlError('number-does-not-fit', 'a number is too large for DOUBLE PRECISION');
}

function exactly(left: Decimal, operator: ArithmeticOperator, right: Decimal): Decimal {
  switch (operator) {
    case '+':
      return left.add(right);
    case '-':
      return left.subtract(right);
    case '*':
      return left.multiply(right);
    case '/':
      return quotient(left, right);
  }
}

function quotient(dividend: Decimal, divisor: Decimal): Decimal {
  const exact = dividend.divideExactly(divisor);
  if (exact) return exact.rescale(Math.max(exact.scale, dividend.scale));
  // A quotient that never ends is not cut after a zero, or a column could take it for exact.
  for (let places = QUOTIENT_PLACES; ; places++) {
    const cut = dividend.divide(divisor, places);
    if (cut.unitsAt(places - 1) === undefined) return cut;
  }
}

function approximately(left: number, operator: ArithmeticOperator, right: number): number {
  switch (operator) {
    case '+':
      return left + right;
    case '-':
      return left - right;
    case '*':
      return left * right;
    case '/':
      return left / right;
  }
}

function addTimes(left: FieldValue, right: FieldValue): FieldValue {
  if (left instanceof DateTime && right instanceof Interval) return addInterval(left, right);
  if (left instanceof Interval && right instanceof DateTime) return addInterval(right, left);
  if (!(left instanceof Interval && right instanceof Interval)) return refuseOperands();
  return intervalOf(left.amount.add(right.amount), widest(left.range, right.range));
}

function refuseOperands(): never {
  throw new Error('an operator was compiled for types that it does not take');
}
