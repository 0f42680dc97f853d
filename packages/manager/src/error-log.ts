// log/stderr.log, which takes the last words of daemons, and whatever a user exit prints there.
import { copyFileSync, statSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import type { Office } from './office.ts';

const LIMIT_BYTES = 10 * 1024 * 1024;

/** It is copied and emptied, since daemons would go on writing to a file that was renamed. */
export function capErrorLog({ node }: Office): void {
  const path = join(node.logFolder, 'stderr.log');
  if ((statSync(path, { throwIfNoEntry: false })?.size ?? 0) < LIMIT_BYTES) return;
  copyFileSync(path, `${path}.1`);
  truncateSync(path);
}
