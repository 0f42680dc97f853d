import {
  LENGTH_WORD_BYTES,
  NULL_INDICATOR_BYTES,
  type DateTimeType,
  type DisplayType,
  type Field,
  type FieldType,
  type IntervalType,
  type PackedType,
  type UnboundedType,
} from '../layout.ts';
import { binaryStorage } from './binary.ts';
import { displayBytes, displayStorage } from './display.ts';
import { floatStorage } from './float.ts';
import { packedBytes, packedStorage } from './packed.ts';
import type { Storage } from './storage.ts';
import {
  dateTimeBytes,
  dateTimeStorage,
  describeRange,
  intervalBytes,
  intervalStorage,
} from './temporal.ts';
import { textStorage, varcharStorage } from './text.ts';

/** A group is read and written as the text of its bytes. */
export function typeOf(field: Field): FieldType {
  return 'fields' in field ? { kind: 'text' } : field.type;
}

export function isNullable(field: Field): boolean {
  return 'nullable' in field && field.nullable === true;
}

/** The field's size without its NULL indicator. */
export function valueBytes(field: Field): number {
  return field.sizeBytes - (isNullable(field) ? NULL_INDICATOR_BYTES : 0);
}

/** The size of the types that leave no choice of it. */
export function sizeOfType(type: DisplayType | PackedType | DateTimeType | IntervalType): number {
  switch (type.kind) {
    case 'display':
      return displayBytes(type);
    case 'packed':
      return packedBytes(type);
    case 'datetime':
      return dateTimeBytes(type);
    case 'interval':
      return intervalBytes(type);
  }
}

export function storageOf(type: Exclude<FieldType, UnboundedType>, sizeBytes: number): Storage {
  switch (type.kind) {
    case 'text':
      return textStorage(sizeBytes, type.justified);
    case 'varchar':
      return varcharStorage(sizeBytes);
    case 'display':
      return displayStorage(type);
    case 'packed':
      return packedStorage(type);
    case 'binary':
      return binaryStorage(type, sizeBytes);
    case 'float':
      return floatStorage(sizeBytes);
    case 'datetime':
      return dateTimeStorage(type);
    case 'interval':
      return intervalStorage(type);
  }
}

/** The type in a few words, for messages and displays: `PACKED(7,2)`, `BINARY 16 UNSIGNED`. */
export function describeType(field: Field): string {
  if ('fields' in field) return 'GROUP';
  const { type } = field;
  const sizeBytes = valueBytes(field);
  switch (type.kind) {
    case 'text':
      return `CHARACTER ${sizeBytes}`;
    case 'varchar':
      return `VARCHAR ${sizeBytes - LENGTH_WORD_BYTES}`;
    case 'display': {
      const sign = type.sign === 'none' ? 'UNSIGNED' : `SIGN ${type.sign.replace('-', ' ')}`;
      return `DECIMAL(${type.digits},${type.scale}) ${sign.toUpperCase()}`;
    }
    case 'packed':
      return `PACKED(${type.digits},${type.scale})${type.signed ? '' : ' UNSIGNED'}`;
    case 'binary': {
      const scale = type.scale === 0 ? '' : `,${type.scale}`;
      return `BINARY ${sizeBytes * 8}${scale}${type.signed ? '' : ' UNSIGNED'}`;
    }
    case 'float':
      return `FLOAT ${sizeBytes * 8}`;
    case 'datetime':
      return `DATETIME ${describeRange(type)}`;
    case 'interval':
      return `INTERVAL ${describeRange(type, `(${type.leadingDigits})`)}`;
    case 'unbounded':
      return field.sqlType ?? type.form;
  }
}
