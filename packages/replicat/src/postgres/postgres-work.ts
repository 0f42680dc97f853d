import { isDeepStrictEqual } from 'node:util';
import type { FileName } from '@trailgate/layouts';
import type { QueryCall, QueryOutcome } from '@trailgate/mapping';
import type { FileDefinition } from '@trailgate/nsk-emulator';
import type { Connection } from '@trailgate/postgres';
import { Setback } from '../rejection.ts';
import type { Feed, FileAction, TargetOperation, TargetWork } from '../target.ts';
import { DatabaseQueries } from './database-queries.ts';
import { endOfCommit } from './refusals.ts';
import { RowEditor } from './row-editor.ts';
import { Savepoints } from './savepoints.ts';
import { TableEditor } from './table-editor.ts';
import { TableFeeds } from './table-feeds.ts';
import { describeTarget, noSuchTable, type Table } from './table.ts';

/** What is done in one open transaction. Call `finish` before committing it. */
export class PostgresWork implements TargetWork {
  /** A statement's own cost is lost among its rows, and they are gone before they cost the heap much. */
  readonly runBytes = 512 * 1024;
  private readonly savepoints: Savepoints;
  private readonly rows: RowEditor;
  private readonly tables: TableEditor;
  private readonly feeds: TableFeeds;
  private latest: Promise<unknown> = Promise.resolve();
  /** The transaction is lost, so nothing more may be sent: it would stand by itself. */
  private setback: Setback | undefined;

  constructor(
    private readonly connection: Connection,
    private readonly queries = new DatabaseQueries(),
    /** What earlier commits have opened. The routes to one table must share its description. */
    private readonly known = new Map<FileName, Table>(),
  ) {
    this.savepoints = new Savepoints(connection);
    this.rows = new RowEditor(connection, this.savepoints);
    this.tables = new TableEditor(connection, this.savepoints);
    this.feeds = new TableFeeds(connection);
  }

  async open(name: FileName): Promise<FileDefinition> {
    const table = await this.inTurn(() => describeTarget(this.connection, name));
    if (!table) throw noSuchTable(name);
    const known = this.known.get(name);
    if (known && isDeepStrictEqual(known, table)) return known;
    this.known.set(name, table);
    return table;
  }

  apply(operation: TargetOperation): Promise<void> {
    return this.onRows([operation], () => this.rows.apply(operation));
  }

  applyAll(operations: readonly TargetOperation[]): Promise<number> {
    return this.onRows(operations, () => this.rows.applyAll(operations));
  }

  expect(operations: readonly TargetOperation[]): void {
    this.rows.expect(operations);
  }

  find(operation: TargetOperation): Promise<Buffer | undefined> {
    return this.onRows([operation], () => this.rows.find(operation));
  }

  query(call: QueryCall): Promise<QueryOutcome> {
    return this.onRows([], () => this.queries.run(this.connection, this.savepoints, call));
  }

  async tentatively<T>(work: () => Promise<T>, stands: (result: T) => boolean): Promise<T> {
    await this.inTurn(() => this.savepoints.beginTrial());
    let doesStand = false;
    try {
      const result = await work();
      doesStand = stands(result);
      return result;
    } finally {
      await this.inTurn(() => this.savepoints.endTrial(doesStand));
    }
  }

  operate(action: FileAction): Promise<void> {
    return this.inTurn(() => this.tables.operate(action));
  }

  isEmpty(file: FileDefinition): Promise<boolean> {
    const sql = `SELECT FROM ${(file as Table).ownRows} LIMIT 1`;
    return this.inTurn(async () => (await this.connection.query(sql)).length === 0);
  }

  feedOf(file: FileDefinition, source: string): Promise<Feed | undefined> {
    return this.inTurn(() => this.feeds.open(file as Table, source));
  }

  setFeed(file: FileDefinition, source: string, feed: Feed): Promise<void> {
    return Promise.resolve(this.feeds.set(file as Table, source, feed));
  }

  /** Definitions commit with rows here, so nothing has to end before one is changed. */
  endTransaction(): void {}

  finish(): Promise<void> {
    return this.onRows([], () => this.feeds.save());
  }

  /** Returns once the connection is free, whatever became of what was under way. */
  async settled(): Promise<void> {
    await this.latest;
  }

  private onRows<T>(operations: readonly TargetOperation[], work: () => Promise<T>): Promise<T> {
    return this.inTurn(async () => {
      this.tables.requireAllDone();
      for (const { route } of operations) {
        if (!this.feeds.has(route.file as Table)) await this.feeds.open(route.file as Table);
      }
      return work();
    });
  }

  /** A run of rows goes on while the next is mapped, and mapping may need the connection too. */
  private inTurn<T>(work: () => Promise<T>): Promise<T> {
    const turn = this.latest.then(async () => {
      if (this.setback) throw this.setback;
      try {
        return await work();
      } catch (error) {
        const meant = endOfCommit(error);
        if (meant instanceof Setback) this.setback = meant;
        throw meant;
      }
    });
    this.latest = turn.catch(() => undefined);
    return turn;
  }
}
