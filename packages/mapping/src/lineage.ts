// What a map's results depend on: the record alone, or also when and how it was changed.
import type { ByteRange } from '@trailgate/layouts';
import type { ColumnReference, Expression, FunctionName } from '@trailgate/params';
import type { Move } from './columns/moves.ts';
import { RECORD_IDENTIFIERS } from './columns/record-columns.ts';
import { StoredColumn } from './columns/stored-column.ts';
import type { Entry } from './entry-layouts.ts';
import type { Scope, SourceColumn } from './expressions/scope.ts';

/** The bytes of the source record that decide a value. Nothing if the record alone does not. */
export type Reads = readonly ByteRange[] | undefined;

export interface Lineage {
  /** What decides whether a record is taken. */
  readonly filters: Reads;
  /** Each column that the map sets. Nothing if it copies records as they are. */
  readonly columns: readonly { readonly target: ByteRange; readonly reads: Reads }[] | undefined;
}

export interface TracedMove extends Move {
  reads(): Reads;
}

const OF_THE_MOMENT: readonly FunctionName[] = ['DATENOW', 'GETENV', 'GETVAL', 'TOKEN'];

export function readsOfColumn(source: SourceColumn): Reads {
  if (source instanceof StoredColumn) return [source.column];
  return RECORD_IDENTIFIERS.includes(source.name.toUpperCase()) ? [] : undefined;
}

/** For an expression that has compiled. */
export function readsOf(expression: Expression, scope: Scope): Reads {
  const ofAll = (parts: readonly Expression[]): Reads =>
    together(parts.map((part) => readsOf(part, scope)));
  switch (expression.kind) {
    case 'number':
    case 'string':
    case 'keyword':
      return [];
    case 'column':
      return readsOfReference(expression, scope);
    case 'call':
      return OF_THE_MOMENT.includes(expression.name) || keepsOldValue(expression)
        ? undefined
        : ofAll(expression.args);
    case 'unary':
    case 'presence':
      return ofAll([expression.operand]);
    case 'arithmetic':
    case 'comparison':
    case 'logical':
      return ofAll([expression.left, expression.right]);
  }
}

export function readsOfFilters({ options: { WHERE, FILTER } }: Entry, scope: Scope): Reads {
  const conditions = [
    ...(WHERE ? [WHERE.value] : []),
    ...FILTER.map(({ value }) => value.condition),
  ];
  return together(conditions.map((condition) => readsOf(condition, scope)));
}

function readsOfReference(reference: ColumnReference, scope: Scope): Reads {
  return scope.results?.find(reference) ? undefined : readsOfColumn(scope.columnOf(reference));
}

function keepsOldValue({ name, args: [state] }: Extract<Expression, { kind: 'call' }>): boolean {
  return name === 'COLSTAT' && state?.kind === 'keyword' && state.word === 'MISSING';
}

function together(parts: readonly Reads[]): Reads {
  return parts.every((part) => part !== undefined) ? parts.flat() : undefined;
}
