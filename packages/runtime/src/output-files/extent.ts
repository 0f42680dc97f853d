import { renameSync, rmSync } from 'node:fs';
import { relative } from 'node:path';
import { Fault } from '@trailgate/diagnostics';
import { flushed, type Node } from '@trailgate/nsk-emulator';
import { compareAddresses } from '@trailgate/trail-format';
import { AppendedFile } from '../appended-file.ts';
import { sizeAt, type FileSeries, type Mark } from './file-series.ts';
import type { OpenText } from './terms.ts';

/** What is committed of an output's files. */
export interface Extent {
  readonly format?: string | undefined;
  readonly isNumbered: boolean;
  /** The first file that belongs to it. */
  readonly firstSeqno: number;
  readonly settled: Mark;
  readonly end: Mark;
  /** The writer's checksum at the end. */
  readonly check?: number | undefined;
  readonly inTransaction: boolean;
  readonly openText?: OpenText | undefined;
}

export type FileLedger = ReturnType<typeof Node.prototype.ledger<Extent>>;

export function ledgerOf(node: Node, path: string, name: string): FileLedger {
  return node.ledger<Extent>(`file ${relative(node.home, path)}`, `file ${name}`);
}

/** Without the text of an unfinished transaction. A trail's blocks are all settled. */
export function takenBack(extent: Extent): Extent {
  return extent.format
    ? { ...extent, end: extent.settled, inTransaction: false, openText: undefined }
    : extent;
}

/** Removes what was written beyond the extent, and names the drafts that are due. */
export function restore(series: FileSeries, extent: Extent): void {
  const { end } = extent;
  for (const seqno of series.drafts()) {
    if (compareAddresses({ seqno, rba: 0 }, end) >= 0) rmSync(series.draftOf(seqno));
  }
  if (end.rba > 0 && series.holds(end))
    new AppendedFile(series.locate(end.seqno)).cutBackTo(end.rba);
  publish(series, extent);
}

/** Call it only once the extent is committed: a numbered file is final when the next one shows. */
export function publish(series: FileSeries, { settled }: Extent): void {
  for (const seqno of series.drafts()) {
    const isEmpty = sizeAt(series.draftOf(seqno)) === 0;
    if (seqno > settled.seqno || (seqno === settled.seqno && settled.rba === 0 && !isEmpty)) return;
    requireVacant(series.pathOf(seqno));
    renameSync(series.draftOf(seqno), series.pathOf(seqno));
    flushed(series.folder, 'r');
  }
}

/** Removes the numbered files before the current one. */
export function purgeOlder(series: FileSeries, extent: Extent): Extent {
  const firstSeqno = extent.end.seqno;
  for (const seqno of series.shown()) {
    if (series.isNumbered && seqno < firstSeqno) rmSync(series.pathOf(seqno));
  }
  return { ...extent, firstSeqno };
}

export function requireVacant(path: string): void {
  if (sizeAt(path) > 0) throw notOurs(path);
}

export function notOurs(path: string): Fault {
  return new Fault('file-changed', 'this file is not as Extract left it', {
    place: path,
    remedy: 'Put back the one that Extract wrote, or move this one away. Then start Extract again.',
  });
}
