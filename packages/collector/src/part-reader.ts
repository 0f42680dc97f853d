import type { Node, TrailStorage } from '@trailgate/nsk-emulator';
import { localTrailBlocks, withAnyKey, type Reply, type TrailBlocks } from '@trailgate/runtime';
import {
  positionIn,
  readBegin,
  RecordCursor,
  TAG,
  type LogPosition,
  type TrailTransaction,
} from '@trailgate/trail-format';

/** A Coordinator's Reader: it finds the parts of network transactions in a trail, and opens no change. */
export class PartReader {
  /** Where the last transaction that it has told of ends. */
  through: LogPosition;
  scanned: LogPosition;
  private readonly trail: TrailBlocks;
  private open: TrailTransaction | undefined;

  /** @param from by default, the start of the oldest file */
  constructor(node: Node, storage: TrailStorage, from: LogPosition | undefined) {
    this.trail = withAnyKey(localTrailBlocks(storage), node);
    this.through = this.scanned = from ?? { seqno: storage.log.firstSeqno(), rba: 0 };
  }

  /** Goes through the next run of blocks. A part counts only once its commit is there. */
  async next(): Promise<Reply<'read-parts'>> {
    const parts: Reply<'read-parts'>['parts'] = [];
    let transactions = 0;
    for (const block of await this.trail.read(this.scanned)) {
      for (const cursor = new RecordCursor(block, this.scanned); cursor.next();) {
        if (cursor.tag === TAG.begin) this.open = readBegin(cursor);
        if (cursor.tag !== TAG.commit && cursor.tag !== TAG.abort) continue;
        if (cursor.tag === TAG.commit) transactions++;
        if (cursor.tag === TAG.commit && this.open?.network) {
          const { network, committedAtUs, commit, start } = this.open;
          parts.push({ ...network, nodes: [...network.nodes], committedAtUs, commit, start });
        }
        this.open = undefined;
      }
      this.scanned = positionIn(block);
      this.through = this.open?.start ?? this.scanned;
    }
    return { through: this.through, transactions, parts };
  }
}
