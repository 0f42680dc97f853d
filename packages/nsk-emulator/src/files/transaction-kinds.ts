import type { TrailName } from '@trailgate/layouts';
import type { Edit } from '@trailgate/trail-format';
import type { QueuedChange } from '../ggslib/queue-records.ts';
import type { NetworkPhase } from '../tmf/audit-records.ts';
import type { OpenTransactionEntry } from '../tmf/transaction-table.ts';
import type { CommitNote } from './apply-checkpoints.ts';
import type { FileDefinition } from './file-definition.ts';
import { RecordLocked } from './file-error.ts';
import { storageKey } from './record-keys.ts';
import { IntendedRecords, type WritableView } from './record-views.ts';
import { spanBefore, type ScannedRecord, type ScanOptions } from './scan.ts';
import { Transaction } from './transaction.ts';
import type { Workspace } from './workspace.ts';

/** Writes straight into the files. It must commit within its step, or the whole step is undone. */
export class DirectTransaction extends Transaction {
  isCommitted = false;

  commit(): void {
    if (this.isCommitted) throw new Error(`transaction ${this.id} has ended already`);
    this.workspace.audit.writeCommit(this.id);
    this.workspace.interceptor.end();
    this.workspace.meter.end(this.id, 'commits');
    this.isCommitted = true;
  }

  protected viewOf(): WritableView {
    return this.workspace.records;
  }

  protected holdsBack(): boolean {
    return true;
  }

  protected queue(trail: TrailName, _file: FileDefinition, change: QueuedChange): void {
    this.workspace.interceptor.change(trail, change);
  }
}

/** May stay open from step to step, holding record locks but none of LMDB's. */
export class OpenTransaction extends Transaction {
  private readonly intended: IntendedRecords;
  /** It is one node's part of a Replicat's commit, which must leave nothing if it is backed out. */
  private readonly isAppliedPart: boolean;

  constructor({ id, origin }: OpenTransactionEntry, workspace: Workspace) {
    super(id, workspace, origin);
    this.isAppliedPart = origin === 'replicat';
    this.intended = new IntendedRecords(id, workspace.records, workspace.pending);
  }

  /** Reads a record, and keeps others from it until this transaction ends or unlocks it. */
  lock(file: FileDefinition, key: Buffer): Buffer {
    const record = this.read(file, key);
    this.workspace.pending.lock(this.id, storageKey(file.fileId, key));
    return record;
  }

  /**
   * Locks the first record of a scan. Error 73 if another transaction holds it, or may yet commit
   * one that comes before it: a reader that went past such a record would never see it.
   */
  lockFirst(held: FileDefinition, options: ScanOptions): ScannedRecord | undefined {
    const { pending, transactions } = this.workspace;
    const file = this.workspace.open(held, 'read');
    const [found] = this.scan(file, options);
    if (found) this.unlocked(file, found.key);
    for (const { storedAt } of pending.locks(spanBefore(file, options, found))) {
      const lock = transactions.lockAgainst(this.id, storedAt);
      if (lock) throw new RecordLocked(`a record being added to ${file.name}`, lock);
    }
    if (found) pending.lock(this.id, storageKey(file.fileId, found.key));
    return found;
  }

  /** Locks the first record of a scan that no other transaction holds, and waits for none. */
  lockFirstFree(file: FileDefinition, options?: ScanOptions): ScannedRecord | undefined {
    const { pending, transactions } = this.workspace;
    for (const found of this.scan(file, options)) {
      const storedAt = storageKey(file.fileId, found.key);
      if (transactions.lockAgainst(this.id, storedAt)) continue;
      pending.lock(this.id, storedAt);
      return found;
    }
    return undefined;
  }

  /** The lock on a record whose change is not yet committed stays. */
  unlock(file: FileDefinition, key: Buffer): void {
    this.workspace.pending.unlock(this.id, storageKey(file.fileId, key));
  }

  hasLocked(file: FileDefinition, key: Buffer): boolean {
    return this.workspace.pending.lockHolder(storageKey(file.fileId, key)) === this.id;
  }

  /** Makes it a part of a transaction that spans nodes. */
  join(networkId: string): void {
    const { transactions } = this.workspace;
    const entry = transactions.get(this.id);
    transactions.set({ ...entry, networkId });
    if (entry.began) this.auditNetwork('begin');
  }

  noteAtCommit(notes: readonly CommitNote[]): void {
    const { transactions } = this.workspace;
    transactions.set({ ...transactions.get(this.id), notes });
  }

  /** Promises to end as its home node says. Says whether it has changed an audited file. */
  prepare(): boolean {
    const { transactions } = this.workspace;
    const entry = transactions.get(this.id);
    transactions.set({ ...entry, isPrepared: true });
    return entry.began !== undefined;
  }

  /** @param nodes if it spans nodes, those on which it has changed audited files */
  commit(nodes?: readonly string[]): void {
    const { pending, records, transactions, audit, interceptor, store } = this.workspace;
    const { began, heldCount, notes = [] } = transactions.get(this.id);
    if (began) {
      this.auditNetwork('commit', nodes);
      audit.writeCommit(this.id);
    }
    if (heldCount) interceptor.commitHeld(this.id);
    pending.release(this.id, ({ storedAt, record }) => records.put(storedAt, record));
    for (const { kind, key, json } of notes)
      store.documents.collection(kind).put(key, JSON.parse(json));
    this.workspace.meter.end(this.id, 'commits');
    transactions.remove(this.id);
  }

  abort(): void {
    const { pending, transactions, audit, interceptor } = this.workspace;
    const { began, heldCount } = transactions.get(this.id);
    if (began) {
      this.auditNetwork('abort');
      audit.write({ type: 'abort', transactionId: this.id });
    }
    if (heldCount) interceptor.dropHeld(this.id);
    pending.release(this.id);
    this.workspace.meter.end(this.id, 'aborts');
    transactions.remove(this.id);
  }

  protected viewOf(file: FileDefinition): WritableView {
    this.workspace.transactions.get(this.id); // Error 97 if it has ended.
    return this.holdsBack(file) ? this.intended : this.workspace.records;
  }

  protected holdsBack({ audited }: FileDefinition): boolean {
    return audited || this.isAppliedPart;
  }

  /** It enters the audit with its first change, so one that only reads or locks pins none. */
  protected override audit(file: FileDefinition, key: Buffer, edit: Edit): void {
    const { transactions, audit } = this.workspace;
    const entry = transactions.get(this.id);
    if (!entry.began) {
      transactions.set({ ...entry, began: audit.position });
      audit.write({ type: 'begin', transactionId: this.id, origin: this.origin });
      this.auditNetwork('begin');
    }
    super.audit(file, key, edit);
  }

  protected queue(trail: TrailName, { audited }: FileDefinition, change: QueuedChange): void {
    const { transactions, interceptor } = this.workspace;
    if (audited) {
      const { heldCount = 0, ...entry } = transactions.get(this.id);
      interceptor.hold(trail, change, heldCount);
      transactions.set({ ...entry, heldCount: heldCount + 1 });
    } else {
      interceptor.change(trail, change);
      interceptor.end();
    }
  }

  private auditNetwork(phase: NetworkPhase, nodes: readonly string[] = []): void {
    const { transactions, audit } = this.workspace;
    const { networkId } = transactions.get(this.id);
    // A Coordinator would wait for the parts of a Replicat's, which few Extracts take.
    if (networkId && !this.isAppliedPart)
      audit.write({ type: 'network', transactionId: this.id, phase, networkId, nodes });
  }
}
