// What an edit comes to in a table: the columns that it writes, and those that find its row.
import { mappingFault } from '@trailgate/mapping';
import {
  MISSING_START,
  rowFrom,
  sameSpelling,
  SPACE,
  spellingEnd,
  spellingOf,
  spellingStart,
  spellingStartAt,
  type Column,
} from '@trailgate/layouts';
import { noIdentity } from '@trailgate/runtime';
import type { Operation } from '@trailgate/trail-format';
import type { Destination, Finder, TargetOperation } from '../target.ts';
import type { Table, TableColumn } from './table.ts';

/** All writes of one shape can share a statement. */
export interface Shape {
  readonly table: Table;
  readonly op: Operation;
  readonly written: readonly TableColumn[];
  readonly matched: readonly TableColumn[];
  /** Of several rows that match, it takes any one. */
  readonly takesAny: boolean;
}

export interface RowWrite {
  readonly shape: Shape;
  /** Holds the written columns. */
  readonly image: Buffer;
  /** Holds the matched columns. */
  readonly sought: Buffer;
}

/** Compressed updates can come in as many shapes as there are sets of columns. */
const MOST_SHAPES = 1000;

const ways = new WeakMap<Destination, Way>();
/** Shared by a table's routes, so that the rows of several sources can share a statement. */
const shapesByTable = new WeakMap<Table, Map<string, Shape>>();

/** How one route gets at the rows of its table. */
export class Way {
  readonly table: Table;
  /** What finds a row, unless it takes all that the row held. */
  readonly identity: readonly TableColumn[] | undefined;
  /** The unique key that is its identity, if equal keys are sure to be spelt alike. */
  readonly uniqueKey: readonly TableColumn[] | undefined;
  /** Its finder, if no index would refuse a second row with the same identity. */
  private readonly unguarded: Finder | undefined;
  private readonly shapes: Map<string, Shape>;
  private readonly offsets: readonly number[];
  /** The start of the names of its shapes. */
  private readonly stems: Readonly<Record<Operation, string>>;

  private constructor({ file, finder }: Destination) {
    const table = (this.table = file as Table);
    const isAmong = (columns: readonly Column[], { offset }: Column): boolean =>
      columns.some((each) => each.offset === offset);
    const identity = table.columns.filter((column) =>
      finder.by === 'columns' ? isAmong(finder.columns, column) : column.isKey,
    );
    const keys = table.uniqueKeys.filter((key) => key.every((each) => identity.includes(each)));
    this.identity = finder.by === 'image' ? undefined : identity;
    this.uniqueKey = keys.find(
      (key) => key.length === identity.length && key.every((each) => each.hasOneSpelling),
    );
    this.unguarded = keys.length === 0 ? finder : undefined;
    shapesByTable.set(table, (this.shapes = shapesByTable.get(table) ?? new Map<string, Shape>()));
    this.offsets = table.columns.map(({ offset }) => offset);
    const by = identity.map(({ offset }) => offset).join();
    this.stems = { insert: 'insert', update: `update by ${by}`, delete: `delete by ${by}` };
  }

  static of(route: Destination): Way {
    let way = ways.get(route);
    if (!way) ways.set(route, (way = new Way(route)));
    return way;
  }

  /** Whether an insert must first look for its twin. That can change while the route lasts. */
  get checksInserts(): boolean {
    return this.unguarded?.by === 'columns' && this.unguarded.checksInserts;
  }

  /** Throws a Fault if nothing tells which row it is for. */
  writeOf({ edit: { op, image, before } }: TargetOperation): RowWrite {
    const { identity, table } = this;
    const sought = before ?? image;
    if (op === 'insert' || (identity && !this.moves(before, image))) {
      if (op !== 'insert') this.requireIdentity(sought);
      const whole = before && !this.holdsIdentity(image) ? this.withIdentity(image, before) : image;
      return { shape: this.shapeOf(op, whole), image: whole, sought: whole };
    }
    if (identity) this.requireIdentity(sought);
    const matched = identity ?? heldBy(sought, table.columns);
    if (matched.length === 0 || (op === 'update' && !before)) throw noIdentity(table, op);
    const written = op === 'update' ? heldBy(image, table.columns) : [];
    const isKept = (column: TableColumn): boolean =>
      column.isAlwaysIdentity && sameSpelling(sought, image, column);
    const changed = written.filter((column) => !isKept(column));
    return { shape: { table, op, written: changed, matched, takesAny: !identity }, image, sought };
  }

  /** For a write that leaves its row's identity as it is. */
  shapeOf(op: Operation, image: Buffer): Shape {
    const { table, shapes, identity = [] } = this;
    let name = this.stems[op];
    if (op !== 'delete') {
      for (const offset of this.offsets) {
        if (spellingStartAt(image, offset) === MISSING_START) name += ` ${offset}`;
      }
    }
    const known = shapes.get(name);
    if (known) return known;
    const held = op === 'delete' ? [] : heldBy(image, table.columns);
    // PostgreSQL lets no update set such a column, even to what it is. It must then be so already.
    const fixed = held.filter((column) => column.isAlwaysIdentity && !identity.includes(column));
    const matched = op === 'insert' ? [] : [...identity, ...fixed];
    const written = held.filter((column) => !matched.includes(column));
    const shape = { table, op, written, matched, takesAny: false };
    if (shapes.size >= MOST_SHAPES) shapes.clear();
    shapes.set(name, shape);
    return shape;
  }

  /** What tells the one row that an edit touches from all others, if anything does. */
  keyOf({ edit: { image, before } }: TargetOperation): string | undefined {
    if (!this.uniqueKey || this.moves(before, image)) return undefined;
    const row = before ?? image;
    let key: string | undefined;
    for (const column of this.uniqueKey) {
      const start = spellingStart(row, column);
      if (start <= MISSING_START) return undefined;
      let end = spellingEnd(row, start);
      if (column.castType === 'bpchar') while (end > start && row[end - 1] === SPACE) end--;
      const value = row.toString('latin1', start, end);
      key = key === undefined ? value : `${key}\0${value}`;
    }
    return key;
  }

  holdsIdentity(row: Buffer): boolean {
    return !!this.identity?.every((column) => spellingStart(row, column) !== MISSING_START);
  }

  /** A key that is stored out of line is missing from an update that leaves it alone. */
  private withIdentity(image: Buffer, before: Buffer): Buffer {
    const { table, identity } = this;
    const values = table.columns.map((column) =>
      spellingOf(identity?.includes(column) ? before : image, column),
    );
    return rowFrom(table.layout, values);
  }

  private moves(before: Buffer | undefined, image: Buffer): boolean {
    if (!before) return false;
    const isSame = (column: TableColumn): boolean =>
      spellingStart(image, column) === MISSING_START || sameSpelling(before, image, column);
    return !this.identity?.every(isSame);
  }

  private requireIdentity(row: Buffer): void {
    if (this.holdsIdentity(row)) return;
    throw mappingFault(
      `the change does not hold the key that finds its record in ${this.table.name}`,
    );
  }
}

function heldBy(row: Buffer, columns: readonly TableColumn[]): TableColumn[] {
  return columns.filter((column) => spellingStart(row, column) !== MISSING_START);
}
