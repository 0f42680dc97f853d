import { closeSync, fsyncSync, openSync } from 'node:fs';

/** Makes a file durable, after `write` has filled it, or the names in a folder. */
export function flushed(path: string, mode: 'r' | 'w', write?: (descriptor: number) => void): void {
  const descriptor = openSync(path, mode);
  try {
    write?.(descriptor);
    fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}
