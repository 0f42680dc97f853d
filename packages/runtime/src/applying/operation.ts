// What a Replicat asks of one record of a target, and why that may find none.
import type { Column } from '@trailgate/layouts';
import { mappingFault } from '@trailgate/mapping';
import type { FileDefinition } from '@trailgate/nsk-emulator';
import type { Edit } from '@trailgate/trail-format';
import { displayValue } from '../discards/index.ts';

/** How an update or a delete finds its record. */
export type Finder =
  /** By the primary key. */
  | { readonly by: 'key' }
  /** KEYCOLS or an alternate key. Only one record may match. */
  | { readonly by: 'columns'; readonly columns: readonly Column[]; readonly checksInserts: boolean }
  /** By all that it held before. Of several that match, any one will do. */
  | { readonly by: 'image' };

export interface Destination {
  readonly file: FileDefinition;
  readonly finder: Finder;
}

/** Something to do to one record of a target file. */
export interface TargetOperation {
  readonly route: Destination;
  readonly edit: Edit;
  /** What the edit was made from. */
  readonly change?: Edit;
}

export function describeColumns(columns: readonly Column[], record: Buffer): string {
  return columns.map((column) => `${column.name}=${displayValue(column, record)}`).join(', ');
}

export function noIdentity({ name }: FileDefinition, op: string): Error {
  const parameter = op === 'update' ? 'GETUPDATEBEFORES' : 'NOCOMPRESSDELETES';
  const remedy = `Name KEYCOLS or USEALTKEY in the MAP, or give the Extract ${parameter}.`;
  return mappingFault(`nothing tells which record of ${name} this ${op} is for`, undefined, remedy);
}

export function severalRecords(
  { name }: FileDefinition,
  columns: readonly Column[],
  sought: Buffer,
): Error {
  const problem = `${name} has more than one record with ${describeColumns(columns, sought)}`;
  return mappingFault(problem, undefined, 'Name columns in KEYCOLS that tell records apart.');
}
