import type { Place } from '@trailgate/diagnostics';
import { badStatement } from '../sql-error.ts';
import type { Expression } from '../syntax/tree.ts';
import { identity, type Value } from '../values/value.ts';
import type { Memory } from './memory.ts';
import type { Operand } from './operand.ts';
import { isSameColumn, type Source } from './relation.ts';
import { contentsOf, rowOf, type Evaluate, type Row, type Run } from './run.ts';
import type { ScopedColumn } from './scope.ts';

export interface Accumulator {
  add(run: Run): void;
  result(): Value;
}

export interface GroupKey {
  readonly operand: Operand;
  readonly expression: Expression | undefined;
}

interface Group {
  /** Its first rows, which agree with all the others in whatever the query may show of them. */
  readonly rows: readonly (Row | undefined)[];
  readonly accumulators: readonly Accumulator[];
}

/** The GROUP BY and the aggregates of one query. */
export class Grouping {
  private readonly aggregates: ((memory: Memory) => Accumulator)[] = [];
  private ungrouped: { name: string; place: Place } | undefined;

  /** @param slot where a run keeps the aggregates of the current group */
  constructor(
    private readonly keys: readonly GroupKey[],
    private readonly sources: readonly Source[],
    private readonly slot: number,
  ) {}

  get isUsed(): boolean {
    return this.keys.length > 0 || this.aggregates.length > 0;
  }

  groupsBy(expression: Expression): boolean {
    return this.keys.some((key) => isSameExpression(key.expression, expression));
  }

  noteColumn(column: ScopedColumn, place: Place): void {
    if (this.keys.some(({ operand }) => isSameColumn(operand.column, column))) return;
    this.ungrouped ??= { name: column.name, place };
  }

  addAggregate(start: (memory: Memory) => Accumulator): Evaluate {
    const index = this.aggregates.push(start) - 1;
    return (run) => run.rows[this.slot]?.value(index) ?? null;
  }

  refuseUngrouped(): void {
    if (!this.ungrouped) return;
    const { name, place } = this.ungrouped;
    const remedy = 'Name it in GROUP BY, or put it in an aggregate such as MIN.';
    throw badStatement(`${name} may differ between the rows of a group`, place, remedy);
  }

  /** Uses up `matches`, and then stops at each group with its rows and aggregates in place. */
  *groups(run: Run, matches: Iterable<Run>, memory: Memory): Generator<Run> {
    const { keys, sources } = this;
    const groups = new Map<string, Group>();
    const start = (id: string): Group => {
      const rows = sources.map(({ slot }) => run.rows[slot]);
      memory.hold('groups', [id, ...rows.flatMap((row) => (row ? contentsOf(row) : []))]);
      const group = { rows, accumulators: this.aggregates.map((each) => each(memory)) };
      groups.set(id, group);
      return group;
    };
    // Without GROUP BY there is one group, even of no rows.
    if (keys.length === 0) start(identity([]));
    for (const match of matches) {
      const id = identity(keys.map(({ operand }) => operand.evaluate(match)));
      for (const accumulator of (groups.get(id) ?? start(id)).accumulators) accumulator.add(match);
    }
    for (const { rows, accumulators } of groups.values()) {
      sources.forEach(({ slot }, index) => (run.rows[slot] = rows[index]));
      run.rows[this.slot] = rowOf(accumulators.map((accumulator) => accumulator.result()));
      yield run;
    }
  }
}

export function isSameExpression(a: Expression | undefined, b: Expression): boolean {
  const shape = (expression: Expression): string =>
    JSON.stringify(expression, (key, value: unknown) => (key === 'place' ? undefined : value));
  return a?.kind === b.kind && shape(a) === shape(b);
}
