import { setImmediate } from 'node:timers/promises';
import { Fault } from '@trailgate/diagnostics';
import {
  compareAddresses,
  damaged,
  DefinitionTable,
  positionIn,
  RecordCursor,
  TAG,
  type Block,
  type LogAddress,
  type LogPosition,
} from '@trailgate/trail-format';
import type { Backlog } from '../registry/group.ts';
import { TrailBatch } from './trail-batch.ts';

const MISSING_BEGIN_EVENT = 221;
/** No more than this of one transaction is held. It may prove too large, and be read again anyway. */
const LONE_BYTES = 32 * 1024 * 1024;

/** The durable blocks of one trail, wherever it is kept. */
export interface TrailBlocks {
  /** The next blocks that hold anything after `from`, or none. A gap is a Fault. */
  read(from: LogPosition): Promise<Block[]>;
  blockAt(address: LogAddress): Promise<Block>;
  end(): Promise<LogPosition>;
  /** Returns when the trail may have grown, or `signal` is aborted. */
  changed(signal: AbortSignal): Promise<void>;
  describe(address: LogAddress): string;
  /** Is told, time and again, where its reader would resume after a crash. */
  release?(position: LogAddress): void;
  /** Of a trail that other processes cannot look into: what it has given that lies after a position. */
  backlogAfter?(position: LogAddress): Backlog;
  close?(): void;
}

export interface BatchLimits {
  /** A batch ends at the first commit at or after this many changes. */
  readonly changes: number;
  /** It also ends before it outgrows this, unless it is a single transaction. */
  readonly sizeBytes: number;
}

/**
 * Reads a trail as batches of whole transactions. A batch closes when it is full or the trail has
 * no more for now, so batches are small when the reader keeps up and large when it is behind.
 */
export class TrailReader {
  /** Every commit before this is in a batch that the caller has finished with. */
  reached: LogPosition;
  private scanned: LogPosition;
  private batchStart: LogPosition;
  private lastCommit: LogPosition | undefined;
  private commits: LogPosition[] = [];
  private inTransaction = false;
  private committedChanges = 0;
  private openChanges = 0;
  private held: Block[] | undefined = [];
  private heldBytes = 0;

  constructor(
    private readonly trail: TrailBlocks,
    from: LogPosition,
    private readonly limits: BatchLimits,
    /** An earlier reader's, so that what was compiled from its definitions serves again. */
    readonly definitions = new DefinitionTable((address) => trail.blockAt(address)),
  ) {
    this.reached = this.scanned = this.batchStart = from;
  }

  /** Where a reader must start, to meet whole whatever commits after the last batch. */
  get restart(): LogPosition {
    return this.batchStart;
  }

  async *batches(signal: AbortSignal): AsyncGenerator<TrailBatch> {
    while (!signal.aborted) {
      yield* this.available(signal);
      if (!signal.aborted) await this.trail.changed(signal);
    }
  }

  /** The batches up to where the trail has no more for now. */
  async *available(signal: AbortSignal): AsyncGenerator<TrailBatch> {
    for await (const batch of this.scanOn(signal)) {
      if (signal.aborted) return;
      yield batch;
      this.reached = batch.checkpoint;
    }
  }

  private async *scanOn(signal: AbortSignal): AsyncGenerator<TrailBatch> {
    try {
      while (!signal.aborted) {
        const blocks = await this.trail.read(this.scanned);
        for (const block of blocks) yield* this.scan(block);
        if (blocks.length > 0) await setImmediate();
        else if (this.lastCommit) yield this.cut(this.lastCommit);
        else return this.rest();
      }
    } catch (error) {
      // What is whole and sound before a fault is still delivered.
      if (this.lastCommit) yield this.cut(this.lastCommit);
      throw error;
    }
  }

  private rest(): void {
    this.reached = this.scanned;
    // Past any files that hold nothing, so that they can be purged.
    if (!this.inTransaction) this.cut(this.scanned);
  }

  /** Finds the ends of transactions. Changes are only counted here; the batch decodes them. */
  private *scan(block: Block): Generator<TrailBatch> {
    this.held?.push(block);
    this.heldBytes += block.bytes.length;
    for (const cursor = new RecordCursor(block, this.scanned); cursor.next();) {
      this.checkOrder(cursor);
      if (cursor.tag === TAG.begin) {
        this.inTransaction = true;
        this.openChanges = 0;
      } else if (cursor.tag === TAG.commit) {
        this.inTransaction = false;
        this.commits.push(cursor.positionBefore());
        this.lastCommit = cursor.positionAfter();
        this.committedChanges += this.openChanges;
        if (!this.held || this.committedChanges >= this.limits.changes) {
          yield this.cut(this.lastCommit, block);
        }
      } else if (cursor.tag === TAG.abort) {
        this.inTransaction = false;
        if (this.lastCommit) yield this.cut(this.lastCommit);
        // An empty batch, so that the caller's checkpoint passes the abandoned transaction.
        this.batchStart = cursor.positionAfter();
        this.held = [block];
        yield this.cut(this.batchStart);
      } else {
        this.openChanges++;
      }
    }
    this.scanned = positionIn(block);
    const { heldBytes, lastCommit, limits } = this;
    if (lastCommit && heldBytes >= limits.sizeBytes) yield this.cut(lastCommit);
    if (!lastCommit && heldBytes >= Math.min(limits.sizeBytes, LONE_BYTES)) this.held = undefined;
  }

  private checkOrder(cursor: RecordCursor): void {
    if ((cursor.tag === TAG.begin) !== this.inTransaction) return;
    // GoldenGate marks each restart, whether or not it cut a transaction short.
    if (cursor.tag === TAG.abort && cursor.block.origin) return;
    const place = this.trail.describe(cursor.positionBefore());
    if (this.inTransaction) throw damaged('a transaction begins inside another').at(place);
    throw new Fault('missing-begin', 'this is the middle of a transaction', {
      place,
      event: MISSING_BEGIN_EVENT,
      remedy: 'ALTER the group to an EXTSEQNO and EXTRBA at which a transaction begins.',
    });
  }

  /** Closes the batch at `end`, which lies in `current` unless the blocks are held. */
  private cut(end: LogPosition, current?: Block): TrailBatch {
    const { trail, definitions, held, commits } = this;
    const batch = new TrailBatch(
      { trail, definitions, blocks: held, commits },
      this.batchStart,
      end,
    );
    const candidates = held ?? (current ? [current] : []);
    this.held = candidates.filter((block) => compareAddresses(positionIn(block), end) > 0);
    this.heldBytes = this.held.reduce((sum, block) => sum + block.bytes.length, 0);
    this.batchStart = end;
    this.commits = [];
    this.lastCommit = undefined;
    this.committedChanges = 0;
    return batch;
  }
}
