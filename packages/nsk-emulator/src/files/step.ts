import type { TrailName } from '@trailgate/layouts';
import type { LogPosition } from '@trailgate/trail-format';
import type { LoggedEvent } from '../ggslib/queue-records.ts';
import { isAlive, isSameProcess, THIS_PROCESS } from '../processes.ts';
import type { Collection } from '../storage/documents.ts';
import type { Origin } from '../tmf/audit-records.ts';
import type { OpenTransactionEntry, TransactionTable } from '../tmf/transaction-table.ts';
import { Drafts } from './drafts.ts';
import { FileOperations } from './file-operations.ts';
import { DirectTransaction, OpenTransaction } from './transaction-kinds.ts';
import type { Workspace } from './workspace.ts';

/**
 * One turn at a node's files, under LMDB's write lock. Any number of transactions may begin, go on
 * and end in it, and all that they do becomes durable together, with its audit.
 */
export class Step {
  /** Creates, alters, renames and purges files. */
  readonly files: FileOperations;
  /** The transactions of processes that had died, which it backed out first, as TMF would have. */
  readonly abandoned: readonly OpenTransactionEntry[];
  private readonly counters: Collection<number>;
  private readonly firstId: number;
  private nextId: number;
  private direct: DirectTransaction | undefined;

  constructor(private readonly workspace: Workspace) {
    this.counters = workspace.store.documents.collection('counter');
    this.nextId = this.firstId = (this.counters.get('transaction') ?? 0) + 1;
    this.files = this.filesAs(workspace.origin);
    this.abandoned = this.transactions.all().filter(isAbandoned);
    for (const { id } of this.abandoned) this.resume(id).abort();
  }

  get transactions(): TransactionTable {
    return this.workspace.transactions;
  }

  get drafts(): Drafts {
    return new Drafts(this.workspace, this.files, () => this.nextId++);
  }

  /** `files`, for another author than the step's own. */
  filesAs(origin: Origin): FileOperations {
    const { audit, catalog, interceptor } = this.workspace;
    return new FileOperations(this.workspace, (event) => {
      // A direct transaction holds no locks to keep an operation off its files. A new file is safe.
      if (event.operation !== 'create') this.requireDirectEnded();
      const transactionId = this.nextId++;
      audit.write({ type: 'begin', transactionId, origin });
      audit.write({ type: 'file', transactionId, ...event });
      audit.writeCommit(transactionId);
      if (origin === 'replicat') return;
      const [before, after] = [
        catalog.definition(event.beforeId),
        catalog.definition(event.afterId),
      ];
      interceptor.fileOperation(before, after, { type: 'file', transactionId, ...event });
    });
  }

  /** Puts a marker in the audit, in a transaction of its own, and gives the id and time of that. */
  mark(text: string): { id: number; committedAtUs: number } {
    const { audit } = this.workspace;
    const transactionId = this.nextId++;
    audit.write({ type: 'begin', transactionId, origin: 'application' });
    audit.write({ type: 'marker', transactionId, text });
    audit.writeCommit(transactionId);
    return { id: transactionId, committedAtUs: audit.timeUs };
  }

  /** Moves the audit on by an empty transaction, and gives where it then ends. */
  advanceAudit(): LogPosition {
    const { audit } = this.workspace;
    this.beginDirect().commit();
    audit.save();
    return audit.position;
  }

  /** Queues an event for the Loggers of these trails, and gives its id and time. */
  tellLoggers(
    trails: readonly TrailName[],
    event: LoggedEvent,
  ): { id: number; committedAtUs: number } {
    const { audit, interceptor } = this.workspace;
    const transactionId = this.nextId++;
    for (const trail of trails) interceptor.event(trail, { ...event, transactionId });
    return { id: transactionId, committedAtUs: audit.timeUs };
  }

  /**
   * Begins a transaction that can span steps, and can be backed out. As under TMF, its changes to
   * unaudited files take effect at once and stay, unless it is begun for a Replicat.
   */
  begin(origin?: 'replicat'): OpenTransaction {
    const id = this.nextId++;
    this.transactions.set({ id, owner: THIS_PROCESS, startedAtMs: Date.now(), origin });
    return this.resume(id);
  }

  /** Takes up a transaction that an earlier step began. Error 97 if it has been backed out. */
  resume(id: number): OpenTransaction {
    return new OpenTransaction(this.transactions.get(id), this.workspace);
  }

  /** Runs `work` in a transaction of its own, which is backed out if it throws. */
  alone<T>(work: (transaction: OpenTransaction) => T): T {
    const transaction = this.begin();
    let result: T;
    try {
      result = work(transaction);
    } catch (error) {
      transaction.abort();
      throw error;
    }
    transaction.commit();
    return result;
  }

  /** Backs out those of these transactions that this process still has open. */
  backOut(ids: Iterable<number>): void {
    const wanted = new Set(ids);
    for (const { id, owner } of this.transactions.all()) {
      // The id of one that began in a step that was undone may have gone to another process.
      if (wanted.has(id) && isSameProcess(owner, THIS_PROCESS)) this.resume(id).abort();
    }
  }

  /** Begins the quicker kind of transaction, which must commit before any other goes on. */
  beginDirect(origin = this.workspace.origin, { isBulk = false } = {}): DirectTransaction {
    this.requireDirectEnded();
    const transactionId = this.nextId++;
    this.workspace.audit.write({ type: 'begin', transactionId, origin });
    return (this.direct = new DirectTransaction(transactionId, this.workspace, origin, isBulk));
  }

  /** A direct transaction that fills a file in large blocks, which Logger takes only if asked to. */
  beginBulk(): DirectTransaction {
    return this.beginDirect(this.workspace.origin, { isBulk: true });
  }

  /**
   * Runs several operations as one statement. If `work` throws, they are undone with their locks
   * and audit, and the step and the transactions that were open before can go on.
   */
  statement<T>(work: () => T): T {
    const { direct } = this;
    try {
      return this.workspace.atomically(work);
    } catch (error) {
      this.direct = direct;
      throw error;
    }
  }

  /**
   * Like `statement`, for work in a long step that lets the event loop turn, and that begins no
   * transaction. It is also undone if its result is not one that `stands`.
   */
  tentatively<T>(work: () => Promise<T>, stands: (result: T) => boolean): Promise<T> {
    return this.workspace.tentatively(work, stands);
  }

  finish(): void {
    this.requireDirectEnded();
    this.workspace.save();
    // A step that has changed nothing costs no flush.
    if (this.nextId > this.firstId) this.counters.put('transaction', this.nextId - 1);
  }

  private requireDirectEnded(): void {
    if (this.direct?.isCommitted === false) throw new Error('a direct transaction was left open');
  }
}

export function isAbandoned({ owner, isPrepared }: OpenTransactionEntry): boolean {
  return !isPrepared && !isSameProcess(owner, THIS_PROCESS) && !isAlive(owner);
}
