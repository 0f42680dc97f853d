// Which type of a database holds every value of a field.
import {
  describeRange,
  isNullable,
  LENGTH_WORD_BYTES,
  NULL_INDICATOR_BYTES,
  typeOf,
  type BinaryType,
  type DateTimeType,
  type Field,
} from '@trailgate/layouts';
import type { TypeName, TypeRule } from './template.ts';

/** A type that would do. */
export interface Wish {
  readonly name: TypeName;
  /** Its length, its precision, or its digits of a second. */
  readonly size?: number;
  readonly scale?: number;
  readonly range?: string;
  /** What is to be said if it comes to this. */
  readonly note?: string;
}

export interface ColumnType {
  readonly text: string;
  readonly note: string | undefined;
}

const INTEGERS = [
  ['SMALLINT', 15],
  ['INTEGER', 31],
  ['BIGINT', 63],
] as const;
/** A sign, a zero before the point, and the point. */
const PUNCTUATION_LENGTH = 3;
/** The most that a binary field's picture can declare. */
const BINARY_DIGITS = 18;
const AS_TEXT = 'as text: no type of this database holds it';

/** The first of the wishes that a rule grants. */
export function chooseType(
  wishes: readonly Wish[],
  rules: readonly TypeRule[],
): ColumnType | undefined {
  for (const { name, size = 0, scale = 0, range = '', note } of wishes) {
    const rule = rules.find(
      (each) => each.name === name && size <= each.most && scale <= each.mostScale,
    );
    const text = rule?.text
      .replace(/\?(?:LENGTH|PRECISION)\b/gi, String(size))
      .replace(/\?SCALE\b/gi, String(scale))
      .replace(/\?RANGE\b/gi, range);
    if (text) return { text, note };
  }
  return undefined;
}

/** The best comes first. With `isRaw`, the field's text may be any bytes. */
export function wishesOf(field: Field, isRaw = false): Wish[] {
  const type = typeOf(field);
  const size = field.sizeBytes - (isNullable(field) ? NULL_INDICATOR_BYTES : 0);
  switch (type.kind) {
    case 'text':
      return isRaw || type.opaque ? [{ name: 'BINARY', size }] : fixedText(size);
    case 'varchar':
      return [
        { name: isRaw || type.opaque ? 'BINARY' : 'VARCHAR', size: size - LENGTH_WORD_BYTES },
      ];
    case 'display':
    case 'packed':
      return orText(decimal(type.digits, type.scale));
    case 'binary':
      return binaryWishes(type, size);
    case 'float':
      return size === 4 ? [{ name: 'REAL' }, { name: 'DOUBLE' }] : [{ name: 'DOUBLE' }];
    case 'datetime':
      return [
        ...standardTimes(type),
        { name: 'DATETIME', range: describeRange(type) },
        ...fixedText(size, AS_TEXT),
      ];
    case 'interval':
      return [
        { name: 'INTERVAL', range: describeRange(type, `(${type.leadingDigits})`) },
        { name: 'VARCHAR', size, note: AS_TEXT },
      ];
    case 'unbounded':
      return [{ name: 'VARCHAR', size: Infinity }];
  }
}

function fixedText(size: number, note?: string): Wish[] {
  return [
    { name: 'CHAR', size, note },
    { name: 'VARCHAR', size, note },
  ];
}

/** A P in a picture puts the point outside the digits, on either side. */
function decimal(digits: number, scale: number): Wish {
  const size = Math.max(digits, scale, digits - scale);
  return { name: 'DECIMAL', size, scale: Math.max(scale, 0) };
}

function orText(exact: Wish, ...others: Wish[]): Wish[] {
  const size = (exact.size ?? 0) + PUNCTUATION_LENGTH;
  return [exact, ...others, { name: 'VARCHAR', size, note: AS_TEXT }];
}

/** Programs store whatever the bytes can hold, whatever the picture says. */
function binaryWishes(type: BinaryType, sizeBytes: number): Wish[] {
  const { scale, signed, digits = BINARY_DIGITS, limitedToDigits } = type;
  if (limitedToDigits) return orText(decimal(digits, scale));
  const bits = sizeBytes * 8 - Number(signed);
  const integers = INTEGERS.filter(([, most]) => scale === 0 && bits <= most);
  // An amount is of more use as a slightly narrower number than as text.
  const isAmount = type.digits !== undefined || scale !== 0;
  const declared = {
    ...decimal(digits, scale),
    note: `a value of over ${digits} digits is refused`,
  };
  return [
    ...integers.map(([name]) => ({ name })),
    ...orText(decimal(String(2n ** BigInt(bits)).length, scale), ...(isAmount ? [declared] : [])),
  ];
}

function standardTimes({ from, to, fractionDigits: size }: DateTimeType): Wish[] {
  if (from === 'year' && to === 'day') return [{ name: 'DATE' }];
  if (from === 'year' && to === 'second') return [{ name: 'TIMESTAMP', size }];
  return from === 'hour' && to === 'second' ? [{ name: 'TIME', size }] : [];
}
