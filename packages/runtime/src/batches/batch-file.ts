import {
  closeSync,
  constants,
  existsSync,
  fsyncSync,
  openSync,
  readFileSync,
  rmSync,
  truncateSync,
  writeFileSync,
  writeSync,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { Fault } from '@trailgate/diagnostics';
import { flushed, makeFolder } from '@trailgate/nsk-emulator';
import type { BatchPiece } from '../link/batch-messages.ts';
import { sizeAt } from '../output-files/file-series.ts';

/** One batch file on the host's disk. A hidden file beside it names its writer while it has one. */
export class BatchFile {
  private readonly tag: string;

  constructor(readonly path: string) {
    this.tag = join(dirname(path), `.${basename(path)}.open`);
  }

  get exists(): boolean {
    return existsSync(this.path);
  }

  get sizeBytes(): number {
    return sizeAt(this.path);
  }

  /** Two writers would each cut off what the other had added. */
  take(writer: string): void {
    const other = existsSync(this.tag) ? readFileSync(this.tag, 'utf8') : '';
    if (other !== '' && other !== writer) {
      throw new Fault('file-in-use', `${this.path} is being written by ${other}`, {
        remedy: `Give each its own file. If that one is gone for good, remove ${this.tag}.`,
      });
    }
    makeFolder(dirname(this.path));
    writeFileSync(this.tag, writer);
  }

  release(): void {
    rmSync(this.tag, { force: true });
  }

  cutBackTo(sizeBytes: number): void {
    if (this.sizeBytes > sizeBytes) truncateSync(this.path, sizeBytes);
  }

  remove(): void {
    rmSync(this.path, { force: true });
  }

  /** Makes the pieces durable, in a file that has `sizeBytes`, and gives the size after them. */
  write(pieces: readonly BatchPiece[], sizeBytes: number): number {
    // By what is committed: a writer that made the file may have died before it flushed the name.
    const isNew = sizeBytes === 0;
    const descriptor = openSync(
      this.path,
      constants.O_WRONLY | constants.O_CREAT | constants.O_NOFOLLOW,
    );
    try {
      for (const { at = sizeBytes, bytes } of pieces) {
        for (let done = 0; done < bytes.length;) {
          done += writeSync(descriptor, bytes, done, bytes.length - done, at + done);
        }
        sizeBytes = Math.max(sizeBytes, at + bytes.length);
      }
      fsyncSync(descriptor);
    } finally {
      closeSync(descriptor);
    }
    if (isNew) flushed(dirname(this.path), 'r');
    return sizeBytes;
  }
}
