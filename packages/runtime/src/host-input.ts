// What a program reads from a path of the host, or from standard input.
import { createReadStream } from 'node:fs';
import { fileTooLarge, MAX_TEXT_BYTES, readWhole } from '@trailgate/nsk-emulator';

const READ_CHUNK_BYTES = 1024 * 1024;

/** A host file, or standard input for `-`. */
export async function* openInput(path: string): AsyncGenerator<Buffer> {
  try {
    yield* path === '-'
      ? process.stdin
      : createReadStream(path, { highWaterMark: READ_CHUNK_BYTES });
  } catch (error) {
    // A failed read, unlike a failed open, does not say which file it was.
    throw Object.assign(error as Error, { path: inputName(path) });
  }
}

export async function readWholeInput(path: string): Promise<Buffer> {
  if (path !== '-') return readWhole(path);
  const chunks: Buffer[] = [];
  let sizeBytes = 0;
  for await (const chunk of openInput(path)) {
    sizeBytes += chunk.length;
    if (sizeBytes > MAX_TEXT_BYTES) throw fileTooLarge(inputName(path), MAX_TEXT_BYTES);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

export function inputName(path: string): string {
  return path === '-' ? 'standard input' : path;
}
