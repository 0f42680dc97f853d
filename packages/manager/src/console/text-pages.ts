// Reports and discard files, a page at a time from the end, since either may be very long.
import { closeSync, existsSync, fstatSync, openSync, readSync } from 'node:fs';
import type { TextPage } from '@trailgate/console';
import type { FileName } from '@trailgate/layouts';
import type { Node } from '@trailgate/nsk-emulator';
import { agedReports, discardFilesOf } from '@trailgate/runtime';
import { statementsOf, type Daemon } from './daemons.ts';

const PAGE_BYTES = 128 * 1024;
const NEWLINE = 0x0a;

interface Wanted {
  readonly file?: string | undefined;
  readonly endsAt?: number | undefined;
}

export function reportPage(node: Node, { id, reportFile }: Daemon, wanted: Wanted = {}): TextPage {
  const isOwn = (head: string): boolean => head.startsWith('Trailgate ') && head.includes(`${id} `);
  return pageOf(node, [reportFile, ...agedReports(reportFile)], isOwn, wanted);
}

export function discardsPage(node: Node, daemon: Daemon, wanted: Wanted): TextPage {
  const statements = statementsOf(
    node,
    daemon,
    daemon.program === 'EXTRACT' ? 'extract' : 'replicat',
  );
  const statement = statements.findLast((each) => each.name === 'DISCARDFILE');
  const { names, heading } = discardFilesOf(node, daemon.name, statement);
  return pageOf(node, names, (head) => head.startsWith(heading), wanted);
}

/** Only a file that starts as the daemon's own do is shown: parameters can name any. */
function pageOf(
  node: Node,
  candidates: readonly FileName[],
  isOwn: (head: string) => boolean,
  wanted: Wanted,
): TextPage {
  const files = candidates.filter((name) => {
    const path = node.textPath(name);
    return existsSync(path) && isOwn(readUpTo(path, 100).bytes.toString());
  });
  const file = files.find((name) => name === wanted.file) ?? files[0];
  if (!file) return { file: candidates[0] ?? '', files, text: '', startsAt: 0 };
  const { bytes, startsAt } = readUpTo(node.textPath(file), wanted.endsAt);
  const cut = startsAt > 0 ? bytes.subarray(0, -1).indexOf(NEWLINE) + 1 : 0;
  return { file, files, text: bytes.toString('utf8', cut), startsAt: startsAt + cut };
}

function readUpTo(path: string, endsAt = Infinity): { bytes: Buffer; startsAt: number } {
  const descriptor = openSync(path, 'r');
  try {
    const end = Math.min(endsAt, fstatSync(descriptor).size);
    const startsAt = Math.max(0, end - PAGE_BYTES);
    const bytes = Buffer.alloc(end - startsAt);
    const sizeBytes = readSync(descriptor, bytes, 0, bytes.length, startsAt);
    return { bytes: bytes.subarray(0, sizeBytes), startsAt };
  } finally {
    closeSync(descriptor);
  }
}
