import { Fault } from '@trailgate/diagnostics';
import { compareAddresses } from '@trailgate/trail-format';
import type { Collection } from '../storage/documents.ts';
import type { Store } from '../storage/store.ts';
import { auditFileName, type AuditLogs, type ClosedAuditFile } from './audit-logs.ts';
import type { AuditPins } from './audit-pins.ts';
import { settingsOfTrail, type AuditConfiguration } from './audit-settings.ts';
import type { DumpFolder } from './dump-folder.ts';
import type { OpenTransactionEntry } from './transaction-table.ts';

/** Time enough to start the reader that it was restored for, whose pin may not cover it. */
const RESTORED_HOLD_MS = 24 * 60 * 60 * 1000;

const DEFAULT_DUMPS_KEPT = 1000;

/** A reason why a closed file is not purged. */
export type AuditHold =
  | { readonly kind: 'transaction'; readonly id: number }
  | { readonly kind: 'reader'; readonly reader: string }
  | { readonly kind: 'undumped' | 'restored' | 'recent' };

export interface HeldAuditFile extends ClosedAuditFile {
  readonly holds: readonly AuditHold[];
}

interface Parts {
  readonly store: Store;
  readonly logs: AuditLogs;
  readonly configuration: AuditConfiguration;
  readonly openTransactions: Collection<OpenTransactionEntry>;
  readonly dumps: DumpFolder;
  readonly pins: () => AuditPins;
}

/** What becomes of closed audit files: they are dumped, purged, and perhaps restored. */
export class AuditRetention {
  constructor(private readonly parts: Parts) {}

  /** The closed files that are on disk or have a copy, each with what holds it or would. */
  files(): HeldAuditFile[] {
    const { logs, configuration, openTransactions, dumps, pins } = this.parts;
    const files = logs.closedFiles();
    const settings = configuration.read();
    const transactions = openTransactions.all();
    const readers = pins().all();
    return files.map((file) => {
      const { trail, end, neededBefore, isPurged, restoredAtMs = -Infinity } = file;
      const { filesKept, isDumped } = settingsOfTrail(settings, trail);
      const holds: AuditHold[] = [];
      for (const { id, began = neededBefore } of transactions) {
        if (compareAddresses(began, neededBefore) < 0) holds.push({ kind: 'transaction', id });
      }
      for (const { reader, from } of readers) {
        if (compareAddresses(from, neededBefore) < 0) holds.push({ kind: 'reader', reader });
      }
      if (isPurged) return { ...file, holds };
      if (isDumped && !dumps.holds(file)) holds.push({ kind: 'undumped' });
      if (Date.now() < restoredAtMs + RESTORED_HOLD_MS) holds.push({ kind: 'restored' });
      if (logs.of(trail).end().seqno - end.seqno < filesKept) holds.push({ kind: 'recent' });
      return { ...file, holds };
    });
  }

  /** What TMF does whenever a file closes: dumps those that await it, and purges what nothing holds. */
  tidy(): void {
    try {
      for (const file of this.files()) {
        if (file.holds.some(({ kind }) => kind === 'undumped')) this.dump(file);
      }
    } finally {
      this.purge(({ holds }) => holds.length === 0);
      this.deleteOldDumps();
    }
  }

  /**
   * Purges the files that `isDoomed` picks, and gives them. The commit holds nothing else, which
   * `AuditPins.holdingAll` counts on.
   */
  purge(isDoomed: (file: HeldAuditFile) => boolean): HeldAuditFile[] {
    const { store, logs } = this.parts;
    return store.write(() => {
      const doomed = this.files().filter((file) => !file.isPurged && isDoomed(file));
      for (const file of doomed) {
        logs.of(file.trail).purgeFile(file.end.seqno);
        this.amend(file, { isPurged: true, restoredAtMs: undefined });
      }
      return doomed;
    });
  }

  hasDump(file: ClosedAuditFile): boolean {
    return this.parts.dumps.holds(file);
  }

  /** It reads the whole dump, so do not call it while writing. */
  hasSoundDump(file: ClosedAuditFile): boolean {
    return this.parts.dumps.holdsSound(file);
  }

  dumpPath(file: ClosedAuditFile): string {
    return this.parts.dumps.pathOf(file);
  }

  /** No lock is held while the file is copied. */
  dump(file: ClosedAuditFile): void {
    const { store, logs, dumps } = this.parts;
    try {
      dumps.write(file, logs.of(file.trail).blocksOfFile(file.end));
    } catch (error) {
      // Another process may have dumped and purged it meanwhile.
      store.refresh();
      const latest = logs.latest(file);
      if (latest?.isPurged && dumps.holds(latest)) return;
      throw error;
    }
    store.write(() => this.amend(file, { dumpedAtMs: Date.now() }));
  }

  /** Brings a purged file back whole, or throws and changes nothing. */
  restore(file: ClosedAuditFile): void {
    const { store, logs, dumps } = this.parts;
    store.write(() => {
      logs.of(file.trail).restore(dumps.read(file));
      logs.note({ ...(logs.latest(file) ?? file), isPurged: false, restoredAtMs: Date.now() });
    });
  }

  /** Deletes the dumps that `isDoomed` picks; or none, if one is the last copy of what is needed. */
  deleteDumps(isDoomed: (file: HeldAuditFile) => boolean): ClosedAuditFile[] {
    const { store, dumps } = this.parts;
    const deleted = store.write(() => {
      const doomed = this.files().filter((file) => file.dumpedAtMs !== undefined && isDoomed(file));
      for (const file of doomed) {
        if (file.isPurged && file.holds.length > 0) throw lastCopy(file);
        this.amend(file, { dumpedAtMs: undefined });
      }
      return doomed;
    });
    // Only now, so that no purge counts on a dump that is gone.
    for (const file of deleted) dumps.remove(file);
    return deleted;
  }

  noteDuplicate(file: ClosedAuditFile, subvolume: string): void {
    this.parts.store.write(() => this.amend(file, { duplicatedTo: subvolume }));
  }

  /**
   * Has `remove` delete the duplicates that `isDoomed` picks, but none that stands for a purged file
   * which is needed. It runs under the write lock, so no purge counts on a duplicate that is going.
   */
  dropDuplicates(
    isDoomed: (file: HeldAuditFile) => boolean,
    remove: (file: ClosedAuditFile, subvolume: string) => void,
  ): ClosedAuditFile[] {
    return this.parts.store.write(() =>
      this.files().flatMap((file) => {
        const { duplicatedTo, isPurged, holds } = file;
        if (!duplicatedTo || (isPurged && holds.length > 0) || !isDoomed(file)) return [];
        remove(file, duplicatedTo);
        this.amend(file, { duplicatedTo: undefined });
        return file;
      }),
    );
  }

  private deleteOldDumps(): void {
    const { logs, configuration } = this.parts;
    const isOld = ({ trail, end, isPurged, dumpedAtMs, holds }: HeldAuditFile): boolean => {
      if (!isPurged || dumpedAtMs === undefined || holds.length > 0) return false;
      const { dumpsKept = DEFAULT_DUMPS_KEPT } = settingsOfTrail(configuration.read(), trail);
      return logs.of(trail).end().seqno - end.seqno > dumpsKept;
    };
    if (this.files().some(isOld)) this.deleteDumps(isOld);
  }

  private amend(file: ClosedAuditFile, changes: Partial<ClosedAuditFile>): void {
    const { logs } = this.parts;
    const latest = logs.latest(file);
    if (latest) logs.note({ ...latest, ...changes });
  }
}

function lastCopy({ trail, end }: ClosedAuditFile): Fault {
  const problem = `the dump of ${auditFileName(trail, end)} is the only copy of audit that is needed`;
  return new Fault('last-copy', problem, {
    remedy: 'Restore it, or delete the group that needs it.',
  });
}
