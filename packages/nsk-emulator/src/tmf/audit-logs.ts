import type { LogAddress, LogPosition } from '@trailgate/trail-format';
import { BlockLog } from '../storage/block-log.ts';
import type { Collection } from '../storage/documents.ts';
import type { Store } from '../storage/store.ts';
import { auditPrefix, auditTrailName, MASTER } from './audit-settings.ts';

export const AUDIT_MISSING_EVENT = 102;

/** An audit file that takes no more. It is remembered while it is on disk, or has a copy. */
export interface ClosedAuditFile {
  readonly trail: number;
  /** Its number, its size, and the checksum of its last block. */
  readonly end: LogPosition;
  /** A reader that has come this far in the master trail has no use for it. */
  readonly neededBefore: LogAddress;
  readonly closedAtMs: number;
  readonly dumpedAtMs?: number | undefined;
  /** The subvolume in which Manager keeps a duplicate of it. */
  readonly duplicatedTo?: string | undefined;
  readonly restoredAtMs?: number | undefined;
  readonly isPurged?: boolean;
}

/** `$AUDIT.ZTMFAT.AA000026`. */
export function auditFileName(trail: number, { seqno }: Pick<LogAddress, 'seqno'>): string {
  return auditPrefix(trail) + String(seqno).padStart(6, '0');
}

/** A place in the master trail: `$AUDIT.ZTMFAT.AA000026 RBA 1203780`. */
export function describeAuditPlace(place: LogAddress): string {
  return `${auditFileName(MASTER, place)} RBA ${place.rba}`;
}

/** What to do about a file that is gone, given the file of the master trail that leads to it. */
export function restoreRemedy({ seqno }: LogAddress): string {
  const restore = `RESTORE AUDITTRAIL ${auditTrailName(MASTER)}, FROM ${seqno}`;
  const otherwise = 'copy the source to the target again, and add the group anew';
  return `Bring it back with nsk tmfcom -c '${restore}'. If it has no dump, ${otherwise}.`;
}

/** The blocks of each audit trail, and the list of their closed files. */
export class AuditLogs {
  private readonly logs = new Map<number, BlockLog>();
  private readonly files: Collection<ClosedAuditFile>;

  constructor(private readonly store: Store) {
    this.files = store.documents.collection('audit-file');
  }

  of(trail: number): BlockLog {
    let log = this.logs.get(trail);
    if (!log) {
      const gapRemedy = trail === MASTER ? restoreRemedy : undefined;
      const description = { name: auditPrefix(trail), gapEvent: AUDIT_MISSING_EVENT, gapRemedy };
      this.logs.set(trail, (log = new BlockLog(this.store, description)));
    }
    return log;
  }

  /** By trail, and then oldest first. */
  closedFiles(): ClosedAuditFile[] {
    this.store.refresh();
    return this.files.all();
  }

  closedFile(trail: number, seqno: number): ClosedAuditFile | undefined {
    return this.files.get(auditFileName(trail, { seqno }));
  }

  /** What is now known of a file that was listed earlier. */
  latest({ trail, end }: ClosedAuditFile): ClosedAuditFile | undefined {
    return this.closedFile(trail, end.seqno);
  }

  /** Call it while writing. */
  note(file: ClosedAuditFile): void {
    const name = auditFileName(file.trail, file.end);
    const hasCopy = (file.dumpedAtMs ?? file.duplicatedTo) !== undefined;
    if (file.isPurged && !hasCopy) this.files.remove(name);
    else this.files.put(name, file);
  }
}
