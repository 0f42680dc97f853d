import { closeSync, fsyncSync, mkdirSync, openSync } from 'node:fs';
import { dirname, resolve } from 'node:path';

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

/**
 * Makes a folder and any that lead to it, durably: a power cut that took one would take its flushed
 * files too. Gives the first that it had to make.
 */
export function makeFolder(path: string): string | undefined {
  const folder = resolve(path);
  const first = mkdirSync(folder, { recursive: true });
  for (let made = folder; first && made.length >= first.length; made = dirname(made)) {
    flushed(dirname(made), 'r');
  }
  return first;
}
