import type { LogPosition } from '@trailgate/trail-format';
import type { CommitNote } from '../files/apply-checkpoints.ts';
import { FileError, type HeldLock } from '../files/file-error.ts';
import type { PendingChanges } from '../files/pending-changes.ts';
import type { ProcessIdentity } from '../processes.ts';
import type { Collection } from '../storage/documents.ts';
import type { Origin } from './audit-records.ts';

/** What TMF keeps about a transaction that stays open between steps. */
export interface OpenTransactionEntry {
  readonly id: number;
  readonly owner: ProcessIdentity;
  readonly startedAtMs: number;
  /** At or before its first audit record. It has none until it changes an audited file. */
  readonly began?: LogPosition | undefined;
  /** If it spans nodes: what all its parts know it by. */
  readonly networkId?: string | undefined;
  /** It has promised its home node to end as that says, and so outlives its owner. */
  readonly isPrepared?: boolean | undefined;
  /** Its author, if that is not the process which takes its steps. */
  readonly origin?: Origin | undefined;
  /** What its commit stores beside the records. */
  readonly notes?: readonly CommitNote[] | undefined;
  /** How many of its changes GGSLIB holds back until it commits. */
  readonly heldCount?: number | undefined;
  /** The storage key, in hex, whose lock it is waiting for. */
  readonly waitsFor?: string | undefined;
}

/** The open transactions during one step. Those that begin and end in it are never stored. */
export class TransactionTable {
  private saved = new Map<number, OpenTransactionEntry>();
  private open: Map<number, OpenTransactionEntry>;

  constructor(
    private readonly documents: Collection<OpenTransactionEntry>,
    private readonly pending: PendingChanges,
  ) {
    for (const entry of documents.all()) this.saved.set(entry.id, entry);
    this.open = new Map(this.saved);
  }

  all(): OpenTransactionEntry[] {
    return [...this.open.values()];
  }

  /** Error 97 for one that is gone: its owner would know if it had ended it. */
  get(id: number): OpenTransactionEntry {
    const entry = this.open.get(id);
    if (entry) return entry;
    throw new FileError(97, `transaction ${id}`, 'None of it took effect. Run it again.');
  }

  set(entry: OpenTransactionEntry): void {
    this.open.set(entry.id, entry);
  }

  remove(id: number): void {
    this.open.delete(id);
  }

  /** The lock that a transaction other than `id` has on a record. */
  lockAgainst(id: number, storedAt: Buffer): HeldLock | undefined {
    const othersAreOpen = this.open.size > (this.open.has(id) ? 1 : 0);
    const holder = othersAreOpen ? this.pending.lockHolder(storedAt) : undefined;
    if (holder === undefined || holder === id) return undefined;
    return { storedAt, transactionId: holder, pid: this.get(holder).owner.pid };
  }

  /** Notes the lock that these transactions are held up by, or that they are by none. */
  noteWait(ids: readonly number[], lock: HeldLock | undefined): void {
    const waitsFor = lock?.storedAt.toString('hex');
    for (const id of ids) {
      const entry = this.open.get(id);
      if (entry && entry.waitsFor !== waitsFor) this.set({ ...entry, waitsFor });
    }
  }

  /** Whether the holder of `lock` is itself waiting, through any others, for one of `ids`. */
  wouldDeadlock(ids: readonly number[], lock: HeldLock): boolean {
    const seen = new Set<number>();
    let holder: number | undefined = lock.transactionId;
    while (holder !== undefined && !seen.has(holder)) {
      if (ids.includes(holder)) return true;
      seen.add(holder);
      const { waitsFor }: OpenTransactionEntry = this.get(holder);
      holder = waitsFor ? this.pending.lockHolder(Buffer.from(waitsFor, 'hex')) : undefined;
    }
    return false;
  }

  save(): void {
    for (const id of this.saved.keys()) if (!this.open.has(id)) this.documents.remove(id);
    for (const [id, entry] of this.open) {
      if (this.saved.get(id) !== entry) this.documents.put(id, entry);
    }
    this.saved = new Map(this.open);
  }

  /** Forgets all since the last `save`. */
  discard(): void {
    this.open = new Map(this.saved);
  }
}
