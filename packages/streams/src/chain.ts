// JetStream's check of the last sequence number lets in a message that was sent behind one that it
// refused, if a rival took just that place. So the trail is not every message of the stream, but
// those that each name the hash of the one before. Whoever reads finds the same ones.
import { Fault } from '@trailgate/diagnostics';
import { EVENT } from '@trailgate/runtime';
import { compareAddresses, compareSourcePositions, type LogAddress } from '@trailgate/trail-format';
import { brokenChain, NO_HASH, openMessage, type Message, type State } from './message.ts';
import type { Stream } from './stream.ts';

const MOST_AT_ONCE = { messages: 256, sizeBytes: 4 * 2 ** 20 };

/** The sequence numbers of the messages that a stream holds. `first` is the higher if it has none. */
export interface Extent {
  readonly first: number;
  readonly last: number;
}

export interface Tail {
  /** The stream's last message, in the chain or not. */
  readonly lastSeq: number;
  /** Of the chain's last message. */
  readonly hash: string;
  /** What the last whole append left, and the number of its last message. */
  readonly state: State | undefined;
  readonly stateSeq: number;
}

/** Reads the chain onward from a message that is known to be in it. */
export class Chain {
  private head: Pick<Message, 'seq' | 'hash' | 'epoch'> | undefined;
  private atOnce = 1;

  /** @param nextSeq the first message that it has yet to look at */
  constructor(
    private readonly stream: Stream,
    public nextSeq: number,
  ) {}

  /** The next messages of the chain. Nothing if the stream has no message `nextSeq`. */
  async read(lastSeq = Infinity): Promise<Message[] | undefined> {
    const length = Math.min(this.atOnce, lastSeq - this.nextSeq + 1);
    const asked = Array.from({ length }, (_, at) => this.stream.get({ seq: this.nextSeq + at }));
    const links: Message[] = [];
    let [count, largestBytes] = [0, 1];
    for (const stored of await Promise.all(asked)) {
      if (!stored) break;
      try {
        const message = openMessage(stored, this.stream.name);
        if (this.admits(message)) links.push(message);
      } catch (error) {
        // What is sound is handed over first, and the next call meets the fault.
        if (count === 0) throw error;
        break;
      }
      count++;
      this.nextSeq++;
      largestBytes = Math.max(largestBytes, stored.payload.length);
    }
    const fitting = Math.ceil(MOST_AT_ONCE.sizeBytes / largestBytes);
    this.atOnce = count < length ? 1 : Math.min(2 * length, fitting, MOST_AT_ONCE.messages);
    return count > 0 ? links : undefined;
  }

  /** The chain up to a message that the stream is known to have. */
  async *through(lastSeq: number): AsyncGenerator<Message> {
    while (this.nextSeq <= lastSeq) {
      const links = await this.read(lastSeq);
      if (!links) throw brokenChain(this.stream.name, this.nextSeq, 'is missing');
      yield* links;
    }
  }

  private admits(message: Message): boolean {
    const { head } = this;
    const { seq, hash, epoch, previous, anchor } = message;
    if (!head || (previous === head.hash && epoch >= head.epoch)) {
      this.head = { seq, hash, epoch };
      return true;
    }
    // One that was fenced, or lost a race, was sent before its writer could know what it would follow.
    if (anchor.seq <= head.seq && (epoch < head.epoch || anchor.seq < seq - 1)) return false;
    throw brokenChain(this.stream.name, seq, `does not follow message ${head.seq}`);
  }
}

export async function extentOf(stream: Stream): Promise<Extent> {
  const { first_seq = 0, last_seq = 0 } = (await stream.info())?.state ?? {};
  return { first: Math.max(first_seq, 1), last: last_seq };
}

export async function tailOf(stream: Stream, { first, last }: Extent): Promise<Tail> {
  let tail: Tail = { lastSeq: last, hash: NO_HASH, state: undefined, stateSeq: 0 };
  if (last === 0) return tail;
  if (first <= last) {
    const chain = new Chain(stream, Math.max(first, (await messageAt(stream, last)).anchor.seq));
    for await (const message of chain.through(last)) tail = extended(tail, message);
  }
  if (tail.state) return tail;
  throw new Fault('log-gap', `${stream.name} was purged, and no longer says where it ends`, {
    event: EVENT.trailDamaged,
    remedy: 'Restore the stream, or delete it and add its readers anew.',
  });
}

function extended(tail: Tail, { seq, hash, state, until }: Message): Tail {
  if (state) return { ...tail, hash, state, stateSeq: seq };
  if (!until || !tail.state) return { ...tail, hash };
  const { ahead = { seq, until } } = tail.state;
  const later = compareSourcePositions(until, ahead.until) > 0 ? until : ahead.until;
  return { ...tail, hash, state: { ...tail.state, ahead: { ...ahead, until: later } } };
}

/** A message of the chain after which lies all of the trail from `address` on, or else the first. */
export async function seek(stream: Stream, extent: Extent, address: LogAddress): Promise<number> {
  let found = extent.first;
  for (let { first: low, last: high } = extent; low <= high;) {
    const middle = Math.floor((low + high) / 2);
    const stored = await stream.get({ seq: middle });
    // Whoever needs a message that is missing or damaged finds that out by reading up to it.
    const anchor = stored && anchorOf(() => openMessage(stored, stream.name));
    if (anchor && compareAddresses(anchor.end, address) <= 0) {
      found = Math.max(found, anchor.seq);
      low = middle + 1;
    } else if (!stored && middle < (await extentOf(stream)).first) {
      return seek(stream, await extentOf(stream), address);
    } else {
      high = middle - 1;
    }
  }
  return found;
}

export async function messageAt(stream: Stream, seq: number): Promise<Message> {
  const stored = await stream.get({ seq });
  if (!stored) throw brokenChain(stream.name, seq, 'is missing');
  return openMessage(stored, stream.name);
}

function anchorOf(open: () => Message): Message['anchor'] | undefined {
  try {
    return open().anchor;
  } catch (error) {
    if (error instanceof Fault) return undefined;
    throw error;
  }
}
