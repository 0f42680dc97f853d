import { join } from 'node:path';
import { Fault } from '@trailgate/diagnostics';
import type { RootDatabase, Transaction } from 'lmdb';
import { Documents } from './documents.ts';
import { Doorbell } from './doorbell.ts';
import { Environment } from './environment.ts';
import { POOLED, type Table } from './table.ts';

/** Address space, not disk. LMDB maps more when a store outgrows it. */
const MAP_SIZE_BYTES = 2 ** 36;
const READER_CHECK_INTERVAL_MS = 1000;

/** One LMDB environment. It has one writer at a time, and reads never wait. */
export class Store {
  readonly documents: Documents;
  readonly doorbell: Doorbell;
  /** The records of structured files. */
  readonly records: Table;
  /** The same, to be read in bulk. One record that is kept holds on to its neighbours' memory. */
  readonly pooledRecords: Table;
  /** The blocks of audit and trails. */
  readonly blocks: Table;
  /** The locks and uncommitted records of open transactions. */
  readonly pending: Table;
  private readonly environment: Environment;
  private readonly root: RootDatabase;
  private readersCheckedAtMs = performance.now();

  /** Opening waits for a commit that is under way, and opening for writing for its whole transaction. */
  constructor(
    private readonly folder: string,
    access: 'read' | 'write',
  ) {
    const readOnly = access === 'read';
    this.environment = this.guard(
      () => new Environment(folder, { readOnly, mapSize: MAP_SIZE_BYTES }),
    );
    this.root = this.environment.root;
    const table = (name: string): Table =>
      this.environment.table(name, { encoding: 'binary', keyEncoding: 'binary' });
    const openTables = (): [Table, Table, Table, Table, Documents] => [
      table('records'),
      this.environment.table('records', POOLED),
      table('blocks'),
      table('pending'),
      new Documents(this.environment.table('documents', { encoding: 'json' })),
    ];
    [this.records, this.pooledRecords, this.blocks, this.pending, this.documents] = this.guard(
      () => (readOnly ? openTables() : this.environment.transact(openTables)),
    );
    this.doorbell = new Doorbell(join(folder, 'doorbell'));
  }

  /** Makes the reads that follow see all that has been committed. */
  refresh(): void {
    this.root.resetReadTxn();
  }

  /** All that has been committed, held still until `done` is called. */
  snapshot(): Transaction {
    this.refresh();
    return this.root.useReadTransaction();
  }

  /** Runs `work` as one transaction, which is on disk when this returns. A throw undoes it. */
  write<T>(work: () => T): T {
    const result = this.guard(() => this.environment.transact(work));
    this.committed();
    return result;
  }

  /** Call it while writing. A throw undoes what `work` did, and no more. */
  nested<T>(work: () => T): T {
    return this.root.transactionSync(work);
  }

  /** Like `write`, for work that lets the event loop turn. It must wait for nothing outside. */
  async writeAtLength<T>(work: () => Promise<T>): Promise<T> {
    let result: T;
    try {
      result = await this.environment.transactAtLength(work);
    } catch (error) {
      throw this.explain(error);
    }
    this.committed();
    return result;
  }

  async close(): Promise<void> {
    this.doorbell.close();
    await this.environment.close();
  }

  private committed(): void {
    this.doorbell.ring();
    if (performance.now() - this.readersCheckedAtMs < READER_CHECK_INTERVAL_MS) return;
    // A killed reader's snapshot would stop pages from being reused, and the file would only grow.
    this.root.readerCheck();
    this.readersCheckedAtMs = performance.now();
  }

  private guard<T>(work: () => T): T {
    try {
      return work();
    } catch (error) {
      throw this.explain(error);
    }
  }

  private explain(error: unknown): unknown {
    const isFromLmdb = error instanceof Error && 'code' in error && typeof error.code === 'number';
    if (!isFromLmdb) return error;
    return new Fault('storage', `cannot use the database: ${error.message}`, {
      place: this.folder,
      remedy: 'Check that its disk has room and that you may write there.',
      cause: error,
    });
  }
}
