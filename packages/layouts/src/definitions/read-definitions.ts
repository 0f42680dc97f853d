import { Fault, type Place } from '@trailgate/diagnostics';
import { FaultLog } from '../fault-log.ts';
import { countColumns, leafColumns } from '../fields/columns.ts';
import {
  extentBytes,
  FILLER,
  isRedefinition,
  LIMITS,
  NULL_INDICATOR_BYTES,
  type Field,
} from '../layout.ts';
import { NOTE_PREFIX, parseColumnLine, parseNotes, type ColumnLine } from './column-line.ts';
import type { TableDefinition } from './table-definition.ts';
import { decodeType } from './type-codes.ts';

interface Line {
  readonly text: string;
  readonly place: Place;
}

type PlacedColumn = ColumnLine & { readonly place: Place };

const TABLE_START = /^Definition for table\s+(.+)$/i;
const TABLE_END = /^End of definition$/i;
/** `Record length: 66`, and whatever later releases add, such as `Database type: ORACLE`. */
const PROPERTY = /^([A-Z][A-Z ]*):\s*(.*)$/i;

/** Reads a definitions file. Throws a FaultList of everything that is wrong with it. */
export function readDefinitions(text: string, file: string): TableDefinition[] {
  const faults = new FaultLog();
  const tables: TableDefinition[] = [];
  let open: { name: string; place: Place; body: Line[] } | undefined;
  const refuseOpen = (): void => {
    if (open) faults.add(malformed(`${open.name} has no "End of definition"`, open.place));
  };

  for (const line of significantLines(text, file)) {
    const name = TABLE_START.exec(line.text)?.[1];
    if (name !== undefined) {
      refuseOpen();
      open = { name, place: line.place, body: [] };
    } else if (!open) {
      if (PROPERTY.test(line.text)) continue;
      faults.add(malformed('expected "Definition for table"', line.place));
      break;
    } else if (TABLE_END.test(line.text)) {
      const { name, place, body } = open;
      faults.attempt(place, () => tables.push(readTable(name, body, faults)));
      open = undefined;
    } else {
      open.body.push(line);
    }
  }
  refuseOpen();
  if (tables.length + faults.count === 0)
    faults.add(malformed('it defines no table', { file, line: 1 }));
  faults.throwIfAny();
  return tables;
}

function significantLines(text: string, file: string): Line[] {
  return text
    .split('\n')
    .map((line, index) => ({ text: line.trim(), place: { file, line: index + 1 } }))
    .filter(({ text }) => text.startsWith(NOTE_PREFIX) || !/^(?:\*|$)/.test(text));
}

function readTable(name: string, body: readonly Line[], faults: FaultLog): TableDefinition {
  const properties = new Map<string, string>();
  const columns: PlacedColumn[] = [];
  let columnLines = 0;
  for (const { text, place } of body) {
    const [, property, value = ''] = PROPERTY.exec(text) ?? [];
    faults.attempt(place, () => {
      if (property !== undefined) {
        properties.set(property.toLowerCase(), value);
      } else if (text.startsWith(NOTE_PREFIX)) {
        columns.push(...columns.splice(-1).map((last) => ({ ...last, notes: parseNotes(text) })));
      } else {
        columnLines++;
        columns.push({ ...parseColumnLine(text), place });
      }
    });
  }

  const numberOf = (property: string, max: number): number => {
    const value = properties.get(property.toLowerCase()) ?? '';
    if (/^\d+$/.test(value) && Number(value) <= max) return Number(value);
    throw malformed(`${name} needs "${property}:" and a number up to ${max}`);
  };
  const sizeBytes = numberOf('Record length', LIMITS.recordBytes);
  const declared = numberOf('Columns', LIMITS.columns);
  if (declared !== columnLines) {
    throw malformed(`${name} declares ${declared} columns, but lists ${columnLines}`);
  }

  const tree = new FieldTree(columns, faults);
  const layout = { name, sizeBytes, fields: tree.readFields(-1, 0, sizeBytes, 1) };
  if (countColumns(layout.fields) > LIMITS.columns) {
    throw overLimit(`${name} has more than ${LIMITS.columns} occurrences of fields`);
  }
  const keyColumns = leafColumns(layout)
    .filter((column) => tree.keys.has(column.field))
    .map((column) => column.name);
  const syskey = (properties.get('syskey') ?? '0') !== '0';
  return { name, layout, keyColumns, syskey, columnLines: columns };
}

/** Rebuilds groups from the levels of a flat list of columns. */
class FieldTree {
  readonly keys = new Set<Field>();
  private next = 0;

  constructor(
    private readonly columns: readonly PlacedColumn[],
    private readonly faults: FaultLog,
  ) {}

  /** The columns from here on that are deeper than `level`. They lie from `start` to `end`. */
  readFields(level: number, start: number, end: number, depth: number): Field[] {
    const siblings = new Siblings();
    for (;;) {
      const column = this.columns[this.next];
      if (!column || column.level <= level) return siblings.fields;
      this.next++;
      this.faults.attempt(column.place, () => {
        const field = this.readField(column, depth);
        if (field.offset < start || field.offset + extentBytes(field) > end) {
          throw malformed(`column ${field.name} does not lie within bytes ${start} to ${end}`);
        }
        siblings.add(field, column.notes.includes('renames'));
        if (column.key) this.keys.add(field);
      });
    }
  }

  private readField(line: PlacedColumn, depth: number): Field {
    const { name, offset, level, nullable, occurs: max, bumpIfOdd } = line;
    const decoded = decodeType(line);
    const sizeBytes = decoded.sizeBytes + (nullable ? NULL_INDICATOR_BYTES : 0);
    const strideBytes = sizeBytes + (bumpIfOdd ? sizeBytes % 2 : 0);
    const base = {
      name,
      offset,
      sizeBytes,
      ...(max > 0 && { occurs: { min: max, max, strideBytes } }),
    };
    if (line.elementary)
      return { ...base, type: decoded.type, ...(nullable > 0 && { nullable: true }) };
    // An expanded array takes two levels: one for itself, and one for each occurrence.
    if (depth > 2 * LIMITS.nesting) throw overLimit(`column ${name} is nested too deeply`);
    return { ...base, fields: this.readFields(level, offset, offset + sizeBytes, depth + 1) };
  }
}

/** The members of one group. The file has no REDEFINES, but a shared offset says as much. */
class Siblings {
  readonly fields: Field[] = [];
  private readonly names = new Set<string>();
  private original: Field | undefined;
  private reachBytes = 0;

  add(field: Field, renames: boolean): void {
    const { name, offset } = field;
    if (this.names.has(name.toUpperCase())) throw malformed(`column ${name} is listed twice`);
    this.names.add(name.toUpperCase());
    const { original } = this;
    if (renames) {
      const through = this.ownerOf(offset + field.sizeBytes - 1);
      this.fields.push({ ...field, renames: { from: this.ownerOf(offset), through } });
    } else if (offset === original?.offset && extentBytes(field) <= extentBytes(original)) {
      this.fields.push({ ...field, redefines: original.name });
    } else {
      this.refuseOverlap(field);
      this.original = field;
      this.fields.push(field);
    }
  }

  /** Offsets need not ascend: a table keeps its key columns together, wherever they are listed. */
  private refuseOverlap(field: Field): void {
    const end = field.offset + extentBytes(field);
    const overlaps = (other: Field): boolean =>
      field.offset < other.offset + extentBytes(other) && other.offset < end;
    const other = field.offset < this.reachBytes && this.fields.findLast(overlaps);
    if (other) throw malformed(`column ${field.name} starts before column ${other.name} ends`);
    this.reachBytes = Math.max(this.reachBytes, end);
  }

  private ownerOf(offset: number): string {
    const owner = this.fields.findLast((field) => !isRedefinition(field) && field.offset <= offset);
    return owner?.name ?? FILLER;
  }
}

function overLimit(problem: string): Fault {
  return new Fault('bad-definitions', problem, { remedy: 'Write the file again with DEFGEN.' });
}

function malformed(problem: string, place?: Place): Fault {
  return new Fault('bad-definitions', problem, { place });
}
