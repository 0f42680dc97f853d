import type { ByteRange, ElementaryField, Layout, UnboundedType } from '../layout.ts';
import { SLOT_BYTES } from './tail.ts';

export interface TableColumn {
  readonly name: string;
  /** As PostgreSQL's `format_type` gives it: `numeric(12,2)`, `timestamp(3) with time zone`. */
  readonly sqlType: string;
  readonly isKey: boolean;
}

const MICROSECOND_DIGITS = 6;

/** By the type's name without its modifiers. Any other type, and any array, is text. */
const TYPES = new Map<string, Omit<UnboundedType, 'kind'>>([
  ['smallint', { form: 'number', places: 0 }],
  ['integer', { form: 'number', places: 0 }],
  ['bigint', { form: 'number', places: 0 }],
  ['oid', { form: 'number', places: 0 }],
  ['numeric', { form: 'number' }],
  ['real', { form: 'real' }],
  ['double precision', { form: 'double' }],
  ['character', { form: 'padded' }],
  ['bpchar', { form: 'padded' }],
  ['bytea', { form: 'bytes' }],
  ['date', { form: 'date' }],
  ['time without time zone', { form: 'time', places: MICROSECOND_DIGITS }],
  ['timestamp without time zone', { form: 'timestamp', places: MICROSECOND_DIGITS }],
  ['timestamp with time zone', { form: 'instant', places: MICROSECOND_DIGITS }],
  ['interval', { form: 'interval' }],
]);

/** Describes the rows of a PostgreSQL table. The slots of its key come first, to make one range. */
export function rowDefinition(
  name: string,
  columns: readonly TableColumn[],
): { readonly layout: Layout; readonly key?: ByteRange } {
  const keyColumns = columns.filter(({ isKey }) => isKey);
  const inSlotOrder = [...keyColumns, ...columns.filter(({ isKey }) => !isKey)];
  const fields = columns.map((column): ElementaryField => ({
    name: column.name,
    offset: inSlotOrder.indexOf(column) * SLOT_BYTES,
    sizeBytes: SLOT_BYTES,
    type: typeNamed(column.sqlType),
    nullable: true,
    sqlType: column.sqlType,
  }));
  const layout = { name, sizeBytes: fields.length * SLOT_BYTES, fields };
  const key = { offset: 0, sizeBytes: keyColumns.length * SLOT_BYTES };
  return keyColumns.length > 0 ? { layout, key } : { layout };
}

function typeNamed(sqlType: string): UnboundedType {
  const [modifiers = '', precision, scale = '0'] = /\((\d+)(?:,(-?\d+))?\)/.exec(sqlType) ?? [];
  const type = {
    kind: 'unbounded',
    form: 'text',
    ...TYPES.get(sqlType.replace(modifiers, '')),
  } as const;
  if (precision === undefined) return type;
  if (type.form === 'number') return { ...type, places: Number(scale) };
  return type.places === undefined ? type : { ...type, places: Number(precision) };
}
