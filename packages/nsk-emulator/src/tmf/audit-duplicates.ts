import { dirname } from 'node:path';
import { nameParts, parseFileName, type FileName, type SubvolumeName } from '@trailgate/layouts';
import type { Node } from '../node.ts';
import { AtConfigs } from './at-configs.ts';
import { auditFileName, type ClosedAuditFile } from './audit-logs.ts';
import type { HeldAuditFile } from './audit-retention.ts';
import { settingsOfTrail } from './audit-settings.ts';
import { DumpFolder } from './dump-folder.ts';

/** The copies of closed audit files that Manager keeps in alternate subvolumes. */
export class AuditDuplicates {
  constructor(private readonly node: Node) {}

  /** Such as `$DATA02.ALTTMF.AA000026`. */
  nameIn(subvolume: string, { trail, end }: ClosedAuditFile): FileName {
    return parseFileName(`${subvolume}.${nameParts(auditFileName(trail, end)).file}`);
  }

  /** The file's copy in an alternate subvolume, whether Manager or an operator put it there. */
  find(file: ClosedAuditFile): FileName | undefined {
    const { control, files } = this.node;
    const subvolume = [
      file.duplicatedTo,
      new AtConfigs(control).of(file.trail)?.subvolume,
      settingsOfTrail(files.audit.configuration.read(), file.trail).alternateSubvolume,
    ].find((each) => each !== undefined && this.folderOf(each, file).hasCopy(file));
    return subvolume === undefined ? undefined : this.nameIn(subvolume, file);
  }

  /** It reads the whole duplicate, so do not call it while writing. */
  isSound(file: ClosedAuditFile): boolean {
    const { duplicatedTo } = file;
    return duplicatedTo !== undefined && this.folderOf(duplicatedTo, file).hasSoundCopy(file);
  }

  /** The duplicate is on disk before it is on record. No lock is held while it is written. */
  make(file: ClosedAuditFile, subvolume: SubvolumeName): void {
    const { audit } = this.node.files;
    this.folderOf(subvolume, file).write(file, audit.logOf(file.trail).blocksOfFile(file.end));
    audit.retention.noteDuplicate(file, subvolume);
  }

  /** Deletes the duplicates that `isDoomed` picks, but never the only copy of what is needed. */
  purge(isDoomed: (file: HeldAuditFile) => boolean): ClosedAuditFile[] {
    return this.node.files.audit.retention.dropDuplicates(isDoomed, (file, subvolume) =>
      this.folderOf(subvolume, file).remove(file),
    );
  }

  private folderOf(subvolume: string, file: ClosedAuditFile): DumpFolder {
    return new DumpFolder(dirname(this.node.textPath(this.nameIn(subvolume, file))));
  }
}
