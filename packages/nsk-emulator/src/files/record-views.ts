import {
  entriesIn,
  type KeySpan,
  type Moment,
  type Table,
  type TableEntry,
} from '../storage/table.ts';
import type { Modifications } from './modifications.ts';
import type { PendingChanges } from './pending-changes.ts';

/** Records and index entries by storage key, as somebody sees them. */
export interface RecordView {
  /** The value, in memory that the next read may overwrite. */
  get(storedAt: Buffer): Buffer | undefined;
  entries(span: KeySpan): Iterable<TableEntry>;
}

export interface WritableView extends RecordView {
  /** Stores a value unless its key is taken, and says whether it did. */
  add(storedAt: Buffer, value: Buffer): boolean;
  /** Stores a value, or removes it. */
  put(storedAt: Buffer, value: Buffer | undefined): void;
}

/** The files themselves. What is written here is not backed out, unless its whole step is. */
export class StoredRecords implements WritableView {
  constructor(
    private readonly table: Table,
    private readonly moment?: Moment,
  ) {}

  get(storedAt: Buffer): Buffer | undefined {
    const shared = this.table.getBinaryFast(storedAt);
    return shared?.subarray(0, shared.length);
  }

  copy(storedAt: Buffer): Buffer | undefined {
    return this.table.get(storedAt, this.moment);
  }

  entries(span: KeySpan): Iterable<TableEntry> {
    return entriesIn(this.table, span, this.moment);
  }

  add(storedAt: Buffer, value: Buffer): boolean {
    // lmdb's types omit that putSync says whether it wrote.
    return this.table.putSync(storedAt, value, { noOverwrite: true }) as unknown as boolean;
  }

  put(storedAt: Buffer, value: Buffer | undefined): void {
    if (value) this.table.putSync(storedAt, value);
    else this.table.removeSync(storedAt);
  }
}

/** The same for a step, which notes each file that it writes to. */
export class NotedRecords extends StoredRecords {
  constructor(
    table: Table,
    private readonly modifications: Modifications,
  ) {
    super(table);
  }

  override add(storedAt: Buffer, value: Buffer): boolean {
    const isAdded = super.add(storedAt, value);
    if (isAdded) this.modifications.note(storedAt.readUInt32BE());
    return isAdded;
  }

  override put(storedAt: Buffer, value: Buffer | undefined): void {
    super.put(storedAt, value);
    this.modifications.note(storedAt.readUInt32BE());
  }
}

/** The files with one open transaction's changes laid over them. */
export class IntendedRecords implements WritableView {
  constructor(
    private readonly transactionId: number,
    private readonly stored: StoredRecords,
    private readonly pending: PendingChanges,
  ) {}

  get(storedAt: Buffer): Buffer | undefined {
    const intent = this.pending.intent(this.transactionId, storedAt);
    return intent ? intent.record : this.stored.copy(storedAt);
  }

  *entries(span: KeySpan): Generator<TableEntry> {
    const direction = span.reverse ? -1 : 1;
    const intents = this.pending.intents(this.transactionId, span);
    let next = intents.next();
    /** Gives the intents as far as `key`, and says whether one was for that very key. */
    function* intentsThrough(key?: Buffer): Generator<TableEntry, boolean> {
      let replacesKey = false;
      for (; !next.done; next = intents.next()) {
        const { storedAt, record } = next.value;
        const order = key ? direction * storedAt.compare(key) : -1;
        if (order > 0) break;
        replacesKey = order === 0;
        if (record) yield { key: storedAt, value: record };
      }
      return replacesKey;
    }
    try {
      for (const entry of this.stored.entries(span)) {
        if (!(yield* intentsThrough(entry.key))) yield entry;
      }
      yield* intentsThrough();
    } finally {
      intents.return(undefined);
    }
  }

  add(storedAt: Buffer, value: Buffer): boolean {
    if (this.get(storedAt)) return false;
    this.put(storedAt, value);
    return true;
  }

  put(storedAt: Buffer, value: Buffer | undefined): void {
    this.pending.intend(this.transactionId, storedAt, value);
  }
}
