import { connect, type TLSSocket } from 'node:tls';
import { Fault } from '@trailgate/diagnostics';
import { FrameDecoder } from './frames.ts';
import {
  checkVersion,
  LINK_VERSION,
  MESSAGES,
  REPLY_FRAME,
  validate,
  type MessageType,
  type Reply,
  type Request,
} from './messages.ts';
import { Outbox, type Sending } from './outbox.ts';
import {
  formatAddress,
  HANDSHAKE_TIMEOUT_MS,
  KEEP_ALIVE_MS,
  offerOf,
  TLS_OPTIONS,
  type Address,
  type Credential,
} from './tls.ts';
import { Traffic } from './traffic.ts';

const TCP_EVENT = 150;
/** The numbers under which NonStop's operators know them. */
const SOCKET_ERRORS: Record<string, number> = {
  EPIPE: 4032,
  ENETDOWN: 4116,
  ENETRESET: 4118,
  ECONNABORTED: 4119,
  ECONNRESET: 4120,
  ENOTCONN: 4123,
  ESHUTDOWN: 4124,
  ETIMEDOUT: 4126,
  ECONNREFUSED: 4127,
};
const SILENCE_LIMIT_MS = 90_000;

export interface LinkOptions extends Sending {
  /** Where it counts what it carries. */
  readonly traffic?: Traffic;
}

interface Pending {
  resolve(body: unknown): void;
  reject(error: unknown): void;
}

/** The calling end of an authenticated, encrypted connection. Requests may overlap. */
export class Link {
  /** Aborted, with a Fault as its reason, when the link can no longer be used. */
  readonly lost: AbortSignal;
  private readonly loss = new AbortController();
  private readonly pending = new Map<number, Pending>();
  private readonly silence: NodeJS.Timeout;
  private readonly traffic: Traffic;
  private readonly outbox: Outbox;
  private lastId = 0;
  private isSecured = false;
  private waitingSinceMs = 0;

  /** Connects and greets the peer. `signal` gives up on that, and no more. */
  static async open(
    address: Address,
    credential: Credential,
    signal?: AbortSignal,
    options: LinkOptions = {},
  ): Promise<{ link: Link; peer: Reply<'hello'> }> {
    signal?.throwIfAborted();
    const link = new Link(address, credential, options);
    const giveUp = (): void => link.fail(link.down('it does not answer'));
    const timer = setTimeout(giveUp, HANDSHAKE_TIMEOUT_MS);
    signal?.addEventListener('abort', giveUp);
    try {
      await link.secured();
      const peer = await link.request('hello', { version: LINK_VERSION });
      checkVersion(peer.version, formatAddress(address));
      return { link, peer };
    } catch (error) {
      link.close();
      throw error;
    } finally {
      clearTimeout(timer);
      signal?.removeEventListener('abort', giveUp);
    }
  }

  private readonly socket: TLSSocket;

  private constructor(
    private readonly address: Address,
    private readonly credential: Credential,
    options: LinkOptions,
  ) {
    this.lost = this.loss.signal;
    this.socket = connect({
      ...TLS_OPTIONS,
      host: address.host,
      port: address.port,
      pskCallback: () => offerOf(credential),
      // The key proves who the peer is. `secured` refuses a peer that offers anything else.
      rejectUnauthorized: false,
    });
    this.traffic = options.traffic ?? new Traffic();
    this.outbox = new Outbox(this.socket, this.traffic, options);
    this.socket.setNoDelay(true).setKeepAlive(true, KEEP_ALIVE_MS);
    this.socket.on('error', (error: NodeJS.ErrnoException) => this.fail(this.explain(error)));
    this.socket.on('close', () => this.fail(this.down('it closed the connection')));
    this.silence = setTimeout(() => {
      if (this.pending.size > 0) this.fail(this.down('it has stopped answering'));
    }, SILENCE_LIMIT_MS).unref();
  }

  async request<T extends MessageType>(type: T, body: Request<T>): Promise<Reply<T>> {
    this.lost.throwIfAborted();
    const id = ++this.lastId;
    this.outbox.send({ id, type, body });
    if (this.pending.size === 0) this.startWaiting();
    const reply = await new Promise((resolve, reject) => this.pending.set(id, { resolve, reject }));
    return validate(MESSAGES[type].reply, reply);
  }

  close(): void {
    this.fail(this.down('this end closed the connection'));
  }

  /** Nothing is sent or read before the peer has shown that it holds the key. */
  private async secured(): Promise<void> {
    await new Promise((resolve) => {
      this.socket.once('secureConnect', resolve);
      this.lost.addEventListener('abort', resolve);
    });
    this.lost.throwIfAborted();
    // TLS 1.3 counts a handshake by pre-shared key as a resumed session.
    if (!this.socket.isSessionReused()) throw this.stranger('it answers with a certificate');
    this.isSecured = true;
    const frames = new FrameDecoder();
    this.socket.on('data', (chunk: Buffer) => {
      this.traffic.bytesIn += chunk.length;
      try {
        for (const frame of frames.push(chunk)) this.receive(frame);
      } catch (error) {
        this.fail(error);
      }
    });
  }

  private receive(frame: unknown): void {
    const { id, body, fault } = validate(REPLY_FRAME, frame);
    const pending = this.pending.get(id);
    this.pending.delete(id);
    this.traffic.messagesIn++;
    this.traffic.waitedMs += performance.now() - this.waitingSinceMs;
    this.startWaiting();
    if (fault) pending?.reject(new Fault(fault.code, fault.problem, fault));
    else pending?.resolve(body);
  }

  private startWaiting(): void {
    this.silence.refresh();
    this.waitingSinceMs = performance.now();
  }

  private fail(error: unknown): void {
    if (this.lost.aborted) return;
    clearTimeout(this.silence);
    this.socket.destroy();
    this.loss.abort(error);
    for (const pending of this.pending.values()) pending.reject(error);
    this.pending.clear();
  }

  private explain({ code = '', message }: NodeJS.ErrnoException): Fault {
    // Once the peer has proved itself, the same errors mean only that bytes were garbled on the way.
    if (this.isSecured && code.startsWith('ERR_SSL')) return this.down(code);
    if (/ALERT_(ILLEGAL_PARAMETER|DECRYPT_ERROR)/.test(code)) return this.refused();
    if (/WRONG_VERSION|PACKET_LENGTH|ALERT_(HANDSHAKE_FAILURE|PROTOCOL_VERSION)/.test(code)) {
      return this.stranger('it speaks another protocol');
    }
    const number = SOCKET_ERRORS[code];
    return this.down(number ? `${code}, error ${number}` : code || message);
  }

  private refused(): Fault {
    const [what, remedy] = refusalOf(this.credential);
    const problem = `${formatAddress(this.address)} refused ${what}`;
    return new Fault('wrong-secret', problem, { event: TCP_EVENT, remedy });
  }

  private stranger(why: string): Fault {
    return new Fault('not-trailgate', `${formatAddress(this.address)} is not Trailgate: ${why}`, {
      event: TCP_EVENT,
      remedy: 'Check the host and port.',
    });
  }

  private down(why: string): Fault {
    const problem = `no link to ${formatAddress(this.address)}: ${why}`;
    return new Fault('link-down', problem, { event: TCP_EVENT });
  }
}

function refusalOf(credential: Credential): [what: string, remedy: string] {
  if (typeof credential === 'string') {
    return ['this secret', 'Both nodes need the same file "secret": see nsk init --secret-file.'];
  }
  if ('user' in credential) {
    const remedy =
      "It is revoked, replaced or another node's. trailgate key issue makes a new one.";
    return [`the key of ${credential.user}`, remedy];
  }
  const remedy = 'Both nodes need it, the same, in ENCKEYS, and a static Collector needs -KEYNAME.';
  return [`the key ${credential.name}`, remedy];
}
