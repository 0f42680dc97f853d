import { createReadStream } from 'node:fs';
import { fileTooLarge, MAX_TEXT_BYTES, readWhole } from '@trailgate/nsk-emulator';

const READ_CHUNK_BYTES = 1024 * 1024;
const PROGRESS_INTERVAL_MS = 200;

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

/** A line on the terminal that shows how long work is going. Elsewhere it shows nothing. */
export class ProgressLine {
  private shownAtMs = performance.now();
  private isShown = false;

  show(describe: () => string): void {
    if (!process.stderr.isTTY || performance.now() - this.shownAtMs < PROGRESS_INTERVAL_MS) return;
    process.stderr.write(`\r${describe()}\x1b[K`);
    this.shownAtMs = performance.now();
    this.isShown = true;
  }

  clear(): void {
    if (this.isShown) process.stderr.write('\r\x1b[K');
    this.isShown = false;
  }
}

/** Sets rows out in columns. A column that holds a number is aligned to the right. */
export function formatTable(rows: readonly (readonly (string | number)[])[]): string[] {
  const widths: number[] = [];
  const numeric = new Set<number>();
  for (const row of rows) {
    row.forEach((cell, column) => {
      widths[column] = Math.max(widths[column] ?? 0, String(cell).length);
      if (typeof cell === 'number') numeric.add(column);
    });
  }
  const pad = (cell: string | number, column: number): string =>
    String(cell)[numeric.has(column) ? 'padStart' : 'padEnd'](widths[column] ?? 0);
  return rows.map((row) => row.map(pad).join('  ').trimEnd());
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en-US')} ${noun}${count === 1 ? '' : 's'}`;
}
