import { Fault } from '@trailgate/diagnostics';
import {
  LENGTH_WORD_BYTES,
  LIMITS,
  TIME_UNITS,
  type DisplayType,
  type FieldType,
  type TimeRange,
} from '../layout.ts';
import { sizeOfType } from '../storage/field-types.ts';
import type { ColumnLine, ColumnNumbers, Note } from './column-line.ts';

const CHARACTER = 0;
const VARCHAR = 64;
/** Signed, then unsigned, for each of these sizes. */
const FIRST_BINARY = 130;
const BINARY_SIZES = [2, 4, 8];
const FIRST_FLOAT = 140;
const LAST_FLOAT = 143;
const FIRST_DISPLAY = 150;
const DISPLAY_SIGNS: readonly DisplayType['sign'][] = [
  'none',
  'leading-separate',
  'leading',
  'trailing-separate',
  'trailing',
];
const PACKED = 189;
const DATETIME = 192;
const FRACTION_UNIT = TIME_UNITS.length;

export type TypeNumbers = Partial<ColumnNumbers>;

/** `sizeBytes` leaves out the NULL indicator. */
export function encodeType(type: FieldType, sizeBytes: number): TypeNumbers {
  const length = type.kind === 'varchar' ? sizeBytes - LENGTH_WORD_BYTES : sizeBytes;
  const lengths = { internalLength: length, binaryLength: length, tableLength: length };
  const printed = (digits: number, scale: number): TypeNumbers => ({
    scale,
    externalLength: 1 + Math.max(digits, scale, digits - scale) + (scale > 0 ? 1 : 0),
  });
  const base = { typeCode: CHARACTER, externalLength: length, ...lengths };

  switch (type.kind) {
    case 'text':
      return base;
    case 'varchar':
      return { ...base, typeCode: VARCHAR };
    case 'display': {
      const typeCode = FIRST_DISPLAY + DISPLAY_SIGNS.indexOf(type.sign);
      return { ...base, typeCode, ...printed(type.digits, type.scale) };
    }
    case 'packed':
      return {
        ...base,
        typeCode: PACKED,
        highPrecision: type.digits,
        ...printed(type.digits, type.scale),
      };
    case 'binary': {
      const code = FIRST_BINARY + 2 * BINARY_SIZES.indexOf(sizeBytes) + (type.signed ? 0 : 1);
      return {
        ...base,
        typeCode: sizeBytes === 1 ? CHARACTER : code,
        highPrecision: type.digits,
        ...printed(String(2n ** BigInt(8 * sizeBytes)).length, type.scale),
      };
    }
    case 'float':
      return { ...base, typeCode: FIRST_FLOAT + (sizeBytes === 4 ? 0 : 1), externalLength: 24 };
    case 'datetime':
      return { ...base, typeCode: DATETIME, ...encodeRange(type) };
    case 'interval':
      return { ...base, highPrecision: type.leadingDigits, ...encodeRange(type) };
    case 'unbounded':
      throw new Fault('not-supported', 'a definitions file cannot describe a PostgreSQL column', {
        remedy: 'None is needed: a trail carries the layouts of its rows.',
      });
  }
}

export function notesOnType(type: FieldType, sizeBytes: number): Note[] {
  const byte = type.kind === 'binary' && sizeBytes === 1;
  const applies: [Note, unknown][] = [
    ['byte', byte],
    ['interval', type.kind === 'interval'],
    ['unsigned', (byte || type.kind === 'packed') && !type.signed],
    ['justified', 'justified' in type && type.justified],
    ['opaque', 'opaque' in type && type.opaque],
    ['top-bit-sign', 'topBitSign' in type && type.topBitSign],
    ['blank-when-zero', 'blankWhenZero' in type && type.blankWhenZero],
    ['limited-to-digits', 'limitedToDigits' in type && type.limitedToDigits],
  ];
  return applies.filter(([, holds]) => holds).map(([note]) => note);
}

/** The size leaves out the NULL indicator. */
export function decodeType(line: ColumnLine): { type: FieldType; sizeBytes: number } {
  const { name, typeCode, internalLength } = line;
  const type = typeOfLine(line);
  if (!type) {
    throw new Fault('not-supported', `column ${name} has type ${typeCode}, which is not supported`);
  }
  if (!suitsLength(type, line)) {
    const problem = `column ${name} of type ${typeCode} cannot be ${internalLength} bytes long`;
    throw new Fault('bad-definitions', problem);
  }
  return { type, sizeBytes: internalLength + (type.kind === 'varchar' ? LENGTH_WORD_BYTES : 0) };
}

function typeOfLine(line: ColumnLine): FieldType | undefined {
  const { typeCode: code, scale, internalLength: length, highPrecision: precision } = line;
  const has = (note: Note): boolean => line.notes.includes(note);
  const flag = (note: Note, property: string): object => (has(note) ? { [property]: true } : {});
  const binary = (signed: boolean): FieldType => ({
    kind: 'binary',
    scale,
    signed,
    ...(precision > 0 && { digits: precision }),
    ...flag('limited-to-digits', 'limitedToDigits'),
  });

  if (has('byte')) return binary(!has('unsigned'));
  if (has('interval')) {
    const range = decodeRange(line, line.lowPrecision);
    return range && { kind: 'interval', ...range, leadingDigits: precision };
  }
  if (code === CHARACTER) {
    return { kind: 'text', ...flag('justified', 'justified'), ...flag('opaque', 'opaque') };
  }
  if (code === VARCHAR) return { kind: 'varchar', ...flag('opaque', 'opaque') };
  if (binarySize(code) !== undefined) return binary(code % 2 === 0);
  if (code >= FIRST_FLOAT && code <= LAST_FLOAT) return { kind: 'float' };
  if (code === PACKED) {
    const digits = precision > 0 ? precision : 2 * length - 1;
    return { kind: 'packed', digits, scale, signed: !has('unsigned') };
  }
  if (code === DATETIME) return dateTimeOfLine(line);
  const sign = DISPLAY_SIGNS[code - FIRST_DISPLAY];
  return (
    sign && {
      kind: 'display',
      digits: sign.endsWith('separate') ? length - 1 : length,
      scale,
      sign,
      ...flag('top-bit-sign', 'topBitSign'),
      ...flag('blank-when-zero', 'blankWhenZero'),
    }
  );
}

/** GoldenGate tells the digits of a fraction only by the length that they take up. */
function dateTimeOfLine(line: ColumnLine): FieldType | undefined {
  const range = decodeRange(line, 0);
  if (!range) return undefined;
  const type = { kind: 'datetime', ...range } as const;
  if (line.lastUnit !== FRACTION_UNIT) return type;
  return { ...type, fractionDigits: Math.max(0, line.internalLength - sizeOfType(type) - 1) };
}

function suitsLength(type: FieldType, { typeCode, internalLength: length }: ColumnLine): boolean {
  switch (type.kind) {
    case 'text':
      return length > 0;
    case 'varchar':
      return length <= 0xffff;
    case 'binary':
      return length === (binarySize(typeCode) ?? 1) && (type.digits ?? 0) <= LIMITS.digits;
    case 'float':
      return length === 4 || length === 8;
    case 'display':
    case 'packed':
      return type.digits > 0 && type.digits <= LIMITS.digits + 1 && length === sizeOfType(type);
    case 'datetime':
    case 'interval':
      return length === sizeOfType(type);
    case 'unbounded':
      return false;
  }
}

function binarySize(typeCode: number): number | undefined {
  return BINARY_SIZES[Math.floor((typeCode - FIRST_BINARY) / 2)];
}

function encodeRange({ from, to, fractionDigits }: TimeRange): TypeNumbers {
  return {
    firstUnit: TIME_UNITS.indexOf(from),
    lastUnit: fractionDigits > 0 ? FRACTION_UNIT : TIME_UNITS.indexOf(to),
    lowPrecision: fractionDigits,
  };
}

function decodeRange(
  { firstUnit, lastUnit }: ColumnLine,
  fractionDigits: number,
): TimeRange | undefined {
  const from = TIME_UNITS[firstUnit];
  const to = lastUnit === FRACTION_UNIT ? 'second' : TIME_UNITS[lastUnit];
  return from && to && firstUnit <= lastUnit ? { from, to, fractionDigits } : undefined;
}
