import type { NodeName, TrailName } from '@trailgate/layouts';
import { BlockChain, RecordWriter, type LogAddress } from '@trailgate/trail-format';
import { BlockLog } from '../storage/block-log.ts';
import type { Store } from '../storage/store.ts';

const LOGGER_FILE_EVENT = 1000;
/**
 * A Logger gives back a whole file at a time, since that takes the applications' write lock. Small
 * ones keep the store from growing and its tree shallow, and each of those slows every flush.
 */
const FILE_BYTES = 64 * 1024;

/** What waits for one Logger. It lies with the files, so a change and its message commit together. */
export class LogQueue {
  readonly log: BlockLog;
  private writer: RecordWriter | undefined;

  constructor(
    private readonly store: Store,
    private readonly node: NodeName,
    readonly trail: TrailName,
  ) {
    this.log = new BlockLog(store, { name: `GGSLIB ${trail}`, gapEvent: LOGGER_FILE_EVENT });
  }

  /** The next message, as far as it is written. */
  get message(): RecordWriter {
    return (this.writer ??= new RecordWriter());
  }

  /** Call it while writing. */
  send(timeUs: number): void {
    if (this.message.isEmpty) return;
    const records = this.message.take();
    const end = this.log.end();
    const header = { log: this.trail, node: this.node };
    const chain = new BlockChain(end, { header, fileSizeBytes: FILE_BYTES });
    chain.makeRoom([records.length], timeUs);
    chain.append('records', records, timeUs);
    this.log.append(end, chain.take());
  }

  /** How many messages lie after the end of a block. */
  countAfter(address: LogAddress): number {
    const headers = this.log.end().seqno - address.seqno + (address.rba === 0 ? 1 : 0);
    return Math.max(0, this.log.countFrom(address) - headers);
  }

  /** Returns when it may have grown. */
  changed(signal: AbortSignal): Promise<void> {
    return this.store.doorbell.wait(signal);
  }

  /** Gives back the room of what its Logger has made durable in the trail. */
  release({ seqno }: LogAddress): void {
    if (this.log.firstSeqno() < seqno) this.store.write(() => this.log.purgeBefore(seqno));
  }
}
