import { setTimeout } from 'node:timers/promises';
import { Fault } from '@trailgate/diagnostics';
import type { StreamUrl } from '@trailgate/params';
import { EVENT, isOutOfReach, type Life } from '@trailgate/runtime';
import { Connection } from './connection.ts';
import { Doubt } from './doubt.ts';
import type { Names } from './names.ts';
import { Stream } from './stream.ts';

const RETRY_DELAYS_MS = [0, 20, 50, 100, 200, 400];
const LONGEST_RETRY_DELAY_MS = 800;
/** It looks this often even so, in case a writer died before it rang. */
const IDLE_MS = 250;

/** A reader's way to its stream, which the first use after its loss makes anew. */
export class StreamLink {
  private stream: Promise<Stream> | undefined;
  private failures = 0;
  private trouble: string | undefined;
  private hasRung = false;
  private wake: (() => void) | undefined;
  private readonly doubt = new Doubt();
  private readonly closing = new AbortController();
  private readonly ending: AbortSignal;

  constructor(
    private readonly url: StreamUrl,
    private readonly names: Names,
    private readonly title: string,
    private readonly life: Pick<Life, 'journal' | 'stopping'>,
  ) {
    this.ending = AbortSignal.any([life.stopping, this.closing.signal]);
    this.ending.addEventListener('abort', () => this.disconnect());
  }

  /** While the stream is away, it fails as `isOutOfReach` tells. */
  async use<T>(work: (stream: Stream) => Promise<T>): Promise<T> {
    const attempt = (this.stream ??= this.open());
    let stream: Stream | undefined;
    try {
      stream = await attempt;
      return await work(stream);
    } catch (cause) {
      if (this.ending.aborted) throw new Fault('link-down', 'the group is stopping');
      const error = stream ? this.doubt.weigh(cause, stream.connection) : cause;
      if (isOutOfReach(error) && this.stream === attempt) this.lost(error);
      throw error;
    }
  }

  /** Hears that the trail itself could be read, which a stream that merely answers does not show. */
  proven(): void {
    const { journal } = this.life;
    if (this.trouble) journal.info(EVENT.linkRecovered, `${this.names.trail} is back in reach.`);
    this.trouble = undefined;
    this.failures = 0;
    this.doubt.dispel();
  }

  /** Returns when the trail may have grown since the last call. */
  async changed(signal: AbortSignal): Promise<void> {
    if (!this.hasRung && !signal.aborted) {
      await new Promise<void>((resolve) => {
        const done = (): void => {
          clearTimeout(timer);
          signal.removeEventListener('abort', done);
          resolve();
        };
        const timer = globalThis.setTimeout(done, IDLE_MS);
        signal.addEventListener('abort', done);
        this.wake = done;
      });
    }
    this.hasRung = false;
  }

  close(): void {
    this.closing.abort();
  }

  private async open(): Promise<Stream> {
    const { ending: signal } = this;
    const delayMs = RETRY_DELAYS_MS[this.failures] ?? LONGEST_RETRY_DELAY_MS;
    await setTimeout(delayMs, undefined, { signal });
    const connection = await Connection.open(this.url, this.title, signal);
    connection.listen(this.names.bell, () => {
      this.hasRung = true;
      this.wake?.();
    });
    return new Stream(connection, this.names.stream);
  }

  private lost({ message, details }: Fault): void {
    if (message !== this.trouble) this.life.journal.warn(details.event, `${message} Trying again.`);
    this.trouble = message;
    this.failures++;
    this.disconnect();
  }

  private disconnect(): void {
    this.stream?.then(({ connection }) => connection.close()).catch(() => undefined);
    this.stream = undefined;
  }
}
