import type { Transaction as ReadTransaction } from 'lmdb';
import type { Store } from '../storage/store.ts';
import type { FileDefinition } from './file-definition.ts';
import { PendingChanges } from './pending-changes.ts';
import { IntendedRecords, StoredRecords, type RecordView } from './record-views.ts';
import { scan, type ScannedRecord, type ScanOptions } from './scan.ts';

/** Every file as it was at one moment, until `close`. It holds up no writer. */
export class Snapshot {
  private readonly transaction: ReadTransaction;
  private readonly view: RecordView;
  private isOpen = true;

  /** @param transactionId an open transaction whose own changes are to show as well */
  constructor(
    private readonly store: Store,
    transactionId?: number,
  ) {
    const moment = { transaction: (this.transaction = store.snapshot()) };
    const stored = new StoredRecords(store.records, moment);
    this.view =
      transactionId === undefined
        ? { get: (storedAt) => stored.copy(storedAt), entries: (span) => stored.entries(span) }
        : new IntendedRecords(transactionId, stored, new PendingChanges(store.pending, moment));
  }

  /** @param file as the catalog had it at that moment */
  scan(file: FileDefinition, options?: ScanOptions): Generator<ScannedRecord> {
    return scan(this.view, file, options);
  }

  /** A quicker `scan` of what is committed, for a reader that passes the records on and keeps none. */
  stream(file: FileDefinition): Generator<ScannedRecord> {
    const { store, transaction } = this;
    const stored = new StoredRecords(store.pooledRecords, { transaction });
    return scan({ get: (key) => stored.copy(key), entries: (span) => stored.entries(span) }, file);
  }

  /** Safe to repeat. LMDB counts a read transaction's users, so a second `done` would end another's. */
  close(): void {
    if (this.isOpen) this.transaction.done();
    this.isOpen = false;
  }
}
