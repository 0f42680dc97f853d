import { Fault } from '@trailgate/diagnostics';
import { accessorOf, compileReader, type Accessor } from '../fields/access.ts';
import type { Column } from '../fields/columns.ts';
import { requireColumn, requireFieldPath } from '../fields/lookup.ts';
import { isFiller, isRedefinition, type Field, type Layout } from '../layout.ts';
import { Decimal } from '../values/decimal.ts';

/** A named field, made ready for work on whole records. */
export interface Member {
  readonly field: Field;
  readonly accessor: Accessor;
  /** What is inside it, if it is a group. */
  readonly group: Group | undefined;
  readonly counter: Counter | undefined;
}

export interface Group {
  /** One description of each byte: the first, unless a redefinition was picked. */
  readonly shown: readonly Member[];
  /** Every member, redefinitions too, by its name in upper case. */
  readonly byName: ReadonlyMap<string, Member>;
}

/** The field that an array's DEPENDING ON names. */
export interface Counter {
  readonly column: Column;
  /** Nothing if the record holds no count that the array allows. */
  read(record: Buffer): number | undefined;
}

export function compileMembers(layout: Layout, redefines: readonly string[]): Group {
  const picked = new Set(redefines.flatMap((name) => redefinitionsOnPath(layout, name)));

  const compileGroup = (fields: readonly Field[]): Group => {
    const members = fields.filter((field) => !isFiller(field)).map(compileMember);
    const replaced = replacedNames(fields.filter((field) => picked.has(field)));
    return {
      shown: members.filter(({ field }) =>
        isRedefinition(field) ? picked.has(field) : !replaced.has(field.name),
      ),
      byName: new Map(members.map((member) => [member.field.name.toUpperCase(), member])),
    };
  };
  const compileMember = (field: Field): Member => ({
    field,
    accessor: accessorOf(field),
    group: 'fields' in field ? compileGroup(field.fields) : undefined,
    counter: counterOf(layout, field),
  });
  return compileGroup(layout.fields);
}

/** How many occurrences the record uses. With no sound count, all: none may be hidden. */
export function occurrencesInUse({ field, counter }: Member, record: Buffer): number {
  return counter?.read(record) ?? field.occurs?.max ?? 1;
}

function redefinitionsOnPath(layout: Layout, name: string): Field[] {
  const redefinitions = requireFieldPath(layout, name).filter(isRedefinition);
  if (redefinitions.length > 0) return redefinitions;
  throw new Fault('not-a-redefinition', `${name} redefines nothing in ${layout.name}`, {
    remedy: 'Name a field that has a REDEFINES or RENAMES clause.',
  });
}

function replacedNames(picked: readonly Field[]): Set<string> {
  const names = new Set<string>();
  for (const { redefines } of picked) {
    if (redefines === undefined) continue;
    if (names.has(redefines)) {
      throw new Fault('overlapping-fields', `two redefinitions of ${redefines} are picked`, {
        remedy: 'Pick one.',
      });
    }
    names.add(redefines);
  }
  return names;
}

function counterOf(layout: Layout, { occurs }: Field): Counter | undefined {
  if (occurs?.dependingOn === undefined) return undefined;
  const column = requireColumn(layout, occurs.dependingOn);
  const readValue = compileReader(column);
  return {
    column,
    read(record) {
      const value = readValue(record);
      const count = value instanceof Decimal ? Number(value.unitsAt(0)) : NaN;
      return count >= occurs.min && count <= occurs.max ? count : undefined;
    },
  };
}
