// The driver's client for a database: where that is, and how to log on to it.
import { Fault } from '@trailgate/diagnostics';
import type { Client, ClientConfig } from 'pg';

const CONNECT_TIMEOUT_MS = 15_000;
const KEEP_ALIVE_MS = 15_000;

export interface DatabaseAddress {
  /** `postgresql://user@host:port/database`. What it leaves out, the PG* variables give. */
  readonly url: string;
  /** For a URL that names none. */
  readonly user?: string | undefined;
  /** It outranks the URL's own. */
  readonly password?: string | undefined;
}

export interface ConnectOptions {
  /** What pg_stat_activity shows. */
  readonly application: string;
  /** Takes replication commands too, and in return no bound values. */
  readonly replication?: boolean;
  /** Statements that set the session up for its work. */
  readonly settings?: string;
  /** How long a statement may go without a word before the server is asked about it. */
  readonly silenceMs?: number;
}

/** It has yet to connect. */
export async function clientFor(
  address: DatabaseAddress,
  options: ConnectOptions,
): Promise<Client> {
  // Only now, so that a program that never connects does not load the driver.
  const { Client } = await import('pg');
  const client: Client = new Client({
    ...(await configOf(address, () => storedPassword(client))),
    fallback_application_name: options.application,
    ...(options.replication && { replication: 'database' }),
    connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
    keepAlive: true,
    keepAliveInitialDelayMillis: KEEP_ALIVE_MS,
    types: { getTypeParser: () => (text: string) => text },
  });
  // A connection that breaks while idle fails its next statement, which is soon enough.
  client.on('error', () => undefined);
  return client;
}

async function configOf(
  { url, user, password }: DatabaseAddress,
  stored: () => Promise<string>,
): Promise<ClientConfig> {
  const { parse, toClientConfig } = await import('pg-connection-string');
  const remedy = 'Write it as postgresql://user@host:port/database.';
  // No message quotes the URL, which may hold a password.
  if (!/^postgres(ql)?:\/\//i.test(url)) {
    throw new Fault('bad-url', 'the URL of the database is not a PostgreSQL URL', { remedy });
  }
  try {
    const config = toClientConfig(parse(url, { useLibpqCompat: true }));
    const secret = password || config.password || process.env.PGPASSWORD || stored;
    return { ...config, user: config.user || user, password: secret };
  } catch (error) {
    const problem = `the URL of the database cannot be used: ${(error as Error).message}`;
    throw new Fault('bad-url', problem, { remedy });
  }
}

async function storedPassword({ host, port, database, user }: Client): Promise<string> {
  const { default: pgpass } = await import('pgpass');
  const password = await new Promise<string | undefined>((found) =>
    pgpass({ host, port, database, user }, found),
  );
  if (password !== undefined) return password;
  throw new Fault('postgres-refused', 'the server asks for a password', {
    remedy: 'Give it in LOGON, PGPASSWORD or ~/.pgpass.',
  });
}
