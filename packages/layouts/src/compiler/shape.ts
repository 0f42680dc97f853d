import { Fault } from '@trailgate/diagnostics';
import { FILLER, LIMITS, NULL_INDICATOR_BYTES, type Field } from '../layout.ts';
import { wordAlignment, type AlignmentRule } from './alignment.ts';
import type { DefinitionEntry } from './dictionary.ts';
import { elementaryType } from './elementary-type.ts';
import type { Inherited, Item, Parsing } from './item.ts';
import { invalid } from './terms.ts';

/** An item whose type is settled, and which waits for its offset. */
export interface Shape {
  readonly item: Item;
  readonly name: string;
  /** The whole field at offset 0, unless it is a group whose fields are declared in place. */
  readonly field?: Field;
  readonly children: readonly Shape[];
  /** The boundary on which it starts. */
  readonly startsOn: number;
  /** The widest boundary that anything inside it needs. */
  readonly widest: number;
}

/** Settles the type of `root` and all under it. */
export function shapeOf(root: Item, { language, faults }: Parsing, align: AlignmentRule): Shape {
  let namedFillers = 0;
  let fieldCount = 0;

  function settle(item: Item, above: Inherited): Shape {
    const inherited: Inherited = {
      usage: item.usage ?? above.usage,
      sign: item.sign ?? above.sign,
      nullable: item.nullable ?? above.nullable,
      synchronized: item.synchronized ?? above.synchronized,
    };
    const members = item.children.filter((child) => !child.renames);
    if (members.length > 0) return group(item, members, inherited);

    const field = item.faulty ? undefined : faults.attempt(item.place, () => leaf(item, inherited));
    const settled = field ?? { name: item.name, offset: 0, sizeBytes: 1, type: { kind: 'text' } };
    if (!field) item.faulty = true;
    count(item, settled);
    const boundary = item.definition
      ? wordAlignment(settled)
      : align(settled, inherited.synchronized ?? false);
    return {
      item,
      name: item.name,
      field: settled,
      children: [],
      startsOn: boundary,
      widest: boundary,
    };
  }

  function group(item: Item, members: readonly Item[], inherited: Inherited): Shape {
    if (item.picture ?? item.type ?? item.definition ?? item.justified ?? item.blankWhenZero) {
      faults.add(invalid(`${item.name} has fields under it, so it cannot have a type`, item.place));
    }
    const children = members.map((member) => settle(member, inherited));
    // A filler is never shown, so one that holds named fields needs a name of its own.
    const hides = item.name === FILLER && children.some((child) => child.name !== FILLER);
    return {
      item,
      name: hides ? `${FILLER}-${++namedFillers}` : item.name,
      children,
      startsOn: startOfOverlay(children, 0),
      widest: children.reduce((widest, child) => Math.max(widest, child.widest), 1),
    };
  }

  function leaf(item: Item, inherited: Inherited): Field {
    if (item.definition) return fieldOfDefinition(item, item.definition);
    const { type, sizeBytes } = elementaryType(item, inherited, language);
    const field = { name: item.name, offset: 0, sizeBytes, type };
    if (!inherited.nullable || item.name === FILLER) return field;
    return { ...field, sizeBytes: sizeBytes + NULL_INDICATOR_BYTES, nullable: true };
  }

  /** Definitions that use definitions can multiply fields without end, so count them early. */
  function count(item: Item, field: Field): void {
    if (++fieldCount > LIMITS.fields) {
      throw overLimit(`${root.name} has more than ${LIMITS.fields} fields`, item);
    }
    if ('fields' in field) for (const inner of field.fields) count(item, inner);
  }

  return settle(root, {});
}

/** The boundary that suits the shape at `index` and all that redefine it. */
export function startOfOverlay(siblings: readonly Shape[], index: number): number {
  let boundary = siblings[index]?.startsOn ?? 1;
  for (let next = index + 1; siblings[next]?.item.redefines; next++) {
    boundary = Math.max(boundary, siblings[next]?.startsOn ?? 1);
  }
  return boundary;
}

export function overLimit(problem: string, { place }: Item): Fault {
  return new Fault('over-limit', `${problem}, which is the limit`, {
    place,
    remedy: 'Check its lengths and each OCCURS, or describe a part of it as one text field.',
  });
}

function fieldOfDefinition(item: Item, { layout, elementary }: DefinitionEntry): Field {
  if (item.picture ?? item.usage ?? item.nullable ?? item.justified) {
    throw invalid(`${item.name} takes its type from ${layout.name}, and cannot change it`);
  }
  const only = elementary && layout.fields[0];
  if (only?.occurs && item.occurs) throw invalid(`${layout.name} has an OCCURS of its own`);
  return { ...(only ?? layout), name: item.name, offset: 0 };
}
