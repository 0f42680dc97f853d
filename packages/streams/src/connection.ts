import { randomInt } from 'node:crypto';
import type { NatsConnection, ServerInfo } from '@nats-io/transport-node';
import { Fault } from '@trailgate/diagnostics';
import type { StreamServer, StreamUrl } from '@trailgate/params';
import { EVENT, isOutOfReach } from '@trailgate/runtime';
import { formatServer, formatStreamUrl, optionsFor } from './address.ts';
import { loadDriver, type Driver } from './driver.ts';

/** How long a server may be silent. A cluster loses requests in an election, and has others to ask. */
const PATIENCE_SECONDS = { clustered: 5, alone: 20 };
const NEVER_MS = 2 ** 31 - 1;
const NETWORK_ERROR = /^E(CONN|HOST|NET|ADDR|AI_|NOTFOUND|PIPE|TIMEDOUT|SERVFAIL|NODATA|REFUSED)/;

/** JetStream's answer, if it is no. */
export interface Refusal {
  readonly code: number;
  readonly err_code: number;
  readonly description: string;
}

export type Answer<T> = (T & { readonly error?: undefined }) | { readonly error: Refusal };

/** One connection to one server. It never reconnects or sends again: its user must look afresh. */
export class Connection {
  private readonly failure = new AbortController();
  /** Aborted, with the reason, when it is of no more use. */
  readonly lost = this.failure.signal;
  /** What fails each request that is unanswered, oldest first. */
  private readonly pending = new Set<(reason: unknown) => void>();
  /** Counted, and not timed, so that a process which was busy itself does not blame the server. */
  private silentSeconds = 0;
  private readonly watchdog = setInterval(() => this.tick(), 1000).unref();

  private constructor(
    private readonly client: NatsConnection,
    private readonly driver: Driver,
    private readonly server: Partial<ServerInfo>,
    readonly name: string,
  ) {
    void client.closed().then(() => this.drop('the connection was closed'));
  }

  /** To the first of the servers that answers. `title` is what the server's monitoring shows. */
  static async open(url: StreamUrl, title: string, signal?: AbortSignal): Promise<Connection> {
    const driver = await loadDriver();
    const name = formatStreamUrl(url);
    const first = randomInt(url.servers.length);
    for (const server of [...url.servers.slice(first), ...url.servers.slice(0, first)]) {
      if (signal?.aborted) break;
      const client = await dial(url, server, title, driver);
      if (client) return new Connection(client, driver, client.info ?? {}, name);
    }
    throw outOfReach(name, 'no server answers');
  }

  /** Opens one for `work` alone. */
  static async during<T>(
    url: StreamUrl,
    title: string,
    work: (connection: Connection) => Promise<T>,
  ): Promise<T> {
    const connection = await Connection.open(url, title);
    try {
      return await work(connection);
    } finally {
      connection.close();
    }
  }

  get isClustered(): boolean {
    return this.server.cluster !== undefined;
  }

  /** Of a message, with its headers. */
  get largestBytes(): number {
    return this.server.max_payload ?? 0;
  }

  /** Sends at once, so requests leave in the order of the calls. */
  async request<T>(
    subject: string,
    body: Uint8Array | string,
    fields?: Readonly<Record<string, string>>,
  ): Promise<Answer<T>> {
    this.lost.throwIfAborted();
    const headers = fields && this.driver.headers();
    for (const [name, value] of Object.entries(fields ?? {})) headers?.set(name, value);
    let fail!: (reason: unknown) => void;
    try {
      return await new Promise<Answer<T>>((resolve, reject) => {
        this.pending.add((fail = reject));
        this.client
          .request(subject, body, { timeout: NEVER_MS, headers })
          .then(({ data }) => resolve(JSON.parse(asBuffer(data).toString()) as Answer<T>))
          .catch((error: unknown) => reject(this.faultOf(error, subject)));
      });
    } finally {
      if (this.pending.values().next().value === fail) this.silentSeconds = 0;
      this.pending.delete(fail);
    }
  }

  /** Tells whoever listens now. Nothing is stored. */
  ring(subject: string): void {
    if (!this.client.isClosed()) this.client.publish(subject);
  }

  listen(subject: string, heard: () => void): void {
    if (!this.client.isClosed()) this.client.subscribe(subject, { callback: () => heard() });
  }

  close(): void {
    this.drop('the connection was closed');
  }

  private tick(): void {
    const patience = PATIENCE_SECONDS[this.isClustered ? 'clustered' : 'alone'];
    if (this.pending.size === 0 || ++this.silentSeconds <= patience) return;
    this.drop('JetStream does not answer');
  }

  private drop(why: string): void {
    if (this.lost.aborted) return;
    clearInterval(this.watchdog);
    this.failure.abort(outOfReach(this.name, why));
    for (const fail of this.pending) fail(this.lost.reason);
    this.client.close().catch(() => undefined);
  }

  private faultOf(error: unknown, subject: string): Fault {
    const { errors } = this.driver;
    const causes = [error, (error as Error).cause];
    if (causes.some((each) => each instanceof errors.PermissionViolationError)) {
      const problem = `${this.name} does not let this user make requests to ${subject}`;
      return refused(problem, 'Let it publish there, and subscribe to _INBOX.>.');
    }
    if (!causes.some((each) => each instanceof errors.NoRespondersError)) {
      return outOfReach(this.name, 'the connection was closed');
    }
    if (this.server.jetstream ?? this.isClustered) {
      return outOfReach(this.name, 'the stream has no leader');
    }
    return refused(`${this.name} has no JetStream`, 'Start nats-server with --jetstream.');
  }
}

/** Nothing if the server is away. */
async function dial(
  url: StreamUrl,
  server: StreamServer,
  name: string,
  driver: Driver,
): Promise<NatsConnection | undefined> {
  const options = optionsFor(url, server, driver);
  const timeout = 1000 * PATIENCE_SECONDS[url.servers.length > 1 ? 'clustered' : 'alone'];
  const manner = { reconnect: false, timeout, noAsyncTraces: true };
  try {
    return await driver.connect({ ...options, ...manner, name, ignoreClusterUpdates: true });
  } catch (error) {
    if (isPassing(error as Error, driver)) return undefined;
    throw refused(
      `cannot connect to NATS at ${formatServer(server)}: ${(error as Error).message.trim()}`,
      "Check the URL, and Manager's NATS_ variables: those of the credentials, NATS_CA, NATS_CERT and NATS_KEY.",
    );
  }
}

function isPassing(error: Error, { errors }: Driver): boolean {
  const { code } = (error.cause ?? error) as { code?: string };
  if (code !== undefined) return NETWORK_ERROR.test(code);
  if (error instanceof errors.ProtocolError) return /timeout|maximum/i.test(error.message);
  if (error instanceof errors.ConnectionError) return !/does not support/.test(error.message);
  return error instanceof errors.TimeoutError || error instanceof errors.RequestError;
}

export function outOfReach(name: string, why: string): Fault {
  return new Fault('link-down', `cannot reach ${name}: ${why}`, { event: EVENT.linkTrouble });
}

export function refused(problem: string, remedy?: string): Fault {
  return new Fault('stream-refused', problem, { remedy });
}

/** For `catch`, where being out of reach is no failure. */
export function unlessOutOfReach(error: unknown): undefined {
  if (!isOutOfReach(error)) throw error;
}

function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}
