// @GETENV: facts about the change, its trail and the process.
import { didYouMean, type Fault } from '@trailgate/diagnostics';
import { sameValues, Decimal } from '@trailgate/layouts';
import type { Clock, TrailFile } from '../context.ts';
import { formatInFull, julian, microsecondsOf, momentAt } from '../dates/moment.ts';
import { constant, literal } from '../expressions/operands.ts';
import type { Evaluator, FunctionCompiler, Scope } from '../expressions/scope.ts';
import { badMap } from '../faults.ts';
import { sideOf, type LastError, type Row } from '../row.ts';
import type { Value } from '../values/value.ts';
import { HEADER_FACTS } from './file-header.ts';
import { logKey } from './log-key.ts';

type Fact = (scope: Scope) => Evaluator;
type Facts = Readonly<Record<string, Fact>>;

export function commitTime({ transaction }: Row, clock: Clock): string {
  return formatInFull(momentAt(BigInt(transaction.committedAtUs), clock));
}

function operationName({ change, present }: Row): string {
  const { op, before, image, definition } = change;
  if (op !== 'update') return op.toUpperCase();
  if (present) return 'ENSCRIBE COMPUPDATE';
  const { key, layout } = definition;
  const movesKey = before && key && !change.present && !sameValues(layout, before, image, [key]);
  return movesKey ? 'PK UPDATE' : 'UPDATE';
}

/** The file's number above the RBA, so that positions keep rising from one file to the next. */
function logPosition({ change: { logged } }: Row): Decimal {
  return Decimal.of((BigInt(logged.seqno) << 32n) + BigInt(logged.rba));
}

function placeInTransaction({ change: { isFirst, isLast } }: Row): string {
  if (isFirst) return isLast ? 'WHOLE' : 'BEGIN';
  return isLast ? 'END' : 'MIDDLE';
}

function lagIn(unitUs: number): Fact {
  return ({ environment: { clock, aheadOfSourceUs } }) =>
    ({ transaction }) => {
      const lagUs = clock.nowUs() - (aheadOfSourceUs?.() ?? 0) - transaction.committedAtUs;
      return Decimal.of(Math.floor(Math.max(0, lagUs) / unitUs));
    };
}

function ofTrailFile(name: string, read: (file: TrailFile, seqno: number) => Value): Fact {
  return ({ environment: { trailFile } }) => {
    if (!trailFile) throw badMap('only a group that reads a trail has a file header to tell of');
    return ({ change: { seqno } }) => {
      if (seqno === undefined) return null;
      const file = trailFile(seqno);
      if (!('facts' in file)) return read(file, seqno);
      const fact = file.facts[name] ?? null;
      return typeof fact === 'bigint' ? Decimal.of(fact) : fact;
    };
  };
}

function ofLastError(read: (error: LastError | undefined) => Value): Fact {
  return () => (row) => read(row.handling.error);
}

/** A message is no data, and one too long for its column must not cost the record its place. */
function shortened(message: string, widthBytes = Infinity): string {
  if (Buffer.byteLength(message) <= widthBytes) return message;
  return message.slice(0, new TextEncoder().encodeInto(message, new Uint8Array(widthBytes)).read);
}

const PLAIN_FACTS: Facts = {
  COMMITTIMESTAMP: () => (row) => julian(row.transaction.committedAtUs),
  JULIANTIMESTAMP: (scope) => () => julian(scope.environment.clock.nowUs()),
  LOCALTIMESTAMP({ environment: { clock } }) {
    return () => julian(microsecondsOf(momentAt(BigInt(clock.nowUs()), clock)));
  },
  RECSOUTPUT: (scope) => () => Decimal.of(scope.recordsOutput()),
  LAG: lagIn(1_000_000),
};

const DETAILED_FACTS: Readonly<Record<string, Facts>> = {
  LAG: { SEC: lagIn(1_000_000), MSEC: lagIn(1000), MIN: lagIn(60_000_000) },
  LASTERR: {
    DBERRNUM: ofLastError((error) => Decimal.of(error?.number ?? 0)),
    DBERRMSG:
      ({ widthBytes }) =>
      ({ handling }) =>
        shortened(handling.error?.message ?? '', widthBytes),
    OPTYPE: ofLastError((error) => error?.op.toUpperCase() ?? ''),
    OSERRNUM: ofLastError((error) => Decimal.of(error?.guardianNumber ?? 0)),
  },
  GGENVIRONMENT: {
    GROUPNAME: ({ environment }) => constant(environment.groupName),
    HOSTNAME: ({ environment }) => constant(environment.hostName),
    OSUSERNAME: ({ environment }) => constant(environment.userName),
  },
  GGHEADER: {
    BEFOREAFTERINDICATOR: () => sideOf,
    COMMITTIMESTAMP: (scope) => (row) => commitTime(row, scope.environment.clock),
    LOGPOSITION: () => logPosition,
    LOGRBA: () => (row) => Decimal.of(row.change.logged.rba),
    TABLENAME: () => (row) => row.change.definition.name,
    OPTYPE: () => operationName,
    RECORDLENGTH: () => (row) => Decimal.of(row.image.length),
    TRANSACTIONINDICATOR: () => placeInTransaction,
  },
  GGFILEHEADER: Object.fromEntries(
    Object.entries(HEADER_FACTS).map(([name, read]) => [name, ofTrailFile(name, read)]),
  ),
};

function unknown(problem: string, name: string, known: string[]): Fault {
  return badMap(problem, didYouMean(name, known) ?? `It knows ${known.join(', ')}.`);
}

export const GETENV: FunctionCompiler = ([first, second, third], scope) => {
  const subject = literal(first, 'the subject of @GETENV').toUpperCase();
  if (subject === 'TLFKEY') return logKey(second, third, scope);
  const [plain, details] = [PLAIN_FACTS[subject], DETAILED_FACTS[subject]];
  if (!plain && !details) {
    const subjects = [...Object.keys({ ...PLAIN_FACTS, ...DETAILED_FACTS }), 'TLFKEY'];
    throw unknown(`@GETENV has no subject "${subject}"`, subject, subjects);
  }
  if (plain && !second) return plain(scope);
  if (!details || third) throw badMap(`@GETENV ("${subject}") has an argument too many`);
  const detail = second ? literal(second, 'the option of @GETENV').toUpperCase() : '';
  const fact = details[detail];
  if (fact) return fact(scope);
  const problem = second ? `has no option "${detail}"` : 'needs an option';
  throw unknown(`@GETENV ("${subject}") ${problem}`, detail, Object.keys(details));
};
