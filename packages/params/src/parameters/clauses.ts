// The clauses that FILE and MAP share.
import type { ColumnReference, Expression } from '../expressions/expression.ts';
import { column, expression } from '../expressions/grammar.ts';
import {
  after,
  bracketed,
  checked,
  convert,
  fields,
  keywordOr,
  list,
  meaning,
  oneOf,
  optional,
  parenthesized,
  shownAs,
  type Syntax,
  type ValueOf,
} from '../syntax/combinators.ts';
import { identifier } from '../syntax/names.ts';
import { flag, options, repeatable, required } from '../syntax/options.ts';
import { bytes, DIGIT, errorNumber, integer, quoted } from '../syntax/values.ts';

export type Operation = 'insert' | 'update' | 'delete';

export interface Filter {
  readonly condition: Expression;
  /** The operations named after ON. If there are none, the filter judges all but those ignored. */
  readonly on: readonly Operation[];
  readonly ignore: readonly Operation[];
  readonly raiseError: number | undefined;
}

export interface Assignment {
  readonly target: ColumnReference;
  readonly value: Expression;
}

export interface ColumnMap {
  readonly useDefaults: boolean;
  readonly assignments: readonly Assignment[];
}

const operation = shownAs(
  '{INSERT | UPDATE | DELETE}',
  meaning<Operation>({
    INSERT: 'insert',
    UPDATE: 'update',
    DELETE: 'delete',
    INSERTS: 'insert',
    UPDATES: 'update',
    DELETES: 'delete',
  }),
);

const FILTER_OPTION = /(?:ON|IGNORE)\s+(?:INSERT|UPDATE|DELETE)|RAISEERROR\s+-?\d/iy;

/** Later releases put the options before the condition, so they may stand on either side. */
export const filter: Syntax<Filter> = parenthesized({
  usage: `<expression> [, {ON | IGNORE} ${operation.usage}]... [, RAISEERROR <error number>]`,
  read(scanner) {
    const operations = { ON: new Array<Operation>(), IGNORE: new Array<Operation>() };
    let raiseError: number | undefined;
    const readOption = (): void => {
      const keyword = scanner.expectKeyword(['ON', 'IGNORE', 'RAISEERROR']);
      if (keyword !== 'RAISEERROR') operations[keyword].push(operation.read(scanner));
      else if (raiseError === undefined) raiseError = errorNumber.read(scanner);
      else throw scanner.fault('RAISEERROR is given twice', 'Remove one.');
      scanner.skipCommas();
    };
    while (scanner.peek(FILTER_OPTION)) readOption();
    const condition = expression.read(scanner);
    scanner.skipCommas();
    while (!scanner.closing) readOption();
    const both = operations.ON.find((op) => operations.IGNORE.includes(op))?.toUpperCase();
    if (both) throw scanner.fault(`ON ${both} cannot go with IGNORE ${both}`, 'Remove one.');
    return { condition, on: operations.ON, ignore: operations.IGNORE, raiseError };
  },
});

const assignment: Syntax<Assignment> = fields({ target: column, value: after('=', expression) });

export const columnMap: Syntax<ColumnMap> = convert(
  parenthesized(list(keywordOr(['USEDEFAULTS'], assignment))),
  (items) => ({
    useDefaults: items.includes('USEDEFAULTS'),
    assignments: items.filter((item) => item !== 'USEDEFAULTS'),
  }),
);

/** `name = expression`, as TOKENS and a query's PARAMS have it. */
export const namedValues = checked(
  parenthesized(
    list(
      convert(shownAs('<name> = <expression>', assignment), ({ target, value }) => ({
        name: target.name,
        value,
        place: target.place,
      })),
    ),
  ),
  (values) => {
    const names = values.map(({ name }) => name);
    const repeated = names.find((name, index) => names.indexOf(name) < index);
    return repeated !== undefined && `${repeated} is given two values`;
  },
);

/** `(1, 3 OF 5)`. */
export const range = checked(
  bracketed(
    fields({
      shares: list(integer('share', 1), DIGIT),
      of: after('OF', integer('number of shares', 1)),
    }),
  ),
  ({ shares, of }) => shares.some((share) => share > of) && `there are only ${of} shares`,
);

export const keyColumns = parenthesized(list(column));

export const query = parenthesized(
  options(
    {
      ID: required(identifier),
      QUERY: required(quoted('query')),
      PARAMS: namedValues,
      NOPARAMS: flag,
      ON: repeatable(operation),
      AFTERFILTER: flag,
      BEFOREFILTER: flag,
      DBOP: flag,
      EXEC: oneOf('MAP', 'ONCE', 'TRANSACTION', 'SOURCEROW'),
      MAXVARCHARLEN: bytes,
      PARAMBUFSIZE: bytes,
      TRACE: optional(oneOf('ALL', 'ERROR'), /(?:ALL|ERROR)\s*[,)]/iy),
      ALLPARAMS: oneOf('REQUIRED', 'OPTIONAL'),
      ERROR: oneOf('IGNORE', 'REPORT', 'RAISE', 'FINAL', 'FATAL'),
    },
    {
      needsOneOf: ['PARAMS', 'NOPARAMS'],
      exclusive: [
        ['PARAMS', 'NOPARAMS'],
        ['AFTERFILTER', 'BEFOREFILTER'],
      ],
    },
  ),
);

export type QueryOptions = ValueOf<typeof query>;
