import { badStatement } from '../sql-error.ts';
import type { Query } from '../syntax/tree.ts';
import type { Value } from '../values/value.ts';
import type { ValueType } from '../values/value-type.ts';
import type { Source } from './relation.ts';
import type { Evaluate } from './run.ts';
import type { Scope } from './scope.ts';

export interface Subquery {
  readonly type: ValueType | undefined;
  /** Its first column. Unless it needs an outer row, a run gets the same array each time. */
  readonly values: Evaluate<readonly Value[]>;
  readonly needs: ReadonlySet<Source>;
}

export function compileSubquery(
  query: Query,
  scope: Scope,
  { mostRows = Infinity, anyColumns = false } = {},
): Subquery {
  const { compilation } = scope;
  const { columns, plan, needs } = compilation.tracking(() => compilation.query(query, scope));
  if (columns.length > 1 && !anyColumns) {
    throw badStatement(`this subquery must give one column, not ${columns.length}`, query.place);
  }
  const { description, rows } = plan();
  compilation.subqueryPlans.push('a subquery of', ...description.map((line) => `  ${line}`));
  const read: Evaluate<Value[]> = (run) => {
    const values: Value[] = [];
    const memory = run.memory.share();
    for (const [value = null] of rows(run)) {
      memory.hold('subquery', [value]);
      if (values.push(value) >= mostRows) break;
    }
    if (needs.size > 0) memory.release();
    return values;
  };
  return { type: columns[0]?.type, values: needs.size > 0 ? read : (run) => run.once(read), needs };
}
