// What went wrong with a record, and the numbers that the error goes by.
import { Fault, type FaultDetails, type Place } from '@trailgate/diagnostics';
import { MAPPING_EVENT, RaisedError, type LastError } from '@trailgate/mapping';
import { FileError, RecordLocked, SqlError } from '@trailgate/nsk-emulator';
import { EVENT } from '@trailgate/runtime';
import type { TrailChange } from '@trailgate/trail-format';
import type { Route } from '../route.ts';

/** A change that one route could not map or apply. */
export interface Failure {
  readonly route: Route;
  readonly change: TrailChange;
  readonly fault: Fault;
}

export const ROW_NOT_FOUND = 100;
/** GoldenGate knows a mapping error both by its event and by this. */
export const MAPPING_ERROR = -2;
const GUARDIAN_ERRORS = [10, 11, 73];
const SQL_STATES: Readonly<Record<number, string>> = { 10: '23505', 11: '02000', 73: '55P03' };

/** PostgreSQL refuses a row, or a query for one. */
export class DatabaseRefusal extends Fault {
  /** @param numbers what SQL/MP calls the like of it, and then what a file does */
  constructor(
    readonly numbers: readonly [number, ...number[]],
    readonly sqlState: string,
    problem: string,
    details: FaultDetails = {},
  ) {
    super('refused', problem, details);
  }

  override at(place: Place | string): DatabaseRefusal {
    return new DatabaseRefusal(this.numbers, this.sqlState, this.placedProblem, {
      ...this.details,
      place,
    });
  }
}

/** The error that a file would give, if this is one of a file or the like of one. */
export function guardianNumberOf(error: unknown): number | undefined {
  if (error instanceof FileError) return error.error;
  if (!(error instanceof DatabaseRefusal)) return undefined;
  return error.numbers.find((number) => GUARDIAN_ERRORS.includes(number));
}

export function isLock(error: unknown): error is Fault {
  return (
    error instanceof RecordLocked ||
    (error instanceof DatabaseRefusal && error.numbers.includes(73))
  );
}

/** For REPERROR. A duplicate, a missing record and a lock have one wherever they are met. */
export function sqlStateOf(fault: Fault): string | undefined {
  return fault instanceof DatabaseRefusal
    ? fault.sqlState
    : SQL_STATES[guardianNumberOf(fault) ?? 0];
}

/** Whether it is about one record. No rule may pass over a full disk, say, or a bug. */
export function isRecordError(error: unknown): error is Fault {
  if (error instanceof FileError || error instanceof SqlError) return true;
  if (error instanceof DatabaseRefusal) return true;
  return error instanceof Fault && error.details.event === MAPPING_EVENT;
}

/** The one that the target's database would give comes first. */
export function numbersOf(fault: Fault, isTable: boolean): readonly [number, ...number[]] {
  if (fault instanceof DatabaseRefusal) return fault.numbers;
  if (fault instanceof RaisedError) return [fault.error];
  if (fault instanceof SqlError) {
    return fault.cause instanceof FileError ? [fault.sqlcode, fault.cause.error] : [fault.sqlcode];
  }
  if (!(fault instanceof FileError)) return [MAPPING_EVENT, MAPPING_ERROR];
  if (!isTable) return [fault.error];
  return [fault.error === 11 ? ROW_NOT_FOUND : SqlError.from(fault).sqlcode, fault.error];
}

export function eventOf({ route, fault }: Failure): number {
  if (fault instanceof RaisedError) return EVENT.filterNotPassed;
  const isSql =
    route.file.sql !== undefined || fault instanceof SqlError || fault instanceof DatabaseRefusal;
  return fault.details.event ?? (isSql ? EVENT.sqlError : EVENT.fileError);
}

export function lastErrorOf({ route, change, fault }: Failure): LastError {
  return {
    op: change.op,
    number: numbersOf(fault, route.file.sql !== undefined)[0],
    guardianNumber: guardianNumberOf(fault),
    message: fault.placedProblem,
  };
}
