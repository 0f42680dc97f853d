import { placed } from '@trailgate/diagnostics';
import type { FileRecord } from '@trailgate/layouts';
import {
  decodeSyskey,
  describeRecord,
  syskeyOf,
  type FileDefinition,
  type FileSystem,
} from '@trailgate/nsk-emulator';
import type { Format, WriteOptions } from '../formats/format.ts';
import { shapeOf } from './file-shape.ts';

const CHUNK_BYTES = 64 * 1024;
const MOST_BYTES_A_UNIT = 3;

export interface DumpOptions extends WriteOptions {
  readonly onProgress?: (readCount: number) => void;
}

/** A file in key order, in chunks of a size worth a write. */
export function* dumped(
  files: FileSystem,
  file: FileDefinition,
  format: Format,
  options: DumpOptions,
): Generator<Buffer> {
  const snapshot = files.snapshot();
  let lastKey: Buffer | undefined;
  function* records(): Generator<FileRecord> {
    let readCount = 0;
    for (const { key, record } of snapshot.scan(file)) {
      lastKey = key;
      const syskey = syskeyOf(file, key);
      yield { bytes: record, syskey: syskey && String(decodeSyskey(syskey)) };
      // A fault of the scan itself is not this record's.
      lastKey = undefined;
      if (++readCount % 1000 === 0) options.onProgress?.(readCount);
    }
  }

  try {
    yield* inChunks(format.write({ [Symbol.iterator]: records }, shapeOf(file), options));
  } catch (error) {
    throw lastKey ? placed(error, describeRecord(file, lastKey)) : error;
  } finally {
    snapshot.close();
  }
}

function* inChunks(pieces: Iterable<string | Buffer>): Generator<Buffer> {
  let chunk = Buffer.allocUnsafe(CHUNK_BYTES);
  let end = 0;
  for (const piece of pieces) {
    const isText = typeof piece === 'string';
    const mostBytes = piece.length * (isText ? MOST_BYTES_A_UNIT : 1);
    if (end + mostBytes > chunk.length) {
      yield chunk.subarray(0, end);
      chunk = Buffer.allocUnsafe(Math.max(CHUNK_BYTES, mostBytes));
      end = 0;
    }
    end += isText ? chunk.write(piece, end) : piece.copy(chunk, end);
  }
  yield chunk.subarray(0, end);
}
