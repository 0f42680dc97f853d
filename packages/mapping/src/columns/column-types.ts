import {
  LENGTH_WORD_BYTES,
  NULL_INDICATOR_BYTES,
  type ByteRange,
  type Column,
  type FieldType,
  type Layout,
  type UnboundedType,
} from '@trailgate/layouts';
import { isDeepStrictEqual } from 'node:util';

/** A group is bytes of any kind. */
export function typeOf({ field }: Column): FieldType {
  return 'type' in field ? field.type : { kind: 'text', opaque: true };
}

export function isNullable({ field }: Column): boolean {
  return 'nullable' in field && field.nullable === true;
}

export function isTable({ fields }: Layout): boolean {
  return fields.some((field) => 'sqlType' in field);
}

type Family = 'text' | 'number' | 'datetime' | 'interval';

/** PostgreSQL's intervals mix months with days, so they are read as text. */
const FAMILIES: Record<UnboundedType['form'], Family> = {
  text: 'text',
  padded: 'text',
  bytes: 'text',
  interval: 'text',
  number: 'number',
  real: 'number',
  double: 'number',
  date: 'datetime',
  time: 'datetime',
  timestamp: 'datetime',
  instant: 'datetime',
};

/** Nothing for a column that lies in place. */
export function formOf(column: Column): UnboundedType['form'] | undefined {
  const type = typeOf(column);
  return type.kind === 'unbounded' ? type.form : undefined;
}

export function familyOf(column: Column): Family {
  const form = formOf(column);
  if (form) return FAMILIES[form];
  const { kind } = typeOf(column);
  if (kind === 'text' || kind === 'varchar') return 'text';
  return kind === 'datetime' || kind === 'interval' ? kind : 'number';
}

/** Text that REPLACEBADCHAR looks at. */
export function holdsCharacters(column: Column): boolean {
  const type = typeOf(column);
  if (type.kind === 'unbounded') return type.form === 'text' || type.form === 'padded';
  return (type.kind === 'text' || type.kind === 'varchar') && !type.opaque;
}

export function isExactNumber(column: Column): boolean {
  const kind = formOf(column) ?? typeOf(column).kind;
  return ['display', 'packed', 'binary', 'number'].includes(kind);
}

/** How many bytes a value of the column takes, unless there is no bound to that. */
export function widthOf(column: Column): number | undefined {
  return formOf(column) ? undefined : valueRange(column).sizeBytes;
}

/** A number that some bytes are not. In a binary or a float, all bytes are one. */
export function canBeBadNumber(column: Column): boolean {
  const { kind } = typeOf(column);
  return kind === 'display' || kind === 'packed';
}

/** The column's bytes, less its NULL indicator and its length word. */
export function valueRange(column: Column): ByteRange {
  const prefixBytes =
    (isNullable(column) ? NULL_INDICATOR_BYTES : 0) +
    (typeOf(column).kind === 'varchar' ? LENGTH_WORD_BYTES : 0);
  return { offset: column.offset + prefixBytes, sizeBytes: column.sizeBytes - prefixBytes };
}

/** Whether the same bytes mean the same value in both. */
export function storedAlike(a: Column, b: Column): boolean {
  return (
    a.sizeBytes === b.sizeBytes &&
    isNullable(a) === isNullable(b) &&
    isDeepStrictEqual(typeOf(a), typeOf(b))
  );
}
