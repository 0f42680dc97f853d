import { closeSync, fstatSync, openSync, readdirSync, readSync, realpathSync } from 'node:fs';
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { Fault } from '@trailgate/diagnostics';
import { jsonEntry, type Entry } from './archive.ts';
import type { IdOfFile } from './file-ids.ts';

const TAIL_BYTES = 4096;
const PART_BYTES = 2 ** 19;

export interface FileAttributes {
  readonly mode: number;
  readonly modifiedAtMs: number;
  readonly id: string | undefined;
}

interface HeldFile extends FileAttributes {
  readonly name: string;
  /** Only if there is more to it than its tail. */
  readonly descriptor: number | undefined;
  readonly tailAt: number;
  readonly tail: Buffer;
}

/**
 * The ordinary files of a node as they are at one moment, to be read later. Each is held open, with
 * its length and last bytes, so it may meanwhile grow, be renamed or be purged.
 */
export class HeldFiles {
  /** The links that were followed. What they lead to is held in their place. */
  readonly links: string[] = [];
  private readonly folders: { name: string; mode: number }[] = [];
  private readonly files: HeldFile[] = [];

  constructor(
    private readonly home: string,
    private readonly idOf: IdOfFile,
  ) {}

  /** @param omitted names in the node's own folder */
  hold(omitted: readonly string[]): void {
    this.holdFolder('', [realpathSync(this.home)], omitted);
  }

  *entries(): Generator<Entry> {
    for (const { name, mode } of this.folders) yield jsonEntry('folder', name, { mode });
    for (const file of this.files) {
      const { name, mode, modifiedAtMs, id } = file;
      yield jsonEntry('file', name, { mode, modifiedAtMs, id });
      for (const value of this.partsOf(file)) yield { kind: 'contents', key: Buffer.of(), value };
    }
  }

  close(): void {
    for (const { descriptor } of this.files.splice(0)) {
      if (descriptor !== undefined) closeSync(descriptor);
    }
  }

  private holdFolder(folder: string, above: string[], omitted: readonly string[] = []): void {
    for (const entry of readdirSync(join(this.home, folder), { withFileTypes: true })) {
      if (omitted.includes(entry.name)) continue;
      const name = join(folder, entry.name);
      try {
        const stats = statSync(join(this.home, name));
        const real = realpathSync(join(this.home, name));
        if (above.includes(real)) continue;
        if (entry.isSymbolicLink()) this.links.push(name);
        if (stats.isFile()) this.holdFile(name);
        if (!stats.isDirectory()) continue;
        this.folders.push({ name, mode: stats.mode & 0o777 });
        this.holdFolder(name, [...above, real]);
      } catch (error) {
        // It was purged just now, or is a link to nothing.
        if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw error;
      }
    }
  }

  private holdFile(name: string): void {
    const descriptor = openSync(join(this.home, name), 'r');
    const stats = fstatSync(descriptor);
    const { size, mode, mtimeMs: modifiedAtMs } = stats;
    const tailAt = Math.max(0, size - TAIL_BYTES);
    const tail = read(descriptor, tailAt, size);
    const held = { name, mode: mode & 0o777, modifiedAtMs, id: this.idOf(stats), tailAt, tail };
    if (tailAt === 0) closeSync(descriptor);
    this.files.push({ ...held, descriptor: tailAt === 0 ? undefined : descriptor });
  }

  private *partsOf({ name, descriptor, tailAt, tail }: HeldFile): Generator<Buffer> {
    if (descriptor !== undefined) {
      for (let at = 0; at < tailAt; at += PART_BYTES) {
        const end = Math.min(at + PART_BYTES, tailAt);
        const part = read(descriptor, at, end);
        if (part.length < end - at) throw this.cutBack(name);
        yield part;
      }
      if (!read(descriptor, tailAt, tailAt + tail.length).equals(tail)) throw this.cutBack(name);
    }
    yield tail;
  }

  private cutBack(name: string): Fault {
    return new Fault('file-changed', 'this file was cut back or rewritten during the backup', {
      place: join(this.home, name),
      remedy: 'Make the backup again.',
    });
  }
}

function read(descriptor: number, start: number, end: number): Buffer {
  const bytes = Buffer.allocUnsafe(end - start);
  return bytes.subarray(0, readSync(descriptor, bytes, 0, bytes.length, start));
}
