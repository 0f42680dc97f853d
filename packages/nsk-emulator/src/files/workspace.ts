import type { Ggslib } from '../ggslib/ggslib.ts';
import { Interceptor } from '../ggslib/interceptor.ts';
import type { Meter } from '../measure/meter.ts';
import type { Store } from '../storage/store.ts';
import type { Origin } from '../tmf/audit-records.ts';
import type { AuditTrail } from '../tmf/audit-trail.ts';
import type { AuditWriter } from '../tmf/audit-writer.ts';
import { TransactionTable } from '../tmf/transaction-table.ts';
import { Allocations } from './allocations.ts';
import type { Catalog } from './catalog.ts';
import type { FileDefinition } from './file-definition.ts';
import { checkAccess } from './file-rules.ts';
import { Modifications } from './modifications.ts';
import { PendingChanges } from './pending-changes.ts';
import { NotedRecords, type StoredRecords } from './record-views.ts';

/** What one step works on, and lends to its transactions. */
export class Workspace {
  readonly records: StoredRecords;
  readonly modifications: Modifications;
  readonly pending: PendingChanges;
  readonly transactions: TransactionTable;
  readonly allocations: Allocations;
  readonly audit: AuditWriter;
  readonly interceptor: Interceptor;
  /** What keeps some of its work in memory. */
  private readonly parts: readonly { save(): void; discard(): void }[];
  private readonly opened = {
    read: new Map<FileDefinition, FileDefinition>(),
    write: new Map<FileDefinition, FileDefinition>(),
  };

  constructor(
    readonly store: Store,
    readonly catalog: Catalog,
    auditTrail: AuditTrail,
    ggslib: Ggslib,
    readonly meter: Meter,
    readonly origin: Origin,
  ) {
    this.modifications = new Modifications(store.documents);
    this.records = new NotedRecords(store.records, this.modifications);
    this.pending = new PendingChanges(store.pending);
    this.transactions = new TransactionTable(auditTrail.openTransactions, this.pending);
    this.allocations = new Allocations(store.documents, this.records, this.pending);
    this.audit = auditTrail.writer();
    this.interceptor = new Interceptor(ggslib, this.audit);
    this.parts = [
      this.audit,
      this.interceptor,
      this.transactions,
      this.allocations,
      this.modifications,
      meter,
    ];
  }

  /** What a file that its caller holds is now. It is looked up and checked once a step. */
  open(held: FileDefinition, access: 'read' | 'write'): FileDefinition {
    let file = this.opened[access].get(held);
    if (!file) {
      file = this.catalog.current(held);
      checkAccess(file, access);
      this.opened[access].set(held, file);
    }
    return file;
  }

  catalogChanged(): void {
    for (const files of Object.values(this.opened)) files.clear();
  }

  /** Runs `work`, and undoes all that it did if it throws. */
  atomically<T>(work: () => T): T {
    // LMDB undoes only what is in LMDB, so nothing from before may be left in memory.
    this.save();
    try {
      return this.store.nested(work);
    } catch (error) {
      this.discard();
      throw error;
    }
  }

  async tentatively<T>(work: () => Promise<T>, stands: (result: T) => boolean): Promise<T> {
    let unwanted: { result: T } | undefined;
    this.save();
    try {
      return await this.store.nested(async () => {
        const result = await work();
        if (stands(result)) return result;
        unwanted = { result };
        throw new Error('LMDB undoes only what throws');
      });
    } catch (error) {
      this.discard();
      if (unwanted) return unwanted.result;
      throw error;
    }
  }

  save(): void {
    for (const part of this.parts) part.save();
  }

  private discard(): void {
    for (const part of this.parts) part.discard();
    this.catalog.discard();
    this.catalogChanged();
  }
}
