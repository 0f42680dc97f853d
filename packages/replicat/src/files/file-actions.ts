// What an operation on a source file comes to for one target.
import { isDeepStrictEqual } from 'node:util';
import { nodeOf, type FileName } from '@trailgate/layouts';
import { FileError, keyRangeOf, type Catalog, type FileDefinition } from '@trailgate/nsk-emulator';
import type { MapEntry } from '@trailgate/params';
import type { Safeguard } from '@trailgate/runtime';
import type { FileOperation } from '@trailgate/trail-format';
import type { Maps } from '../maps.ts';
import type { FileAction } from '../target.ts';
import { alteration, isAlike } from './alterations.ts';
import type { Placement } from './placement.ts';

/** What to do; or why the operation is not replicated; or nothing, if the target is in step as it is. */
export type Plan = FileAction | string | undefined;

export interface Setting {
  readonly entry: MapEntry;
  readonly target: FileName;
  readonly maps: Maps;
  readonly catalog: Catalog;
  readonly placement: Placement;
  readonly safeguard: Safeguard;
  /** Takes what the report must say if the action is done. */
  readonly warnings: string[];
}

/** Throws a FileError if the target cannot follow. */
export function actionFor(
  operation: FileOperation,
  file: FileDefinition | undefined,
  setting: Setting,
): Plan {
  const { entry, target, catalog, placement } = setting;
  // A template makes the file at its first insert, with nothing in it to lose before then.
  if (entry.options.CREATETEMPLATE && (operation.op === 'create' || !catalog.find(target)))
    return undefined;
  switch (operation.op) {
    case 'create':
      return creation(operation, setting);
    case 'alter':
      return alteration(operation, entry, () => catalog.get(target), placement);
    case 'rename':
      return renaming(operation, () => catalog.get(target), setting);
    case 'purge':
      return { op: 'purge', file: catalog.get(target) };
    case 'purgedata':
      return emptying(operation, file ?? lacking(setting), setting);
  }
}

/** Throws the error of a target that is not there. */
function lacking({ target, catalog }: Setting): FileDefinition {
  if (nodeOf(target)) throw new FileError(11, target);
  return catalog.get(target);
}

function creation({ definition }: FileOperation, setting: Setting): Plan {
  const { entry, target, catalog, placement, safeguard } = setting;
  if (entry.options.TARGETDEF) return 'TARGETDEF gives the target another layout';
  const unlikeness = catalog.find(target) && safeguard.unlikeness(entry, definition.name, target);
  if (unlikeness) return `it exists, and ${unlikeness}`;
  const attributes = {
    ...definition,
    name: target,
    audited: definition.audited && entry.settings.AUDITREPS,
    alternateKeys: placement.keysOf(definition),
    partitions: placement.partitionsOf(definition),
  };
  return { op: 'create', attributes };
}

/** `open` is called only if the target is needed. */
export function renaming(
  { definition, after }: FileOperation,
  open: () => FileDefinition,
  { entry, target, maps }: Pick<Setting, 'entry' | 'target' | 'maps'>,
): Plan {
  const [before, successors] = [maps.mirrorsOf(definition.name), maps.mirrorsOf(after.name)];
  // Where other entries take the new name, they pair off in the order written.
  const paired =
    successors.length === before.length ? successors[before.indexOf(entry)] : undefined;
  const successor = successors.includes(entry) ? entry : paired;
  if (!successor) return 'no MAP gives this target a new name';
  const name = maps.targetOf(successor, after.name);
  return name === target ? undefined : { op: 'rename', file: open(), name };
}

function emptying(
  { definition, partition }: FileOperation,
  file: FileDefinition,
  { entry, warnings }: Setting,
): Plan {
  if (partition !== undefined) {
    const isSame =
      partition <= file.partitions.length &&
      isDeepStrictEqual(keyRangeOf(file, partition), keyRangeOf(definition, partition));
    if (isSame && isAlike(file, definition) && !entry.options.COLMAP)
      return { op: 'purgedata', file, partition };
    const remedy = `Its partition ${partition} does not hold the same keys as the source's.`;
    throw new FileError(46, file.name, remedy);
  }
  const keepsFrozenIndexes = !entry.settings.PURGEDATAALTFILES;
  for (const { name, noUpdate } of keepsFrozenIndexes ? file.alternateKeys : []) {
    warnings.push(
      noUpdate
        ? `Alternate key "${name}" of ${file.name} keeps the entries of records that are gone.`
        : `Alternate key "${name}" of ${file.name} is emptied despite NOPURGEDATAALTFILES, as it follows the records.`,
    );
  }
  return { op: 'purgedata', file, keepsFrozenIndexes };
}
