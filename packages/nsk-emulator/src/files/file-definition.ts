import { withoutNode, type FileName } from '@trailgate/layouts';
import type { AlternateKeyAttributes, FileAttributes, Partition } from '@trailgate/trail-format';

export type {
  AlterableAttributes,
  AlternateKeyAttributes,
  ExtentSizes,
  FileAttributes,
  Partition,
} from '@trailgate/trail-format';

export const SYSKEY_BYTES = 8;

export interface AlternateKeyDefinition extends AlternateKeyAttributes {
  /** What its entries are stored under. */
  readonly indexId: number;
}

/** A file as it was at one time. Audit refers to these, so they are never changed or removed. */
export interface FileDefinition extends FileAttributes {
  readonly definitionId: number;
  /** What the file's records are stored under. It lasts through alters and renames. */
  readonly fileId: number;
  /** A record's primary key is the bytes of `key`, if there is one, and then its SYSKEY, if so. */
  readonly hasSyskey: boolean;
  readonly alternateKeys: readonly AlternateKeyDefinition[];
  readonly partitions: readonly Partition[];
  readonly code: number;
  readonly auditCompress: boolean;
  readonly security: string;
}

/** The volume of the partition that holds the record with this primary key. */
export function volumeOf({ name, partitions }: FileDefinition, key: Buffer): string {
  const partition = partitions.findLast(({ firstKey }) => firstKey <= key.toString('latin1'));
  return partition?.volume ?? name.slice(0, name.indexOf('.'));
}

/** The names of its secondary partitions. Only one that is not on the file's node has a node. */
export function partitionNames({ name, partitions }: FileDefinition): FileName[] {
  const local = withoutNode(name);
  return partitions.map(({ volume }) => (volume + local.slice(local.indexOf('.'))) as FileName);
}

/** The keys that a partition holds, from `low` up to `high`. The primary partition is number 0. */
export function keyRangeOf(
  { partitions = [] }: FileAttributes,
  partition: number,
): { low: string | undefined; high: string | undefined } {
  return { low: partitions[partition - 1]?.firstKey, high: partitions[partition]?.firstKey };
}
