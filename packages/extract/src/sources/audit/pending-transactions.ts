import type { AuditRecord, LinkedBlock, Origin } from '@trailgate/nsk-emulator';
import type { LogAddress, LogPosition, TransactionHeader } from '@trailgate/trail-format';
import type { CapturedChange } from '../source.ts';
import type { AuditLimits } from './options.ts';

/** Roughly what the objects that describe one change take. */
const CHANGE_OVERHEAD_BYTES = 300;

/** What a transaction may hold in place of changes, and where the audit has that. */
export type LoneEvent = Extract<AuditRecord, { type: 'file' | 'marker' }> & {
  readonly logged: LogAddress;
};

export interface PendingTransaction {
  readonly id: number;
  readonly began: LogPosition;
  readonly beganAtUs: number;
  readonly origin: Origin;
  /** Its wanted changes so far; `undefined` once they have been let go, to be read again. */
  changes: CapturedChange[] | undefined;
  /** How many there have been, and the size of their images. */
  count: number;
  sizeBytes: number;
  heldBytes: number;
  event?: LoneEvent;
  network?: TransactionHeader['network'];
  lastBlock?: LinkedBlock | undefined;
}

/** The transactions that the audit has begun and not yet ended, within a bound on memory. */
export class PendingTransactions {
  /** In the order that they began. */
  private readonly open = new Map<number, PendingTransaction>();
  private heldBytes = 0;

  constructor(private readonly limits: AuditLimits) {}

  /** Where the oldest began. */
  get oldest(): LogPosition | undefined {
    for (const { began } of this.open.values()) return began;
    return undefined;
  }

  all(): PendingTransaction[] {
    return [...this.open.values()];
  }

  begin(id: number, began: LogPosition, beganAtUs: number, origin: Origin): void {
    const changes: CapturedChange[] = [];
    this.open.set(id, {
      id,
      began,
      beganAtUs,
      origin,
      changes,
      count: 0,
      sizeBytes: 0,
      heldBytes: 0,
    });
  }

  /** Keeps a change, which is a view of `block`. */
  add(transaction: PendingTransaction, change: CapturedChange, block: LinkedBlock): void {
    transaction.count++;
    transaction.sizeBytes += change.image.length;
    if (!transaction.changes) return;
    const cost = CHANGE_OVERHEAD_BYTES + (transaction.lastBlock === block ? 0 : block.sizeBytes);
    transaction.changes.push(change);
    transaction.lastBlock = block;
    transaction.heldBytes += cost;
    this.heldBytes += cost;
    const { memoryBytes, transactionBytes = memoryBytes } = this.limits;
    if (this.heldBytes <= memoryBytes && transaction.heldBytes <= transactionBytes) return;
    this.heldBytes -= transaction.heldBytes;
    Object.assign(transaction, { changes: undefined, heldBytes: 0, lastBlock: undefined });
  }

  get(id: number): PendingTransaction | undefined {
    return this.open.get(id);
  }

  end(id: number): void {
    this.heldBytes -= this.open.get(id)?.heldBytes ?? 0;
    this.open.delete(id);
  }
}
