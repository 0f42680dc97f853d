import { createHash } from 'node:crypto';

export interface Address {
  readonly host: string;
  readonly port: number;
}

export const LOOPBACK = '127.0.0.1';
export const HANDSHAKE_TIMEOUT_MS = 10_000;
export const KEEP_ALIVE_MS = 10_000;

/** The name under which a node's own secret is offered as the key. */
export const NODE_KEY_NAME = 'trailgate';

/** What stands before the name of a key of ENCKEYS, when that is offered instead. */
export const NAMED_KEY_PREFIX = 'enckeys:';

/** The same before a user's name. */
export const USER_KEY_PREFIX = 'user:';

export interface UserKey {
  readonly user: string;
  readonly key: Buffer;
}

export interface NamedKey {
  readonly name: string;
  readonly key: Buffer;
}

/** What a caller proves itself with: its node's secret, a key of ENCKEYS, or a user's key. */
export type Credential = string | NamedKey | UserKey;

export const TLS_OPTIONS = {
  minVersion: 'TLSv1.3',
  // Node pairs a pre-shared key with SHA-256 suites only.
  ciphers: 'TLS_AES_128_GCM_SHA256',
  // No certificate is trusted, which also saves loading the host's.
  ca: [] as string[],
} as const;

export function keyFromSecret(secret: string): Buffer {
  return createHash('sha256').update('trailgate link\0').update(secret).digest();
}

export function offerOf(credential: Credential): { psk: Buffer; identity: string } {
  if (typeof credential === 'string')
    return { psk: keyFromSecret(credential), identity: NODE_KEY_NAME };
  const identity =
    'user' in credential ? USER_KEY_PREFIX + credential.user : NAMED_KEY_PREFIX + credential.name;
  return { psk: credential.key, identity };
}

/** Where a caller on the same host reaches a listener, which may be on all of its addresses. */
export function localAddress({ host, port }: Address): Address {
  return { host: { '0.0.0.0': LOOPBACK, '::': '::1' }[host] ?? host, port };
}

export function formatAddress({ host, port }: Address): string {
  return host.includes(':') ? `[${host}]:${port}` : `${host}:${port}`;
}
