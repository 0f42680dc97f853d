import { isDeepStrictEqual } from 'node:util';
import type { FileName } from '@trailgate/layouts';
import type { FileVerb } from '@trailgate/trail-format';
import { drain, type TableEntry } from '../storage/table.ts';
import type { FileEvent } from '../tmf/audit-records.ts';
import { describeEntry, indexChanges, indexEntry } from './alternate-keys.ts';
import { onNode } from './catalog.ts';
import { farPartitionsOf, requireNear, requireWhole } from './far-partitions.ts';
import {
  keyRangeOf,
  type AlterableAttributes,
  type AlternateKeyAttributes,
  type AlternateKeyDefinition,
  type FileAttributes,
  type FileDefinition,
} from './file-definition.ts';
import { FileError } from './file-error.ts';
import { checkAccess, checkDefinition, checkLength } from './file-rules.ts';
import { keyWithin, storageKey } from './record-keys.ts';
import { spanOf } from './scan.ts';
import { wholeRow } from './whole-rows.ts';
import type { Workspace } from './workspace.ts';

export interface PurgeDataOptions {
  /** PARTONLY: the one partition to empty. The primary is number 0. */
  readonly partition?: number | undefined;
  /** Leaves the indexes that are NO UPDATE as they are. The others always follow the records. */
  readonly keepsFrozenIndexes?: boolean;
}

/**
 * What can be done to a whole file. Each operation is audited and takes effect at once, or throws
 * and changes nothing. While any transaction holds a lock in the file it gets error 12, so in the
 * audit it never comes between a change to the file and that change's commit.
 */
export class FileOperations {
  constructor(
    private readonly workspace: Workspace,
    private readonly audit: (event: FileEvent) => void,
  ) {}

  /** @param draft one of `Drafts`, whose records the file takes over */
  create(attributes: FileAttributes, draft?: FileDefinition): FileDefinition {
    return this.workspace.atomically(() => {
      const file = this.enter(this.describe(attributes, draft));
      this.log('create', file, file);
      return file;
    });
  }

  /**
   * Records stay as they are, but for a table's, which get its new columns. Alternate keys that are
   * new are built, and those left out go.
   */
  alter(held: FileDefinition, changes: Partial<AlterableAttributes>): FileDefinition {
    return this.change('alter', held, (before) => {
      const after = this.define({ ...before, ...changes }, before);
      if (!isDeepStrictEqual(farPartitionsOf(before), farPartitionsOf(after))) {
        const rule = 'Only CREATE says which of its keys are on another node.';
        throw new FileError(2, before.name, rule);
      }
      if (after.recordSizeBytes < before.recordSizeBytes) {
        for (const { value } of this.entriesOf(after)) checkLength(after, value);
      }
      if (after.sql && after.recordSizeBytes > before.recordSizeBytes) this.widenRows(after);
      for (const { indexId } of indexesOnlyIn(before, after)) this.erase(indexId);
      for (const index of indexesOnlyIn(after, before)) this.build(after, index);
      this.workspace.allocations.forgetSize(after);
      return after;
    });
  }

  rename(held: FileDefinition, name: FileName): FileDefinition {
    return this.change('rename', held, (before) => {
      checkAccess(before, 'purge');
      requireWhole(before);
      return this.define({ ...before, name }, before);
    });
  }

  purge(held: FileDefinition): void {
    this.change('purge', held, (file) => {
      checkAccess(file, 'purge');
      this.workspace.catalog.replace(file, undefined);
      this.eraseContents(file);
      return file;
    });
  }

  /** Removes every record, and starts the SYSKEYs afresh; or removes those of one partition. */
  purgeData(held: FileDefinition, { partition, keepsFrozenIndexes }: PurgeDataOptions = {}): void {
    const work = (file: FileDefinition): FileDefinition => {
      checkAccess(file, 'write');
      if (partition !== undefined) return this.emptyPartition(file, partition);
      requireWhole(file);
      return this.empty(
        file,
        file.alternateKeys.filter(({ noUpdate }) => !(noUpdate && keepsFrozenIndexes)),
      );
    };
    this.change('purgedata', held, work, partition);
  }

  /** For `Drafts` too: a definition that is not in the catalog yet. It keeps the records of `before`. */
  describe(attributes: FileAttributes, before?: FileDefinition): FileDefinition {
    const { catalog } = this.workspace;
    const { type, key, keyRepeats = false, sql, alternateKeys = [] } = attributes;
    const definitionId = this.nextId();
    const file: FileDefinition = {
      ...attributes,
      name: onNode(catalog.node, attributes.name),
      definitionId,
      fileId: before?.fileId ?? definitionId,
      hasSyskey: sql?.kind !== 'view' && (type !== 'key-sequenced' || !key || keyRepeats),
      alternateKeys: alternateKeys.map((alternate) => {
        const kept = before?.alternateKeys.find((old) => isSameIndex(old, alternate));
        return { ...alternate, indexId: kept?.indexId ?? this.nextId() };
      }),
      partitions: attributes.partitions ?? [],
      code: attributes.code ?? 0,
      auditCompress: attributes.auditCompress ?? false,
      security: attributes.security ?? 'NNNN',
    };
    checkDefinition(file);
    return file;
  }

  /** For `Drafts` too: removes all that is stored under the file's ids. */
  eraseContents(file: FileDefinition): void {
    this.empty(file);
    for (const id of [file.fileId, ...file.alternateKeys.map(({ indexId }) => indexId)]) {
      this.workspace.modifications.set(id, undefined);
    }
  }

  private change(
    operation: FileVerb,
    held: FileDefinition,
    work: (before: FileDefinition) => FileDefinition,
    partition?: number,
  ): FileDefinition {
    const { catalog, pending, transactions } = this.workspace;
    const before = catalog.current(held);
    for (const { transactionId: id } of pending.locks(spanOf(before.fileId))) {
      const holder = `Transaction ${id} of process ${transactions.get(id).owner.pid}`;
      throw new FileError(12, before.name, `${holder} has locks in it, and must end first.`);
    }
    return this.workspace.atomically(() => {
      const after = work(before);
      this.log(operation, before, after, partition);
      return after;
    });
  }

  private define(attributes: FileAttributes, before: FileDefinition): FileDefinition {
    return this.enter(this.describe(attributes, before), before);
  }

  private enter(file: FileDefinition, before?: FileDefinition): FileDefinition {
    const { catalog } = this.workspace;
    catalog.replace(before, file);
    return catalog.definition(file.definitionId);
  }

  private build(file: FileDefinition, index: AlternateKeyDefinition): void {
    for (const { key: storedAt, value } of this.entriesOf(file)) {
      const key = keyWithin(storedAt);
      const entry = indexEntry(file, index, key, value);
      if (entry && !this.workspace.records.add(entry.storedAt, key)) {
        throw new FileError(10, describeEntry(file, entry), 'Two records have this value.');
      }
    }
  }

  private widenRows(table: FileDefinition): void {
    for (const { key, value } of this.entriesOf(table)) {
      this.workspace.records.put(key, wholeRow(table, value));
    }
  }

  private empty(file: FileDefinition, indexes = file.alternateKeys): FileDefinition {
    this.erase(file.fileId);
    for (const { indexId } of indexes) this.erase(indexId);
    this.workspace.allocations.reset(file);
    return file;
  }

  private emptyPartition(file: FileDefinition, partition: number): FileDefinition {
    const { records } = this.workspace.store;
    const { low, high } = keyRangeOf(file, partition);
    requireNear(file, Buffer.from(low ?? '', 'latin1'));
    const whole = spanOf(file.fileId);
    const at = (key: string): Buffer => storageKey(file.fileId, Buffer.from(key, 'latin1'));
    const span = { low: low ? at(low) : whole.low, high: high ? at(high) : whole.high };
    drain(records, span, ({ key, value }) => {
      const { removed } = indexChanges(file, keyWithin(key), value, undefined);
      for (const { storedAt } of removed) records.removeSync(storedAt);
    });
    return file;
  }

  private log(
    operation: FileVerb,
    before: FileDefinition,
    after: FileDefinition,
    partition?: number,
  ): void {
    this.workspace.catalog.noteOperation(operation, before.name, after.name);
    this.workspace.catalogChanged();
    if (operation !== 'purge' && operation !== 'rename') {
      this.workspace.modifications.note(after.fileId);
    }
    this.audit({
      operation,
      beforeId: before.definitionId,
      afterId: after.definitionId,
      partition,
    });
  }

  private entriesOf({ fileId }: FileDefinition): Iterable<TableEntry> {
    return this.workspace.records.entries(spanOf(fileId));
  }

  private erase(id: number): void {
    drain(this.workspace.store.records, spanOf(id));
  }

  /** Files and indexes share one table, so they draw on one counter. */
  private nextId(): number {
    return this.workspace.store.documents.nextNumber('file-definition');
  }
}

function indexesOnlyIn(file: FileDefinition, other: FileDefinition): AlternateKeyDefinition[] {
  const ids = other.alternateKeys.map(({ indexId }) => indexId);
  return file.alternateKeys.filter(({ indexId }) => !ids.includes(indexId));
}

function isSameIndex(a: AlternateKeyAttributes, b: AlternateKeyAttributes): boolean {
  const shape = (key: AlternateKeyAttributes): unknown[] => [
    key.name,
    key.ranges.map(({ offset, sizeBytes }) => [offset, sizeBytes]),
    key.unique,
    key.nullByte,
    key.noUpdate ?? false,
  ];
  return isDeepStrictEqual(shape(a), shape(b));
}
