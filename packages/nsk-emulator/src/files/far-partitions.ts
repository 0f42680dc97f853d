// Partitions on another node. Each is a file of that node, and none of its records is kept here.
import { nodeOf } from '@trailgate/layouts';
import { keyRangeOf, partitionNames, type FileDefinition } from './file-definition.ts';
import { FileError } from './file-error.ts';

export interface FarPartition {
  /** With its node. */
  readonly name: string;
  /** It holds the keys from `low` up to `high`, as Latin-1 text. */
  readonly low: string;
  readonly high: string | undefined;
}

/** In the order of their keys. */
export function farPartitionsOf(file: FileDefinition): FarPartition[] {
  return partitionNames(file).flatMap((name, at) => {
    const { low = '', high } = keyRangeOf(file, at + 1);
    return nodeOf(name) ? { name, low, high } : [];
  });
}

/** Error 3 if the record with this primary key belongs on another node. */
export function requireNear(file: FileDefinition, key: Buffer): void {
  if (!file.partitions.some(({ volume }) => nodeOf(volume))) return;
  const text = key.toString('latin1');
  const far = farPartitionsOf(file).findLast(({ low }) => low <= text);
  if (far && (far.high === undefined || text < far.high)) throw outOfReach(file, far);
}

/** Error 3 unless all of the file is on this node. */
export function requireWhole(file: FileDefinition): void {
  const [far] = farPartitionsOf(file);
  if (far) throw outOfReach(file, far);
}

export function outOfReach(file: FileDefinition, { name }: FarPartition): FileError {
  const remedy = `That part of ${file.name} is on ${nodeOf(name)}: use it there.`;
  return new FileError(3, name, remedy);
}
