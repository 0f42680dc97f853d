// Files that are read whole, and so have a limit.
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { decodeText, describeSize, Fault } from '@trailgate/diagnostics';

export const MAX_TEXT_BYTES = 64 * 2 ** 20;
const CHUNK_BYTES = 64 * 1024;

export function readTextAt(path: string): string {
  return decodeText(readWhole(path));
}

/** A device or a pipe has no size, and is read only as far as the limit. */
export function readWhole(path: string, mostBytes = MAX_TEXT_BYTES): Buffer {
  const descriptor = openSync(path, 'r');
  try {
    const chunks: Buffer[] = [];
    let [sizeBytes, expectedBytes] = [0, fstatSync(descriptor).size];
    while (Math.max(sizeBytes, expectedBytes) <= mostBytes) {
      const room = Buffer.allocUnsafe(expectedBytes || CHUNK_BYTES);
      const chunk = room.subarray(0, readSync(descriptor, room));
      if (chunk.length === 0) return Buffer.concat(chunks);
      chunks.push(chunk);
      [sizeBytes, expectedBytes] = [sizeBytes + chunk.length, 0];
    }
    throw fileTooLarge(path, mostBytes);
  } catch (error) {
    // A failed read, unlike a failed open, does not say which file it was.
    throw error instanceof Fault ? error : Object.assign(error as Error, { path });
  } finally {
    closeSync(descriptor);
  }
}

export function fileTooLarge(name: string, mostBytes: number): Fault {
  return new Fault('too-large', `this file is over the limit of ${describeSize(mostBytes)}`, {
    place: name,
    remedy: 'Check that it is the file that you meant. If so, split it.',
  });
}
