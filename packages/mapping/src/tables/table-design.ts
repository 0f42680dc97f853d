// The columns and the key of the table that takes a file's records.
import { Fault } from '@trailgate/diagnostics';
import {
  describeType,
  fitSqlName,
  isNullable,
  isRedefinition,
  RECORD_KEY,
  sqlArrays,
  sqlColumns,
  typeOf,
  type ByteRange,
  type Column,
  type Layout,
  type SqlColumn,
} from '@trailgate/layouts';
import { covers, joinRanges, overlaps } from '../ranges.ts';
import { chooseType, wishesOf, type Wish } from './column-types.ts';
import type { Template } from './template.ts';

/** The records that a table is to take. */
interface Source {
  readonly layout: Layout;
  /** The bytes of their key, in order. */
  readonly key: readonly ByteRange[];
  readonly hasSyskey: boolean;
}

export interface TableColumn {
  readonly name: string;
  readonly type: string;
  readonly isNullable: boolean;
  readonly notes: readonly string[];
}

export interface TableDesign {
  readonly columns: readonly TableColumn[];
  readonly key: readonly string[];
}

interface Draft extends Omit<TableColumn, 'type'> {
  readonly wishes: readonly Wish[];
  /** What a fault calls it. */
  readonly title: string;
}

const SYSKEY = 'SYSKEY';
/** A database keeps a longer value outside the row, and a pointer of about this size in it. */
const POINTER_BYTES = 24;
const COLUMN_OVERHEAD_BYTES = 4;

export function designTable(source: Source, template: Template): TableDesign {
  const all = sqlColumns(source.layout);
  const overlays = new Overlays(all);
  const keyFields = keyFieldsOf(source, all, overlays);
  const wanted = all.filter(
    (each) =>
      template.includesRedefinitions || !redefinedBy(each.column) || keyFields?.includes(each),
  );
  const drafts = withinLimits(wanted, source, template).map((each) =>
    draftOf(each, overlays, keyFields?.includes(each) ?? false, template),
  );
  const added = [
    ...(keyFields ? [] : [recordKey(source)]),
    ...(source.hasSyskey && !template.isGuardian ? [syskey()] : []),
  ];
  const columns = [...added, ...drafts].map((draft) => columnOf(draft, template));
  refuseRepeats(columns);
  const key = [...(keyFields ?? []), ...added].map(({ name }) => nameIn(template, name));
  return { columns, key };
}

/** What the database can call a table or a column. */
export function nameIn({ reserved, maxNameLength, isLowerCase }: Template, name: string): string {
  const fitted = fitSqlName(reserved.includes(name) ? `${name}_` : name, maxNameLength);
  return isLowerCase ? fitted.toLowerCase() : fitted;
}

/** Which fields share their bytes with another, and so may hold its data in place of their own. */
class Overlays {
  private readonly others = new Map<Column, Column[]>();

  constructor(columns: readonly SqlColumn[]) {
    let open: Column[] = [];
    for (const { column } of columns.toSorted((a, b) => a.column.offset - b.column.offset)) {
      open = open.filter((other) => overlaps(other, column));
      this.others.set(column, [...open]);
      for (const other of open) this.others.get(other)?.push(column);
      open.push(column);
    }
  }

  has(column: Column): boolean {
    return (this.others.get(column) ?? []).length > 0;
  }

  /** Whether its bytes may be no characters. */
  isRaw(column: Column): boolean {
    return (this.others.get(column) ?? []).some(({ field }) => {
      const type = typeOf(field);
      const isSpelt = ['text', 'display', 'datetime', 'interval'].includes(type.kind);
      return !isSpelt || isNullable(field) || 'opaque' in type || 'topBitSign' in type;
    });
  }
}

/** Nothing if no fields tell all that the key's bytes do. */
function keyFieldsOf(
  { key }: Source,
  all: readonly SqlColumn[],
  overlays: Overlays,
): SqlColumn[] | undefined {
  const isFit = ({ column }: SqlColumn): boolean =>
    covers(key, column) &&
    !isNullable(column.field) &&
    (typeOf(column.field).kind === 'text' || !overlays.has(column));
  const chosen: SqlColumn[] = [];
  for (const each of all.filter(isFit)) {
    if (!chosen.some(({ column }) => overlaps(column, each.column))) chosen.push(each);
  }
  const held = joinRanges(chosen.map(({ column }) => column));
  if (!key.every((range) => covers(held, range))) return undefined;
  return chosen.sort((a, b) => a.column.offset - b.column.offset);
}

/** Keeps one array after another whole, the largest first, until the database has room. */
function withinLimits(
  columns: readonly SqlColumn[],
  { layout, key }: Source,
  { maxColumns, maxRowBytes }: Template,
): readonly SqlColumn[] {
  const isOf = (array: SqlColumn) => (each: SqlColumn) =>
    each.column.name.startsWith(`${array.column.name}[`);
  const arrays = sqlArrays(layout)
    .filter(({ column }) => !key.some((range) => overlaps(range, column)))
    .map((array) => ({ array, count: columns.filter(isOf(array)).length }))
    .filter(({ count }) => count > 1)
    .sort((a, b) => a.count - b.count);
  // There is room left for the two columns that a key may add.
  const areTooMany = (): boolean => columns.length + 2 > maxColumns;
  while (areTooMany() || rowBytes(columns) > maxRowBytes) {
    const array = arrays.pop()?.array;
    // The bytes are those of the fullest row, which may never come.
    if (!array && !areTooMany()) break;
    if (!array) {
      throw new Fault('too-wide', `its ${columns.length} columns are more than a table can hold`, {
        remedy: 'Leave some out with OMITREDEFS, or describe the record with fewer fields.',
      });
    }
    const first = columns.findIndex(isOf(array));
    columns = columns.flatMap((each, at) => (at === first ? array : isOf(array)(each) ? [] : each));
  }
  return columns;
}

function rowBytes(columns: readonly SqlColumn[]): number {
  const bytesOf = ({ column }: SqlColumn): number =>
    Math.min(column.sizeBytes + COLUMN_OVERHEAD_BYTES, POINTER_BYTES);
  return columns.reduce((sum, each) => sum + bytesOf(each), 0);
}

function draftOf(
  { name, column }: SqlColumn,
  overlays: Overlays,
  isKey: boolean,
  template: Template,
): Draft {
  const { field, path } = column;
  const isWhole = path.some((step) => step.field.occurs && !step.subscript);
  const isRenamed = nameIn(template, name).toUpperCase() !== field.name.replaceAll('-', '_');
  const counter = path.find((step) => step.field.occurs?.dependingOn)?.field.occurs?.dependingOn;
  const mayBeNull = isNullable(field) || counter !== undefined || overlays.has(column);
  const notes = [
    isRenamed && `from ${column.name}`,
    isWhole && 'the whole array, as bytes: the table has no room for its occurrences',
    counter && !isWhole && `NULL beyond ${counter}`,
    redefinedBy(column),
  ];
  return {
    name,
    title: `${column.name}, which is ${describeType(field)}`,
    wishes: wishesOf(field, isWhole || overlays.isRaw(column)),
    isNullable: !isKey && (mayBeNull || !template.usesSameNulls),
    notes: notes.filter((note) => typeof note === 'string'),
  };
}

function redefinedBy({ path }: Column): string | undefined {
  const { redefines, renames } = path.find(({ field }) => isRedefinition(field))?.field ?? {};
  return renames ? `renames ${renames.from}` : redefines && `redefines ${redefines}`;
}

function recordKey({ key }: Source): Draft {
  const size = key.reduce((sum, { sizeBytes }) => sum + sizeBytes, 0);
  const notes = ["the key's bytes, as no whole fields make it up"];
  const wishes = [{ name: 'BINARY', size }] as const;
  return { name: RECORD_KEY, title: 'the key', wishes, isNullable: false, notes };
}

function syskey(): Draft {
  const type = { kind: 'binary', scale: 0, signed: true } as const;
  const wishes = wishesOf({ name: SYSKEY, offset: 0, sizeBytes: 8, type });
  const notes = ['the key that the file system gives the record'];
  return { name: SYSKEY, title: SYSKEY, wishes, isNullable: false, notes };
}

function columnOf(
  { name, title, wishes, isNullable, notes }: Draft,
  template: Template,
): TableColumn {
  const type = chooseType(wishes, template.types);
  if (!type) {
    const remedy = `Add TYPE ${wishes[0]?.name} to a template of your own, or divide the field.`;
    throw new Fault('no-type', `the template has no type for ${title}`, { remedy });
  }
  const all = type.note ? [...notes, type.note] : notes;
  return { name: nameIn(template, name), type: type.text, isNullable, notes: all };
}

function refuseRepeats(columns: readonly TableColumn[]): void {
  const seen = new Set<string>();
  for (const { name } of columns) {
    const remedy = 'Rename the field of that name.';
    if (seen.has(name)) throw new Fault('same-name', `two columns would be ${name}`, { remedy });
    seen.add(name);
  }
}
