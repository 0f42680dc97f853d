import { closeSync, openSync, readSync, statSync } from 'node:fs';
import { ORACLE_SIGNATURE_END, startsOracleTrail, type FileBytes } from '@trailgate/trail-format';

const WINDOW_BYTES = 128 * 1024;

/** A file that another program may be adding to, or replacing. Nothing is held open. */
export class HostFile implements FileBytes {
  private window = Buffer.alloc(0);
  private windowRba = 0;

  constructor(
    readonly path: string,
    readonly name = path,
  ) {}

  get sizeBytes(): number {
    return statSync(this.path).size;
  }

  get isOracleTrail(): boolean {
    const isFile = statSync(this.path, { throwIfNoEntry: false })?.isFile();
    return isFile === true && startsOracleTrail(this.read(0, ORACLE_SIGNATURE_END));
  }

  read(rba: number, sizeBytes: number): Buffer {
    const isHeld = rba >= this.windowRba && rba + sizeBytes <= this.windowRba + this.window.length;
    if (!isHeld) this.fill(rba, Math.max(sizeBytes, WINDOW_BYTES));
    return this.window.subarray(rba - this.windowRba, rba - this.windowRba + sizeBytes);
  }

  /** Has the next read see the file as it is by then. */
  refresh(): void {
    this.window = Buffer.alloc(0);
  }

  private fill(rba: number, sizeBytes: number): void {
    const descriptor = openSync(this.path, 'r');
    try {
      // New memory, since what was read before may still be in use.
      const room = Buffer.allocUnsafe(sizeBytes);
      this.window = room.subarray(0, readSync(descriptor, room, 0, sizeBytes, rba));
      this.windowRba = rba;
    } finally {
      closeSync(descriptor);
    }
  }
}
