import { execFile } from 'node:child_process';
import { Fault } from '@trailgate/diagnostics';
import type { Node } from '@trailgate/nsk-emulator';
import { describeError, EVENT, programPath, type Journal } from '@trailgate/runtime';

/** A branch that is in doubt holds its locks meanwhile. */
const RETRY_MS = 5000;

/**
 * The next writer backs out what a dead process left open. On a node that has no next writer, that
 * transaction would hold each Extract's restart position, and so the audit, for ever.
 */
export class BackoutWatch {
  private nextLookAtMs = 0;
  private trouble: string | undefined;

  constructor(
    private readonly node: Node,
    private readonly journal: Pick<Journal, 'warn'>,
  ) {}

  async look(): Promise<void> {
    if (performance.now() < this.nextLookAtMs) return;
    this.nextLookAtMs = Infinity;
    try {
      const { files } = this.node;
      if (files.hasAbandonedTransactions() || files.network.orphans()[0]) await backOut(this.node);
      [this.nextLookAtMs, this.trouble] = [0, undefined];
    } catch (error) {
      const trouble = `Cannot end abandoned transactions: ${describeError(error)}`;
      if (trouble !== this.trouble) this.journal.warn(EVENT.childTrouble, trouble);
      this.trouble = trouble;
      this.nextLookAtMs = performance.now() + RETRY_MS;
    }
  }
}

/** In a process of its own, since Manager must never wait for the files' write lock. */
function backOut({ home }: Node): Promise<void> {
  const argv = [programPath('nsk'), 'backout', '--home', home];
  return new Promise((resolve, reject) => {
    execFile(process.execPath, argv, (error, _, stderr) => {
      if (!error) return resolve();
      reject(new Fault('no-backout', 'nsk backout failed', { remedy: stderr.trim() || undefined }));
    });
  });
}
