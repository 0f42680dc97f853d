import { Fault } from '@trailgate/diagnostics';
import type { DatabaseError } from 'pg';

/** The server has refused a statement. The connection is as good as before. */
export class SqlError extends Fault {
  readonly sqlState: string;

  constructor(readonly answer: DatabaseError) {
    const { message, detail, hint, code = 'XX000' } = answer;
    const said = detail ? `${message}: ${detail}` : message;
    super('postgres', `${said.replace(/\.$/, '')} (SQLSTATE ${code})`, { remedy: hint });
    this.sqlState = code;
  }
}

/** The server is down or out of reach, or the connection has broken. A new one may well work. */
export class ConnectionLost extends Fault {
  constructor(problem: string, cause: unknown) {
    const remedy = 'Check that the server is running, and the host and port in the URL.';
    super('postgres-unreachable', problem, { remedy, cause });
  }
}

/** Connection exceptions, shutdowns, sessions that have timed out, and too many connections. */
const PASSING_STATES = /^(08(?!P01)|57P0[1235]|25P0[34]|53300)/;
const PASSING_ERRORS =
  /^(E(CONN|HOST|NET|ADDR|AI_AGAIN|NOTFOUND|NOENT|PIPE|TIMEDOUT)|Connection terminated|timeout expired)/;

const REMEDIES: Readonly<Record<string, string>> = {
  '28P01': 'Give the password in LOGON, PGPASSWORD or ~/.pgpass.',
  '28000': "Check the user in the URL, and that the server's pg_hba.conf admits it from this host.",
  '3D000': 'Create the database, or correct its name in the URL.',
  '42501': 'Grant the user the privilege, or connect as another.',
};

export function isAnswer(error: unknown): error is DatabaseError {
  return error instanceof Error && 'severity' in error;
}

/** A failure to reach one address of several comes with no message of its own. */
function reasonOf(error: unknown): string {
  const { message, code } = error as NodeJS.ErrnoException;
  return (message || String(code)).replace(/\.$/, '');
}

/** What the driver's `error` means, for a connection to `database` that was open. */
export function statementFault(error: unknown, database: string): SqlError | ConnectionLost {
  if (isAnswer(error) && !PASSING_STATES.test(error.code ?? '')) return new SqlError(error);
  return new ConnectionLost(`the connection to ${database} is lost: ${reasonOf(error)}`, error);
}

/** What the driver's `error` means, for a connection to `database` that never opened. */
export function connectingFault(error: unknown, database: string): Fault {
  const { code } = error as NodeJS.ErrnoException;
  const problem = `cannot connect to ${database}: ${reasonOf(error)}`;
  const passing = isAnswer(error) ? PASSING_STATES : PASSING_ERRORS;
  if (passing.test(code ?? reasonOf(error))) return new ConnectionLost(problem, error);
  const remedy = REMEDIES[code ?? ''] ?? 'Check the URL, and its sslmode.';
  return new Fault('postgres-refused', problem, { remedy, cause: error });
}
