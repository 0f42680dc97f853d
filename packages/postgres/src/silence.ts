import type { Socket } from 'node:net';
import type { Client } from 'pg';
import { clientFor, type ConnectOptions, type DatabaseAddress } from './client.ts';
import { isAnswer } from './errors.ts';

const SILENCE_MS = 30_000;
const PROBE_TIMEOUT_MS = 15_000;

/**
 * Breaks off a connection on which an answer is awaited and will never come. TCP's keep-alive does
 * not find that out where a proxy or a pooler stands between, since that answers it. Nor would a plain
 * time limit do, since a statement may rightly take hours. So it asks the server, by another connection.
 */
export class SilenceWatch {
  backendPid = 0;
  private awaited = 0;
  private readonly socket: Socket;
  private readonly silenceMs: number;

  /** @param client one that has connected */
  constructor(
    client: Client,
    private readonly address: DatabaseAddress,
    private readonly options: ConnectOptions,
  ) {
    this.silenceMs = options.silenceMs ?? SILENCE_MS;
    this.socket = client.connection.stream as Socket;
    this.socket.on('timeout', () => void this.look());
  }

  async over<T>(answer: Promise<T>): Promise<T> {
    if (this.awaited++ === 0) this.socket.setTimeout(this.silenceMs);
    try {
      return await answer;
    } finally {
      if (--this.awaited === 0) this.socket.setTimeout(0);
    }
  }

  private async look(): Promise<void> {
    const { socket, silenceMs } = this;
    const { bytesRead } = socket;
    // While its reader is busy, the silence is this end's own.
    const reason = socket.isPaused() ? undefined : await this.reasonToGiveUp();
    if (this.awaited === 0 || socket.bytesRead > bytesRead) return;
    if (reason === undefined) return void socket.setTimeout(silenceMs);
    const silence = new Error(`nothing has come for ${silenceMs / 1000} s, and ${reason}`);
    socket.destroy(Object.assign(silence, { code: 'ETIMEDOUT' }));
  }

  private async reasonToGiveUp(): Promise<string | undefined> {
    let probe: Client | undefined;
    const deadline = setTimeout(() => probe?.connection.stream.destroy(), PROBE_TIMEOUT_MS);
    try {
      probe = await clientFor(this.address, { application: this.options.application });
      await probe.connect();
      const { rows } = await probe.query<{ wait_event_type: string | null }>(
        'SELECT wait_event_type FROM pg_stat_activity WHERE pid = $1',
        [this.backendPid],
      );
      await probe.end();
      if (!rows[0]) return 'the server has no such session';
      return rows[0].wait_event_type === 'Client' ? 'the server is waiting too' : undefined;
    } catch (error) {
      // A server that has no room for one more session may well be at work on this one.
      return isAnswer(error) ? undefined : 'the server is out of reach';
    } finally {
      clearTimeout(deadline);
      probe?.connection.stream.destroy();
    }
  }
}
