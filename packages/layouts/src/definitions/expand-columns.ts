import { columnAt, stepsTo, type Column, type PathStep } from '../fields/columns.ts';
import { isFiller, isRedefinition, type Field, type Layout } from '../layout.ts';
import type { ExpandOptions } from './expand-options.ts';

/** One line of a layout that has been flattened for a world without groups or arrays. */
export interface ExpandedColumn {
  readonly name: string;
  /** 0 for the record's own fields. */
  readonly depth: number;
  /** It holds a value. The others are groups, or stand for a whole array before its occurrences. */
  readonly elementary: boolean;
  /** An array that is left whole is one elementary column, which holds all its bytes as text. */
  readonly column: Column;
  /** Another column has the same name. */
  readonly duplicate: boolean;
  /** Expansion has made the name longer than `maxNameLength`. */
  readonly tooLong: boolean;
}

interface Node {
  readonly name: string;
  readonly depth: number;
  readonly elementary: boolean;
  readonly column: Column;
  /** The names of the groups around it, outermost first. */
  readonly groups: readonly string[];
}

const DEFAULT_MAX_NAME_LENGTH = 30;
const JOINERS = { dash: '-', underscore: '_', 'two-underscores': '__', brackets: '-', none: '-' };

/** The layout's fields in order, each group before its members, named as EXPANDDDL says. */
export function expandColumns(layout: Layout, options: ExpandOptions = {}): ExpandedColumn[] {
  const { maxNameLength = DEFAULT_MAX_NAME_LENGTH, resolveDuplicates, shortNames } = options;
  const nodes = [...flatten(layout.fields, [], [], 0, options)];
  const names = resolveNames(nodes, options).map((name) => shortNames?.get(name) ?? name);
  const duplicates = repeatedIn(names);
  const limited =
    options.expandGroupArrays ||
    ['group', 'full-name', 'group-or-full-name'].some((way) => way === resolveDuplicates);
  return nodes.map(({ depth, elementary, column }, index) => {
    const name = names[index] ?? column.name;
    const tooLong = limited && name.length > maxNameLength;
    return { name, depth, elementary, column, duplicate: duplicates.has(name), tooLong };
  });
}

function* flatten(
  fields: readonly Field[],
  above: readonly PathStep[],
  groups: readonly string[],
  depth: number,
  options: ExpandOptions,
): Generator<Node> {
  const suffix = (step: PathStep): string => subscriptText(step, options);
  const inherited = options.expandGroupArrays ? above.map(suffix).join('') : '';

  for (const field of fields) {
    if (isFiller(field) || (isRedefinition(field) && !options.includeRedefinitions)) continue;
    const stem = field.name + inherited;
    if (field.occurs) {
      const elementary = options.separator === 'none';
      yield { name: stem, depth, elementary, column: columnAt([...above, { field }]), groups };
      if (elementary) continue;
    }
    const level = field.occurs ? depth + 1 : depth;
    for (const step of stepsTo(field)) {
      const path = [...above, step];
      const name = stem + suffix(step);
      yield { name, depth: level, elementary: 'type' in field, column: columnAt(path), groups };
      if ('fields' in field)
        yield* flatten(field.fields, path, [...groups, name], level + 1, options);
    }
  }
}

function subscriptText({ field, subscript }: PathStep, options: ExpandOptions): string {
  if (subscript === undefined) return '';
  const { separator = 'dash', zeroFill = 1 } = options;
  const width = zeroFill === 'array-width' ? String(field.occurs?.max).length : zeroFill;
  const digits = String(subscript).padStart(width, '0');
  return separator === 'brackets' ? `[${digits}]` : JOINERS[separator] + digits;
}

function resolveNames(nodes: readonly Node[], options: ExpandOptions): string[] {
  const { separator = 'dash', resolveDuplicates = 'none' } = options;
  if (resolveDuplicates === 'group-or-full-name') {
    const short = resolveNames(nodes, { separator, resolveDuplicates: 'group' });
    const full = resolveNames(nodes, { separator, resolveDuplicates: 'full-name' });
    const unresolved = repeatedIn(short);
    return short.map((name, index) => (unresolved.has(name) ? (full[index] ?? name) : name));
  }
  const joiner = JOINERS[separator];
  const duplicates = repeatedIn(nodes.map((node) => node.name));
  const counts = new Map<string, number>();

  return nodes.map(({ name, groups }) => {
    if (!duplicates.has(name)) return name;
    const count = (counts.get(name) ?? 0) + 1;
    counts.set(name, count);
    switch (resolveDuplicates) {
      case 'none':
        return name;
      case 'index':
        return name + joiner + count;
      case 'alpha-index':
        return name + joiner + letters(count);
      case 'group':
        return [...groups.filter((group) => !duplicates.has(group)).slice(-1), name].join(joiner);
      case 'full-name':
        return [...groups, name].join(joiner);
    }
  });
}

/** A to Z, then AA, AB and so on. */
function letters(count: number): string {
  if (count === 0) return '';
  return letters(Math.floor((count - 1) / 26)) + String.fromCharCode(65 + ((count - 1) % 26));
}

function repeatedIn(names: readonly string[]): Set<string> {
  const seen = new Set<string>();
  const repeated = new Set<string>();
  for (const name of names) (seen.has(name) ? repeated : seen).add(name);
  return repeated;
}
