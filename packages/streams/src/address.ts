// How to reach a server, and as whom: from the URL, and from the variables that the `nats` tool reads.
import { readFileSync } from 'node:fs';
import type { NodeConnectionOptions } from '@nats-io/transport-node';
import { Fault } from '@trailgate/diagnostics';
import { parseStreamUrl, type StreamServer, type StreamUrl } from '@trailgate/params';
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
  const own = url.user ? userOrToken(url.user, url.password) : undefined;
  const lent = own ? undefined : credentialsInEnvironment(driver);
  const home = lent && requireHome(url);
  // Without `host`, a server that is named by its address would be checked as localhost.
  const tls = { ca, cert, key, host: server.host };
  return {
    servers: formatServer(server),
    ...((url.isTls || home?.isTls || (ca ?? cert)) && { tls }),
    ...(own ?? lent),
  };
}

/**
 * The servers that the environment's credentials are for, which must include all those of `url`. A
 * command can name any server, and even one that gets only a signature could pass that on.
 */
function requireHome({ servers }: StreamUrl): StreamUrl | undefined {
  const home = environmentUrl();
  const key = (server: StreamServer): string => formatServer(server).toLowerCase();
  const stranger = servers.find((server) => !home?.servers.map(key).includes(key(server)));
  if (!stranger) return home;
  throw unusable(
    `the NATS_ credentials are only for the servers of NATS_URL, which lacks ${formatServer(stranger)}`,
    "List it there, in Manager's environment, or put credentials of its own in the URL.",
  );
}

function environmentUrl(): StreamUrl | undefined {
  const text = process.env.NATS_URL?.trim();
  if (!text) return undefined;
  try {
    return parseStreamUrl(/^\w+:\/\//.test(text) ? text : `nats://${text}`);
  } catch (error) {
    throw error instanceof Fault ? error.at('NATS_URL') : error;
  }
}

function credentialsInEnvironment(driver: Driver): NodeConnectionOptions | undefined {
  const { NATS_USER, NATS_PASSWORD, NATS_TOKEN } = process.env;
  const creds = fileNamedBy('NATS_CREDS');
  if (creds) return { authenticator: driver.credsAuthenticator(creds) };
  const seed = fileNamedBy('NATS_NKEY')?.toString();
  if (seed !== undefined) {
    const [bare = ''] = /\bSU[A-Z2-7]{56}\b/.exec(seed) ?? [];
    if (bare) return { authenticator: driver.nkeyAuthenticator(Buffer.from(bare)) };
    throw unusable("the file of NATS_NKEY holds no user's seed", 'A seed starts with SU.');
  }
  if (NATS_USER) return userOrToken(NATS_USER, NATS_PASSWORD);
  return NATS_TOKEN ? { token: NATS_TOKEN } : undefined;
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
