// A layout as a flat row, for the formats that know no groups or arrays.
import { Fault } from '@trailgate/diagnostics';
import {
  compileReader,
  Decimal,
  expandColumns,
  hasTail,
  isRedefinition,
  requireColumn,
  typeOf,
  type ByteRange,
  type Column,
  type FieldReading,
  type FieldType,
  type Layout,
} from '@trailgate/layouts';
import { covers, endOf, overlaps } from '@trailgate/mapping';
import type { Surroundings, Table } from './format.ts';

/** The ranges of a compressed record. Nothing for one that is whole. */
export type Present = readonly ByteRange[] | undefined;

export interface FlatColumn {
  /** As EXPANDDDL says, or in full if another column would have the same. */
  readonly name: string;
  readonly column: Column;
  readonly type: FieldType;
  readonly isKey: boolean;
  /** Undefined if the record does not hold the column. */
  readonly read: (record: Buffer, present: Present) => FieldReading;
}

export function flatColumns(table: Table, layout: Layout): FlatColumn[] {
  const columns = expandColumns(layout, table.expansion).filter(({ elementary }) => elementary);
  return columns.map(({ name, duplicate, column }) => ({
    name: duplicate ? column.name : name,
    column,
    type: typeOf(column.field),
    isKey:
      table.key.some((range) => covers([range], column)) &&
      !column.path.some(({ field }) => isRedefinition(field)),
    read: readerOf(table, layout, column),
  }));
}

export function requireLayout({ name, layout }: Table, format: string): Layout {
  if (layout) return layout;
  throw new Fault('no-layout', `${name} has no layout, which ${format} needs`, {
    remedy: 'Give its FILE entry a DEF, or use FORMATJSON or FORMATXML.',
  });
}

/** The function to show each record to, which tells of bytes that no column reaches. */
export function watchLength(
  { name }: Table,
  layout: Layout,
  { counter }: Surroundings,
): (record: Buffer) => void {
  const sizeBytes = hasTail(layout) ? Infinity : layout.sizeBytes;
  const note = counter(`Records of ${name} that were longer than their layout`);
  return ({ length }) => {
    if (length <= sizeBytes) return;
    note(() => `A record of ${name} has ${length} bytes, and only ${sizeBytes} are written.`);
  };
}

/** How much of a column a compressed record has. The record may end inside the column. */
export function shareOf(
  column: ByteRange,
  record: Buffer,
  present: readonly ByteRange[],
): 'all' | 'some' | 'none' {
  if (!present.some((range) => overlaps(range, column))) return 'none';
  const sizeBytes = Math.min(endOf(column), record.length) - column.offset;
  return covers(present, { offset: column.offset, sizeBytes }) ? 'all' : 'some';
}

function readerOf(table: Table, layout: Layout, column: Column): FlatColumn['read'] {
  const read = compileReader(column);
  const counts = countsOver(layout, column);
  return (record, present) => {
    const share = present ? shareOf(column, record, present) : 'all';
    if (share === 'none') return undefined;
    if (share === 'some') throw partOfColumn(table, column);
    for (const isInUse of counts) if (!isInUse(record, present)) return undefined;
    return read(record);
  };
}

/** A test for each OCCURS DEPENDING ON around the column. With no sound count, nothing is hidden. */
function countsOver(
  layout: Layout,
  { path }: Column,
): ((record: Buffer, present: Present) => boolean)[] {
  return path.flatMap(({ field: { occurs }, subscript }) => {
    if (occurs?.dependingOn === undefined || subscript === undefined) return [];
    const counter = requireColumn(layout, occurs.dependingOn);
    const read = compileReader(counter);
    return (record: Buffer, present: Present) => {
      const value = present && !covers(present, counter) ? undefined : read(record);
      const count = value instanceof Decimal ? Number(value.unitsAt(0)) : NaN;
      return !(count >= occurs.min && count < subscript);
    };
  });
}

function partOfColumn({ name }: Table, column: Column): Fault {
  return new Fault('part-of-column', 'a compressed record holds only part of this column', {
    place: `${name} ${column.name}`,
    remedy: 'Use the layout that the file was compressed by, or FORMATJSON.',
  });
}
