import type { TrailName } from '@trailgate/layouts';
import type {
  CoordinationState,
  PendingTransaction,
  ReaderCheckpoint,
  Reply,
} from '@trailgate/runtime';
import { compareAddresses, LOG_START, type LogPosition } from '@trailgate/trail-format';

/** So that a part which comes late, by a second trail from its node, is known for what it is. */
const MOST_SETTLED = 10_000;

/** Which network transactions have all their parts in the trails, and so how far each may be applied. */
export class Tracker {
  private readonly readers: Map<TrailName, ReaderCheckpoint>;
  private readonly pending: Map<string, PendingTransaction>;
  private readonly settled: Set<string>;

  constructor(trails: readonly TrailName[], stored: CoordinationState) {
    const checkpointOf = (trail: TrailName): ReaderCheckpoint =>
      stored.readers.find((reader) => reader.trail === trail) ?? { trail };
    this.readers = new Map(trails.map((trail) => [trail, checkpointOf(trail)]));
    this.pending = new Map(stored.pending.map((each) => [each.networkId, each]));
    this.settled = new Set(stored.settled);
    this.settle();
  }

  get state(): CoordinationState {
    const { readers, pending, settled } = this;
    return {
      readers: [...readers.values()],
      pending: [...pending.values()],
      settled: [...settled],
    };
  }

  get transactions(): PendingTransaction[] {
    return [...this.pending.values()];
  }

  reader(trail: TrailName): ReaderCheckpoint | undefined {
    return this.readers.get(trail);
  }

  /** Takes in what a trail's Reader has found. */
  advance(trail: TrailName, { through, parts }: Reply<'read-parts'>): void {
    const reader = this.readers.get(trail);
    let latest = reader?.latest;
    for (const { networkId, nodes, node, commit, committedAtUs, start } of parts) {
      latest = { node, commit, committedAtUs };
      if (committedAtUs < (reader?.beginUs ?? 0)) this.release(networkId);
      if (this.settled.has(networkId)) continue;
      const fresh = { networkId, nodes, committedAtUs, commits: {}, starts: {} };
      const transaction: PendingTransaction = this.pending.get(networkId) ?? fresh;
      this.pending.set(networkId, transaction);
      transaction.commits[node] = commit;
      transaction.starts[trail] ??= start;
    }
    this.readers.set(trail, { ...reader, trail, through, latest });
    if (parts.length > 0) this.settle();
  }

  /** Says whether there was such a transaction. */
  force(networkId: string): boolean {
    const transaction = this.pending.get(networkId);
    if (transaction) transaction.isForced = true;
    return transaction !== undefined;
  }

  /** The transactions that hold a trail back, first to last. */
  holdersOf(trail: TrailName): PendingTransaction[] {
    return this.transactions
      .filter(({ starts, isForced }) => starts[trail] && !isForced)
      .sort((a, b) => compareAddresses(a.starts[trail] ?? LOG_START, b.starts[trail] ?? LOG_START));
  }

  /** All that lies before this in the trail may be applied. */
  clearedThrough(trail: TrailName): LogPosition {
    const [first] = this.holdersOf(trail);
    return first?.starts[trail] ?? this.readers.get(trail)?.through ?? LOG_START;
  }

  /** The nodes whose part some trail still lacks. */
  missingFrom({ nodes, commits }: PendingTransaction): string[] {
    const readers = [...this.readers.values()];
    return nodes.filter((node) => {
      const commit = commits[node];
      // By the audit's order, so a trail that began after the commit holds nothing up.
      const lags = ({ latest }: ReaderCheckpoint): boolean =>
        !!commit && latest?.node === node && compareAddresses(latest.commit, commit) < 0;
      return !commit || readers.some(lags);
    });
  }

  private release(networkId: string): void {
    this.pending.delete(networkId);
    this.settled.add(networkId);
  }

  private settle(): void {
    const { pending, settled } = this;
    for (const [networkId, transaction] of pending) {
      if (this.missingFrom(transaction).length === 0) this.release(networkId);
    }
    for (const oldest of settled) {
      if (settled.size <= MOST_SETTLED) break;
      settled.delete(oldest);
    }
  }
}
