// What ADD ATCONFIG asks for.
import type { SubvolumeName } from '@trailgate/layouts';
import {
  AtConfigs,
  AuditDuplicates,
  auditFileName,
  type AtConfig,
  type ClosedAuditFile,
  type HeldAuditFile,
} from '@trailgate/nsk-emulator';
import { describeError, EVENT } from '@trailgate/runtime';
import type { Office } from '../office.ts';

const nameOf = ({ trail, end }: ClosedAuditFile): string => auditFileName(trail, end);
const isNeeded = ({ holds }: HeldAuditFile): boolean => holds.some(({ kind }) => kind === 'reader');

export function careForAudit(office: Office): void {
  for (const config of new AtConfigs(office.node.control).all()) new Care(office, config).give();
}

/** One round for one audit trail. */
class Care {
  private readonly duplicates: AuditDuplicates;

  constructor(
    private readonly office: Office,
    private readonly config: AtConfig,
  ) {
    this.duplicates = new AuditDuplicates(office.node);
  }

  give(): void {
    const { trail, subvolume, duplicatesNeeded, duplicatesNewest, purges } = this.config;
    if (subvolume && duplicatesNewest !== undefined) {
      const first = this.office.node.files.audit.logOf(trail).end().seqno - duplicatesNewest;
      // The old ones go first, to make room.
      this.purgeDuplicates(({ end }) => end.seqno < first);
      return this.duplicate(subvolume, ({ end }) => end.seqno >= first);
    }
    if (purges) this.purgeDuplicates((file) => !isNeeded(file));
    if (!subvolume || !duplicatesNeeded) return;
    this.duplicate(subvolume, isNeeded);
    this.releaseOriginals(subvolume);
  }

  private originals(): HeldAuditFile[] {
    const files = this.office.node.files.audit.retention.files();
    return files.filter(({ trail, isPurged }) => trail === this.config.trail && !isPurged);
  }

  private duplicate(subvolume: SubvolumeName, isWanted: (file: HeldAuditFile) => boolean): void {
    const lacking = this.originals().filter(
      (file) => isWanted(file) && !(file.duplicatedTo && this.duplicates.find(file)),
    );
    // After one failure, such as a full disk, the rest wait for the next round.
    lacking.every((file) => this.copy(file, subvolume));
  }

  private copy(file: ClosedAuditFile, subvolume: SubvolumeName): boolean {
    const { journal } = this.office;
    const what = `${nameOf(file)} to ${this.duplicates.nameIn(subvolume, file)}`;
    try {
      this.duplicates.make(file, subvolume);
    } catch (error) {
      journal.warn(EVENT.auditCopyFailed, `Cannot duplicate ${what}: ${describeError(error)}`);
      return false;
    }
    journal.info(EVENT.auditCopied, `Duplicated ${what}.`);
    return true;
  }

  /** Purges what stays on disk only for Extracts, once each block of its duplicate is checked. */
  private releaseOriginals(subvolume: SubvolumeName): void {
    const { node, journal } = this.office;
    const isSpare = ({ duplicatedTo, holds }: HeldAuditFile): boolean =>
      duplicatedTo !== undefined && holds.every(({ kind }) => kind === 'reader');
    for (const file of this.originals().filter(isSpare)) {
      if (!this.duplicates.isSound(file)) {
        // The next round checks the new one.
        this.copy(file, subvolume);
        continue;
      }
      const { retention } = node.files.audit;
      const purged = retention.purge((each) => nameOf(each) === nameOf(file) && isSpare(each));
      if (purged.length === 0) continue;
      journal.info(undefined, `Purged ${nameOf(file)}, as its duplicate stands in for it.`);
    }
  }

  private purgeDuplicates(isDoomed: (file: HeldAuditFile) => boolean): void {
    const { duplicates, config, office } = this;
    for (const file of duplicates.purge((each) => each.trail === config.trail && isDoomed(each))) {
      office.journal.info(EVENT.auditCopyPurged, `Purged the duplicate of ${nameOf(file)}.`);
    }
  }
}
