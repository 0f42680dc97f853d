import { LIMITS, type ByteRange, type Layout } from '@trailgate/layouts';
import { damaged, tooNew } from './block.ts';
import type { LogAddress } from './position.ts';
import type { RecordCursor, RecordWriter } from './records.ts';

export type Operation = 'insert' | 'update' | 'delete';

/** What a reader needs to know about the records of one file. */
export interface RecordDefinition {
  /** The file's name, with its node. */
  readonly name: string;
  /** The primary key, unless the records are known by their SYSKEY. */
  readonly key?: ByteRange;
  readonly layout?: Layout;
  /** Each change comes with its record's SYSKEY. */
  readonly hasSyskey?: boolean;
}

/** What was done to a record. */
export interface Edit {
  readonly op: Operation;
  /** The record as it was inserted, as it is after the update, or as it was when deleted. */
  readonly image: Buffer;
  /** The record as it was before an update. */
  readonly before?: Buffer | undefined;
  /** If only part of `image` is known, as in a compressed update: those ranges, in order. */
  readonly present?: readonly ByteRange[] | undefined;
  /** The key that the file system gave the record, if it has one: eight bytes, big-endian. */
  readonly syskey?: Buffer | undefined;
  /** The user tokens that Extract attached. */
  readonly tokens?: Buffer | undefined;
}

export interface Change extends Edit {
  readonly definition: RecordDefinition;
  /** Where the source's log holds this change. */
  readonly logged: LogAddress;
}

export interface TransactionHeader {
  readonly id: number;
  readonly committedAtUs: number;
  /** Where the source's log holds the commit. */
  readonly commit: LogAddress;
  readonly network?: NetworkPart | undefined;
}

/** Marks a transaction as one node's part of a transaction that spans several. */
export interface NetworkPart {
  readonly networkId: string;
  /** The nodes that have a part, and the one that has this. */
  readonly nodes: readonly string[];
  readonly node: string;
}

/** Record tags. Those of changes are GoldenGate's I/O type numbers. */
export const TAG = {
  delete: 3,
  insert: 5,
  update: 10,
  begin: 240,
  commit: 241,
  abort: 242,
} as const;

const [HAS_BEFORE, HAS_TOKENS, HAS_SYSKEY, IS_COMPRESSED] = [1, 2, 4, 8];
/** A compressed record may leave out no more than this. A row's tail, of any size, is never left out. */
const MAX_ABSENT_BYTES = LIMITS.recordBytes;

export function operationOf(tag: number): Operation {
  if (tag === TAG.insert) return 'insert';
  if (tag === TAG.update) return 'update';
  if (tag === TAG.delete) return 'delete';
  throw tooNew(`a record of type ${tag}`);
}

function tagOf(op: Operation): number {
  return op === 'insert' ? TAG.insert : op === 'update' ? TAG.update : TAG.delete;
}

/** Writes `edit` as a record. The caller then adds `trailerBytes` of its own. */
export function writeEdit(writer: RecordWriter, edit: Edit, trailerBytes: number): RecordWriter {
  const { before, tokens, syskey, present } = edit;
  const image = present ? compress(edit.image, present) : edit.image;
  const partsBytes = sized(image) + sized(before) + sized(tokens) + sized(syskey);
  const parts =
    (before ? HAS_BEFORE : 0) |
    (tokens ? HAS_TOKENS : 0) |
    (syskey ? HAS_SYSKEY : 0) |
    (present ? IS_COMPRESSED : 0);
  writer
    .start(tagOf(edit.op), 1 + partsBytes + trailerBytes)
    .u8(parts)
    .sized(image);
  if (before) writer.sized(before);
  if (tokens) writer.sized(tokens);
  if (syskey) writer.sized(syskey);
  return writer;
}

/** Reads what `writeEdit` wrote, and leaves the cursor at the trailer. */
export function readEdit(cursor: RecordCursor): Edit {
  const op = operationOf(cursor.tag);
  const parts = cursor.u8();
  if (parts >= 2 * IS_COMPRESSED) throw tooNew('a part of a record');
  const stored = cursor.sized();
  const expanded = parts & IS_COMPRESSED ? expand(stored) : undefined;
  return {
    op,
    image: expanded?.image ?? stored,
    present: expanded?.present,
    before: parts & HAS_BEFORE ? cursor.sized() : undefined,
    tokens: parts & HAS_TOKENS ? cursor.sized() : undefined,
    syskey: parts & HAS_SYSKEY ? cursor.sized() : undefined,
  };
}

function sized(part: Buffer | undefined): number {
  return part ? 4 + part.length : 0;
}

/** The record's length, then the offset, length and bytes of each range that is present. */
function compress(image: Buffer, present: readonly ByteRange[]): Buffer {
  const stored = Buffer.allocUnsafe(present.reduce((sum, range) => sum + 8 + range.sizeBytes, 4));
  let at = stored.writeUInt32BE(image.length);
  for (const { offset, sizeBytes } of present) {
    at = stored.writeUInt32BE(sizeBytes, stored.writeUInt32BE(offset, at));
    at += image.copy(stored, at, offset, offset + sizeBytes);
  }
  if (at !== stored.length) throw new Error('a range lies outside its record');
  return stored;
}

function expand(stored: Buffer): { image: Buffer; present: ByteRange[] } {
  const wordAt = (at: number): number => (at + 4 <= stored.length ? stored.readUInt32BE(at) : NaN);
  const malformed = (): Error => damaged('a compressed record is malformed');
  if (!(wordAt(0) <= stored.length + MAX_ABSENT_BYTES)) throw malformed();
  const image = Buffer.alloc(wordAt(0));
  const present: ByteRange[] = [];
  for (let at = 4; at < stored.length;) {
    const [offset, sizeBytes] = [wordAt(at), wordAt(at + 4)];
    const end = at + 8 + sizeBytes;
    if (!(end <= stored.length && offset + sizeBytes <= image.length)) throw malformed();
    stored.copy(image, offset, at + 8, end);
    present.push({ offset, sizeBytes });
    at = end;
  }
  return { image, present };
}
