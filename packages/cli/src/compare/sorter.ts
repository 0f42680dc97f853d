// A stable sort of any number of entries in bounded memory, by way of temporary files.
import { randomUUID } from 'node:crypto';
import { closeSync, openSync, readSync, unlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export interface SortedEntry {
  /** Each character is a byte. */
  readonly key: string;
  /** It orders the entries of one key. */
  readonly rank: number;
  readonly value: Buffer;
}

const ENTRY_OVERHEAD_BYTES = 200;
const HEADER_BYTES = 9;
const CHUNK_BYTES = 64 * 1024;
/** This many runs of one size are merged into one of the next. */
const FAN_IN = 64;

export class Sorter {
  private held: SortedEntry[] = [];
  private heldBytes = 0;
  /** Oldest first, and so largest first. */
  private readonly runs: Run[] = [];

  constructor(private readonly memoryBytes: number) {}

  add(entry: SortedEntry): void {
    this.held.push(entry);
    this.heldBytes += entry.key.length + entry.value.length + ENTRY_OVERHEAD_BYTES;
    if (this.heldBytes >= this.memoryBytes) this.spill();
  }

  /** Entries that tie come in the order that they were added. */
  sorted(): Iterable<SortedEntry> {
    return merged([...this.runs.map((run) => run.entries()), this.held.sort(inOrder).values()]);
  }

  close(): void {
    for (const run of this.runs.splice(0)) run.close();
  }

  private spill(): void {
    this.runs.push(new Run(this.held.sort(inOrder), 0));
    [this.held, this.heldBytes] = [[], 0];
    for (let level = 0; this.runs.at(-FAN_IN)?.level === level; level++) {
      const parts = this.runs.splice(-FAN_IN);
      this.runs.push(new Run(merged(parts.map((run) => run.entries())), level + 1));
      for (const part of parts) part.close();
    }
  }
}

function inOrder(a: SortedEntry, b: SortedEntry): number {
  return a.key < b.key ? -1 : a.key > b.key ? 1 : a.rank - b.rank;
}

function merged(sources: readonly IterableIterator<SortedEntry>[]): IterableIterator<SortedEntry> {
  if (sources.length <= 1) return sources[0] ?? [].values();
  const half = sources.length >> 1;
  return mergedPair(merged(sources.slice(0, half)), merged(sources.slice(half)));
}

function* mergedPair(
  earlier: IterableIterator<SortedEntry>,
  later: IterableIterator<SortedEntry>,
): Generator<SortedEntry> {
  let next = later.next();
  for (const entry of earlier) {
    for (; !next.done && inOrder(next.value, entry) < 0; next = later.next()) yield next.value;
    yield entry;
  }
  for (; !next.done; next = later.next()) yield next.value;
}

/** Sorted entries in a file that has no name, so that no record outlives the process, however it ends. */
class Run {
  private readonly descriptor: number;
  private sizeBytes = 0;

  constructor(
    entries: Iterable<SortedEntry>,
    readonly level: number,
  ) {
    const path = join(tmpdir(), `trailgate-compare-${randomUUID()}`);
    this.descriptor = openSync(path, 'wx+', 0o600);
    unlinkSync(path);
    let [chunk, used] = [Buffer.allocUnsafe(CHUNK_BYTES), 0];
    for (const { key, rank, value } of entries) {
      const entryBytes = HEADER_BYTES + key.length + value.length;
      if (used + entryBytes > chunk.length) {
        this.append(chunk.subarray(0, used));
        [chunk, used] = [entryBytes > chunk.length ? Buffer.allocUnsafe(entryBytes) : chunk, 0];
      }
      used = chunk.writeUInt32BE(key.length, used);
      used = chunk.writeUInt32BE(value.length, used);
      used = chunk.writeUInt8(rank, used);
      used += chunk.write(key, used, 'latin1');
      used += value.copy(chunk, used);
    }
    this.append(chunk.subarray(0, used));
  }

  *entries(): Generator<SortedEntry> {
    let [chunk, chunkAt] = [Buffer.alloc(0), 0];
    const bytesAt = (at: number, sizeBytes: number): Buffer => {
      if (at + sizeBytes > chunkAt + chunk.length) {
        [chunk, chunkAt] = [Buffer.allocUnsafe(Math.max(sizeBytes, CHUNK_BYTES)), at];
        readSync(this.descriptor, chunk, 0, chunk.length, at);
      }
      return chunk.subarray(at - chunkAt, at - chunkAt + sizeBytes);
    };
    for (let at = 0; at < this.sizeBytes;) {
      const header = bytesAt(at, HEADER_BYTES);
      const keyBytes = header.readUInt32BE(0);
      const body = bytesAt(at + HEADER_BYTES, keyBytes + header.readUInt32BE(4));
      at += HEADER_BYTES + body.length;
      const key = body.toString('latin1', 0, keyBytes);
      yield { key, rank: header.readUInt8(8), value: body.subarray(keyBytes) };
    }
  }

  close(): void {
    closeSync(this.descriptor);
  }

  private append(bytes: Buffer): void {
    writeFileSync(this.descriptor, bytes);
    this.sizeBytes += bytes.length;
  }
}
