import { badStatement, notSupported } from '../sql-error.ts';
import type { Expression, Query } from '../syntax/tree.ts';
import { identity, type Value } from '../values/value.ts';
import type { Compilation } from './compilation.ts';
import { compileConjuncts, type Conjunct } from './conditions.ts';
import { Grouping, isSameExpression, type GroupKey } from './grouping.ts';
import { Join, type Joined } from './joins.ts';
import type { Memory } from './memory.ts';
import type { Operand } from './operand.ts';
import { directionFor, sorted, type SortKey } from './ordering.ts';
import { outputMeant, outputsOf, type Output } from './outputs.ts';
import { isSameColumn, type Bound, type Source } from './relation.ts';
import type { Run } from './run.ts';
import { Scope } from './scope.ts';

const MAX_JOINED = 16;

export type ResultColumn = Operand & Pick<Output, 'name' | 'expression'>;

export interface Plan {
  readonly cost: number;
  readonly description: readonly string[];
  readonly rows: (run: Run) => Iterable<Value[]>;
}

export interface CompiledQuery {
  readonly columns: readonly ResultColumn[];
  /** If it only picks columns and rows of one source. */
  readonly selection: Selection | undefined;
  /** @param bounds on its own columns, outside which no row is wanted */
  readonly plan: (bounds?: readonly Bound[]) => Plan;
}

interface Selection {
  readonly source: Source;
  readonly columns: readonly number[];
  readonly conditions: readonly Conjunct[];
}

interface From {
  readonly scope: Scope;
  readonly joined: readonly Joined[];
  readonly conditions: readonly Conjunct[];
}

export function compileQuery(query: Query, compilation: Compilation, outer?: Scope): CompiledQuery {
  const from = compileFrom(query, compilation, outer);
  const { sources } = from.scope;
  const outputs = outputsOf(query.items, from.scope);
  const keys = query.groupBy.map((item) => groupKey(item, outputs, from.scope));
  const grouping = new Grouping(keys, sources, compilation.newSlot(query.place));
  const scope = from.scope.withGrouping(grouping);
  const columns = outputs.map((output) => ({ ...output.compile(scope), ...output }));
  const having = compileConjuncts(query.having, scope);
  const shownAndHidden: Operand[] = [...columns];
  const sortKeys = query.orderBy.map(({ value, descending }): SortKey => {
    const output = outputMeant(value, outputs);
    const operand = output.compile(scope);
    const index = columns.findIndex((column) => isSameResult(column, { ...operand, ...output }));
    if (index >= 0) return { operand, index, descending };
    if (query.distinct)
      throw badStatement('under DISTINCT, order by what is selected', value.place);
    return { operand, index: shownAndHidden.push(operand) - 1, descending };
  });
  const isGrouped = grouping.isUsed || having.length > 0;
  if (isGrouped) grouping.refuseUngrouped();

  function* unsorted(run: Run, join: Join, reverse: boolean, memory: Memory): Generator<Value[]> {
    const matches = join.matches(run, reverse);
    const found = query.locks ? locking(matches, sources) : matches;
    for (const current of isGrouped ? grouping.groups(run, found, memory) : found) {
      if (!having.every(({ test }) => test(current))) continue;
      yield shownAndHidden.map(({ evaluate }) => evaluate(current));
    }
  }

  function plan(bounds: readonly Bound[] = []): Plan {
    // A column that is shown as it is has the same value in every row of its group.
    const hints = bounds.flatMap((bound) => {
      const column = columns[bound.index]?.column;
      return column ? { ...bound, source: column.source, index: column.index } : [];
    });
    const join = new Join(from.joined, from.conditions, hints);
    const direction = isGrouped && sortKeys.length > 0 ? undefined : directionFor(sortKeys, join);
    return {
      cost: join.cost,
      description: [
        ...join.description,
        ...(isGrouped ? ['group'] : []),
        ...(direction ? [] : ['sort']),
      ],
      *rows(run) {
        // A view or a subquery may be run for each row of the query around it.
        const memory = run.memory.share();
        try {
          const all = unsorted(run, join, direction === 'reverse', memory);
          const kept = query.distinct ? distinct(all, memory) : all;
          for (const row of direction ? kept : sorted(kept, sortKeys, memory))
            yield row.slice(0, columns.length);
        } finally {
          memory.release();
        }
      },
    };
  }

  return {
    columns,
    selection: isGrouped || query.distinct ? undefined : selectionOf(from, columns),
    plan,
  };
}

function compileFrom(
  { from, where, locks, place }: Query,
  compilation: Compilation,
  outer?: Scope,
): From {
  if (from.length > MAX_JOINED)
    throw notSupported(`a join of more than ${MAX_JOINED} tables`, place);
  const sources: Source[] = [];
  const conditions: Conjunct[] = [];
  const joined = from.map((reference): Joined => {
    const source = compilation.source(reference);
    if (locks && !source.relation.target) {
      throw notSupported('IN EXCLUSIVE MODE on a shorthand view', reference.name.place);
    }
    sources.push(source);
    const on = compileConjuncts(reference.join?.on, new Scope(compilation, [...sources], outer));
    if (reference.join?.kind === 'left') return { source, leftOn: on };
    conditions.push(...on);
    return { source };
  });
  compilation.locksRows ||= locks;
  const scope = new Scope(compilation, sources, outer);
  return { scope, joined, conditions: [...conditions, ...compileConjuncts(where, scope)] };
}

/** Here a table's column comes before an output of the same name, as the standard has it. */
function groupKey(item: Expression, outputs: readonly Output[], scope: Scope): GroupKey {
  const isColumn =
    item.kind === 'column' && scope.columnsOf(item.table).some(({ name }) => name === item.name);
  const output = outputMeant(item, isColumn ? [] : outputs);
  return { operand: output.compile(scope), expression: output.expression };
}

function isSameResult(a: ResultColumn, b: ResultColumn): boolean {
  if (isSameColumn(a.column, b.column)) return true;
  return b.expression !== undefined && isSameExpression(a.expression, b.expression);
}

function selectionOf(
  { scope, conditions }: From,
  results: readonly Operand[],
): Selection | undefined {
  const [source, another] = scope.sources;
  const columns = results.flatMap(({ column }) => column?.index ?? []);
  return source && !another && columns.length === results.length
    ? { source, columns, conditions }
    : undefined;
}

function* locking(matches: Iterable<Run>, sources: readonly Source[]): Generator<Run> {
  for (const run of matches) {
    for (const stored of sources.flatMap(({ slot }) => run.rows[slot]?.stored ?? [])) {
      run.memory.hold('rows', [stored.key, stored.record]);
      run.toLock.push(stored);
    }
    yield run;
  }
}

function* distinct(rows: Iterable<Value[]>, memory: Memory): Generator<Value[]> {
  const seen = new Set<string>();
  for (const row of rows) {
    const id = identity(row);
    if (seen.has(id)) continue;
    memory.hold('distinct values', [id]);
    seen.add(id);
    yield row;
  }
}
