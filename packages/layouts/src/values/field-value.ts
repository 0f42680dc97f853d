import type { DateTime } from './datetime.ts';
import type { Decimal } from './decimal.ts';
import type { Interval } from './interval.ts';
import { bytesToText, textToBytes } from './text.ts';

/** A `Buffer` is text or a group's bytes, and a `number` is always a float. */
export type FieldValue = Decimal | Buffer | number | DateTime | Interval;

/** Bytes that are no value of their field's type, such as spaces in a number. */
export class Invalid {
  constructor(readonly bytes: Buffer) {}

  get hex(): string {
    return this.bytes.toString('hex').toUpperCase();
  }
}

/** `null` is NULL, and `undefined` means that the record ends before the field. */
export type FieldReading = FieldValue | Invalid | null | undefined;

/** A string, or a value of another type than the field's, is converted if nothing is lost. */
export type FieldInput = FieldValue | string;

/** The text from which a field of the value's own type takes the same value again. */
export function formatValue(value: FieldInput): string {
  if (typeof value === 'string') return value;
  if (Buffer.isBuffer(value)) return bytesToText(value);
  return Object.is(value, -0) ? '-0' : value.toString();
}

/** A value as a text field holds it. */
export function bytesOf(value: FieldInput): Buffer {
  return Buffer.isBuffer(value) ? value : textToBytes(formatValue(value));
}
