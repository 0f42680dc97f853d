import { Fault, type FaultDetails, type Place } from '@trailgate/diagnostics';
import { FileError, RecordLocked } from '../files/file-error.ts';

/** The SQLCODE of each kind of failure. Those with round thousands, and -8404, are our own. */
const SQLCODES = {
  'bad-definition': -1000,
  syntax: -3000,
  'not-supported': -3000,
  'bad-statement': -4000,
  'bad-state': -8000,
  'no-table': -8200,
  'several-rows': -8222,
  duplicate: -8227,
  constraint: -8228,
  'file-system': -8300,
  'text-too-long': -8403,
  'number-does-not-fit': -8404,
  'division-by-zero': -8408,
  'null-not-allowed': -8424,
  'time-does-not-fit': -8425,
  'bad-time': -8426,
  'too-large': -9000,
} as const;

export type SqlFailure = keyof typeof SQLCODES;

export class SqlError extends Fault {
  readonly sqlcode: number;

  constructor(
    readonly failure: SqlFailure,
    private readonly reason: string,
    details: FaultDetails = {},
  ) {
    super(`sql-${failure}`, `SQL error ${SQLCODES[failure]}: ${reason}`, details);
    this.sqlcode = SQLCODES[failure];
  }

  /**
   * A fault under the number by which SQL knows it, and at `place` unless it has one. A lock that
   * the caller may yet wait for stays as it is, and so does a bug.
   */
  static placed(error: unknown, place: Place, failure: SqlFailure = 'file-system'): unknown {
    if (!(error instanceof Fault) || error instanceof RecordLocked) return error;
    return (error instanceof SqlError ? error : SqlError.from(error, failure)).at(place);
  }

  static from(fault: Fault, failure: SqlFailure = 'file-system'): SqlError {
    if (fault instanceof FileError) failure = fault.error === 10 ? 'duplicate' : 'file-system';
    return new SqlError(failure, fault.placedProblem, {
      remedy: fault.details.remedy,
      cause: fault,
    });
  }

  /** The same error at `place`, unless it has a place already, which is then the more exact. */
  override at(place: Place | string): SqlError {
    return new SqlError(this.failure, this.reason, {
      ...this.details,
      place: this.details.place ?? place,
    });
  }
}

/** Runs `work`, and gives `place` to a fault from it. One with no number is taken as `failure`. */
export function placing<T>(place: Place, failure: SqlFailure, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw SqlError.placed(error, place, failure);
  }
}

export function notSupported(what: string, place: Place, remedy?: string): SqlError {
  return new SqlError('not-supported', `${what} is not supported yet`, {
    place,
    remedy: remedy ?? 'The SQL that Trailgate runs is listed in docs/sql.md.',
  });
}

export function badStatement(problem: string, place: Place, remedy?: string): SqlError {
  return new SqlError('bad-statement', problem, { place, remedy });
}

export function badDefinition(problem: string, place: Place, remedy?: string): SqlError {
  return new SqlError('bad-definition', problem, { place, remedy });
}
