import { Fault } from '@trailgate/diagnostics';
import {
  compareAddresses,
  continues,
  decodeFileHeader,
  type Block,
  type LogAddress,
  type LogPosition,
} from '@trailgate/trail-format';
import type { Node } from '../node.ts';
import { AuditCopy } from './audit-copy.ts';
import { AuditDuplicates } from './audit-duplicates.ts';
import {
  AUDIT_MISSING_EVENT,
  auditFileName,
  restoreRemedy,
  type ClosedAuditFile,
} from './audit-logs.ts';
import type { AuditLink } from './audit-records.ts';
import { MASTER } from './audit-settings.ts';
import type { AuditTrail } from './audit-trail.ts';
import { LinkedBlock } from './linked-block.ts';

/** Where a purged file can be read. */
export interface CopyLocation {
  readonly file: ClosedAuditFile;
  readonly path: string;
  /** As against a copy in the trail's alternate subvolume. */
  readonly isDump: boolean;
}

export interface ReaderOptions {
  readonly readsDumps: boolean;
  /** Is told as the reading turns to a copy. */
  readonly turnsTo?: (location: CopyLocation) => void;
}

/**
 * Reads the audit wherever it is: in the store, or once purged in its trail's alternate subvolume or
 * among the dumps. A copy is read where it lies, so a reader needs no write lock and no room.
 */
export class AuditReader {
  private readonly audit: AuditTrail;
  /** By trail, the copy that was read last. */
  private readonly copies = new Map<number, { seqno: number; copy: AuditCopy }>();

  constructor(
    private readonly node: Node,
    private readonly options: ReaderOptions = { readsDumps: true },
  ) {
    this.audit = node.files.audit;
  }

  /** As `BlockLog.read`, of the master trail. */
  read(from: LogPosition): Block[] {
    try {
      return this.audit.log.read(from);
    } catch (error) {
      const blocks = isAuditGap(error) && this.fromCopy(() => this.readCopy(from));
      if (blocks) return blocks;
      throw error;
    }
  }

  /** Gives the way from a block of the master trail to the changes that it points to. */
  linked(block: Block): LinkedBlock {
    return new LinkedBlock(this, block);
  }

  blockAt(link: AuditLink): Block {
    const { trail, seqno, rba, checksum } = link;
    try {
      return this.audit.logOf(trail).blockAt(link, checksum);
    } catch (error) {
      const block =
        isAuditGap(error) && this.fromCopy(() => this.copyOf(trail, seqno)?.blockAt(rba, checksum));
      if (block) return block;
      throw error;
    }
  }

  /** The copies that a reader of these trails will need, from a place on. Throws if a file has none. */
  copiesNeeded(from: LogAddress, reads: (trail: number) => boolean): CopyLocation[] {
    const { seqno: current } = this.audit.log.end();
    const closed = this.audit.closedFiles().filter(({ trail }) => reads(trail));
    // TMF forgets a file that is purged with no copy.
    const known = new Set(closed.flatMap(({ trail, end }) => (trail === MASTER ? end.seqno : [])));
    for (let seqno = from.seqno + 1; seqno < current; seqno++) {
      if (!known.has(seqno)) throw missing(MASTER, seqno, from);
    }
    return closed
      .filter(({ isPurged, neededBefore }) => isPurged && compareAddresses(from, neededBefore) < 0)
      .map((file) => {
        const location = this.locate(file);
        if (!location) throw missing(file.trail, file.end.seqno, from);
        return location;
      });
  }

  private readCopy(from: LogPosition): Block[] | undefined {
    const sizeBytes = this.audit.closedFile(MASTER, from.seqno)?.end.rba ?? from.rba;
    if (from.rba < sizeBytes) {
      const blocks = this.copyOf(MASTER, from.seqno)?.runAfter(from.rba);
      return blocks?.[0] && fits(from, blocks[0]) ? blocks : undefined;
    }
    const blocks = this.copyOf(MASTER, from.seqno + 1)?.runAfter(0);
    const header = blocks?.[0];
    const follows =
      header && continues(from, header) && decodeFileHeader(header).previousFileBytes === from.rba;
    return follows ? blocks : undefined;
  }

  /** A copy that is damaged, or has gone, leaves a gap like any other. */
  private fromCopy<T>(read: () => T): T {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof Fault && ['bad-dump', 'no-dump'].includes(error.code))) throw error;
      this.copies.clear();
      throw new Fault('log-gap', error.problem, { ...error.details, event: AUDIT_MISSING_EVENT });
    }
  }

  private copyOf(trail: number, seqno: number): AuditCopy | undefined {
    const latest = this.copies.get(trail);
    if (latest?.seqno === seqno) return latest.copy;
    const file = this.audit.closedFile(trail, seqno);
    const location = file && this.locate(file);
    if (!location) return undefined;
    this.options.turnsTo?.(location);
    const copy = new AuditCopy(location.path, file.end);
    this.copies.set(trail, { seqno, copy });
    return copy;
  }

  locate(file: ClosedAuditFile): CopyLocation | undefined {
    const duplicate = new AuditDuplicates(this.node).find(file);
    if (duplicate) return { file, path: this.node.textPath(duplicate), isDump: false };
    const { retention } = this.audit;
    const isAtHand = this.options.readsDumps && retention.hasDump(file);
    return isAtHand ? { file, path: retention.dumpPath(file), isDump: true } : undefined;
  }
}

export function isAuditGap(error: unknown): error is Fault {
  return error instanceof Fault && error.code === 'log-gap';
}

/** Whether a position is of the same history as the first block that holds anything after it. */
function fits({ rba, check }: LogPosition, block: Block): boolean {
  return check === undefined || check === (block.rba < rba ? block.checksum : block.previous);
}

function missing(trail: number, seqno: number, from: LogAddress): Fault {
  return new Fault('log-gap', 'this file will be needed, and is missing: it was purged', {
    place: auditFileName(trail, { seqno }),
    event: AUDIT_MISSING_EVENT,
    remedy: restoreRemedy(from),
  });
}
