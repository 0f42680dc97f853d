import { Decimal } from '@trailgate/layouts';
import { badStatement, notSupported, placing } from '../sql-error.ts';
import type { AggregateName, Expression, ExpressionOf } from '../syntax/tree.ts';
import { calculate } from '../values/arithmetic.ts';
import { compare, identity, type Value } from '../values/value.ts';
import { NUMBER } from '../values/value-type.ts';
import type { Accumulator } from './grouping.ts';
import type { Memory } from './memory.ts';
import { typed, type Operand } from './operand.ts';
import type { Scope } from './scope.ts';

const FOLDS: Record<AggregateName, (total: Value, value: Value) => Value> = {
  COUNT: (total) => total,
  SUM: (total, value) => calculate(total, '+', value),
  AVG: (total, value) => calculate(total, '+', value),
  MIN: (least, value) => (compare(value, least) < 0 ? value : least),
  MAX: (most, value) => (compare(value, most) > 0 ? value : most),
};

/** What COUNT(*) counts: something that no row lacks. */
const EVERY_ROW: Operand = { type: NUMBER, evaluate: () => Decimal.ZERO };

export function compileAggregate(
  aggregate: ExpressionOf<'aggregate'>,
  scope: Scope,
  compileValue: (expression: Expression, scope: Scope) => Operand,
): Operand {
  const { name, operand, place } = aggregate;
  const { grouping, compilation, sources } = scope;
  if (!grouping) {
    const remedy = 'It belongs in a select list, HAVING or ORDER BY, and not within another.';
    throw badStatement(`${name} cannot stand here`, place, remedy);
  }
  const given = compilation.tracking(() =>
    operand ? compileValue(operand, scope.withGrouping(undefined)) : EVERY_ROW,
  );
  if (given.needs.size > 0 && !sources.some((source) => given.needs.has(source))) {
    throw notSupported(`${name} of an outer query's column`, place);
  }
  const needsNumber = name === 'AVG' || (name === 'SUM' && given.type?.kind !== 'interval');
  const argument = needsNumber ? typed(given, NUMBER, place) : given;
  return {
    type: name === 'COUNT' ? NUMBER : argument.type,
    evaluate: grouping.addAggregate((memory) => accumulator(aggregate, argument, memory)),
  };
}

/** NULLs are passed over, and all but COUNT are NULL over no values. */
function accumulator(
  { name, distinct, place }: ExpressionOf<'aggregate'>,
  argument: Operand,
  memory: Memory,
): Accumulator {
  const seen = distinct ? new Set<string>() : undefined;
  let count = 0;
  let total: Value = null;
  memory.hold('groups', [total, count]);
  return {
    add(run) {
      const value = argument.evaluate(run);
      if (value === null) return;
      if (seen) {
        const id = identity([value]);
        if (seen.has(id)) return;
        memory.hold('distinct values', [id]);
        seen.add(id);
      }
      total =
        count++ === 0 ? value : placing(place, 'bad-statement', () => FOLDS[name](total, value));
    },
    result() {
      if (name === 'COUNT') return Decimal.of(count);
      return name === 'AVG' ? calculate(total, '/', Decimal.of(count)) : total;
    },
  };
}
