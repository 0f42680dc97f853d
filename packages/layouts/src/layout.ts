/**
 * What the bytes of a record mean. Layouts are kept in dictionaries and trails, so they are plain
 * JSON data, and a property may be added but never changed.
 */
export interface Layout {
  readonly name: string;
  /** With every OCCURS DEPENDING ON at its maximum, and without the tail of unbounded values. */
  readonly sizeBytes: number;
  readonly fields: readonly Field[];
  /** A VALUE on the record as a whole. */
  readonly default?: FieldDefault;
}

export interface ByteRange {
  readonly offset: number;
  readonly sizeBytes: number;
}

/** Tell the two apart with `'fields' in field`. */
export type Field = GroupField | ElementaryField;

interface FieldBase {
  /** `FILLER` for bytes that have no name. */
  readonly name: string;
  /** From the start of the record, in the first occurrence of every array around the field. */
  readonly offset: number;
  /** Of one occurrence, with its NULL indicator and length word if it has them. */
  readonly sizeBytes: number;
  readonly occurs?: Occurs;
  /** The earlier field of the same group whose bytes this one describes again. */
  readonly redefines?: string;
  /** Level 66: the first and last of the fields whose bytes this one names again. */
  readonly renames?: { readonly from: string; readonly through: string };
  readonly default?: FieldDefault;
  /** Levels 88 and 89: names for some of the field's values. */
  readonly conditions?: readonly Condition[];
  /** DDL's `NULL c`: a record whose field is all this byte is left out of an alternate key. */
  readonly keyNullByte?: number;
}

export interface GroupField extends FieldBase {
  readonly fields: readonly Field[];
}

export interface ElementaryField extends FieldBase {
  readonly type: FieldType;
  /** The field starts with a two-byte indicator: 0 before a value, -1 for NULL. */
  readonly nullable?: true;
  /** A column's type in the words of its own database, such as `numeric(12,2)`. */
  readonly sqlType?: string;
}

export interface Occurs {
  readonly min: number;
  readonly max: number;
  /** From one occurrence to the next. Alignment can make it more than the field's size. */
  readonly strideBytes: number;
  /** The full dotted name of the field that counts the occurrences in use. */
  readonly dependingOn?: string;
}

export type FieldDefault =
  /** Written as in a record's JSON. */
  | { readonly kind: 'value'; readonly text: string }
  /** Repeated to fill the field. */
  | { readonly kind: 'fill'; readonly text: string }
  | { readonly kind: 'null' }
  /** The time of the insert, in UTC. */
  | { readonly kind: 'current' }
  /** SQL's NO DEFAULT: an insert must give a value. */
  | { readonly kind: 'required' };

export interface Condition {
  readonly name: string;
  readonly values: readonly { readonly from: string; readonly through?: string }[];
}

export type FieldType =
  | TextType
  | VarcharType
  | DisplayType
  | PackedType
  | BinaryType
  | FloatType
  | DateTimeType
  | IntervalType
  | UnboundedType;

/** Bytes padded with spaces: on the right, or on the left if `justified`. */
export interface TextType {
  readonly kind: 'text';
  readonly justified?: true;
  /** The bytes are not single-byte characters, so a change of character set must pass them by. */
  readonly opaque?: true;
}

/** A two-byte length, then that many bytes. */
export interface VarcharType {
  readonly kind: 'varchar';
  readonly opaque?: true;
}

/** One ASCII digit a byte. As in every number, the value is the stored integer over 10^scale. */
export interface DisplayType {
  readonly kind: 'display';
  readonly digits: number;
  readonly scale: number;
  readonly sign: 'none' | 'leading' | 'trailing' | 'leading-separate' | 'trailing-separate';
  /** An embedded minus is written as the digit's top bit, as SQL/MP does, not as a letter. */
  readonly topBitSign?: true;
  readonly blankWhenZero?: true;
}

/** Two digits a byte, and a sign in the last half byte. */
export interface PackedType {
  readonly kind: 'packed';
  readonly digits: number;
  readonly scale: number;
  readonly signed: boolean;
}

/** A big-endian integer of 1, 2, 4 or 8 bytes. */
export interface BinaryType {
  readonly kind: 'binary';
  readonly scale: number;
  readonly signed: boolean;
  /** As declared. Programs store whatever the bytes can hold, so by itself this is no limit. */
  readonly digits?: number;
  /** SQL's NUMERIC: a value of more than `digits` digits is refused. */
  readonly limitedToDigits?: true;
}

/** Big-endian IEEE 754, of 4 or 8 bytes. */
export interface FloatType {
  readonly kind: 'float';
}

export const TIME_UNITS = ['year', 'month', 'day', 'hour', 'minute', 'second'] as const;
export type TimeUnit = (typeof TIME_UNITS)[number];

export interface TimeRange {
  readonly from: TimeUnit;
  readonly to: TimeUnit;
  /** More than 0 only where `to` is `second`. */
  readonly fractionDigits: number;
}

/** The part of the text `2026-01-31:23:59:59.999999` that the range covers. */
export interface DateTimeType extends TimeRange {
  readonly kind: 'datetime';
}

/** A space or a minus, then text such as `03-11` or `12:23:59:59.99`. */
export interface IntervalType extends TimeRange {
  readonly kind: 'interval';
  readonly leadingDigits: number;
}

/** A value of any length, kept in the record's tail as the text that PostgreSQL writes it as. */
export interface UnboundedType {
  readonly kind: 'unbounded';
  /** What that text means. Spaces at the end of `padded` text do not count. An `instant` is in UTC. */
  readonly form:
    | 'text'
    | 'padded'
    | 'bytes'
    | 'number'
    | 'real'
    | 'double'
    | 'date'
    | 'time'
    | 'timestamp'
    | 'instant'
    | 'interval';
  /** The most decimal places that a number, or the seconds of a time, may have. */
  readonly places?: number;
}

export const FILLER = 'FILLER';
export const NULL_INDICATOR_BYTES = 2;
export const LENGTH_WORD_BYTES = 2;

export const LIMITS = {
  recordBytes: 16 * 1024 * 1024,
  fields: 100_000,
  /** Fields, counting each occurrence. */
  columns: 1_000_000,
  nesting: 49,
  digits: 38,
} as const;

/** Whether the field is bytes that have no name. A table's column may really be called FILLER. */
export function isFiller(field: Field): boolean {
  return field.name === FILLER && !('sqlType' in field);
}

/** Whether the field gives a second meaning to bytes that an earlier field describes. */
export function isRedefinition(field: Field): boolean {
  return field.redefines !== undefined || field.renames !== undefined;
}

/** The bytes that all of a field's occurrences take. */
export function extentBytes({ sizeBytes, occurs }: Pick<Field, 'sizeBytes' | 'occurs'>): number {
  return occurs ? occurs.max * occurs.strideBytes : sizeBytes;
}
