// The values of FORMATASCII and FORMATSQL, with REPLACEBADNUM and REPLACEBADCHAR applied.
import { endOfText, formatField, formatValue, Invalid, type FieldType } from '@trailgate/layouts';
import type { FlatColumn, Present } from './columns.ts';
import type { Surroundings, Table } from './format.ts';

/** A value with no quotes or padding. Null is NULL, and undefined a column that the record lacks. */
export type Cell = string | null | undefined;
export type CellReader = (record: Buffer, present: Present) => Cell;

/** A control character, or a byte that is no part of any UTF-8 character. */
const UNPRINTABLE = /[\p{Cc}\p{Surrogate}]/gu;
export const UNPRINTABLE_WORD = 'UNPRINTABLE';

/** Whether text has bytes that are no UTF-8, which only `textToBytes` gives back as they were. */
export function hasRawBytes(text: string): boolean {
  return /\p{Surrogate}/u.test(text);
}

export function isNumeric(type: FieldType): boolean {
  const kind = type.kind === 'unbounded' ? type.form : type.kind;
  return ['display', 'packed', 'binary', 'float', 'number', 'real', 'double'].includes(kind);
}

export function cellReader(table: Table, flat: FlatColumn, surroundings: Surroundings): CellReader {
  const place = `${table.name} ${flat.column.name}`;
  const { read, type } = flat;
  const replaceInvalid = invalidReplacer(place, type, surroundings);
  const printable = textReplacer(place, flat, surroundings);
  const isPadded = type.kind === 'text' && !type.justified;
  return (record, present) => {
    const value = read(record, present);
    if (value === null || value === undefined) return value;
    if (value instanceof Invalid) return replaceInvalid(value);
    if (!Buffer.isBuffer(value)) return formatValue(value);
    const end = isPadded ? endOfText(value, 0, value.length) : 0;
    if (isPadded && isPlain(value, end)) return value.toString('latin1', 0, end);
    return printable(formatField(flat.column.field, value));
  };
}

/** Most text is, and needs neither decoding nor a search. */
function isPlain(bytes: Buffer, end: number): boolean {
  for (let at = 0; at < end; at++) {
    const byte = bytes[at] ?? 0;
    if (byte < 0x20 || byte > 0x7e) return false;
  }
  return true;
}

function invalidReplacer(
  place: string,
  type: FieldType,
  { badNumber: { replacement, prefersNull }, counter }: Surroundings,
): (value: Invalid) => Cell {
  const number = replacement === UNPRINTABLE_WORD ? '0' : replacement;
  const cell = isNumeric(type) && !prefersNull ? number : null;
  const note = counter(`Bad ${isNumeric(type) ? 'numbers' : 'values'} replaced in ${place}`);
  return ({ hex }) => {
    note(() => `${place} holds hex ${hex.slice(0, 80)}, which is written as ${cell ?? 'NULL'}.`);
    return cell;
  };
}

function textReplacer(
  place: string,
  { type }: FlatColumn,
  { badCharacter: { replacement, prefersNull }, counter }: Surroundings,
): (text: string) => Cell {
  const isOpaque = 'form' in type ? type.form === 'bytes' : 'opaque' in type && type.opaque;
  if (isOpaque || (replacement === 'NONE' && !prefersNull)) return (text) => text;
  const note = counter(`Bad text replaced in ${place}`);
  return (text) => {
    if (text.search(UNPRINTABLE) < 0) return text;
    note(() => `${place} holds text that cannot be printed; REPLACEBADCHAR applies.`);
    if (prefersNull) return null;
    if (replacement === UNPRINTABLE_WORD) return replacement;
    const replaced = text.replace(UNPRINTABLE, () => (replacement === 'SPACE' ? ' ' : replacement));
    return type.kind === 'text' ? replaced.replace(/(?<! ) +$/, '') : replaced;
  };
}
