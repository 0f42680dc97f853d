// What PostgreSQL's errors mean to Replicat, and the numbers that REPERROR knows them by.
import { MAPPING_EVENT } from '@trailgate/mapping';
import { ConnectionLost, SqlError } from '@trailgate/postgres';
import { DatabaseRefusal, MAPPING_ERROR, ROW_NOT_FOUND } from '../errors/failure.ts';
import { CommitRefusal, Setback } from '../rejection.ts';

export const LOCK_NOT_AVAILABLE = '55P03';

/** What would be an error of mapping for a file, whose layout tells what fits. */
const DOES_NOT_FIT = [MAPPING_EVENT, MAPPING_ERROR];
const OTHER = -8300;

/** By SQLSTATE or its class: SQL/MP's number for the like of it, and then a file's. */
const NUMBERS: Readonly<Record<string, DatabaseRefusal['numbers']>> = {
  '02000': [ROW_NOT_FOUND, 11],
  '23505': [-8227, 10],
  '23502': [-8424, ...DOES_NOT_FIT],
  '23': [-8228],
  '22001': [-8403, ...DOES_NOT_FIT],
  '22003': [-8404, ...DOES_NOT_FIT],
  '22007': [-8426, ...DOES_NOT_FIT],
  '22008': [-8425, ...DOES_NOT_FIT],
  '22012': [-8408],
  '22': [OTHER, ...DOES_NOT_FIT],
  '21000': [-8222],
  [LOCK_NOT_AVAILABLE]: [OTHER, 73],
};

/** A deadlock, or a failure to serialize. */
const ROLLED_BACK = /^40/;
/** Trouble with the server, a privilege or a definition. A rule must not discard every row for it. */
const NOT_ABOUT_A_ROW = /^(?:0[8A]|2[58D]|3[BDF]|42(?!8C9)|5[378]|55(?!P03)|72|F0|HV|XX)/;

const REMEDIES: Readonly<Record<string, string>> = {
  '42501': "Grant it to Replicat's user.",
  '25006': 'Point TARGETDB at the primary server.',
};

/** An error from writing to `subject`, as the refusal of a record if that is what it is. */
export function refusalOf(error: unknown, subject: string): unknown {
  if (!(error instanceof SqlError)) return error;
  const { sqlState, problem, details } = error;
  if (ROLLED_BACK.test(sqlState) || NOT_ABOUT_A_ROW.test(sqlState)) return error;
  return refusal(sqlState, subject, problem, details.remedy);
}

export function missingRow(subject: string): DatabaseRefusal {
  return refusal('02000', subject, 'there is no such row (SQLSTATE 02000)');
}

export function duplicateRow(subject: string): DatabaseRefusal {
  return refusal('23505', subject, 'there is such a row already (SQLSTATE 23505)');
}

function refusal(
  sqlState: string,
  subject: string,
  reason: string,
  remedy?: string,
): DatabaseRefusal {
  const numbers = NUMBERS[sqlState] ?? NUMBERS[sqlState.slice(0, 2)] ?? [OTHER];
  const problem = `error ${numbers[1] ?? numbers[0]} on ${subject}: ${reason}`;
  return new DatabaseRefusal(numbers, sqlState, problem, { remedy });
}

/** What an error that is no record's own does to the commit. */
export function endOfCommit(error: unknown): unknown {
  if (error instanceof ConnectionLost) return new Setback(error);
  if (!(error instanceof SqlError)) return error;
  const { sqlState, problem, details } = error;
  if (ROLLED_BACK.test(sqlState) || sqlState === LOCK_NOT_AVAILABLE) return new Setback(error);
  const remedy = details.remedy ?? REMEDIES[sqlState];
  return new CommitRefusal('postgres', problem, { remedy });
}
