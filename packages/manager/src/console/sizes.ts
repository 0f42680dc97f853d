import type { TrailExtent } from '@trailgate/console';
import { Fault } from '@trailgate/diagnostics';
import type { AuditTrail, BlockLog } from '@trailgate/nsk-emulator';

/** The files that a trail still has. Nothing if damage hides their size. */
export function extentOf(log: BlockLog): TrailExtent | undefined {
  try {
    const [firstSeqno, lastSeqno] = [log.firstSeqno(), log.end().seqno];
    let sizeBytes = 0;
    for (let seqno = firstSeqno; seqno <= lastSeqno; seqno++) sizeBytes += log.sizeOfFile(seqno);
    return { firstSeqno, lastSeqno, sizeBytes };
  } catch (error) {
    if (error instanceof Fault) return undefined;
    throw error;
  }
}

/** Files of the audit may be purged and restored out of order, so each is counted by itself. */
export function auditBytesOf(audit: AuditTrail, trail: number): number {
  return audit
    .closedFiles()
    .filter((file) => file.trail === trail && !file.isPurged)
    .reduce((sizeBytes, { end }) => sizeBytes + end.rba, audit.logOf(trail).end().rba);
}
