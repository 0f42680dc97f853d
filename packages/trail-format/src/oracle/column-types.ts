// The types of columns that are understood, and how each value becomes that of a row.
import { isAscii, isUtf8 } from 'node:buffer';
import { DateTime, Decimal } from '@trailgate/layouts';
import { numberAt, type OracleRecord } from './record.ts';
import { notUnderstood } from './tokens.ts';

/** In the numbers of a definitions file. */
export interface OracleColumn {
  readonly name: string;
  readonly typeCode: number;
  readonly subtype: number;
  readonly sizeBytes: number;
  readonly scale: number;
  /** The first and the last unit of a time. */
  readonly units: readonly [number, number];
  readonly charset: number | undefined;
  readonly isKey: boolean;
}

type ByteOrder = Pick<OracleRecord, 'isLittleEndian'>;

export interface ColumnType {
  /** The PostgreSQL type that holds every value. */
  readonly sqlType: string;
  /** As PostgreSQL would write it. Throws for anything else than a value of the type. */
  spell(value: Buffer, order: ByteOrder): Buffer | string;
}

const [CHARACTER, VARCHAR, FIRST_BINARY, LAST_BINARY, DATETIME] = [0, 64, 130, 135, 192];
const [PLAIN, NUMBER_AS_TEXT, FIXED_PRECISION] = [0, 2, 3];
const [YEAR, DAY, SECOND, FRACTION] = [0, 2, 5, 6];
const UTF_8 = 0;
const BINARY_DIGITS = 20;
const NUMBER = /^-?(?:\d+\.?\d*|\.\d+)(?:E[+-]?\d{1,3})?$/i;
const MOMENT = /^(\d{4}-\d\d-\d\d)(?::(\d\d:\d\d:\d\d)(?:(\.\d{1,6})0*)?)?$/;

export function typeOfColumn(column: OracleColumn): ColumnType {
  const { typeCode, subtype, sizeBytes, scale, units } = column;
  const isBinary = typeCode >= FIRST_BINARY && typeCode <= LAST_BINARY;
  if (typeCode === CHARACTER && subtype === PLAIN) {
    return { sqlType: `character(${sizeBytes})`, spell: (value) => textOf(column, value) };
  }
  if (typeCode === VARCHAR && subtype === PLAIN) {
    return {
      sqlType: `character varying(${sizeBytes})`,
      spell: (value, order) => textOf(column, withoutLength(value, order)),
    };
  }
  if (typeCode === VARCHAR && subtype === NUMBER_AS_TEXT) {
    return { sqlType: 'numeric', spell: (value, order) => numberOf(withoutLength(value, order)) };
  }
  if (isBinary && (subtype === PLAIN || subtype === FIXED_PRECISION) && scale >= 0) {
    return {
      sqlType: `numeric(${Math.max(BINARY_DIGITS, scale)},${scale})`,
      spell: (value, order) => integerOf(column, value, order),
    };
  }
  if (typeCode === DATETIME && subtype === PLAIN && units[0] === YEAR) {
    const spell = (value: Buffer): string => momentOf(value, units[1]);
    if (units[1] === DAY) return { sqlType: 'date', spell };
    if (units[1] === SECOND) return { sqlType: 'timestamp(0) without time zone', spell };
    if (units[1] === FRACTION) return { sqlType: 'timestamp without time zone', spell };
  }
  const problem = `it has type ${typeCode} and subtype ${subtype}, which are not supported`;
  return {
    sqlType: 'text',
    spell() {
      throw notUnderstood(problem);
    },
  };
}

function withoutLength(value: Buffer, order: ByteOrder): Buffer {
  if (numberAt(order, value, 0, 2) === value.length - 2) return value.subarray(2);
  throw notUnderstood('its text is not as long as it says');
}

function textOf({ charset }: OracleColumn, value: Buffer): Buffer {
  // A zero byte in what seems to be ASCII is what UTF-16 looks like.
  if (value.includes(0)) throw notUnderstood('its text holds a zero byte');
  if (isAscii(value) || (charset === UTF_8 && isUtf8(value))) return value;
  throw notUnderstood(
    charset === UTF_8
      ? 'its text is not UTF-8'
      : `its text is not ASCII, and character set ${charset ?? '(none)'} is not supported`,
  );
}

function numberOf(value: Buffer): string {
  const text = value.toString('latin1');
  if (NUMBER.test(text)) return Decimal.parse(text).toString();
  throw notUnderstood('it holds no number');
}

function integerOf({ typeCode, scale }: OracleColumn, value: Buffer, order: ByteOrder): string {
  if (order.isLittleEndian) {
    throw notUnderstood('the byte order of a binary number in a little-endian record is not known');
  }
  if (![2, 4, 8].includes(value.length)) throw notUnderstood(`it is ${value.length} bytes long`);
  const bits =
    value.length === 8 ? value.readBigUInt64BE() : BigInt(value.readUIntBE(0, value.length));
  const units = typeCode % 2 === 0 ? BigInt.asIntN(8 * value.length, bits) : bits;
  return Decimal.of(units, scale).toString();
}

function momentOf(value: Buffer, lastUnit: number): string {
  const [, day, time = '', digits = ''] = MOMENT.exec(value.toString('latin1')) ?? [];
  const fraction = digits.replace(/\.?0*$/, '');
  const beyond = lastUnit === DAY ? time + fraction : lastUnit === SECOND ? fraction : '';
  if (/[1-9]/.test(beyond)) throw notUnderstood('it is more exact than its type');
  const text = time && lastUnit !== DAY ? `${day} ${time}${fraction}` : day;
  if (text && DateTime.tryParse(text)) return text;
  throw notUnderstood('it holds no date or time that is exact to a microsecond and has no zone');
}
