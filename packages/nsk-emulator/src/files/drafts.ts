import { loggedEdit } from '../ggslib/interceptor.ts';
import { isAlive, THIS_PROCESS, type ProcessIdentity } from '../processes.ts';
import type { Collection } from '../storage/documents.ts';
import { describeEntry, indexEntry } from './alternate-keys.ts';
import { requireNear } from './far-partitions.ts';
import type { FileAttributes, FileDefinition } from './file-definition.ts';
import { FileError } from './file-error.ts';
import type { FileOperations } from './file-operations.ts';
import { checkLength } from './file-rules.ts';
import { describeRecord, keyOf, storageKey, syskeyOf } from './record-keys.ts';
import { scan } from './scan.ts';
import type { Workspace } from './workspace.ts';

interface Draft {
  readonly file: FileDefinition;
  readonly owner: ProcessIdentity;
}

/**
 * Files in the making. One has no name in the catalog, so it can be filled over any number of steps
 * with nobody the wiser, and then appear whole. The audit has none of its records, and to GGSLIB
 * they are bulk writes.
 */
export class Drafts {
  private readonly drafts: Collection<Draft>;

  constructor(
    private readonly workspace: Workspace,
    private readonly files: FileOperations,
    private readonly nextTransactionId: () => number,
  ) {
    this.drafts = workspace.store.documents.collection('draft');
  }

  /** It first clears away the drafts of processes that have died. */
  begin(attributes: FileAttributes): FileDefinition {
    for (const { file, owner } of this.drafts.all()) if (!isAlive(owner)) this.drop(file);
    const file = this.files.describe({ ...attributes, audited: false });
    this.drafts.put(file.fileId, { file, owner: THIS_PROCESS });
    return file;
  }

  add(draft: FileDefinition, record: Buffer, syskey: Buffer | undefined): void {
    const { records, allocations } = this.workspace;
    checkLength(draft, record);
    const key = keyOf(draft, record, syskey);
    requireNear(draft, key);
    allocations.charge(draft, record.length);
    if (!records.add(storageKey(draft.fileId, key), record)) {
      throw new FileError(10, describeRecord(draft, key));
    }
    for (const index of draft.alternateKeys) {
      const entry = indexEntry(draft, index, key, record);
      if (entry && !records.add(entry.storedAt, key)) {
        throw new FileError(10, describeEntry(draft, entry));
      }
    }
    if (syskey && draft.hasSyskey) allocations.markUsed(draft, syskey);
  }

  /** Creates the file. Its name must be free. */
  publish(draft: FileDefinition, modifiedAtMs = Date.now()): void {
    if (!this.drafts.get(draft.fileId)) throw new FileError(11, `the draft of ${draft.name}`);
    this.drafts.remove(draft.fileId);
    this.logRecords(this.files.create(draft, draft));
    this.workspace.modifications.set(draft.fileId, modifiedAtMs);
  }

  drop(draft: FileDefinition): void {
    if (!this.drafts.get(draft.fileId)) return;
    this.drafts.remove(draft.fileId);
    this.files.eraseContents(draft);
  }

  private logRecords(file: FileDefinition): void {
    const { interceptor, records, origin } = this.workspace;
    const rule = origin !== 'replicat' && interceptor.ruleFor(file, true);
    if (!rule) return;
    const transactionId = this.nextTransactionId();
    const change = { type: 'change', transactionId, definitionId: file.definitionId } as const;
    for (const { key, record: image } of scan(records, file)) {
      const edit = loggedEdit(rule, file, { op: 'insert', image, syskey: syskeyOf(file, key) });
      if (edit) interceptor.change(rule.log.trail, { ...change, edit });
    }
    interceptor.end();
  }
}
