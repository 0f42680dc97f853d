import { didYouMean } from '@trailgate/diagnostics';
import type { ColumnReference, Statement } from '@trailgate/params';
import { computedColumn } from '../columns/record-columns.ts';
import type { MappingContext } from '../context.ts';
import { isEntry, type Entry } from '../entry-layouts.ts';
import type { Evaluator, Scope, SourceColumn } from '../expressions/scope.ts';
import { badMap, type FaultLog } from '../faults.ts';
import type { Tests } from '../filters.ts';
import type { Incidents } from '../incidents.ts';
import { isBeforeUpdate } from '../row.ts';
import { QueryRunner } from './query-runner.ts';
import { QueryStage } from './query-stage.ts';
import { RETURN_VALUE, writes, type Query } from './query.ts';

type Clause = Entry['options']['SQLEXEC'][number];

export interface QuerySurroundings {
  readonly statements: readonly Statement[];
  readonly context: MappingContext;
  readonly incidents: Incidents;
  describeQuery: MappingContext['describeQuery'];
}

/** Compiles the SQLEXEC clauses of one entry, and the names of their results. */
export class EntryQueries {
  private readonly own = new Map<string, Query>();
  /** Those of earlier entries whose results this one reads. */
  private readonly borrowed = new Map<string, Query>();
  /** Those of its own that have run by the point that is being compiled. */
  private readonly runners: QueryRunner[] = [];

  constructor(
    private readonly entry: Entry,
    private readonly shared: QuerySurroundings,
    private readonly faults: FaultLog,
  ) {}

  /** Compiles the entry's filters amid its queries, so that each sees only what has run before. */
  around(
    scope: Scope,
    compileFilters: () => Tests,
  ): { tests: Tests; stage: () => QueryStage | undefined } {
    for (const clause of this.entry.options.SQLEXEC) this.declare(clause);
    const first = this.compile(scope, true);
    const tests = compileFilters();
    const last = this.compile(scope, false);
    const stage = (): QueryStage | undefined =>
      this.own.size + this.borrowed.size > 0
        ? new QueryStage({ borrowed: [...this.borrowed.values()], first, tests, last })
        : undefined;
    return { tests, stage };
  }

  /** The result that `id.column` means, if there is a query of that ID. */
  find({ name, path: [head, tail, ...more] }: ColumnReference): SourceColumn | undefined {
    if (!head || !tail || more.length > 0) return undefined;
    const query = this.own.get(head.name) ?? this.borrow(head.name);
    if (!query) return undefined;
    if (this.own.has(query.id) && !this.runners.some((runner) => runner.query === query)) {
      throw badMap(
        `query ${query.id} has not run by this point`,
        'Queries run in the order that they stand, and after the filters unless they have BEFOREFILTER.',
      );
    }
    return computedColumn(name, resultReader(query, name.slice(head.name.length + 1)));
  }

  require(reference: ColumnReference): SourceColumn {
    const result = this.find(reference);
    if (result) return result;
    const [head, tail, ...more] = reference.path;
    if (!head || !tail || more.length > 0) throw badMap('@GETVAL takes <query>.<column>');
    throw badMap(
      `there is no query with ID ${head.name}`,
      didYouMean(head.name, [...this.own.keys()]) ??
        'Declare it with SQLEXEC in this entry, or in an earlier one with EXEC SOURCEROW, TRANSACTION or ONCE.',
    );
  }

  private declare(clause: Clause): void {
    const query = this.queryOf(clause);
    this.faults.attempt(clause.place, () => {
      if (this.own.has(query.id)) throw badMap(`two queries have ID ${query.id}`, 'Rename one.');
      this.own.set(query.id, query);
      this.checkEffect(query);
    });
  }

  private checkEffect(query: Query): void {
    const { entry } = this;
    const { id, shape, options } = query;
    if (!shape || shape.effect === 'reads') return;
    if (entry.name === 'FILE') {
      throw badMap(
        `query ${id} ${shape.effect} rows, and in Extract SQLEXEC can only read`,
        'Extract reads a change again after a restart. Move the query to a MAP, where it runs once.',
      );
    }
    if (!writes(query)) return;
    if (!options.DBOP && entry.settings.TMFEXCEPTIONS) {
      throw badMap(
        `query ${id} writes, and TMFEXCEPTIONS may hold its record back until it is too late to undo that`,
        'Give it DBOP, so that its writes stand whatever becomes of the record.',
      );
    }
    const other = [...this.own.values()].find(
      (each) => writes(each) && !each.options.DBOP !== !options.DBOP,
    );
    if (other) {
      throw badMap(
        `queries ${other.id} and ${id} both write, but only one has DBOP`,
        'Give it to both, or to neither.',
      );
    }
  }

  private compile(scope: Scope, isBeforeFilter: boolean): QueryRunner[] {
    const start = this.runners.length;
    for (const query of this.own.values()) {
      if ((query.options.BEFOREFILTER !== undefined) !== isBeforeFilter) continue;
      const parameters = this.parametersOf(query, scope.with({ use: 'nullable-value' }));
      this.runners.push(new QueryRunner(query, parameters, this.shared));
    }
    return this.runners.slice(start);
  }

  private parametersOf({ id, options, shape }: Query, scope: Scope): Map<string, Evaluator> {
    const given = options.PARAMS?.value ?? [];
    const wanted = shape?.parameters ?? given.map(({ name }) => name);
    // The bare `?`s are P1, P2 and so on.
    const spelling = (name: string): string => (/^\d/.test(name) ? `P${name}` : name);
    const parameters = new Map<string, Evaluator>();
    for (const { name, value, place } of given) {
      const evaluate = scope.compile(value);
      const uses = wanted.filter((each) => spelling(each) === name);
      for (const use of uses) parameters.set(use, evaluate);
      if (uses.length > 0) continue;
      const remedy = didYouMean(name, wanted.map(spelling)) ?? 'Remove it from PARAMS.';
      this.faults.faults.push(badMap(`query ${id} has no parameter ?${name}`, remedy).at(place));
    }
    for (const name of wanted.filter((each) => !parameters.has(each)).map(spelling)) {
      const fault = badMap(`?${name} of query ${id} has no value`, 'Give it one in PARAMS.');
      this.faults.faults.push(fault.at(options.QUERY.place));
    }
    return parameters;
  }

  /** Each trail of an Extract takes its changes in a turn of its own, and so shares no results. */
  private borrow(id: string): Query | undefined {
    const { statements } = this.shared;
    const above = statements.slice(0, statements.indexOf(this.entry));
    const trail = above.findLastIndex(({ name }) => name === 'EXTTRAIL' || name === 'RMTTRAIL');
    const clause = clausesOf(above.slice(trail + 1), id).findLast(
      ({ value: { EXEC } }) => EXEC && EXEC.value !== 'MAP',
    );
    if (clause && !this.borrowed.has(id)) this.borrowed.set(id, this.queryOf(clause));
    return this.borrowed.get(id);
  }

  private queryOf(clause: Clause): Query {
    const { statements, describeQuery } = this.shared;
    const options = clause.value;
    const [id, text] = [options.ID.value, options.QUERY.value];
    return {
      ...{ id, text, options },
      key: `${id} ${clausesOf(statements, id).indexOf(clause)}`,
      frequency: options.EXEC?.value ?? 'MAP',
      shape: this.faults.attempt(options.QUERY.place, () => describeQuery?.({ id, text })),
    };
  }
}

function clausesOf(statements: readonly Statement[], id: string): Clause[] {
  return statements
    .filter(isEntry)
    .flatMap(({ options }) => options.SQLEXEC)
    .filter(({ value }) => value.ID.value === id);
}

function resultReader({ id, key, shape }: Query, column: string): Evaluator {
  const names = shape?.columns.filter((name) => name !== undefined) ?? [column];
  const count = names.filter((name) => name === column).length;
  if (count > 1) throw badMap(`query ${id} gives ${column} twice`, 'Rename one with AS.');
  if (count === 0 && column !== RETURN_VALUE) {
    throw badMap(
      `query ${id} gives no column ${column}`,
      didYouMean(column, names) ?? `It gives ${[...names, RETURN_VALUE].join(', ')}.`,
    );
  }
  return (row) => {
    const { answers } = row.handling;
    if (!answers) throw new TypeError('a map was applied before its queries had run');
    return answers.get(key)?.[isBeforeUpdate(row) ? 'before' : 'after'].get(column);
  };
}
