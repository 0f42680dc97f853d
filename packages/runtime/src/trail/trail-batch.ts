import { Fault, placed } from '@trailgate/diagnostics';
import {
  compareAddresses,
  damaged,
  positionIn,
  RecordCursor,
  TrailDecoder,
  type Block,
  type DefinitionTable,
  type LogAddress,
  type LogPosition,
  type TrailEntry,
  type TrailTransaction,
} from '@trailgate/trail-format';
import type { TrailBlocks } from './trail-reader.ts';

export interface BatchSource {
  readonly trail: TrailBlocks;
  readonly definitions: DefinitionTable;
  /** The blocks that hold the batch. A batch too large for memory has none, and reads them again. */
  readonly blocks: readonly Block[] | undefined;
  readonly commits: readonly LogPosition[];
}

/** A place between two changes: where transactions meet, or a change inside one that comes next. */
type Cut = LogPosition | TrailEntry;

/** A change, or a transaction. */
type Part = TrailEntry | Pick<TrailTransaction, 'start'>;

/** A cut, as it is stored. Inside a transaction it is where that begins, and its `next` change. */
export interface TrailCheckpoint extends LogPosition {
  readonly next?: LogAddress;
}

/** A run of changes, each known to have its commit in the trail. It is whole until it is split. */
export class TrailBatch {
  constructor(
    private readonly source: BatchSource,
    private readonly start: Cut,
    private readonly end: Cut,
  ) {}

  /** Where it ends. */
  get checkpoint(): TrailCheckpoint {
    const { end } = this;
    if (!('transaction' in end)) return end;
    return { ...end.transaction.start, next: { seqno: end.seqno, rba: end.rba } };
  }

  /** Where the trail has the commit of each transaction that the batch had when it was whole. */
  get commits(): readonly LogPosition[] {
    return this.source.commits;
  }

  /** What comes before one of its changes or transactions, if anything does. */
  before(part: Part): TrailBatch | undefined {
    const cut = cutBefore(part);
    const isFirst = compareAddresses(cut, this.start) <= 0;
    return isFirst ? undefined : new TrailBatch(this.source, this.start, cut);
  }

  from(part: Part): TrailBatch {
    return new TrailBatch(this.source, cutBefore(part), this.end);
  }

  /** Leaves out the part of its first transaction that `checkpoint` has passed. */
  async resumedAt({ next }: TrailCheckpoint): Promise<TrailBatch> {
    if (!next) return this;
    for await (const run of this.changes()) {
      const change = run.find((each) => compareAddresses(each, next) >= 0);
      if (change) return this.from(change);
    }
    throw damaged('the checkpoint lies in no transaction of the trail');
  }

  async checkpointAfterFirst(): Promise<TrailCheckpoint | undefined> {
    for await (const first of this.pieces(1)) return first.checkpoint;
    return undefined;
  }

  /** Runs of at most `most` changes. Only a transaction that has more than that is split. */
  async *pieces(most: number): AsyncGenerator<TrailBatch> {
    let start = this.start;
    let [inPiece, inTransaction] = [0, 0];
    for await (const run of most === Infinity ? [] : this.changes()) {
      for (const change of run) {
        if (change.isFirst) inTransaction = 0;
        if (inPiece === most) {
          const isAlone = inTransaction >= inPiece;
          const cut = cutBefore(isAlone ? change : change.transaction);
          yield new TrailBatch(this.source, start, cut);
          [start, inPiece] = [cut, isAlone ? 0 : inTransaction];
        }
        inPiece++;
        inTransaction++;
      }
    }
    yield new TrailBatch(this.source, start, this.end);
  }

  /** Its changes in order, a block's worth at a time. */
  async *changes(): AsyncGenerator<TrailEntry[]> {
    const { start, end } = this;
    const { trail, definitions, blocks } = this.source;
    const decoder = new TrailDecoder(
      definitions,
      'transaction' in start ? start.transaction : undefined,
    );
    // The decoder gives a change only once it has read the record after it.
    const endRba = 'transaction' in end ? end.rba + 1 : end.rba;
    for await (const block of blocks ?? this.readAgain()) {
      if (compareAddresses(block, end) >= 0) return;
      if (block.kind !== 'records' || compareAddresses(positionIn(block), start) <= 0) continue;
      await definitions.prepareFor(block);
      const untilRba = block.seqno === end.seqno ? endRba : Infinity;
      try {
        yield decoder.decode(new RecordCursor(block, start), untilRba);
      } catch (error) {
        throw placed(error, trail.describe(block));
      }
    }
  }

  private async *readAgain(): AsyncGenerator<Block> {
    for (let at: LogPosition = this.start; compareAddresses(at, this.end) < 0;) {
      const blocks = await this.source.trail.read(at);
      const last = blocks.at(-1);
      if (!last) throw new Fault('log-gap', 'the trail was erased while it was being read');
      yield* blocks;
      at = positionIn(last);
    }
  }
}

function cutBefore(part: Part): Cut {
  if ('start' in part) return part.start;
  return part.isFirst ? part.transaction.start : part;
}
