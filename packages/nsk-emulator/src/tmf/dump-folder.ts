import { readdirSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Fault } from '@trailgate/diagnostics';
import type { Block } from '@trailgate/trail-format';
import { flushed, makeFolder } from '../flushed.ts';
import { identify, isAlive } from '../processes.ts';
import { AuditCopy } from './audit-copy.ts';
import { auditFileName, type ClosedAuditFile } from './audit-logs.ts';

const DRAFT = /\.(\d+)\.part$/;

/** What stands for tape: a host file for each dumped audit file, which holds its blocks as they are. */
export class DumpFolder {
  constructor(readonly path: string) {}

  pathOf({ trail, end }: ClosedAuditFile): string {
    return join(this.path, auditFileName(trail, end).replace(/.*\./, ''));
  }

  /** Whether the file has been dumped, and its dump is still here. */
  holds(file: ClosedAuditFile): boolean {
    return file.dumpedAtMs !== undefined && this.hasCopy(file);
  }

  /** Whether something of the file's name and size is here. */
  hasCopy(file: ClosedAuditFile): boolean {
    return statSync(this.pathOf(file), { throwIfNoEntry: false })?.size === file.end.rba;
  }

  /** Like `holds`, and it would restore: every block is read and checked. */
  holdsSound(file: ClosedAuditFile): boolean {
    return this.holds(file) && this.hasSoundCopy(file);
  }

  hasSoundCopy(file: ClosedAuditFile): boolean {
    if (!this.hasCopy(file)) return false;
    try {
      const blocks = this.read(file);
      while (!blocks.next().done);
      return true;
    } catch (error) {
      if (error instanceof Fault && error.code === 'bad-dump') return false;
      throw error;
    }
  }

  /** The dump is whole and on disk when this returns. Until then it goes by another name. */
  write(file: ClosedAuditFile, blocks: Iterable<Block>): void {
    makeFolder(this.path);
    this.removeAbandonedDrafts();
    const draft = `${this.pathOf(file)}.${process.pid}.part`;
    try {
      flushed(draft, 'w', (descriptor) => {
        for (const { bytes } of blocks) writeFileSync(descriptor, bytes);
      });
      renameSync(draft, this.pathOf(file));
    } finally {
      rmSync(draft, { force: true });
    }
    for (const folder of [this.path, dirname(this.path)]) flushed(folder, 'r');
  }

  /** Throws, at the latest after the last block, unless they are the very ones that were dumped. */
  read(file: ClosedAuditFile): Generator<Block> {
    return new AuditCopy(this.pathOf(file), file.end).blocks();
  }

  remove(file: ClosedAuditFile): void {
    rmSync(this.pathOf(file), { force: true });
  }

  private removeAbandonedDrafts(): void {
    for (const name of readdirSync(this.path)) {
      const pid = DRAFT.exec(name)?.[1];
      if (pid && !isAlive(identify(Number(pid)))) rmSync(join(this.path, name), { force: true });
    }
  }
}
