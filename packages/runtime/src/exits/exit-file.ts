import {
  compileReader,
  compileWriter,
  defaultRecord,
  hasTail,
  leafColumns,
  requireColumn,
  type Column,
  type FieldReader,
  type FieldWriter,
  type Layout,
} from '@trailgate/layouts';
import { isTable } from '@trailgate/mapping';
import type { FileDefinition } from '@trailgate/nsk-emulator';
import type { RecordDefinition } from '@trailgate/trail-format';
import { FunctionError, refusingAs } from './function-error.ts';

export interface ExitColumn extends Column {
  readonly read: FieldReader;
  readonly write: FieldWriter;
}

/** What an exit can learn of the records of one file. */
export class ExitFile {
  readonly columns: readonly ExitColumn[];
  /** As `columns`, for the fields under REDEFINES and RENAMES. */
  readonly redefinitions: readonly Column[];
  readonly columnNames: readonly string[];
  readonly isTable: boolean;
  /** The layout, if it is a database's: its values then have no fixed place or length. */
  readonly rowLayout: Layout | undefined;
  readonly defaults: Buffer;
  private readonly named = new Map<string, ExitColumn>();

  constructor(
    readonly definition: RecordDefinition,
    /** A DEF may give it one that the definition lacks. */
    readonly layout: Layout | undefined,
    readonly openNumber: number,
    /** The file itself, if it is on this node. */
    readonly local: FileDefinition | undefined,
  ) {
    this.columns = layout ? leafColumns(layout).map(compile) : [];
    this.columnNames = Object.freeze(this.columns.map(({ name }) => name));
    const plain = new Set(this.columnNames);
    const all = layout ? leafColumns(layout, { redefinitions: true }) : [];
    this.redefinitions = all.filter(({ name }) => !plain.has(name));
    this.isTable = layout !== undefined && isTable(layout);
    this.rowLayout = layout && hasTail(layout) ? layout : undefined;
    this.defaults = layout ? defaultRecord(layout) : Buffer.alloc(0);
  }

  column(id: string | number): ExitColumn {
    const column = typeof id === 'string' ? this.columnNamed(id) : this.columns[id];
    if (column) return column;
    const { name } = this.definition;
    const problem = this.layout ? `has no column ${id}` : 'has no layout. Name one with DEF';
    throw new FunctionError('INVALID_COLUMN', `${name} ${problem}.`);
  }

  private columnNamed(name: string): ExitColumn | undefined {
    const { layout, named } = this;
    if (layout && !named.has(name)) {
      named.set(name, compile(refusingAs('INVALID_COLUMN', () => requireColumn(layout, name))));
    }
    return named.get(name);
  }
}

function compile(column: Column): ExitColumn {
  return { ...column, read: compileReader(column), write: compileWriter(column) };
}
