// Which changes an entry takes: its toggles, WHERE, FILTER and RANGE.
import { formatPlace, type Place } from '@trailgate/diagnostics';
import type { Filter, Operation } from '@trailgate/params';
import type { Entry } from './entry-layouts.ts';
import type { Evaluator, Scope } from './expressions/scope.ts';
import { mappingFault, RaisedError, type FaultLog } from './faults.ts';
import { inShares } from './functions/range.ts';
import type { Incidents } from './incidents.ts';
import type { Row } from './row.ts';
import { asTruth, BadValue } from './values/value.ts';

export type Test = (row: Row) => boolean;

/** For each operation, the tests that a change must pass. */
export type Tests = Record<Operation, Record<'ownership' | 'conditions' | 'all', readonly Test[]>>;

/** Takes over from the report when a compressed record lacks a column that this clause needs. */
export type OnUndecided = (clause: string) => void;

const TOGGLES = { insert: 'GETINSERTS', update: 'GETUPDATES', delete: 'GETDELETES' } as const;

interface Clause extends Partial<Omit<Filter, 'condition'>> {
  readonly keyword: string;
  readonly place: Place;
  readonly evaluate: Evaluator | undefined;
}

/** `ownership` is the toggles and RANGE: no query runs for a change that fails those. */
export function compileFilters(
  { options, settings }: Entry,
  scope: Scope,
  faults: FaultLog,
  incidents: Incidents,
  onUndecided: OnUndecided | undefined,
): Tests {
  const { RANGE, WHERE, FILTER } = options;
  const clauses: Clause[] = [];
  // RANGE goes first, so that only the group that owns a record raises an error for it.
  if (RANGE) {
    const { value, place } = RANGE;
    const evaluate = faults.attempt(place, () => inShares(value.shares, value.of, [], scope));
    clauses.push({ keyword: 'RANGE', place, evaluate });
  }
  if (WHERE) {
    clauses.push({ keyword: 'WHERE', place: WHERE.place, evaluate: scope.compile(WHERE.value) });
  }
  for (const { value, place } of FILTER) {
    clauses.push({ ...value, keyword: 'FILTER', place, evaluate: scope.compile(value.condition) });
  }

  const testsFor = (op: Operation): Tests[Operation] => {
    const isTaken = settings[TOGGLES[op]];
    const all = isTaken
      ? clauses
          .filter((clause) => judges(clause, op))
          .map((clause) => testOf(clause, incidents, onUndecided))
      : [() => false];
    const owning = RANGE || !isTaken ? 1 : 0;
    return { ownership: all.slice(0, owning), conditions: all.slice(owning), all };
  };
  return { insert: testsFor('insert'), update: testsFor('update'), delete: testsFor('delete') };
}

/** Whether a FILTER's ON and IGNORE let it judge that operation. */
export function judges({ on = [], ignore = [] }: Partial<Filter>, op: Operation): boolean {
  return (on.length === 0 || on.includes(op)) && !ignore.includes(op);
}

function testOf(
  { keyword, place, evaluate, raiseError }: Clause,
  incidents: Incidents,
  onUndecided: OnUndecided | undefined,
): Test {
  const clause = `the ${keyword} at ${formatPlace(place)}`;
  const noteMissing = incidents.counter(`Records that lack a column for ${clause}`);
  return (row) => {
    const holds = asTruth(evaluate?.(row));
    if (holds === true) return true;
    if (holds instanceof BadValue) throw mappingFault(holds.problem, clause, holds.remedy);
    if (raiseError !== undefined) {
      throw new RaisedError(raiseError, `it fails ${clause}, which raises error ${raiseError}`);
    }
    if (holds === undefined && row.present && onUndecided) {
      onUndecided(clause);
    } else if (holds === undefined) {
      const { op, definition } = row.change;
      noteMissing(
        () => `${definition.name}: this ${op} lacks a column for ${clause}, so it is passed over.`,
      );
    }
    return false;
  };
}
