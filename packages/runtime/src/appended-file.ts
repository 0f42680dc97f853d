import {
  appendFileSync,
  closeSync,
  constants,
  fchmodSync,
  fstatSync,
  fsyncSync,
  ftruncateSync,
  openSync,
  readSync,
  statSync,
  truncateSync,
} from 'node:fs';
import { dirname } from 'node:path';
import { flushed, makeFolder } from '@trailgate/nsk-emulator';

/**
 * An ordinary file that grows in step with a store: append, `flush`, and commit the length that it
 * gives with the position. What lies beyond the last committed length is cut off, and written again.
 */
export class AppendedFile {
  /** It is open only during a commit, so an operator may move it away between two. */
  private open: { readonly descriptor: number; readonly startBytes: number } | undefined;

  constructor(readonly path: string) {}

  get sizeBytes(): number {
    return statSync(this.path, { throwIfNoEntry: false })?.size ?? 0;
  }

  /** As far as it goes. Cutting back or purging any other would destroy somebody else's work. */
  isHeadedBy(heading: string): boolean {
    const start = Buffer.alloc(Math.min(this.sizeBytes, heading.length));
    if (start.length === 0) return true;
    const descriptor = openSync(this.path, 'r');
    readSync(descriptor, start);
    closeSync(descriptor);
    return heading.startsWith(start.toString());
  }

  /**
   * Opens it for appending only if it is there with that length or more, and cuts it back to that.
   * One that has been moved away is not made anew, unless it is to start empty.
   */
  openAt(startBytes: number, mode?: number): boolean {
    if (startBytes === 0) makeFolder(dirname(this.path));
    const flags = constants.O_WRONLY | constants.O_APPEND | (startBytes ? 0 : constants.O_CREAT);
    const descriptor = openIfThere(this.path, flags);
    if (descriptor === undefined) return false;
    this.open = { descriptor, startBytes };
    const { size } = fstatSync(descriptor);
    if (size > startBytes) ftruncateSync(descriptor, startBytes);
    if (mode !== undefined) fchmodSync(descriptor, mode);
    return size >= startBytes;
  }

  append(data: string | Buffer): void {
    if (!this.open) {
      makeFolder(dirname(this.path));
      this.open = { startBytes: this.sizeBytes, descriptor: openSync(this.path, 'a') };
    }
    appendFileSync(this.open.descriptor, data);
  }

  /** Makes what was appended durable. Gives the length to commit, if anything was. */
  flush(): number | undefined {
    if (!this.open) return undefined;
    fsyncSync(this.open.descriptor);
    if (this.open.startBytes === 0) flushed(dirname(this.path), 'r');
    return this.sizeBytes;
  }

  /** Call it when the commit has ended, one way or the other. */
  settle(outcome: 'committed' | 'undone'): void {
    const { open } = this;
    if (!open) return;
    this.open = undefined;
    // By its descriptor, in case it has been moved meanwhile.
    const hasGrown = fstatSync(open.descriptor).size > open.startBytes;
    if (outcome === 'undone' && hasGrown) ftruncateSync(open.descriptor, open.startBytes);
    closeSync(open.descriptor);
  }

  cutBackTo(committedBytes: number): void {
    if (this.sizeBytes > committedBytes) truncateSync(this.path, committedBytes);
  }
}

export function openIfThere(path: string, flags = constants.O_RDONLY): number | undefined {
  try {
    return openSync(path, flags);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
    throw error;
  }
}
