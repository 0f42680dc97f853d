import { crc32 } from 'node:zlib';
import { describeSize, Fault } from '@trailgate/diagnostics';
import type { RecordDefinition } from './change.ts';
import type { LogAddress, LogPosition } from './position.ts';

// docs/formats.md describes these bytes.
export const BLOCK_MAGIC = 0x5447424b; // "TGBK"
const AT = {
  checksum: 4,
  size: 8,
  kind: 12,
  previous: 16,
  seqno: 20,
  rba: 24,
  definitionsRba: 28,
  timeUs: 32,
};
export const BLOCK_HEADER_BYTES = 40;
/** Only a row of PostgreSQL can come near it. */
const MAX_BLOCK_BYTES = 256 * 2 ** 20;

const KINDS = ['header', 'definitions', 'records', 'encrypted'] as const;
export type BlockKind = (typeof KINDS)[number];

export interface BlockHeader extends LogAddress {
  readonly kind: BlockKind;
  /** The checksum of the block before this one, across files too. */
  readonly previous: number;
  /** The latest definitions block of this file that is in force here, or 0. */
  readonly definitionsRba: number;
  /** When the first transaction in the block committed on its source, in Unix microseconds. */
  readonly timeUs: number;
}

export interface Block extends BlockHeader {
  readonly checksum: number;
  /** The whole block, header included. */
  readonly bytes: Buffer;
  /** Where in `bytes` the records of a block that was decrypted start. It fails its checksum now. */
  readonly recordsAt?: number;
  readonly origin?: Origin;
}

/** What a block that was translated from another format keeps of that. */
interface Origin {
  /** By id. */
  readonly definitions: readonly RecordDefinition[];
  /** The place in the other format's file of each offset at which a record starts or ends. */
  positionAt(offset: number): LogPosition;
}

/** @param room memory to make it in, if that is large enough */
export function sealBlock(header: BlockHeader, payload: Uint8Array, room?: Buffer): Block {
  const sizeBytes = BLOCK_HEADER_BYTES + payload.length;
  if (sizeBytes > MAX_BLOCK_BYTES) throw tooLarge(sizeBytes);
  const fits = room !== undefined && room.length >= sizeBytes;
  const bytes = fits ? room.subarray(0, sizeBytes) : Buffer.allocUnsafe(sizeBytes);
  bytes.writeUInt32BE(BLOCK_MAGIC, 0);
  bytes.writeUInt32BE(bytes.length, AT.size);
  bytes.writeUInt32BE(KINDS.indexOf(header.kind), AT.kind);
  bytes.writeUInt32BE(header.previous, AT.previous);
  bytes.writeUInt32BE(header.seqno, AT.seqno);
  bytes.writeUInt32BE(header.rba, AT.rba);
  bytes.writeUInt32BE(header.definitionsRba, AT.definitionsRba);
  bytes.writeBigInt64BE(BigInt(header.timeUs), AT.timeUs);
  bytes.set(payload, BLOCK_HEADER_BYTES);
  const checksum = crc32(bytes.subarray(AT.size));
  bytes.writeUInt32BE(checksum, AT.checksum);
  return { ...header, checksum, bytes };
}

/** Reads a block's header, and throws unless every byte of the block is as it was sealed. */
export function openBlock(bytes: Buffer): Block {
  if (bytes.length < BLOCK_HEADER_BYTES || bytes.readUInt32BE(0) !== BLOCK_MAGIC) {
    throw damaged('no block starts here');
  }
  if (bytes.readUInt32BE(AT.size) !== bytes.length) throw damaged('the block has the wrong length');
  const checksum = bytes.readUInt32BE(AT.checksum);
  if (crc32(bytes.subarray(AT.size)) !== checksum) throw damaged('the block fails its checksum');
  const kind = KINDS[bytes.readUInt32BE(AT.kind)];
  if (kind === undefined) throw tooNew('a kind of block');
  return {
    kind,
    previous: bytes.readUInt32BE(AT.previous),
    seqno: bytes.readUInt32BE(AT.seqno),
    rba: bytes.readUInt32BE(AT.rba),
    definitionsRba: bytes.readUInt32BE(AT.definitionsRba),
    timeUs: Number(bytes.readBigInt64BE(AT.timeUs)),
    checksum,
    bytes,
  };
}

/** How long a block is, by its header alone. One that claims too much counts as that header. */
export function sizeOfBlock(header: Buffer): number {
  if (header.length < BLOCK_HEADER_BYTES) return header.length;
  const sizeBytes = header.readUInt32BE(AT.size);
  return sizeBytes > MAX_BLOCK_BYTES ? BLOCK_HEADER_BYTES : sizeBytes;
}

export function payloadOf(block: Block): Buffer {
  return block.bytes.subarray(BLOCK_HEADER_BYTES);
}

/** The position `offset` bytes into the block: by default, its end. */
export function positionIn(block: Block, offset = block.bytes.length): LogPosition {
  if (block.origin) return block.origin.positionAt(offset);
  return { seqno: block.seqno, rba: block.rba + offset, check: block.checksum };
}

export function rbaIn({ origin, rba }: Block, offset: number): number {
  return origin ? origin.positionAt(offset).rba : rba + offset;
}

/** Whether `block` is the very next one of a log that has been read or written up to `end`. */
export function continues(end: LogPosition, block: Block): boolean {
  const sameFile = block.seqno === end.seqno && block.rba === end.rba;
  const nextFile = block.seqno === end.seqno + 1 && block.rba === 0 && end.rba > 0;
  if (end.check === undefined) return sameFile;
  return (sameFile || nextFile) && block.previous === end.check;
}

export function damaged(problem: string): Fault {
  return new Fault('damaged-block', problem, {
    remedy: 'Nothing past this point is used. Restore the node from a backup.',
  });
}

function tooLarge(sizeBytes: number): Fault {
  const limit = describeSize(MAX_BLOCK_BYTES);
  return new Fault(
    'too-large',
    `a change needs a block of ${sizeBytes} bytes, over the limit of ${limit}`,
    {
      remedy: 'Leave its largest column out with a COLMAP, or its table out of the group.',
    },
  );
}

export function tooNew(what: string): Fault {
  return new Fault('newer-format', `found ${what} that a newer Trailgate wrote`, {
    remedy: 'Upgrade Trailgate on this node.',
  });
}
