// The framing that trail and audit records share: a tag, the size of the body, and the body.
import { BLOCK_HEADER_BYTES, damaged, positionIn, rbaIn, type Block } from './block.ts';
import type { LogPosition } from './position.ts';

const RECORD_HEADER_BYTES = 5;

/** A block is sealed once its records reach this size. */
export const FULL_BLOCK_BYTES = 62 * 1024;

/** Buffer's own methods for numbers check their arguments at several times the cost of the access. */
function wordsOf(bytes: Buffer): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** Gathers the records of one block. */
export class RecordWriter {
  private buffer = Buffer.allocUnsafe(2 * FULL_BLOCK_BYTES);
  private words = wordsOf(this.buffer);
  private length = 0;

  get sizeBytes(): number {
    return this.length;
  }

  get isEmpty(): boolean {
    return this.length === 0;
  }

  get isFull(): boolean {
    return this.length >= FULL_BLOCK_BYTES;
  }

  /** Starts a record. Exactly `bodyBytes` must follow. */
  start(tag: number, bodyBytes: number): this {
    this.makeRoom(RECORD_HEADER_BYTES + bodyBytes);
    return this.u8(tag).u32(bodyBytes);
  }

  /** Adds whole records that another writer has made. */
  add(records: Buffer): void {
    this.makeRoom(records.length);
    this.length += records.copy(this.buffer, this.length);
  }

  u8(value: number): this {
    this.buffer[this.length++] = value;
    return this;
  }

  u32(value: number): this {
    if (value >>> 0 !== value) throw new RangeError(`${value} does not fit in four bytes`);
    this.words.setUint32(this.length, value);
    this.length += 4;
    return this;
  }

  /** Eight bytes, for a whole number up to 2^53. */
  u64(value: number): this {
    return this.u32(Math.floor(value / 2 ** 32)).u32(value >>> 0);
  }

  /** The bytes, after their length in four bytes. */
  sized(bytes: Uint8Array): this {
    this.u32(bytes.length).buffer.set(bytes, this.length);
    this.length += bytes.length;
    return this;
  }

  /** The records so far, in memory that the next record overwrites. */
  take(): Buffer {
    const records = this.buffer.subarray(0, this.length);
    this.length = 0;
    return records;
  }

  private makeRoom(sizeBytes: number): void {
    const needed = this.length + sizeBytes;
    if (needed <= this.buffer.length) return;
    this.buffer = Buffer.concat([this.buffer], 2 * needed);
    this.words = wordsOf(this.buffer);
  }
}

/** Steps through the records of one block. */
export class RecordCursor {
  tag = 0;
  private start = 0;
  private end: number;
  private at = 0;
  private readonly bytes: Buffer;
  private readonly words: DataView;

  /** Records that start before `from` are passed over. */
  constructor(
    readonly block: Block,
    from?: LogPosition,
  ) {
    this.bytes = block.bytes;
    this.words = wordsOf(block.bytes);
    // Were it taken for a block without records, they would be lost in silence.
    if (block.kind === 'encrypted') throw new Error('an encrypted block has not been opened');
    this.end =
      block.kind === 'records' ? (block.recordsAt ?? BLOCK_HEADER_BYTES) : block.bytes.length;
    if (from?.seqno !== block.seqno) return;
    while (rbaIn(block, this.end) < from.rba) if (!this.next()) return;
  }

  next(): boolean {
    const { bytes, words, end: start } = this;
    if (start === bytes.length) return false;
    this.at = start + RECORD_HEADER_BYTES;
    const end = this.at <= bytes.length ? this.at + words.getUint32(start + 1) : Infinity;
    if (end > bytes.length) throw damaged('a record runs past the end of its block');
    this.tag = words.getUint8(start);
    this.start = start;
    this.end = end;
    return true;
  }

  /** Whether any of the record's body is still unread. */
  get hasMore(): boolean {
    return this.at < this.end;
  }

  get rba(): number {
    return rbaIn(this.block, this.start);
  }

  positionBefore(): LogPosition {
    return positionIn(this.block, this.start);
  }

  positionAfter(): LogPosition {
    return positionIn(this.block, this.end);
  }

  u8(): number {
    return this.words.getUint8(this.advance(1));
  }

  u32(): number {
    return this.words.getUint32(this.advance(4));
  }

  u64(): number {
    return this.u32() * 2 ** 32 + this.u32();
  }

  /** A view of the block's own bytes. */
  sized(): Buffer {
    const start = this.advance(this.u32());
    return this.bytes.subarray(start, this.at);
  }

  private advance(sizeBytes: number): number {
    const start = this.at;
    this.at += sizeBytes;
    if (this.at > this.end) throw damaged('a record is shorter than its contents');
    return start;
  }
}
