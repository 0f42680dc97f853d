// What an operation on a source file comes to for a table in PostgreSQL.
import { FileError, type FileDefinition } from '@trailgate/nsk-emulator';
import { addedColumns, kindOf } from '@trailgate/runtime';
import type { FileOperation } from '@trailgate/trail-format';
import { renaming, type Plan, type Setting } from '../files/file-actions.ts';
import { designOf } from './table-designs.ts';
import { noSuchTable } from './table.ts';

type TableSetting = Pick<Setting, 'entry' | 'target' | 'maps' | 'safeguard'>;

/** Throws a FileError if the table cannot follow. `file` is the target, if that exists. */
export function tableActionFor(
  operation: FileOperation,
  file: FileDefinition | undefined,
  setting: TableSetting,
): Plan {
  const { entry, target } = setting;
  // A template makes the table at its first insert, with nothing in it to lose before then.
  if (entry.options.CREATETEMPLATE && (operation.op === 'create' || !file)) return undefined;
  const open = (): FileDefinition => {
    if (file) return file;
    throw noSuchTable(target);
  };
  switch (operation.op) {
    case 'create':
      return creation(operation, file !== undefined, setting);
    case 'alter':
      if (kindOf(operation) !== 'ADD COLUMN') return 'it is about files, and the target is a table';
      return entry.settings.REPNEWCOLUMNS
        ? newColumns(operation, open())
        : 'REPNEWCOLUMNS is not in force';
    case 'rename':
      return renaming(operation, open, setting);
    case 'purge':
      return { op: 'purge', file: open() };
    case 'purgedata':
      if (operation.partition === undefined) return { op: 'purgedata', file: open() };
      throw new FileError(46, target, "A table has none of the source's partitions.");
  }
}

function creation({ definition }: FileOperation, exists: boolean, setting: TableSetting): Plan {
  const { entry, target, safeguard } = setting;
  if (!definition.layout) return 'it has no layout to make columns of';
  const unlikeness = exists && safeguard.unlikeness(entry, definition.name, target);
  if (unlikeness) return `it exists, and ${unlikeness}`;
  return { op: 'create', attributes: { ...definition, name: target } };
}

function newColumns(operation: FileOperation, file: FileDefinition): Plan {
  const added = {
    name: file.name,
    sizeBytes: operation.after.recordSizeBytes,
    fields: addedColumns(operation),
  };
  const { columns } = designOf(added, undefined, false);
  const isThere = (at: number): boolean =>
    !!file.layout?.fields.some(({ name }) => name === columns[at]?.name);
  const fields = added.fields.filter((_, at) => !isThere(at));
  return fields.length > 0
    ? { op: 'alter', file, changes: {}, added: { ...added, fields } }
    : undefined;
}
