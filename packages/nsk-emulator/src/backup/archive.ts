// A backup's entries, to bytes and back. docs/backup.md describes the bytes.
import { pipeline, Readable } from 'node:stream';
import { createGunzip, createGzip } from 'node:zlib';
import { Fault } from '@trailgate/diagnostics';

const MAGIC = 'TGBACKUP';
const VERSION = 1;
const HEADER_BYTES = 7;
const MAX_VALUE_BYTES = 256 * 2 ** 20;
const CHUNK_BYTES = 2 ** 20;

/** `store` and `file` each say what the entries after them belong to. */
const KINDS = [
  'node',
  'store',
  'records',
  'blocks',
  'pending',
  'documents',
  'folder',
  'file',
  'contents',
] as const;

export interface Entry {
  readonly kind: (typeof KINDS)[number];
  readonly key: Buffer;
  readonly value: Buffer;
}

export function jsonEntry(kind: Entry['kind'], key: string, value: unknown): Entry {
  return { kind, key: Buffer.from(key), value: Buffer.from(JSON.stringify(value)) };
}

export function packed(entries: Iterable<Entry>): AsyncIterable<Buffer> {
  // The quickest level, since a store reuses no page for as long as it is being read.
  const gzip = createGzip({ level: 1, chunkSize: CHUNK_BYTES });
  return pipeline(Readable.from(chunksOf(entries), { objectMode: false }), gzip, () => undefined);
}

/** In runs. The checksum comes last, so nothing is to be trusted until this has ended well. */
export async function* unpacked(input: AsyncIterable<Buffer>): AsyncGenerator<Entry[]> {
  const parts: Buffer[] = [];
  let [heldBytes, neededBytes, hasBegun] = [0, MAGIC.length + 4, false];
  for await (const chunk of inflated(input)) {
    parts.push(chunk);
    if ((heldBytes += chunk.length) < neededBytes) continue;
    let rest: Buffer = Buffer.concat(parts.splice(0));
    if (!hasBegun) rest = afterHeading(rest);
    hasBegun = true;
    const entries: Entry[] = [];
    while ((neededBytes = sizeOfEntry(rest)) <= rest.length) {
      entries.push(entryOf(rest.subarray(0, neededBytes)));
      rest = rest.subarray(neededBytes);
    }
    parts.push(rest);
    heldBytes = rest.length;
    yield entries;
  }
  if (!hasBegun) throw noBackup();
  if (heldBytes > 0) throw damagedBackup('it ends inside an entry');
}

export function damagedBackup(problem: string): Fault {
  return new Fault('bad-backup', `this backup is damaged: ${problem}`, {
    remedy: 'Use another copy of it, or an earlier backup.',
  });
}

function* chunksOf(entries: Iterable<Entry>): Generator<Buffer> {
  let chunk = Buffer.allocUnsafe(CHUNK_BYTES);
  let at = chunk.writeUInt32BE(VERSION, chunk.write(MAGIC));
  for (const { kind, key, value } of entries) {
    if (value.length > MAX_VALUE_BYTES) throw tooLarge(value.length);
    const sizeBytes = HEADER_BYTES + key.length + value.length;
    if (at + sizeBytes > chunk.length) {
      yield chunk.subarray(0, at);
      [chunk, at] = [Buffer.allocUnsafe(Math.max(CHUNK_BYTES, sizeBytes)), 0];
    }
    at = chunk.writeUInt8(KINDS.indexOf(kind), at);
    at = chunk.writeUInt16BE(key.length, at);
    at = chunk.writeUInt32BE(value.length, at);
    at += key.copy(chunk, at);
    at += value.copy(chunk, at);
  }
  yield chunk.subarray(0, at);
}

async function* inflated(input: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const gunzip = createGunzip({ chunkSize: CHUNK_BYTES });
  try {
    yield* pipeline(input, gunzip, () => undefined);
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (!code?.startsWith('Z_')) throw error;
    if (message === 'incorrect header check') throw noBackup();
    throw damagedBackup(code === 'Z_BUF_ERROR' ? 'it is cut short' : 'it fails its checksum');
  }
}

function afterHeading(bytes: Buffer): Buffer {
  if (bytes.toString('latin1', 0, MAGIC.length) !== MAGIC) throw noBackup();
  const version = bytes.readUInt32BE(MAGIC.length);
  if (version <= VERSION) return bytes.subarray(MAGIC.length + 4);
  throw new Fault('newer-format', `this backup has format ${version}, from a newer Trailgate`, {
    remedy: 'Upgrade Trailgate.',
  });
}

/** Of the entry that `bytes` starts with, as far as they tell. */
function sizeOfEntry(bytes: Buffer): number {
  if (bytes.length < HEADER_BYTES) return HEADER_BYTES;
  const valueBytes = bytes.readUInt32BE(3);
  if (valueBytes > MAX_VALUE_BYTES) throw damagedBackup(`an entry claims ${valueBytes} bytes`);
  return HEADER_BYTES + bytes.readUInt16BE(1) + valueBytes;
}

function entryOf(bytes: Buffer): Entry {
  const kind = KINDS[bytes.readUInt8(0)];
  if (!kind) throw damagedBackup('an entry is of no known kind');
  const valueAt = HEADER_BYTES + bytes.readUInt16BE(1);
  return { kind, key: bytes.subarray(HEADER_BYTES, valueAt), value: bytes.subarray(valueAt) };
}

function noBackup(): Fault {
  return new Fault('bad-backup', 'this is not a backup of a node', {
    remedy: 'Name a file that nsk backup wrote.',
  });
}

function tooLarge(sizeBytes: number): Fault {
  const problem = `a stored value has ${sizeBytes} bytes, and a backup takes ${MAX_VALUE_BYTES}`;
  return new Fault('too-large', problem, { remedy: 'Stop the node, and copy its folder.' });
}
