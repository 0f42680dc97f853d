// Where a writer that has just claimed an output goes on.
import { rmSync } from 'node:fs';
import { Fault } from '@trailgate/diagnostics';
import { flushed } from '@trailgate/nsk-emulator';
import { notOurs, publish, restore, takenBack, type Extent } from './extent.ts';
import type { FileSeries, Mark } from './file-series.ts';
import type { FileSpecification } from './terms.ts';

/** What the last writer left. */
interface Legacy {
  readonly series: FileSeries;
  readonly extent: Extent;
  /** A finished file is its user's, who may have added to it. */
  readonly isFinished: boolean;
}

/** After a restart or a reconnection. */
export function resume({ series, extent }: Legacy, wanted: FileSpecification): Extent {
  restore(series, extent);
  const past = (mark: Mark): Mark => {
    if (series.holds(mark)) return mark;
    if (series.sizeOf(mark.seqno) > 0) throw notOurs(series.pathOf(mark.seqno));
    // Its consumer has taken it. A number is never used twice.
    return series.mark({ seqno: mark.seqno + 1, rba: 0 });
  };
  const resumed = { ...extent, end: past(extent.end), settled: past(extent.settled) };
  if (isAlike(extent, wanted)) return resumed;
  const { end, inTransaction } = resumed;
  if (inTransaction) throw unlike(extent, wanted, 'Let it end its transaction as it was first.');
  if (end.rba > 0) throw unlike(extent, wanted, 'Move it away first.');
  return {
    ...resumed,
    format: wanted.format,
    isNumbered: wanted.isNumbered,
    firstSeqno: end.seqno,
  };
}

/** For a new incarnation. Nothing is harmed if it is refused: the last writer may still be at work. */
export function beginAnew(
  series: FileSeries,
  legacy: Legacy | undefined,
  wanted: FileSpecification,
): Extent {
  const left = legacy && { ...legacy, extent: takenBack(legacy.extent) };
  if (left) publish(left.series, left.extent);
  const extent =
    wanted.ifExists === 'purge' ? purged(series, wanted) : following(series, left, wanted);
  if (left && !left.isFinished) restore(left.series, left.extent);
  for (const seqno of series.drafts()) rmSync(series.draftOf(seqno));
  return extent;
}

function purged(series: FileSeries, wanted: FileSpecification): Extent {
  const shown = series.shown();
  for (const seqno of shown) rmSync(series.pathOf(seqno));
  if (shown.length > 0) flushed(series.folder, 'r');
  return startingAt(series.mark({ seqno: 0, rba: 0 }), wanted);
}

function following(
  series: FileSeries,
  left: Legacy | undefined,
  wanted: FileSpecification,
): Extent {
  const { name, format, isNumbered, ifExists } = wanted;
  const at = (seqno: number, rba = 0): Extent => startingAt(series.mark({ seqno, rba }), wanted);
  const last = series.shown().findLast((seqno) => series.sizeOf(seqno) > 0);
  if (last !== undefined && ifExists === 'refuse') {
    throw new Fault('file-exists', `${name}${series.suffixOf(last)} exists already`, {
      remedy: 'Add PURGE to replace it or APPEND to add to it, or move it away.',
    });
  }
  if (left?.series.isNumbered === isNumbered && isIntact(left)) {
    if (isAlike(left.extent, wanted)) return left.extent;
    throw unlike(left.extent, wanted, 'Say PURGE, or move it away.');
  }
  // What is appended goes on from the numbers that a consumer has seen.
  const end = isNumbered && ifExists === 'append' ? left?.extent.end : undefined;
  const next = end ? end.seqno + Math.sign(end.rba) : 0;
  if (last === undefined || last < next) return at(next);
  if (format) return isNumbered ? at(last + 1) : at(0, series.sizeOf(0));
  throw new Fault('file-changed', `${name} is not a file that this node has written as it is`, {
    remedy: 'Only text can be appended to such a file. Say PURGE, or choose another name.',
  });
}

function startingAt(end: Mark, { format, isNumbered }: FileSpecification): Extent {
  return { format, isNumbered, firstSeqno: end.seqno, settled: end, end, inTransaction: false };
}

function isIntact({ series, extent: { end }, isFinished }: Legacy): boolean {
  const hasGrown = isFinished && series.sizeOf(end.seqno) > end.rba;
  return end.rba > 0 && series.holds(end) && !hasGrown;
}

function isAlike(left: Extent, wanted: FileSpecification): boolean {
  return left.format === wanted.format && left.isNumbered === wanted.isNumbered;
}

function unlike(left: Extent, wanted: FileSpecification, remedy: string): Fault {
  const kindOf = ({ format, isNumbered }: Extent | FileSpecification): string =>
    `${format ?? 'no FORMAT'}${isNumbered ? ' in numbered files' : ''}`;
  const problem = `${wanted.name} was written with ${kindOf(left)}, not ${kindOf(wanted)}`;
  return new Fault('other-format', problem, { remedy });
}
