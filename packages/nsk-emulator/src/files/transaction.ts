import type { TrailName } from '@trailgate/layouts';
import type { Edit } from '@trailgate/trail-format';
import { loggedEdit } from '../ggslib/interceptor.ts';
import type { QueuedChange } from '../ggslib/queue-records.ts';
import type { LogRule } from '../ggslib/verdicts.ts';
import { changedRanges, patched } from '../tmf/audit-compression.ts';
import type { Origin } from '../tmf/audit-records.ts';
import { describeEntry, indexChanges } from './alternate-keys.ts';
import { requireNear } from './far-partitions.ts';
import type { FileDefinition } from './file-definition.ts';
import { FileError, RecordLocked } from './file-error.ts';
import { checkLength, checkRewrite } from './file-rules.ts';
import { describeRecord, keyOf, passingStorageKey, syskeyOf } from './record-keys.ts';
import type { WritableView } from './record-views.ts';
import { scan, type ScannedRecord, type ScanOptions } from './scan.ts';
import { wholeRow } from './whole-rows.ts';
import type { Workspace } from './workspace.ts';

/**
 * Changes records under Enscribe's rules. An operation that throws has changed nothing. Each takes
 * the file as its caller holds it, and works on what `Catalog.current` makes of that.
 */
export abstract class Transaction {
  constructor(
    readonly id: number,
    protected readonly workspace: Workspace,
    protected readonly origin: Origin = workspace.origin,
    private readonly isBulk = false,
  ) {}

  /** The record as this transaction sees it. Error 73 if another one has locked or changed it. */
  find(held: FileDefinition, key: Buffer): Buffer | undefined {
    const file = this.workspace.open(held, 'read');
    const record = this.viewOf(file).get(this.unlocked(file, key));
    return record && Buffer.from(record);
  }

  /** Like `find`, with error 11 for a record that is not there. */
  read(file: FileDefinition, key: Buffer): Buffer {
    const record = this.find(file, key);
    if (!record) throw new FileError(11, describeRecord(file, key));
    return record;
  }

  /**
   * What is committed, with this transaction's own changes, whatever others have locked. Use it up
   * within the step, and before changing the file: it may or may not meet such changes.
   */
  scan(held: FileDefinition, options?: ScanOptions): Generator<ScannedRecord> {
    const file = this.workspace.open(held, 'read');
    return scan(this.viewOf(file), file, options);
  }

  /** Gives the primary key. In a file that has SYSKEYs, the record gets `syskey` or the next. */
  insert(held: FileDefinition, record: Buffer, syskey?: Buffer): Buffer {
    const { allocations } = this.workspace;
    const file = this.workspace.open(held, 'write');
    const view = this.viewOf(file);
    checkLength(file, record);
    record = wholeRow(file, record);
    syskey = file.hasSyskey ? allocations.syskey(file, view, syskey) : undefined;
    const key = keyOf(file, record, syskey);
    const storedAt = this.unlocked(file, key);
    // A plain file has nothing else to check, and is spared the look: `add` will tell.
    if (!isPlain(file) && view.get(storedAt)) throw new FileError(10, describeRecord(file, key));
    const reindex = this.planIndexes(file, key, undefined, record);
    allocations.charge(file, record.length);
    if (!view.add(storedAt, record)) throw new FileError(10, describeRecord(file, key));
    reindex?.();
    if (syskey) allocations.markUsed(file, syskey);
    this.record(file, key, { op: 'insert', image: record, syskey }, this.logRuleFor(file));
    return key;
  }

  /** Replaces the record that has the same key, which takes `syskey` in a file that has them. */
  update(held: FileDefinition, record: Buffer, syskey?: Buffer): void {
    const file = this.workspace.open(held, 'write');
    checkLength(file, record);
    this.rewrite(file, keyOf(file, record, syskey), wholeRow(file, record));
  }

  delete(held: FileDefinition, key: Buffer): void {
    this.rewrite(this.workspace.open(held, 'write'), key, undefined);
  }

  /** Does what an audit or trail record says was done, with the same SYSKEY. */
  replay(file: FileDefinition, { op, image, syskey, present }: Edit): void {
    if (op === 'insert') return void this.insert(file, image, syskey);
    if (op === 'update' && !present) return this.update(file, image, syskey);
    const key = keyOf(file, image, syskey);
    if (op === 'delete') this.delete(file, key);
    else this.update(file, patched(this.read(file, key), image, present ?? []), syskey);
  }

  abstract commit(): void;

  /** Where this transaction reads and writes the records of a file. */
  protected abstract viewOf(file: FileDefinition): WritableView;

  /** Whether a change to the file stands only if this transaction commits. */
  protected abstract holdsBack(file: FileDefinition): boolean;

  /** Has GGSLIB pass a change on to the Logger of a trail, once it is sure to stand. */
  protected abstract queue(trail: TrailName, file: FileDefinition, change: QueuedChange): void;

  protected audit(file: FileDefinition, key: Buffer, edit: Edit): void {
    this.workspace.audit.writeChange(this.id, file, key, edit);
  }

  /** Where a record is stored, in memory that the next call overwrites. Error 73 if it is locked. */
  protected unlocked(file: FileDefinition, key: Buffer): Buffer {
    requireNear(file, key);
    const storedAt = passingStorageKey(file.fileId, key);
    const lock = this.workspace.transactions.lockAgainst(this.id, storedAt);
    if (!lock) return storedAt;
    throw new RecordLocked(describeRecord(file, key), { ...lock, storedAt: Buffer.from(storedAt) });
  }

  private rewrite(file: FileDefinition, key: Buffer, after: Buffer | undefined): void {
    const view = this.viewOf(file);
    const rule = this.logRuleFor(file);
    const storedAt = this.unlocked(file, key);
    const shared = view.get(storedAt);
    if (!shared) throw new FileError(11, describeRecord(file, key));
    // The next read overwrites `shared`. Only a plain file gets as far as its audit without one.
    const before = isPlain(file) && !rule ? shared : Buffer.from(shared);
    checkRewrite(file, before, after);
    const reindex = this.planIndexes(file, key, before, after);
    this.workspace.allocations.charge(file, (after?.length ?? 0) - before.length);
    this.record(file, key, editOf(file, key, before, after), rule);
    view.put(storedAt, after);
    reindex?.();
  }

  /** What a Replicat writes is never logged, or it would echo between nodes. */
  private logRuleFor(file: FileDefinition): LogRule | undefined {
    if (this.origin === 'replicat') return undefined;
    return this.workspace.interceptor.ruleFor(file, this.isBulk);
  }

  private record(file: FileDefinition, key: Buffer, edit: Edit, rule: LogRule | undefined): void {
    const captured = file.audited && file.auditCompress ? compressed(file, edit) : edit;
    if (file.audited) this.audit(file, key, captured);
    const { meter } = this.workspace;
    if (meter.isOn) {
      const transactionId = this.holdsBack(file) ? this.id : undefined;
      meter.change({ transactionId, origin: this.origin, file, key, edit, captured });
    }
    const logged = rule && loggedEdit(rule, file, edit);
    if (!logged) return;
    const { definitionId } = file;
    const change = { type: 'change', transactionId: this.id, definitionId, edit: logged } as const;
    this.queue(rule.log.trail, file, change);
  }

  /** Checks that the alternate keys allow a change, and gives what brings them up to date. */
  private planIndexes(
    file: FileDefinition,
    key: Buffer,
    before: Buffer | undefined,
    after: Buffer | undefined,
  ): (() => void) | undefined {
    if (file.alternateKeys.length === 0) return undefined;
    const view = this.viewOf(file);
    const { removed, added } = indexChanges(file, key, before, after);
    for (const entry of added) {
      if (!entry.index.unique) continue;
      const lock = this.workspace.transactions.lockAgainst(this.id, entry.storedAt);
      if (lock) throw new RecordLocked(describeEntry(file, entry), lock);
      if (view.get(entry.storedAt)) throw new FileError(10, describeEntry(file, entry));
    }
    return () => {
      for (const { storedAt } of removed) view.put(storedAt, undefined);
      for (const { storedAt } of added) view.put(storedAt, key);
    };
  }
}

function isPlain({ alternateKeys, capacityBytes }: FileDefinition): boolean {
  return alternateKeys.length === 0 && capacityBytes === undefined;
}

function editOf(file: FileDefinition, key: Buffer, before: Buffer, after?: Buffer): Edit {
  const syskey = syskeyOf(file, key);
  if (!after) return { op: 'delete', image: before, syskey };
  return { op: 'update', image: after, before, syskey };
}

function compressed(file: FileDefinition, edit: Edit): Edit {
  const { op, image, before, syskey } = edit;
  if (before?.length !== image.length) return edit;
  return { op, image, present: changedRanges(file, before, image), syskey };
}
