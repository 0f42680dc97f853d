import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import type { AddressInfo, Socket } from 'node:net';
import { createServer, type Server, type TLSSocket } from 'node:tls';
import { Fault, formatPlace } from '@trailgate/diagnostics';
import { asFault } from '../errors.ts';
import { FrameDecoder } from './frames.ts';
import {
  checkVersion,
  LINK_VERSION,
  MESSAGES,
  REQUEST_FRAME,
  validate,
  type Handlers,
  type MessageType,
} from './messages.ts';
import { Outbox } from './outbox.ts';
import {
  formatAddress,
  HANDSHAKE_TIMEOUT_MS,
  KEEP_ALIVE_MS,
  keyFromSecret,
  NAMED_KEY_PREFIX,
  NODE_KEY_NAME,
  TLS_OPTIONS,
  USER_KEY_PREFIX,
  type Address,
  type UserKey,
} from './tls.ts';
import { Traffic } from './traffic.ts';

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

export interface ListenerOptions {
  readonly host: string;
  /** It takes the first of these that is free. Port 0 lets the host choose. */
  readonly ports: Iterable<number>;
  /** Asked for each caller, so that a secret can be replaced under running daemons. */
  secret(): string;
  /** The key of that name, if callers may show it instead. */
  keyNamed?(name: string): Buffer | undefined;
  readonly operators?: Operators | undefined;
  /** Hears of each operation on a socket. */
  readonly trace?: ((text: string) => void) | undefined;
  /** What it tells callers about itself. */
  readonly identity: { readonly title: string; readonly node: string };
  /** The handlers of one connection. They are called in the order that requests arrive. */
  serve(connection: Connection): Handlers;
  /** Hears of callers that were turned away, and of handlers that failed. */
  onTrouble(peer: string, error: unknown): void;
}

/** The answering end of links. */
export class Listener {
  private readonly server: Server;
  private readonly sockets = new Set<Socket>();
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
    this.server = createServer({
      ...TLS_OPTIONS,
      handshakeTimeout: HANDSHAKE_TIMEOUT_MS,
      noDelay: true,
      keepAlive: true,
      keepAliveInitialDelay: KEEP_ALIVE_MS,
      pskCallback: (socket, name) => this.keyFor(socket, name),
    });
    this.server.on('connection', (socket: Socket) => {
      this.sockets.add(socket);
      socket.on('close', () => this.sockets.delete(socket));
    });
    this.server.on('secureConnection', (socket) => this.serve(socket));
    this.server.on('tlsClientError', (error, socket) => {
      const problem = `refused a caller that did not show the secret (${error.message.trim()})`;
      options.onTrouble(peerOf(socket), new Fault('refused', problem));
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
    for (const socket of this.sockets) socket.destroy();
    await closed;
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
    const { trace } = this.options;
    const peer = peerOf(socket);
    const traffic = new Traffic();
    const outbox = new Outbox(socket, traffic);
    const closed = new Promise<void>((resolve) => socket.once('close', () => resolve()));
    let served: Handlers | undefined;
    let handlers: Handlers = {
      hello: ({ version }) => {
        checkVersion(version, peer);
        served ??= this.handlersFor(claim, { peer, closed, traffic });
        handlers = { ...handlers, ...served };
        return { version: LINK_VERSION, pid: process.pid, ...this.options.identity };
      },
    };
    const frames = new FrameDecoder();
    traffic.connections++;
    trace?.(`${peer}: accepted.`);
    socket.on('close', () => trace?.(`${peer}: closed.`));
    socket.on('error', () => socket.destroy());
    socket.on('data', (chunk: Buffer) => {
      traffic.bytesIn += chunk.length;
      trace?.(`${peer}: read ${chunk.length} bytes.`);
      try {
        for (const frame of frames.push(chunk)) {
          const { id, type, body } = validate(REQUEST_FRAME, frame);
          traffic.messagesIn++;
          void this.answer(handlers, type, body, peer).then((reply) => {
            const sizeBytes = outbox.send({ id, ...reply });
            trace?.(`${peer}: wrote ${sizeBytes} bytes.`);
          });
        }
      } catch (error) {
        this.options.onTrouble(peer, error);
        socket.destroy();
      }
    });
  }

  private async answer(handlers: Handlers, type: string, body: unknown, peer: string) {
    try {
      if (!Object.hasOwn(handlers, type)) {
        const { title } = this.options.identity;
        throw new Fault('wrong-peer', `${title} does not take the request "${type}"`, {
          remedy: 'Check the host and port.',
        });
      }
      const handle = handlers[type as MessageType] as (request: unknown) => unknown;
      return { body: await handle(validate(MESSAGES[type as MessageType].request, body)) };
    } catch (error) {
      this.options.onTrouble(peer, error);
      const { code, problem, details } = asFault(error) ?? new Fault('internal', String(error));
      const { remedy, event } = details;
      const place = details.place && formatPlace(details.place);
      const cause = code === 'host' ? { code: (error as NodeJS.ErrnoException).code } : undefined;
      return { fault: { code, problem, place, remedy, event, cause } };
    }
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
