import {
  Period,
  placeBefore,
  type GroupContext,
  type TrailBatch,
  type TrailBlocks,
} from '@trailgate/runtime';
import type { TrailTransaction } from '@trailgate/trail-format';
import type { Position } from './target.ts';

/** BEGIN and END: the stretch of its trail that a run applies, by the source's commit times. */
export class Span extends Period {
  constructor(private readonly context: GroupContext<'replicat'>) {
    super(context);
  }

  /** Where a new incarnation reads from, given the place that it was added at. */
  async start(trail: TrailBlocks, added: Position): Promise<Position> {
    if (this.beginUs === undefined) return added;
    const isPlaced = added.seqno > 0 || added.rba > 0;
    const from = isPlaced ? added : await placeBefore(trail, this.beginUs, this.context.journal);
    return { ...from, awaitsBegin: true };
  }

  /** The first transaction of the batch that is not before BEGIN. */
  beginIn(batch: TrailBatch): Promise<TrailTransaction | undefined> {
    return firstSince(this.beginUs ?? -Infinity, batch);
  }

  /** The first transaction of the batch that is not before END. */
  async endIn(batch: TrailBatch): Promise<TrailTransaction | undefined> {
    return this.endUs === undefined ? undefined : firstSince(this.endUs, batch);
  }
}

/** One that MAXTRANSOPS has left half applied does not count: it is finished, whatever its time. */
async function firstSince(
  timeUs: number,
  batch: TrailBatch,
): Promise<TrailTransaction | undefined> {
  for await (const run of batch.changes()) {
    const found = run.find((each) => each.isFirst && each.transaction.committedAtUs >= timeUs);
    if (found) return found.transaction;
  }
  return undefined;
}
