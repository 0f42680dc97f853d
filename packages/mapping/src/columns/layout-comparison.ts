import { describeType, leafColumns, type Column, type Layout } from '@trailgate/layouts';
import { isTable, storedAlike, typeOf } from './column-types.ts';
import { fold } from './name-matching.ts';

/** Whether each byte has the same name and meaning in both layouts. */
export function sameShape(a: Layout, b: Layout): boolean {
  return sameStorage(a, b, (ours, theirs) => ours.field.name === theirs.field.name);
}

/** Whether two Enscribe layouts describe one record, though they name some of its fields apart. */
export function sameButForNames(a: Layout, b: Layout): boolean {
  if (isTable(a) || isTable(b)) return false;
  const nameOf = ({ field }: Column): string => fold(field.name);
  const [inA, inB] = [new Set(leafColumns(a).map(nameOf)), new Set(leafColumns(b).map(nameOf))];
  // A name that has moved, or that tells of the transaction, asks for a map.
  const isRenamed = (from: string, to: string): boolean =>
    !inB.has(from) && !inA.has(to) && !/^(?:GGS_|SYSKEY$)/.test(to);
  const isSameField = (ours: Column, theirs: Column): boolean =>
    fold(ours.name) === fold(theirs.name) || isRenamed(nameOf(ours), nameOf(theirs));
  return sameStorage(a, b, isSameField);
}

/** How a layout stands to a known one: with fewer of its columns, with more, or with others. */
export function versionOf(layout: Layout, known: Layout): 'SAME' | 'OLD' | 'NEW' | 'OUTOFSYNC' {
  const [ours, theirs] = [leafColumns(layout), leafColumns(known)];
  const agree = ours.every((column, index) => {
    const other = theirs[index] ?? column;
    return (
      column.name === other.name && column.offset === other.offset && storedAlike(column, other)
    );
  });
  if (!agree) return 'OUTOFSYNC';
  if (ours.length === theirs.length) return 'SAME';
  return ours.length < theirs.length ? 'OLD' : 'NEW';
}

/** Tells of a column that both layouts name, but whose bytes one would misread in the other. */
export function clashOf(a: Layout, b: Layout): string | undefined {
  const theirs = new Map(leafColumns(b).map((column) => [column.name.toUpperCase(), column]));
  for (const column of leafColumns(a)) {
    const other = theirs.get(column.name.toUpperCase());
    if (!other || (column.offset === other.offset && readAlike(column, other))) continue;
    return `${column.name} is ${describe(column)} in one, and ${describe(other)} in the other`;
  }
  return undefined;
}

function sameStorage(a: Layout, b: Layout, also: (a: Column, b: Column) => boolean): boolean {
  const [ours, theirs] = [leafColumns(a), leafColumns(b)];
  const isSame = (column: Column, other: Column | undefined): boolean =>
    column.offset === other?.offset && storedAlike(column, other) && also(column, other);
  return (
    a.sizeBytes === b.sizeBytes &&
    ours.length === theirs.length &&
    ours.every((column, index) => isSame(column, theirs[index]))
  );
}

/** Looser than `storedAlike`, since a definitions file does not keep every detail of a type. */
function readAlike(a: Column, b: Column): boolean {
  const [ours, theirs] = [typeOf(a), typeOf(b)];
  if (a.sizeBytes !== b.sizeBytes) return false;
  if (!('scale' in ours && 'scale' in theirs)) return true;
  if (ours.kind === 'binary' && theirs.kind === 'binary' && ours.signed !== theirs.signed)
    return false;
  return ours.kind === theirs.kind && ours.scale === theirs.scale;
}

function describe({ field, offset }: Column): string {
  return `${describeType(field)} at byte ${offset}`;
}
