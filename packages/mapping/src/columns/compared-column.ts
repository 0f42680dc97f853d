import {
  bytesOf,
  compileReader,
  Decimal,
  Interval,
  Invalid,
  RecordDraft,
  sameSpelling,
  spellingOf,
  type Column,
  type FieldReader,
  type FieldValue,
} from '@trailgate/layouts';
import { badMap, mappingFault } from '../faults.ts';
import { endOf, overlaps, sameBytes } from '../ranges.ts';
import { formOf, isExactNumber } from './column-types.ts';
import { inputStore } from './store.ts';

/** One column, across several images of the same record. */
export class ComparedColumn {
  private readonly read: FieldReader;

  constructor(readonly column: Column) {
    this.read = compileReader(column);
  }

  get isExactNumber(): boolean {
    return isExactNumber(this.column);
  }

  /** Two spellings of one number do not differ. */
  differs(a: Buffer, b: Buffer): boolean {
    const { column } = this;
    if (formOf(column) ? sameSpelling(a, b, column) : sameBytes(a, b, [column])) return false;
    const [left, right] = [this.read(a), this.read(b)];
    return !(left instanceof Decimal && right instanceof Decimal && left.compare(right) === 0);
  }

  /** Throws if `order` cannot tell which of two values is the higher. */
  requireOrder(): void {
    if (formOf(this.column) !== 'interval') return;
    const problem = `${this.column.name} is an interval of PostgreSQL, which cannot be put in order`;
    throw badMap(problem, 'Decide by a timestamp or a number.');
  }

  /** Below, at or above zero. NULL is less than any value, and NaN more, as in PostgreSQL. */
  order(a: Buffer, b: Buffer): number {
    const [left, right] = [this.valueIn(a), this.valueIn(b)];
    if (left === null || right === null) return Number(left !== null) - Number(right !== null);
    if (left instanceof Decimal && right instanceof Decimal) return left.compare(right);
    if (typeof left === 'number' || typeof right === 'number')
      return compareFloats(asFloat(left), asFloat(right));
    if (left instanceof Interval && right instanceof Interval)
      return left.amount.compare(right.amount);
    // Text, and dates, which are written from their largest unit down.
    return bytesOf(left).compare(bytesOf(right));
  }

  overlaps(other: ComparedColumn): boolean {
    return overlaps(this.column, other.column);
  }

  /** As much of it as `from` holds. An unbounded one goes to the head of a draft. */
  copy(from: Buffer, to: Buffer): void {
    if (formOf(this.column))
      return RecordDraft.of(to).put(this.column, spellingOf(from, this.column));
    from.subarray(this.column.offset, endOf(this.column)).copy(to, this.column.offset);
  }

  /** Makes `result` hold the current value, moved by as much as `image` is from `before`. */
  addChange(
    { before, current, image }: Record<'before' | 'current' | 'image', Buffer>,
    result: Buffer,
  ): void {
    if (!this.differs(before, current)) return;
    const change = this.numberIn(image).subtract(this.numberIn(before));
    inputStore(this.column)(result, this.numberIn(current).add(change));
  }

  private numberIn(record: Buffer): Decimal {
    const value = this.valueIn(record);
    if (value instanceof Decimal) return value;
    throw mappingFault('USEDELTA cannot add to NULL', `field ${this.column.name}`);
  }

  private valueIn(record: Buffer): FieldValue | null {
    const value = this.read(record);
    if (value !== undefined && !(value instanceof Invalid)) return value;
    throw mappingFault('it holds no value to settle the conflict by', `field ${this.column.name}`);
  }
}

/** An exact number meets a float only where that is infinite or NaN, so any finite one stands for it. */
function asFloat(value: FieldValue): number {
  return typeof value === 'number' ? value : 0;
}

function compareFloats(left: number, right: number): number {
  if (Number.isNaN(left) || Number.isNaN(right))
    return Number(Number.isNaN(left)) - Number(Number.isNaN(right));
  return Number(left > right) - Number(left < right);
}
