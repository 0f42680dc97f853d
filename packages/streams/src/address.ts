// How to reach a server, and as whom: from the URL, and from the variables that the `nats` tool reads.
import { readFileSync } from 'node:fs';
import type { NodeConnectionOptions } from '@nats-io/transport-node';
import { Fault } from '@trailgate/diagnostics';
import type { StreamServer, StreamUrl } from '@trailgate/params';
import type { Driver } from './driver.ts';

/** With no credentials. */
export function formatStreamUrl({ servers, isTls }: StreamUrl): string {
  return `${isTls ? 'tls' : 'nats'}://${servers.map(formatServer).join()}`;
}

export function formatServer({ host, port }: StreamServer): string {
  return `${host.includes(':') ? `[${host}]` : host}:${port}`;
}

/** Files are read for each connection, so that they can be replaced under a running group. */
export function optionsFor(
  url: StreamUrl,
  server: StreamServer,
  driver: Driver,
): NodeConnectionOptions {
  const [ca, cert, key] = ['NATS_CA', 'NATS_CERT', 'NATS_KEY'].map((name) =>
    fileNamedBy(name)?.toString(),
  );
  if (!cert !== !key) throw unusable('NATS_CERT and NATS_KEY go together', 'Set both.');
  // Without `host`, a server that is named by its address would be checked as localhost.
  const tls = { ca, cert, key, host: server.host };
  return {
    servers: formatServer(server),
    ...((url.isTls || (ca ?? cert)) && { tls }),
    ...credentialsOf(url, driver),
  };
}

function credentialsOf({ user, password }: StreamUrl, driver: Driver): NodeConnectionOptions {
  const { NATS_USER, NATS_PASSWORD, NATS_TOKEN } = process.env;
  if (user) return userOrToken(user, password);
  const creds = fileNamedBy('NATS_CREDS');
  if (creds) return { authenticator: driver.credsAuthenticator(creds) };
  const seed = fileNamedBy('NATS_NKEY')?.toString();
  if (seed !== undefined) {
    const [bare = ''] = /\bSU[A-Z2-7]{56}\b/.exec(seed) ?? [];
    if (bare) return { authenticator: driver.nkeyAuthenticator(Buffer.from(bare)) };
    throw unusable("the file of NATS_NKEY holds no user's seed", 'A seed starts with SU.');
  }
  if (NATS_USER) return userOrToken(NATS_USER, NATS_PASSWORD);
  return NATS_TOKEN ? { token: NATS_TOKEN } : {};
}

function userOrToken(user: string, pass: string | undefined): NodeConnectionOptions {
  return pass ? { user, pass } : { token: user };
}

function fileNamedBy(variable: string): Buffer | undefined {
  const path = process.env[variable];
  try {
    return path ? readFileSync(path) : undefined;
  } catch (error) {
    // Not the value, which may be the secret itself, set by mistake.
    const problem = `cannot read the file that ${variable} names: ${(error as NodeJS.ErrnoException).code}`;
    throw unusable(problem, 'Give its whole path, in the environment of Manager.');
  }
}

function unusable(problem: string, remedy: string): Fault {
  return new Fault('stream-refused', problem, { remedy });
}
