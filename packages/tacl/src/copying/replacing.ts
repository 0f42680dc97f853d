// What a duplicate may take the place of.
import { isDeepStrictEqual } from 'node:util';
import type { FileName } from '@trailgate/layouts';
import { FileError, type FileDefinition, type Node } from '@trailgate/nsk-emulator';
import { findFile, getFile, notSql, requireFree, type DiskFile } from '../disk-files.ts';
import type { DuplicateOptions } from '../fup/duplicate-options.ts';

type IfExists = 'NEW' | 'OLD' | 'PURGE';
/** A text file has none. */
type Structure = Pick<FileDefinition, 'type' | 'key'> | undefined;

export function ifExistsOf({ OLD, PURGE }: DuplicateOptions): IfExists {
  return OLD ? 'OLD' : PURGE ? 'PURGE' : 'NEW';
}

export function structured(file: DiskFile | undefined): FileDefinition | undefined {
  return file?.type === 'text' ? undefined : file;
}

/** What has the target's name, provided that a copy of `source` may replace it. */
export function replaceable(
  node: Node,
  name: FileName,
  ifExists: IfExists,
  source: Structure,
): DiskFile | undefined {
  if (ifExists === 'NEW') requireFree(node, name, 'Give PURGE to replace it.');
  const old = ifExists === 'OLD' ? getFile(node, name, 'Leave out OLD.') : findFile(node, name);
  if (old) notSql(old);
  if (ifExists !== 'OLD' || isDeepStrictEqual(shapeOf(structured(old)), shapeOf(source)))
    return old;
  throw new FileError(2, name, 'Its type or key is not that of the source. Give PURGE.');
}

function shapeOf(file: Structure): unknown[] {
  return [file?.type, file?.key?.offset, file?.key?.sizeBytes];
}
