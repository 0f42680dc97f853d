// What SQLEXEC asks of a database, and what it gets back.
import type { Fault } from '@trailgate/diagnostics';
import type { FieldInput, FieldValue } from '@trailgate/layouts';
import type { QueryOptions } from '@trailgate/params';
import type { Value } from '../values/value.ts';

/** The first column of a SELECT, or else how many rows a statement changed. */
export const RETURN_VALUE = 'RETURN_VALUE';

export interface QueryText {
  readonly id: string;
  readonly text: string;
}

/** What a database can tell of a query without running it. */
export interface QueryShape {
  /** A computed column has no name, unless AS gives it one. */
  readonly columns: readonly (string | undefined)[];
  /** In upper case, with `1` for the first bare `?`. */
  readonly parameters: readonly string[];
  readonly effect: 'reads' | 'locks' | 'writes';
}

/** One SQLEXEC clause. */
export interface Query extends QueryText {
  /** Tells it from every other of its parameter file, in this run and the next. */
  readonly key: string;
  readonly options: QueryOptions;
  readonly frequency: NonNullable<QueryOptions['EXEC']>['value'];
  /** Nothing if there is no database to ask, as in a check with no node. */
  readonly shape: QueryShape | undefined;
}

export interface QueryCall {
  readonly query: QueryText;
  readonly parameters: Readonly<Record<string, FieldInput | null>>;
  /** They come from a Guardian record, in which spaces at the end of a text mean nothing. */
  readonly isPadded?: boolean;
}

export interface QueryResult extends Pick<QueryShape, 'columns'> {
  /** The first row of a SELECT, if it has any. */
  readonly row: readonly (FieldValue | null)[] | undefined;
  /** How many rows any other statement changed. */
  readonly count: number;
}

/** A Fault is the database's refusal, of which ERROR decides. */
export type QueryOutcome = QueryResult | Fault;

/** By column. It is empty if the query found no row, failed, or did not run. */
export type Results = ReadonlyMap<string, Value>;

/** The two sides of an update may look up different rows. */
export interface Answer {
  readonly after: Results;
  readonly before: Results;
}

export function writes({ shape }: Query): boolean {
  return shape?.effect === 'writes';
}
