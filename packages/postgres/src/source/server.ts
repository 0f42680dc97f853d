// What logical decoding asks of a server and of its user.
import { Fault, FaultList } from '@trailgate/diagnostics';
import type { Connection } from '../connection.ts';
import { SqlError } from '../errors.ts';
import { quoteName } from '../quoting.ts';

/** The first whose pgoutput passes on messages, by which Replicat's own writes are known. */
const OLDEST_RELEASE = 14;
const NO_SLOT_FREE = '53400';

export interface Server {
  readonly release: number;
  readonly walLevel: string;
  readonly isStandby: boolean;
  readonly database: string;
  /** The same under any address, and another for a database that is made anew. */
  readonly databaseId: string;
  readonly user: string;
  readonly mayReplicate: boolean;
  readonly mayCreate: boolean;
}

// Amazon RDS grants replication by a role, in place of the attribute.
const FACTS = `
  SELECT to_json(server) AS json FROM (
    SELECT current_setting('server_version_num')::int / 10000 AS release,
      current_setting('wal_level') AS "walLevel", pg_is_in_recovery() AS "isStandby",
      datname AS database, system_identifier || '/' || d.oid AS "databaseId", rolname AS user,
      rolsuper OR rolreplication OR to_regrole('rds_replication') IS NOT NULL AS "mayReplicate",
      has_database_privilege(d.oid, 'CREATE') AS "mayCreate"
    FROM pg_control_system(), pg_database d, pg_roles
    WHERE datname = current_database() AND rolname = current_user) server`;

export async function describeServer(connection: Connection): Promise<Server> {
  const [row] = await connection.query<{ json: string }>(FACTS);
  return JSON.parse(row?.json ?? '') as Server;
}

/** Throws all that stands in the way. */
export function requireDecoding({
  release,
  walLevel,
  isStandby,
  user,
  mayReplicate,
}: Server): void {
  const obstacles: [boolean, string, string][] = [
    [
      release < OLDEST_RELEASE,
      `the server is PostgreSQL ${release}`,
      `A source must be ${OLDEST_RELEASE} or later.`,
    ],
    [isStandby, 'the server is a standby', 'Name the primary in SOURCEDB.'],
    [
      walLevel !== 'logical',
      `the server's wal_level is ${walLevel}, so its log does not tell of rows`,
      'Run ALTER SYSTEM SET wal_level = logical; and restart the server.',
    ],
    [
      !mayReplicate,
      `${user} may not read the log`,
      `In the database: ALTER ROLE ${quoteName(user)} REPLICATION;`,
    ],
  ];
  FaultList.throwIfAny(
    obstacles.flatMap(([stands, problem, remedy]) =>
      stands ? new Fault('unfit-server', problem, { remedy }) : [],
    ),
  );
}

/** `error`, from an attempt to make a slot. */
export function withSlotRemedy(error: unknown): unknown {
  if (!(error instanceof SqlError && error.sqlState === NO_SLOT_FREE)) return error;
  return new Fault('unfit-server', 'the server has no replication slot free', {
    remedy:
      'Drop one that pg_replication_slots shows to be unused, or raise max_replication_slots. A load needs one of its own for a moment.',
    cause: error,
  });
}
