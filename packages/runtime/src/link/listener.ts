import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import type { AddressInfo, Socket } from 'node:net';
import { createServer, type Server, type TLSSocket } from 'node:tls';
import { Fault } from '@trailgate/diagnostics';
import { answerCalls, type Answerer } from './answering.ts';
import { CALLER_LIMITS, Callers, type CallerLimits } from './callers.ts';
import { MAX_FRAME_BYTES } from './frames.ts';
import type { Handlers } from './messages.ts';
import {
  formatAddress,
  KEEP_ALIVE_MS,
  keyFromSecret,
  NAMED_KEY_PREFIX,
  NODE_KEY_NAME,
  TLS_OPTIONS,
  USER_KEY_PREFIX,
  type Address,
  type UserKey,
} from './tls.ts';
import type { Traffic } from './traffic.ts';

/** Room for the longest answer to an EDIT. */
const MAX_USER_FRAME_BYTES = 4 * 2 ** 20;
/** Anybody can be refused, and a flood of that must not push all else out of the log. */
const REFUSALS_LOGGED_A_MINUTE = 100;

export interface Connection {
  /** The caller's address. */
  readonly peer: string;
  readonly closed: Promise<void>;
  /** The key of ENCKEYS that it has shown, if it has not shown the node's secret. */
  readonly keyName?: string | undefined;
  readonly traffic: Traffic;
}

/** Those who give GGSCI commands over links. */
export interface Operators {
  keyOf(user: string): Buffer | undefined;
  /** @param shown nothing for the node's secret */
  serve(connection: Connection, shown: UserKey | undefined): Handlers;
  /** Hears of a caller whose key was not that of the user it named, or else not the secret. */
  refused(peer: string, user: string | undefined): void;
}

/** Who a caller says that it is, and the key that must prove it. With no name, it is a node. */
interface Claim {
  readonly keyName?: string;
  readonly user?: string;
  readonly key: Buffer;
  readonly peer: string;
}

export interface ListenerOptions extends Answerer {
  readonly host: string;
  /** It takes the first of these that is free. Port 0 lets the host choose. */
  readonly ports: Iterable<number>;
  /** Asked for each caller, so that a secret can be replaced under running daemons. */
  secret(): string;
  /** The key of that name, if callers may show it instead. */
  keyNamed?(name: string): Buffer | undefined;
  readonly operators?: Operators | undefined;
  readonly limits?: CallerLimits;
  /** The handlers of one connection. They are called in the order that requests arrive. */
  serve(connection: Connection): Handlers;
}

/** The answering end of links. */
export class Listener {
  private readonly server: Server;
  private readonly callers: Callers;
  private refusals = { sinceMs: -Infinity, count: 0 };
  private readonly claims = new WeakMap<TLSSocket, Claim>();

  static async open(options: ListenerOptions): Promise<Listener> {
    // A secret that cannot be read fails the start, and not each caller.
    options.secret();
    const listener = new Listener(options);
    let lastTried = 'no port';
    for (const port of options.ports) {
      lastTried = formatAddress({ host: options.host, port });
      try {
        await once(listener.server.listen(port, options.host), 'listening');
        listener.server.on('error', (error) => options.onTrouble(lastTried, error));
        return listener;
      } catch (cause) {
        const { code } = cause as NodeJS.ErrnoException;
        if (code !== 'EADDRINUSE') throw cannotListen(lastTried, code);
      }
    }
    throw cannotListen(lastTried, 'EADDRINUSE');
  }

  private constructor(private readonly options: ListenerOptions) {
    this.callers = new Callers(options.limits ?? CALLER_LIMITS);
    this.server = createServer({
      ...TLS_OPTIONS,
      noDelay: true,
      keepAlive: true,
      keepAliveInitialDelay: KEEP_ALIVE_MS,
      pskCallback: (socket, name) => this.keyFor(socket, name),
    });
    this.server.on('connection', (socket: Socket) => this.callers.arrive(socket));
    this.server.on('secureConnection', (socket) => this.serve(socket));
    this.server.on('tlsClientError', (error, socket) => {
      this.logRefusal(peerOf(socket), error);
      const claim = this.claims.get(socket);
      if (claim && claim.keyName === undefined) options.operators?.refused(claim.peer, claim.user);
      socket.destroy();
    });
  }

  get address(): Address {
    const { address, port } = this.server.address() as AddressInfo;
    return { host: address, port };
  }

  async close(): Promise<void> {
    // A turn of the event loop first, so that replies already given get onto the wire.
    await new Promise(setImmediate);
    const closed = once(this.server.close(), 'close');
    this.callers.dropAll();
    await closed;
  }

  private logRefusal(peer: string, { message }: Error): void {
    const nowMs = performance.now();
    if (nowMs - this.refusals.sinceMs >= 60_000) this.refusals = { sinceMs: nowMs, count: 0 };
    const left = REFUSALS_LOGGED_A_MINUTE - ++this.refusals.count;
    if (left < 0) return;
    const problem = `refused a caller that did not show the secret (${message.trim()})`;
    const remedy = left === 0 ? 'No more are logged in this minute.' : undefined;
    this.options.onTrouble(peer, new Fault('refused', problem, { remedy }));
  }

  private keyFor(socket: TLSSocket, identity: string): Buffer | null {
    this.claims.delete(socket);
    const claim = claimOf(identity);
    if (!claim) return null;
    const { options } = this;
    const { keyName, user } = claim;
    let key: Buffer | undefined;
    try {
      if (user !== undefined) key = options.operators?.keyOf(user);
      else if (keyName !== undefined) key = options.keyNamed?.(keyName);
      else key = keyFromSecret(options.secret());
    } catch (error) {
      options.onTrouble(peerOf(socket), error);
    }
    // A name that is unknown then fails just as a wrong key does.
    key ??= randomBytes(32);
    this.claims.set(socket, { ...claim, key, peer: peerOf(socket) });
    return key;
  }

  /** A user's key opens a session of commands and nothing else, and a key of ENCKEYS no session. */
  private handlersFor({ keyName, user, key }: Claim, connection: Connection): Handlers {
    const { options } = this;
    if (user !== undefined) return options.operators?.serve(connection, { user, key }) ?? {};
    const handlers = options.serve({ ...connection, keyName });
    if (keyName !== undefined) return handlers;
    return { ...handlers, ...options.operators?.serve(connection, undefined) };
  }

  private serve(socket: TLSSocket): void {
    const claim = this.claims.get(socket);
    // A session that is resumed by ticket does not say which key it began with.
    if (!claim) return void socket.destroy();
    const peer = peerOf(socket);
    const closed = new Promise<void>((resolve) => socket.once('close', () => resolve()));
    answerCalls(socket, peer, this.options, (traffic) => {
      this.callers.admit(socket);
      return {
        handlers: this.handlersFor(claim, { peer, closed, traffic }),
        frameBytes: claim.user === undefined ? MAX_FRAME_BYTES : MAX_USER_FRAME_BYTES,
      };
    });
  }
}

function peerOf({ remoteAddress = 'unknown', remotePort = 0 }: Socket): string {
  return formatAddress({ host: remoteAddress, port: remotePort });
}

function claimOf(identity: string): Pick<Claim, 'keyName' | 'user'> | undefined {
  if (identity.startsWith(NAMED_KEY_PREFIX))
    return { keyName: identity.slice(NAMED_KEY_PREFIX.length) };
  if (identity.startsWith(USER_KEY_PREFIX)) return { user: identity.slice(USER_KEY_PREFIX.length) };
  return identity === NODE_KEY_NAME ? {} : undefined;
}

export function cannotListen(address: string, code: string | undefined): Fault {
  if (code === 'EADDRINUSE') {
    return new Fault('port-in-use', `cannot listen on ${address}: the port is in use`, {
      remedy: 'Stop what uses it, or choose another: in MGRPARM, or with --port.',
    });
  }
  const remedy = 'Check the port, and that the address is one of this host.';
  return new Fault('cannot-listen', `cannot listen on ${address}: ${code}`, { remedy });
}
