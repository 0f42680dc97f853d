import { Fault } from '@trailgate/diagnostics';
import {
  compileReader,
  Invalid,
  leafColumns,
  rowDefinition,
  rowFrom,
  type Layout,
} from '@trailgate/layouts';
import {
  mappingFault,
  type QueryCall,
  type QueryOutcome,
  type QueryShape,
  type QueryText,
} from '@trailgate/mapping';
import { SqlError, type Connection, type Outcome, type SqlValue } from '@trailgate/postgres';
import { isLock, isRecordError } from '../errors/failure.ts';
import { translate } from './query-text.ts';
import { refusalOf } from './refusals.ts';
import type { Savepoints } from './savepoints.ts';
import { spellerOf, type Speller } from './spelling.ts';

interface Described extends QueryShape {
  readonly sql: string;
  /** One for each parameter. */
  readonly spellers: readonly Speller[];
  /** As if they were the columns of a table. */
  readonly results: Layout;
}

const UNNAMED = '?column?';
const READ_ONLY = '25006';

/** Runs the queries of SQLEXEC in the target database. */
export class DatabaseQueries {
  private readonly described = new Map<string, Described | Fault>();

  /** Asks the server about a query, so that `describe` can answer at once. */
  async learn(connection: Connection, { text }: QueryText): Promise<void> {
    try {
      const { sql, parameters, effect } = translate(text);
      const { parameterTypes, columns } = await connection.describe(sql);
      this.described.set(text, {
        ...{ sql, parameters, effect },
        columns: columns.map(({ name }) => (name === UNNAMED ? undefined : name.toUpperCase())),
        spellers: parameters.map((name, at) => spellerOf(`?${name}`, parameterTypes[at] ?? 'text')),
        results: rowDefinition(
          'query',
          columns.map((column) => ({ ...column, isKey: false })),
        ).layout,
      });
    } catch (error) {
      if (!(error instanceof SqlError || (error instanceof Fault && error.code === 'bad-query')))
        throw error;
      this.described.set(text, error);
    }
  }

  /** Throws a Fault for a query that cannot run. */
  readonly describe = ({ id, text }: QueryText): Described => {
    const known = this.described.get(text);
    if (!known) throw new TypeError(`query ${id} is unknown`);
    if (known instanceof Fault) throw known.at(`query ${id}`);
    return known;
  };

  /** It throws at a lock, for the caller to wait. */
  async run(
    connection: Connection,
    savepoints: Savepoints,
    call: QueryCall,
  ): Promise<QueryOutcome> {
    const described = this.describe(call.query);
    const subject = `query ${call.query.id}`;
    try {
      const values = valuesOf(described, call, subject);
      const execute = (): Promise<Outcome> => connection.execute(described.sql, values, 'query');
      // A SELECT may be run twice for one record, and what it wrote would not be undone with that.
      const outcome = await (described.effect === 'reads'
        ? savepoints.readOnly(execute)
        : savepoints.guard(execute));
      return resultOf(described, outcome);
    } catch (error) {
      if (
        error instanceof SqlError &&
        error.sqlState === READ_ONLY &&
        described.effect === 'reads'
      ) {
        return mappingFault(
          error.problem,
          subject,
          'A SELECT may not write. Use CALL, INSERT or UPDATE.',
        );
      }
      const refusal = refusalOf(error, subject);
      if (isRecordError(refusal) && !isLock(refusal)) return refusal;
      throw refusal;
    }
  }
}

function valuesOf(
  { spellers, parameters }: Described,
  call: QueryCall,
  subject: string,
): SqlValue[] {
  try {
    return spellers.map((spell, at) =>
      spell(call.parameters[parameters[at] ?? ''] ?? null, call.isPadded),
    );
  } catch (error) {
    if (!(error instanceof Fault)) throw error;
    throw mappingFault(error.placedProblem, subject, error.details.remedy);
  }
}

function resultOf(
  { columns, results }: Described,
  { rows: [first], count }: Outcome,
): QueryOutcome {
  const record = first && rowFrom(results, first);
  const row =
    record &&
    leafColumns(results).map((column) => {
      const value = compileReader(column)(record) ?? null;
      return value instanceof Invalid ? value.bytes : value;
    });
  return { columns, row, count };
}
