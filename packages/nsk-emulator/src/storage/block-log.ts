import { Fault, placed } from '@trailgate/diagnostics';
import {
  compareAddresses,
  continues,
  decodeFileHeader,
  LOG_START,
  openBlock,
  positionIn,
  type Block,
  type LogAddress,
  type LogPosition,
} from '@trailgate/trail-format';
import type { Collection } from './documents.ts';
import type { Store } from './store.ts';
import { afterPrefix } from './table.ts';

const RUN_BYTES = 1024 * 1024;

export interface LogDescription {
  /** What the names of its files start with. */
  readonly name: string;
  /** The event for data that a reader needs and cannot have. */
  readonly gapEvent: number;
  /** How to get back what is missing from an address on. */
  readonly gapRemedy?: ((address: LogAddress) => string) | undefined;
}

/** Numbered files of chained blocks: the storage of TMF's audit, and of each trail. */
export class BlockLog {
  private readonly prefix: Buffer;
  private readonly ends: Collection<LogPosition>;

  constructor(
    private readonly store: Store,
    private readonly description: LogDescription,
  ) {
    this.prefix = Buffer.from(`${description.name}\0`);
    this.ends = store.documents.collection('log-end');
  }

  /** The logs of a store that have a block. */
  static namesIn(store: Store): string[] {
    store.refresh();
    const names: string[] = [];
    for (let [key] = store.blocks.getKeys({ limit: 1 }); key;) {
      const prefix = Buffer.from(key.subarray(0, -8));
      names.push(prefix.toString().slice(0, -1));
      [key] = store.blocks.getKeys({ start: afterPrefix(prefix), limit: 1 });
    }
    return names;
  }

  end(): LogPosition {
    this.store.refresh();
    return this.ends.get(this.description.name) ?? LOG_START;
  }

  /** The number of the oldest file that is left. */
  firstSeqno(): number {
    const { seqno } = this.end();
    const range = { start: this.prefix, end: afterPrefix(this.prefix), limit: 1 };
    const [key] = this.store.blocks.getKeys(range);
    return key ? this.addressOf(key).seqno : seqno;
  }

  /** The file that holds the byte after `address`: the next one, if it is the end of a closed file. */
  fileAfter(address: LogAddress): number {
    const next = { seqno: address.seqno + 1, rba: 0 };
    const header = this.store.blocks.get(this.keyOf(next));
    const sizeBytes = header && decodeFileHeader(this.open(header, next)).previousFileBytes;
    return sizeBytes === address.rba ? next.seqno : address.seqno;
  }

  /** Of a file that is still here. */
  sizeOfFile(seqno: number): number {
    const end = this.end();
    if (seqno === end.seqno) return end.rba;
    return decodeFileHeader(this.blockAt({ seqno: seqno + 1, rba: 0 })).previousFileBytes ?? 0;
  }

  /** How many blocks start at `address` or after it. */
  countFrom(address: LogAddress): number {
    this.store.refresh();
    const range = { start: this.keyOf(address), end: afterPrefix(this.prefix) };
    return this.store.blocks.getKeysCount(range);
  }

  /** Where the next block of the same file starts. Neither block is opened, so either may be damaged. */
  rbaAfter({ seqno, rba }: LogAddress): number | undefined {
    const [start, end] = [
      this.keyOf({ seqno, rba: rba + 1 }),
      this.keyOf({ seqno: seqno + 1, rba: 0 }),
    ];
    const [key] = this.store.blocks.getKeys({ start, end, limit: 1 });
    return key && this.addressOf(key).rba;
  }

  /** `$DATA01.GGSDAT.RT000026 RBA 1203780`. */
  describe({ seqno, rba }: LogAddress): string {
    return `${this.description.name}${String(seqno).padStart(6, '0')} RBA ${rba}`;
  }

  /** Call it while writing. The log must end at `after`, and the blocks carry on from there. */
  append(after: LogPosition, blocks: readonly Block[]): void {
    let end = this.end();
    if (compareAddresses(end, after) !== 0 || end.check !== after.check) {
      throw this.outOfSequence(end);
    }
    for (const block of blocks) {
      if (!continues(end, block)) throw this.outOfSequence(end);
      this.store.blocks.putSync(this.keyOf(block), block.bytes);
      end = positionIn(block);
    }
    this.ends.put(this.description.name, end);
  }

  /**
   * The next run of blocks that hold anything after `from`; none at the end of the log. Throws if
   * `from` was taken from another history, or if something after it is gone.
   */
  read(from: LogPosition): Block[] {
    const end = this.end();
    if (compareAddresses(from, end) === 0 && (from.check ?? end.check) === end.check) return [];
    if (compareAddresses(from, end) > 0) {
      // A typed position may name the start of a file that is still to come.
      if (from.check === undefined && from.rba === 0) return [];
      throw this.rewound(from);
    }
    const blocks: Block[] = [];
    let at = from;
    const holder = this.blockBefore(from);
    if (holder) {
      if ((from.check ?? holder.checksum) !== holder.checksum) throw this.rewound(from);
      at = positionIn(holder);
      if (at.rba > from.rba) blocks.push(holder);
    }
    let sizeBytes = 0;
    const range = { start: this.keyOf(at), end: afterPrefix(this.prefix) };
    for (const { key, value } of this.store.blocks.getRange(range)) {
      // The good blocks before a fault are handed over first, and the next call meets it.
      try {
        const block = this.open(value, this.addressOf(key));
        if (!continues(at, block) || skipsAnything(at, block)) throw this.gap(at);
        blocks.push(block);
        at = positionIn(block);
      } catch (error) {
        if (blocks.length === 0) throw error;
        break;
      }
      sizeBytes += value.length;
      if (sizeBytes >= RUN_BYTES) break;
    }
    if (blocks.length === 0) throw this.gap(at);
    return blocks;
  }

  /** @param checksum that of the block which is meant, if it is known */
  blockAt(address: LogAddress, checksum?: number): Block {
    const bytes = this.store.blocks.get(this.keyOf(address));
    if (!bytes) throw this.gap(address);
    const block = this.open(bytes, address);
    if ((checksum ?? block.checksum) !== block.checksum) throw this.rewound(address);
    return block;
  }

  /** The whole of the file that ends at `end`. */
  *blocksOfFile({ seqno, rba: sizeBytes }: LogAddress): Generator<Block> {
    for (let rba = 0; rba < sizeBytes;) {
      const block = this.blockAt({ seqno, rba });
      yield block;
      rba += block.bytes.length;
    }
  }

  /** Puts back the blocks of a file that was purged. Call it while writing. */
  restore(blocks: Iterable<Block>): void {
    for (const block of blocks) this.store.blocks.putSync(this.keyOf(block), block.bytes);
  }

  /** Call it while writing. */
  purgeFile(seqno: number): void {
    this.purge(seqno, seqno + 1);
  }

  /** Removes the files before `seqno`. Call it while writing. */
  purgeBefore(seqno: number): void {
    this.purge(0, seqno);
  }

  /** Removes every file, so that the log starts again at file 0. Call it while writing. */
  erase(): void {
    this.purgeBefore(this.end().seqno + 1);
    this.ends.remove(this.description.name);
  }

  private purge(first: number, beyond: number): void {
    const [start, end] = [first, beyond].map((seqno) => this.keyOf({ seqno, rba: 0 }));
    const keys = [...this.store.blocks.getKeys({ start, end })];
    for (const key of keys) this.store.blocks.removeSync(key);
  }

  /** The block that holds the byte before `position`, unless it has been purged. */
  private blockBefore({ seqno, rba }: LogAddress): Block | undefined {
    if (rba === 0) return undefined;
    const range = { start: this.keyOf({ seqno, rba: rba - 1 }), end: this.prefix, reverse: true };
    for (const { key, value } of this.store.blocks.getRange({ ...range, limit: 1 })) {
      const address = this.addressOf(key);
      if (address.seqno !== seqno) return undefined;
      const block = this.open(value, address);
      if (block.rba + value.length >= rba) return block;
    }
    return undefined;
  }

  private open(bytes: Buffer, address: LogAddress): Block {
    try {
      const block = openBlock(bytes);
      if (block.kind === 'header') decodeFileHeader(block);
      return block;
    } catch (error) {
      throw placed(error, this.describe(address));
    }
  }

  private keyOf({ seqno, rba }: LogAddress): Buffer {
    const key = Buffer.concat([this.prefix], this.prefix.length + 8);
    key.writeUInt32BE(rba, key.writeUInt32BE(seqno, this.prefix.length));
    return key;
  }

  private addressOf(key: Buffer): LogAddress {
    return { seqno: key.readUInt32BE(key.length - 8), rba: key.readUInt32BE(key.length - 4) };
  }

  private outOfSequence(end: LogAddress): Fault {
    const problem = 'what was sent does not carry on from what is stored';
    return new Fault('out-of-sequence', problem, { place: this.describe(end) });
  }

  private gap(address: LogAddress): Fault {
    return new Fault('log-gap', 'the data from here on is missing: it was purged or replaced', {
      place: this.describe(address),
      event: this.description.gapEvent,
      remedy:
        this.description.gapRemedy?.(address) ??
        'Restore it, or copy the source to the target again and add the group anew.',
    });
  }

  private rewound(address: LogAddress): Fault {
    const problem = 'this position is not in the log as it is now: it was rewound or replaced';
    return new Fault('log-rewound', problem, {
      place: this.describe(address),
      event: this.description.gapEvent,
      remedy: 'Bring source and target into step, and add the group anew.',
    });
  }
}

/**
 * A position inside the last block of a file has the same checksum as the file's end. Once that file
 * is purged, only the header of the next can tell the two apart.
 */
function skipsAnything(at: LogAddress, next: Block): boolean {
  return next.seqno > at.seqno && (decodeFileHeader(next).previousFileBytes ?? at.rba) !== at.rba;
}
