import type { Database, DatabaseOptions, RangeOptions } from 'lmdb';

/** How many entries are held in memory while a span is drained. */
const PAGE_SIZE = 1000;

export type Table = Database<Buffer, Buffer>;

/**
 * For a table whose keys and values are read into Node's pool of small buffers. LMDB gives each memory
 * of its own, which costs more than all the rest of a scan.
 */
export const POOLED = {
  encoding: 'binary',
  encoder: { decode: (bytes: Uint8Array) => pooledCopy(bytes, 0, bytes.length) },
  keyEncoder: {
    readKey: pooledCopy,
    writeKey: (key: Buffer, target: Buffer, start: number) => start + key.copy(target, start),
  },
} as DatabaseOptions;

function pooledCopy(bytes: Uint8Array, start: number, end: number): Buffer {
  const copy = Buffer.allocUnsafe(end - start);
  copy.set(new Uint8Array(bytes.buffer, bytes.byteOffset + start, end - start));
  return copy;
}

export interface TableEntry {
  readonly key: Buffer;
  readonly value: Buffer;
}

/** The keys from `low` up to, but not including, `high`. */
export interface KeySpan {
  readonly low: Buffer;
  readonly high: Buffer;
  readonly reverse?: boolean | undefined;
}

/** The snapshot to read, if not the latest state. */
export type Moment = Pick<RangeOptions, 'transaction'>;

export function entriesIn(
  table: Table,
  { low, high, reverse }: KeySpan,
  options?: Pick<RangeOptions, 'limit' | 'transaction'>,
): Iterable<TableEntry> {
  if (low.compare(high) >= 0) return [];
  const range = reverse
    ? { start: high, exclusiveStart: true, end: low, inclusiveEnd: true, reverse }
    : { start: low, end: high };
  return table.getRange({ ...range, ...options });
}

/** Removes the entries of a span, and shows each to `visit` first. Call it while writing. */
export function drain(table: Table, span: KeySpan, visit?: (entry: TableEntry) => void): void {
  for (let isFull = true; isFull;) {
    const page = [...entriesIn(table, span, { limit: PAGE_SIZE })];
    for (const entry of page) {
      visit?.(entry);
      table.removeSync(entry.key);
    }
    isFull = page.length === PAGE_SIZE;
  }
}

/** The first key after all those that start with `prefix`. */
export function afterPrefix(prefix: Buffer): Buffer {
  const last = prefix.findLastIndex((byte) => byte < 0xff);
  const bound = Buffer.from(prefix.subarray(0, last + 1));
  bound.writeUInt8(bound.readUInt8(last) + 1, last);
  return bound;
}
