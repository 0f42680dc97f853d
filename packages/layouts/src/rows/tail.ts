// A row of unbounded columns is a head, with a slot for each, and a tail that holds their values.
// A slot is a NULL indicator and the offset of a value, whose length is the four bytes before it.
// It is only a pointer: to compare or copy the bytes of two slots says nothing of their values.
import { Fault } from '@trailgate/diagnostics';
import type { Words } from './words.ts';
import { NULL_INDICATOR_BYTES, type ByteRange, type Layout } from '../layout.ts';

export const SLOT_BYTES = NULL_INDICATOR_BYTES + 4;
const LENGTH_BYTES = 4;
const FIRST_ROOM_BYTES = 4096;
/** UTF-8 takes no more than this for each unit of a string. */
const MOST_BYTES_A_UNIT = 3;

/** What `spellingStart` gives for a column that has no value. A slot of zeros is missing. */
export const NULL_START = -1;
export const MISSING_START = 0;

/** A value as its database writes it, in UTF-8. Null is NULL, and undefined a missing column. */
export type Spelling = Buffer | null | undefined;

type Slot = Pick<ByteRange, 'offset'>;

/** A layout has only unbounded columns, or none. */
export function hasTail({ fields: [first] }: Layout): boolean {
  return first !== undefined && 'type' in first && first.type.kind === 'unbounded';
}

export function spellingStart(row: Buffer, { offset }: Slot): number {
  return spellingStartAt(row, offset);
}

/** For loops over many rows: slots come in so many shapes that even to read an offset is slow. */
export function spellingStartAt(row: Buffer, offset: number): number {
  return row[offset] === 0 ? wordAt(row, offset + NULL_INDICATOR_BYTES) : NULL_START;
}

/** Where the value that begins at `start` stops. */
export function spellingEnd(row: Buffer, start: number): number {
  const end = start + wordAt(row, start - LENGTH_BYTES);
  if (start <= row.length && end <= row.length) return end;
  throw new Fault('invalid-field', 'a value runs past the end of its row');
}

/** A view of the row. */
export function spellingOf(row: Buffer, slot: Slot): Spelling {
  const start = spellingStart(row, slot);
  if (start === NULL_START) return null;
  return start === MISSING_START ? undefined : row.subarray(start, spellingEnd(row, start));
}

export function setSpellingStart(row: Buffer, offset: number, start: number): void {
  row[offset] = row[offset + 1] = start === NULL_START ? 0xff : 0;
  setWord(row, offset + NULL_INDICATOR_BYTES, Math.max(start, 0));
}

const draftsByHead = new WeakMap<Buffer, RecordDraft>();

/** A row while its columns are being written, since its length is not known until they all are. */
export class RecordDraft {
  private head = Buffer.alloc(0);
  private tail = Buffer.alloc(0);
  private tailWords: DataView = new DataView(this.tail.buffer);
  private tailBytes = 0;
  private static latest: RecordDraft | undefined;

  /** The draft that `start` gave this head for. */
  static of(head: Buffer): RecordDraft {
    if (RecordDraft.latest?.head === head) return RecordDraft.latest;
    const draft = draftsByHead.get(head);
    if (!draft) throw new Error('an unbounded column can be written only in a RecordDraft');
    return draft;
  }

  /** Gives what the writers of columns take: a copy of `base`, which lasts until the next start. */
  start(base: Buffer): Buffer {
    if (this.head.length !== base.length) {
      this.head = Buffer.allocUnsafe(base.length);
      draftsByHead.set(this.head, this);
    }
    this.head.set(base);
    this.tailBytes = 0;
    RecordDraft.latest = this;
    return this.head;
  }

  put(slot: Slot, spelling: Spelling | string): void {
    if (Buffer.isBuffer(spelling)) {
      const at = this.reserve(spelling.length);
      this.tail.set(spelling, at);
      return this.settle(slot.offset, at, spelling.length);
    }
    if (typeof spelling !== 'string') {
      return setSpellingStart(
        this.head,
        slot.offset,
        spelling === null ? NULL_START : MISSING_START,
      );
    }
    const at = this.reserve(spelling.length * MOST_BYTES_A_UNIT);
    this.settle(slot.offset, at, this.tail.write(spelling, at));
  }

  /** @param offset the slot's */
  putBytes(offset: number, source: Words, start: number, end: number): void {
    const sizeBytes = end - start;
    const at = this.reserve(sizeBytes);
    source.copy(start, sizeBytes, this.tailWords, at);
    this.settle(offset, at, sizeBytes);
  }

  finish(): Buffer {
    const row = Buffer.allocUnsafe(this.head.length + this.tailBytes);
    row.set(this.head);
    this.tail.copy(row, this.head.length, 0, this.tailBytes);
    return row;
  }

  /** Gives the place in the tail for a value of up to `sizeBytes`. */
  private reserve(sizeBytes: number): number {
    const at = this.tailBytes + LENGTH_BYTES;
    if (at + sizeBytes > this.tail.length) {
      const roomBytes = Math.max(at + sizeBytes, 2 * this.tail.length, FIRST_ROOM_BYTES);
      this.tail = Buffer.concat([this.tail], roomBytes);
      this.tailWords = new DataView(this.tail.buffer, this.tail.byteOffset, roomBytes);
    }
    return at;
  }

  private settle(offset: number, at: number, sizeBytes: number): void {
    this.tailWords.setUint32(at - LENGTH_BYTES, sizeBytes);
    setSpellingStart(this.head, offset, this.head.length + at);
    this.tailBytes = at + sizeBytes;
  }
}

// Buffer's own methods for numbers check their arguments at several times the cost of the access.
function wordAt(bytes: Buffer, at: number): number {
  const low = ((bytes[at + 1] ?? 0) << 16) | ((bytes[at + 2] ?? 0) << 8) | (bytes[at + 3] ?? 0);
  return (bytes[at] ?? 0) * 2 ** 24 + low;
}

function setWord(bytes: Buffer, at: number, word: number): void {
  bytes[at] = word >>> 24;
  bytes[at + 1] = word >>> 16;
  bytes[at + 2] = word >>> 8;
  bytes[at + 3] = word;
}
