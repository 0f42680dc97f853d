import { Fault } from '@trailgate/diagnostics';
import { checkEpoch } from '@trailgate/nsk-emulator';
import { LOG_START } from '@trailgate/trail-format';
import { extentOf, tailOf, type Tail } from './chain.ts';
import { sealMessage, type Anchor, type Link, type State } from './message.ts';
import type { Names } from './names.ts';
import type { Stream } from './stream.ts';

const MOST_IN_FLIGHT = { messages: 1024, sizeBytes: 8 * 2 ** 20 };
/** For the headers, but for a state. */
const HEADER_BYTES = 1024;

export interface Part extends Pick<Link, 'change' | 'until'> {
  readonly subject: string;
  readonly payload: Uint8Array;
}

/** Adds to the chain over one connection, without waiting for one append before it sends the next. */
export class Appender {
  /** The latest append that is acknowledged. */
  anchor: Anchor;
  /** The number that the latest message to be sent is to have. */
  lastSeq: number;
  private hash: string;
  private sending: Promise<unknown> = Promise.resolve();
  /** Of every message so far: one that is acknowledged behind a refused one is not in the chain. */
  private acknowledged: Promise<unknown> = Promise.resolve();
  private readonly inFlight: { acknowledged: Promise<unknown>; sizeBytes: number }[] = [];
  private inFlightBytes = 0;
  private verdict: Promise<never> | undefined;

  /** @param largestBytes of a message, with its headers */
  constructor(
    readonly stream: Stream,
    readonly names: Names,
    tail: Tail,
    private readonly largestBytes: number,
  ) {
    this.anchor = { seq: tail.stateSeq, end: tail.state?.end ?? LOG_START };
    this.lastSeq = tail.lastSeq;
    this.hash = tail.hash;
  }

  /** How large a part of an append with this state may be. */
  roomFor(state: State): number {
    const headerBytes = HEADER_BYTES + 2 * Buffer.byteLength(JSON.stringify(state));
    return this.largestBytes - headerBytes;
  }

  /** Resolves once all is acknowledged. After one has failed, so does every later one. */
  async append(parts: readonly Part[], state: State): Promise<void> {
    const all = parts.length > 0 ? parts : [{ subject: this.names.log, payload: Buffer.alloc(0) }];
    const sent = this.sending.then(() => this.send(all, state));
    this.sending = sent;
    try {
      const { acknowledged } = await sent;
      await acknowledged;
    } catch (error) {
      await (this.verdict ??= this.explain(error, state));
    }
    if (parts.length > 0) this.stream.connection.ring(this.names.bell);
  }

  /** Stands for an append that cannot be made, so that no later one passes it. */
  async fail(fault: Fault): Promise<void> {
    this.sending = this.sending.then(() => this.acknowledged).then(() => Promise.reject(fault));
    await this.sending;
  }

  private async send(
    parts: readonly Part[],
    state: State,
  ): Promise<{ acknowledged: Promise<unknown> }> {
    const { epoch } = state.holder;
    for (const [part, { subject, payload, ...about }] of parts.entries()) {
      while (this.isFull) await this.retireOldest();
      const isLast = part === parts.length - 1;
      const link = { epoch, previous: this.hash, anchor: this.anchor, part, ...about };
      const { headers, hash } = sealMessage(isLast ? { ...link, state } : link, payload);
      headers['Nats-Expected-Last-Sequence'] = String(this.lastSeq);
      const seq = ++this.lastSeq;
      this.hash = hash;
      const published = this.stream.publish(subject, payload, headers);
      // In turn, since the first refusal is the cause of all the others.
      const acknowledged = this.acknowledged.then(async () => {
        await published;
        if (isLast) this.anchor = { seq, end: state.end };
      });
      // Its append hears of the failure through the last part, or the wait for room.
      for (const each of [published, acknowledged]) each.catch(() => undefined);
      this.acknowledged = acknowledged;
      this.inFlight.push({ acknowledged, sizeBytes: payload.length });
      this.inFlightBytes += payload.length;
    }
    return { acknowledged: this.acknowledged };
  }

  private get isFull(): boolean {
    const { messages, sizeBytes } = MOST_IN_FLIGHT;
    return this.inFlight.length >= messages || this.inFlightBytes >= sizeBytes;
  }

  private async retireOldest(): Promise<void> {
    const oldest = this.inFlight.shift();
    this.inFlightBytes -= oldest?.sizeBytes ?? 0;
    await oldest?.acknowledged;
  }

  /** A writer that has lost its place may have lost the trail. */
  private async explain(error: unknown, { holder }: State): Promise<never> {
    if (error instanceof Fault && error.code === 'out-of-sequence') {
      const tail = await extentOf(this.stream)
        .then((extent) => tailOf(this.stream, extent))
        // If it cannot be learned now, the next claim learns it.
        .catch(() => undefined);
      if (tail?.state && tail.state.holder.epoch > holder.epoch) {
        checkEpoch(holder.epoch, tail.state, `trail ${this.names.trail}`);
      }
    }
    throw error;
  }
}
