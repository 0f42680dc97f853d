// THRESHOLD and DISKTHRESHOLD.
import { auditFileName, settingsOfTrail, type HeldAuditFile } from '@trailgate/nsk-emulator';
import { allDumps, dumpsWithin, EVENT, titleOf } from '@trailgate/runtime';
import type { Office } from './office.ts';

/**
 * Warns of each Extract that needs a file near the old end of an audit trail. The trail counts as
 * the FILESPERVOLUME newest files, and for THRESHOLD as the dumps that lead up to those too.
 */
export function checkAuditThresholds(office: Office): void {
  const { node, groups, journal, settings } = office;
  const { thresholdPercent = 0, diskThresholdPercent = 0 } = settings;
  const extracts = groups.all().filter(({ source }) => source.kind === 'audit');
  if (extracts.length === 0) return;
  const files = node.files.audit.retention.files();
  for (const reader of extracts.map(titleOf)) {
    for (const file of oldestNeeded(files, reader)) {
      const { onDisk, inAll } = percentsLeft(office, file);
      const needs = `${reader} still needs ${auditFileName(file.trail, file.end)}`;
      if (onDisk < diskThresholdPercent) {
        journal.warn(
          EVENT.auditDiskThreshold,
          `${needs}: ${onDisk}% of the audit on disk is left.`,
        );
      }
      if (inAll < thresholdPercent) {
        const left = `${inAll}% of the audit on disk and in dumps is left`;
        journal.warn(EVENT.auditThreshold, `${needs}: ${left}.`);
      }
    }
  }
}

/** One for each trail of which it needs a closed file. */
function oldestNeeded(files: readonly HeldAuditFile[], reader: string): HeldAuditFile[] {
  return files
    .filter(({ holds }) => holds.some((hold) => hold.kind === 'reader' && hold.reader === reader))
    .filter(({ trail }, index, needed) => needed[index - 1]?.trail !== trail);
}

function percentsLeft(
  { node, settings, nowMs }: Office,
  { trail, end: { seqno } }: HeldAuditFile,
): { onDisk: number; inAll: number } {
  const { audit } = node.files;
  const current = audit.logOf(trail).end().seqno;
  const leftFrom = (first: number): number =>
    Math.max(0, Math.floor((100 * (seqno + 1 - first)) / (current + 1 - first)));
  const dumped = dumpsWithin(allDumps(node), settings.dumpLimits, nowMs())
    .filter((dump) => dump.trail === trail)
    .map(({ end }) => end.seqno);
  const firstOnDisk = current + 1 - settingsOfTrail(audit.configuration.read(), trail).filesKept;
  let first = firstOnDisk;
  while (dumped.includes(first - 1)) first--;
  return { onDisk: leftFrom(firstOnDisk), inAll: leftFrom(first) };
}
