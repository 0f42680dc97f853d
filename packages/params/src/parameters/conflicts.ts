// RESOLVECONFLICT and its companions, as later GoldenGate releases spell them.
import { listed } from '@trailgate/diagnostics';
import { column } from '../expressions/grammar.ts';
import {
  after,
  checked,
  fields,
  list,
  oneOf,
  optional,
  parenthesized,
  type ValueOf,
} from '../syntax/combinators.ts';
import { identifier } from '../syntax/names.ts';
import { choice, flag } from '../syntax/options.ts';

const columns = parenthesized(list(column));
const deciding = parenthesized(column);

const resolution = fields({
  name: identifier,
  method: choice({
    USEDELTA: flag,
    USEMAX: deciding,
    USEMAXEQ: deciding,
    USEMIN: deciding,
    USEMINEQ: deciding,
    OVERWRITE: flag,
    DISCARD: flag,
    IGNORE: flag,
  }),
  columns: optional(after('COLS', columns)),
});
export type Resolution = ValueOf<typeof resolution>;

const WHOLE_RECORD = ['OVERWRITE', 'DISCARD', 'IGNORE'];
const BY_A_COLUMN = ['USEMAX', 'USEMAXEQ', 'USEMIN', 'USEMINEQ'];

/** Each kind of conflict, and the methods that can settle it. */
const METHODS = {
  INSERTROWEXISTS: [...BY_A_COLUMN, ...WHOLE_RECORD],
  UPDATEROWEXISTS: ['USEDELTA', ...BY_A_COLUMN, ...WHOLE_RECORD],
  UPDATEROWMISSING: WHOLE_RECORD,
  DELETEROWEXISTS: WHOLE_RECORD,
  DELETEROWMISSING: ['DISCARD', 'IGNORE'],
};
export type ConflictKind = keyof typeof METHODS;

/** `(UPDATEROWEXISTS, (SUMS, USEDELTA, COLS (BALANCE)), (DEFAULT, USEMAX (CHANGED-AT)))`. */
export const conflictRule = checked(
  parenthesized(
    fields({
      kind: oneOf(...(Object.keys(METHODS) as ConflictKind[])),
      resolutions: list(parenthesized(resolution)),
    }),
  ),
  ({ kind, resolutions }) =>
    resolutions.map((each) => objectionTo(each, kind)).find(Boolean) ??
    (resolutions.filter(({ columns }) => !columns).length > 1 && `${kind} has two DEFAULTs`),
);

function objectionTo({ name, method, columns }: Resolution, kind: ConflictKind): string | false {
  if (!METHODS[kind].includes(method.kind)) {
    return `${kind} takes ${listed(METHODS[kind], 'or')}, not ${method.kind}`;
  }
  if (name.toUpperCase() === 'DEFAULT') return columns !== undefined && 'DEFAULT takes no COLS';
  if (!METHODS[kind].includes('USEMAX')) return `${kind} takes only DEFAULT`;
  return !columns && `the resolution ${name} needs COLS`;
}

const columnSet = choice({
  ALL: flag,
  KEY: flag,
  KEYANDMODIFIED: flag,
  KEYINCLUDING: columns,
  ALLEXCLUDING: columns,
});
export type ColumnSet = ValueOf<typeof columnSet>;

/** `(ON UPDATE ALL, ON DELETE KEY)`. */
export const columnsByOperation = checked(
  parenthesized(list(fields({ on: after('ON', oneOf('UPDATE', 'DELETE')), columns: columnSet }))),
  (sets) => new Set(sets.map(({ on }) => on)).size < sets.length && 'an operation is named twice',
);
