// nats://[user[:password]@]host[:port][,host[:port]]...
import { Fault } from '@trailgate/diagnostics';
import { value } from './values.ts';

const DEFAULT_PORT = 4222;
export const STREAM_SCHEME = /["']?(?:nats|tls):\/\//iy;
/** A comma goes on with the list only if no blank follows it, and a port does. */
const BARE = /[^\s,;"']+(?:,[^\s,;"']*:[^\s,;"']+)*/y;
const SERVER =
  /^(?:(nats|tls):\/\/)?(?:([^:@]+)(?::(.*))?@)?([\w.-]+|\[[\da-f:.]+\])(?::(\d+))?\/?$/i;

export interface StreamServer {
  readonly host: string;
  readonly port: number;
}

/** The servers of one NATS cluster. */
export interface StreamUrl {
  readonly servers: readonly StreamServer[];
  readonly isTls: boolean;
  /** With no password it is a token, and as secret as one. */
  readonly user?: string | undefined;
  readonly password?: string | undefined;
}

export const streamUrl = value('nats://host:port,...', parseStreamUrl, BARE);

export function parseStreamUrl(text: string): StreamUrl {
  const items = text.split(',').map((item, index) => {
    const [, scheme, user, password, host, digits] = SERVER.exec(item.trim()) ?? [];
    const port = Number(digits ?? DEFAULT_PORT);
    if (!host || (index === 0 && !scheme) || port < 1 || port > 65_535) throw malformed(index);
    const server = { host: host.replace(/^\[|\]$/g, ''), port };
    return { server, scheme, user: decoded(user, index), password: decoded(password, index) };
  });
  const { user, password } = items.find((item) => item.user) ?? {};
  const isTls = items.some(({ scheme }) => scheme?.toLowerCase() === 'tls');
  return { servers: items.map(({ server }) => server), isTls, user, password };
}

function decoded(text: string | undefined, index: number): string | undefined {
  try {
    return text && decodeURIComponent(text);
  } catch {
    throw malformed(index);
  }
}

/** It quotes nothing, since a secret may be anywhere in a URL that is wrong. */
function malformed(index: number): Fault {
  return new Fault('bad-syntax', `server ${index + 1} of this NATS URL is not well formed`, {
    remedy: 'Write nats://host:port,host:port, with any odd character of a password as %XX.',
  });
}
