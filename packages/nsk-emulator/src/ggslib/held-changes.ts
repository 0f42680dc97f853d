import type { TrailName } from '@trailgate/layouts';
import { RecordWriter } from '@trailgate/trail-format';
import { afterPrefix, drain, entriesIn, type Table } from '../storage/table.ts';
import { writeQueueRecord, type QueuedChange } from './queue-records.ts';

/** It follows the kinds of key that `PendingChanges` keeps in the same table. */
const HELD = 3;
const NUMBER_BYTES = 6;

/** The logged changes of open transactions to audited files. They are queued only if those commit. */
export class HeldChanges {
  private readonly writer = new RecordWriter();

  constructor(private readonly table: Table) {}

  /** @param index its place among those of its transaction */
  hold(trail: TrailName, change: QueuedChange, index: number): void {
    writeQueueRecord(this.writer, change);
    const key = Buffer.concat([
      prefixOf(change.transactionId),
      numbered(index),
      Buffer.from(trail),
    ]);
    this.table.putSync(key, this.writer.take());
  }

  /** An open transaction that holds a change for the trail, if any does. */
  holderFor(trail: TrailName): number | undefined {
    const low = Buffer.of(HELD);
    for (const { key } of entriesIn(this.table, { low, high: afterPrefix(low) })) {
      if (trailIn(key) === trail) return key.readUIntBE(low.length, NUMBER_BYTES);
    }
    return undefined;
  }

  /** Removes those of a transaction, after showing each to `take`, in order. */
  release(transactionId: number, take?: (trail: TrailName, record: Buffer) => void): void {
    const low = prefixOf(transactionId);
    drain(this.table, { low, high: afterPrefix(low) }, ({ key, value }) =>
      take?.(trailIn(key), value),
    );
  }
}

function trailIn(key: Buffer): TrailName {
  return key.toString('latin1', 1 + 2 * NUMBER_BYTES) as TrailName;
}

function prefixOf(transactionId: number): Buffer {
  return Buffer.concat([Buffer.of(HELD), numbered(transactionId)]);
}

function numbered(number: number): Buffer {
  const bytes = Buffer.allocUnsafe(NUMBER_BYTES);
  bytes.writeUIntBE(number, 0, NUMBER_BYTES);
  return bytes;
}
