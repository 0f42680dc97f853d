import {
  closeSync,
  fstatSync,
  openSync,
  readdirSync,
  readSync,
  statSync,
  type Stats,
} from 'node:fs';
import { join } from 'node:path';
import { setImmediate, setTimeout } from 'node:timers/promises';
import { crc32 } from 'node:zlib';
import { Fault } from '@trailgate/diagnostics';
import type { FixedCutter } from './fixed-cutter.ts';
import type { Mark } from './marks.ts';
import {
  DIRECT_READ_EVENT,
  STRETCH_BYTES,
  type Bounds,
  type GrowingFile,
  type Shelf,
  type Stretch,
} from './shelf.ts';

/** Shared folders announce no changes, so it looks. */
const POLL_MS = 50;
const TAIL_BYTES = 4096;

interface Listed {
  readonly path: string;
  readonly stats: Stats;
}

/** The files of fixed records in a folder of the host. */
export class HostFolder implements Shelf {
  /**
   * For the key of each mark, the file that was last found to hold all that had been read. Not by
   * path: after a lost link, a mark comes back whose name has since passed to another file.
   */
  private readonly proven = new Map<string, Stats>();

  constructor(
    private readonly folder: string,
    private readonly cutter: FixedCutter,
    private readonly idOf: (stats: Stats) => string,
  ) {}

  list(isWanted: (name: string) => boolean): GrowingFile[] {
    return this.paths()
      .filter(isWanted)
      .flatMap((path) => {
        const stats = statSync(path, { throwIfNoEntry: false });
        return stats?.isFile() ? this.listed({ path, stats }) : [];
      });
  }

  async changed(signal: AbortSignal): Promise<void> {
    await setTimeout(POLL_MS, undefined, { signal }).catch(() => undefined);
  }

  private paths(): string[] {
    try {
      return readdirSync(this.folder).map((name) => join(this.folder, name));
    } catch (cause) {
      throw new Fault('no-folder', `the folder ${this.folder} cannot be read`, {
        event: DIRECT_READ_EVENT,
        remedy: 'Check that it exists, and that Extract may read it.',
        cause,
      });
    }
  }

  private listed(file: Listed): GrowingFile {
    const { path, stats } = file;
    return {
      name: path,
      id: this.idOf(stats),
      end: stats.size,
      modifiedAtMs: stats.mtimeMs,
      arrivedAtMs: stats.ctimeMs,
      isBusy: false,
      holdsBytes: (sizeBytes) => stats.size >= sizeBytes,
      departureFrom: (mark) => this.departure(file, mark),
      read: (mark, bounds) => this.read(file, mark, bounds),
    };
  }

  /** All of a file is checked when it is first met, or was written without growing. Else its tail. */
  private async departure(file: Listed, mark: Mark): Promise<string | undefined> {
    const { stats } = file;
    if (stats.size < mark.seen) return `has shrunk to ${stats.size} bytes, from ${mark.seen}`;
    const before = this.proven.get(mark.key);
    const isSame = before !== undefined && this.idOf(before) === this.idOf(stats);
    if (isSame && before.size === stats.size && before.mtimeMs === stats.mtimeMs) return undefined;
    // A file that was done with before this run is not read through again at every start.
    const isAtRest = !before && mark.id === this.idOf(stats) && mark.modifiedAtMs === stats.mtimeMs;
    const isQuick = isAtRest || (isSame && stats.size !== before.size);
    const start = isQuick ? tailStart(mark.seen) : 0;
    let check = 0;
    for (let at = start; at < mark.seen; at += STRETCH_BYTES) {
      const bytes = bytesOf(file, at, Math.min(at + STRETCH_BYTES, mark.seen));
      // It has changed again since it was listed. Nothing is read from it, and the next look tells.
      if (!bytes) return undefined;
      check = crc32(bytes, check);
      await setImmediate();
    }
    if (check !== (isQuick ? (mark.tailCheck ?? 0) : mark.check)) return 'has been replaced';
    this.proven.set(mark.key, stats);
    return undefined;
  }

  private read(file: Listed, mark: Mark, bounds: Bounds): Stretch | undefined {
    const start = Math.min(mark.rba, tailStart(mark.seen));
    const end = Math.min(bounds.upTo, mark.seen + STRETCH_BYTES);
    const bytes = bytesOf(file, start, end);
    if (!bytes) return undefined;
    const between = (from: number, to: number): Buffer => bytes.subarray(from - start, to - start);
    const tailCheckAt = (rba: number): number => crc32(between(tailStart(rba), rba));
    if (tailCheckAt(mark.seen) !== (mark.tailCheck ?? 0)) {
      this.proven.delete(mark.key);
      return undefined;
    }
    const { records, damage, ...reached } = this.cutter.cut(between(mark.rba, end), mark, bounds);
    const check = crc32(between(mark.seen, reached.seen), mark.check);
    const tailCheck = tailCheckAt(reached.seen);
    const progress = { ...reached, check, tailCheck, modifiedAtMs: file.stats.mtimeMs };
    return { definition: this.cutter.definition, records, progress, damage };
  }
}

function tailStart(rba: number): number {
  return Math.max(0, rba - TAIL_BYTES);
}

/** Nothing if the file has gone, been replaced or shrunk since it was listed. */
function bytesOf({ path, stats }: Listed, start: number, end: number): Buffer | undefined {
  let descriptor: number;
  try {
    descriptor = openSync(path, 'r');
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
    throw error;
  }
  try {
    if (fstatSync(descriptor).ino !== stats.ino) return undefined;
    const bytes = Buffer.allocUnsafe(end - start);
    return readSync(descriptor, bytes, 0, bytes.length, start) === bytes.length ? bytes : undefined;
  } finally {
    closeSync(descriptor);
  }
}
