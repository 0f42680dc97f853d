import { compare, type Value } from '../values/value.ts';
import type { Join } from './joins.ts';
import type { Memory } from './memory.ts';
import type { Operand } from './operand.ts';

export interface SortKey {
  readonly operand: Operand;
  /** Its place in a row, where it follows the select list unless it is part of that. */
  readonly index: number;
  readonly descending: boolean;
}

export function sorted(
  rows: Iterable<Value[]>,
  keys: readonly SortKey[],
  memory: Memory,
): Value[][] {
  const held: Value[][] = [];
  for (const row of rows) {
    memory.hold('sort', row);
    held.push(row);
  }
  return held.sort((a, b) => {
    for (const { index, descending } of keys) {
      const order = compare(a[index] ?? null, b[index] ?? null);
      if (order !== 0) return descending ? -order : order;
    }
    return 0;
  });
}

/** Which way to read the join's first source so that its rows need no sorting, if there is one. */
export function directionFor(
  keys: readonly SortKey[],
  { loops: [first] }: Join,
): 'forward' | 'reverse' | undefined {
  const order = first?.access.order ?? [];
  const indexOf = ({ operand: { column } }: SortKey): number | undefined =>
    column?.source === first?.source ? column?.index : undefined;
  const wanted = keys.filter(
    (key) => !order.some(({ index, isFixed }) => isFixed && index === indexOf(key)),
  );
  const varying = order.filter(({ isFixed }) => !isFixed);
  if (wanted.some((key, at) => at >= varying.length || indexOf(key) !== varying[at]?.index))
    return undefined;
  const agreements = wanted.map(({ descending }, at) => descending === varying[at]?.descending);
  if (!agreements.includes(false)) return 'forward';
  return agreements.includes(true) ? undefined : 'reverse';
}
