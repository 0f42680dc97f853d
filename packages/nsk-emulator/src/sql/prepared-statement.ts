import type { Place } from '@trailgate/diagnostics';
import { HOME_SUBVOLUME, textToBytes } from '@trailgate/layouts';
import type { FileSystem } from '../files/file-system.ts';
import type { Step } from '../files/step.ts';
import { OpenTransaction } from '../files/transaction-kinds.ts';
import type { Transaction } from '../files/transaction.ts';
import { compileChange } from './changes.ts';
import { Compilation } from './query/compilation.ts';
import { Memory } from './query/memory.ts';
import type { ResultColumn } from './query/query.ts';
import { Run, type Reader } from './query/run.ts';
import { badStatement, placing, SqlError } from './sql-error.ts';
import { parseDataStatement } from './syntax/statements.ts';
import { Tokens, type Source } from './syntax/tokens.ts';
import type { Change, Select } from './syntax/tree.ts';
import type { Value } from './values/value.ts';

/** By name in upper case, with `1` for the first `?`. Text is parsed where another type is needed. */
export type SqlParameters = Readonly<Record<string, Value | string>>;

export interface SqlOutcome {
  readonly rows: readonly Value[][];
  /** How many rows it selected or changed. */
  readonly count: number;
}

interface Compiled {
  readonly catalogVersion: number;
  readonly compilation: Compilation;
  readonly columns: readonly ResultColumn[];
  readonly description: readonly string[];
  rows?(run: Run): Iterable<Value[]>;
  apply?(run: Run, transaction: Transaction): number;
}

/** A SELECT, INSERT, UPDATE or DELETE, compiled once, and again only after the catalog changes. */
export class PreparedStatement {
  private compiled: Compiled;

  constructor(
    private readonly files: FileSystem,
    readonly statement: Select | Change,
  ) {
    this.compiled = this.compile();
  }

  static of(files: FileSystem, text: string, source: Partial<Source> = {}): PreparedStatement {
    const { origin = { file: 'SQL', line: 1 }, subvolume = HOME_SUBVOLUME } = source;
    return new PreparedStatement(
      files,
      parseDataStatement(new Tokens(text, { origin, subvolume })),
    );
  }

  /** Those of a SELECT, as of its latest run. */
  get columns(): readonly Pick<ResultColumn, 'name' | 'type'>[] {
    return this.compiled.columns;
  }

  /** In the order that they first stand. */
  get parameterNames(): string[] {
    return [...this.compiled.compilation.parameters]
      .sort(([, a], [, b]) => a.line - b.line || (a.column ?? 0) - (b.column ?? 0))
      .map(([name]) => name);
  }

  /** Whether it changes or locks rows, so that only `run` can run it. */
  get needsTransaction(): boolean {
    return this.statement.kind !== 'select' || this.compiled.compilation.locksRows;
  }

  explain(): string[] {
    const { description, compilation } = this.current();
    return [...description, ...compilation.subqueryPlans];
  }

  /**
   * Runs within the caller's step and transaction, whose changes it sees. If it throws it has done
   * nothing, and both can go on. `RecordLocked` is for the caller to wait for; any other failure
   * is an `SqlError`.
   */
  run(
    step: Step,
    transaction: Transaction,
    parameters: SqlParameters = {},
    { mostRows = Infinity, memory = new Memory() } = {},
  ): SqlOutcome {
    const compiled = this.current();
    const run = this.start(transaction, parameters, memory);
    const work = (): SqlOutcome => {
      const rows: Value[][] = [];
      for (const row of compiled.rows?.(run) ?? []) {
        memory.hold('rows', row);
        if (rows.push(row) >= mostRows) break;
      }
      const count = compiled.apply?.(run, transaction) ?? rows.length;
      // A direct transaction ends before any other goes on, so it need only find no lock in its way.
      for (const { file, key } of run.toLock) {
        if (transaction.find(file, key) && transaction instanceof OpenTransaction)
          transaction.lock(file, key);
      }
      return { rows, count };
    };
    return placing(this.place, 'file-system', () =>
      this.needsTransaction ? step.statement(work) : work(),
    );
  }

  /**
   * The rows of a SELECT, as they are found, all as of the moment that the first is asked for. It
   * runs outside any step, and neither waits for a writer nor holds one up.
   * @param transactionId an open transaction whose own changes are to show as well
   */
  *select(parameters: SqlParameters = {}, transactionId?: number): Generator<Value[]> {
    if (this.needsTransaction) throw badStatement('only a plain SELECT can run here', this.place);
    let compiled = this.current();
    let snapshot = this.files.snapshot(transactionId);
    try {
      // The plan must be for the very tables and indexes that the snapshot holds.
      while (this.current() !== compiled) {
        const stale = snapshot;
        [compiled, snapshot] = [this.compiled, this.files.snapshot(transactionId)];
        stale.close();
      }
      yield* compiled.rows?.(this.start(snapshot, parameters)) ?? [];
    } catch (error) {
      throw SqlError.placed(error, this.place);
    } finally {
      snapshot.close();
    }
  }

  private get place(): Place {
    return this.statement.place;
  }

  private start(reader: Reader, parameters: SqlParameters, memory?: Memory): Run {
    const values = new Map<string, Value>();
    for (const [name, place] of this.compiled.compilation.parameters) {
      const value = parameters[name];
      if (value === undefined) {
        const isNamed = !/^\d/.test(name);
        const remedy = isNamed
          ? `In SQLCI: SET PARAM ?${name} value;`
          : 'In SQLCI: PREPARE, and EXECUTE with USING.';
        throw badStatement(`parameter ${isNamed ? '?' : ''}${name} has no value`, place, remedy);
      }
      values.set(name, typeof value === 'string' ? textToBytes(value) : value);
    }
    return new Run(reader, values, memory);
  }

  private current(): Compiled {
    if (this.compiled.catalogVersion !== this.files.catalog.version) this.compiled = this.compile();
    return this.compiled;
  }

  private compile(): Compiled {
    const { statement } = this;
    const { catalog } = this.files;
    const shared = { catalogVersion: catalog.version, compilation: new Compilation(catalog) };
    if (statement.kind !== 'select') {
      return { ...shared, columns: [], ...compileChange(statement, shared.compilation) };
    }
    const { columns, plan } = shared.compilation.query(statement.query);
    return { ...shared, columns, ...plan() };
  }
}
