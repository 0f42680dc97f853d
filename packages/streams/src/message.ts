// The messages of a trail's stream. docs/scaling.md describes them.
import { createHash } from 'node:crypto';
import { Fault } from '@trailgate/diagnostics';
import type { Tenure } from '@trailgate/nsk-emulator';
import type { LogPosition, SourcePosition } from '@trailgate/trail-format';
import { EVENT } from '@trailgate/runtime';
import type { StoredMessage } from './stream.ts';

const FORMAT_VERSION = 1;
const HEADERS = ['Trailgate-Epoch', 'Trailgate-Previous', 'Trailgate-Link'] as const;
const HASH_HEADER = 'Trailgate-Hash';
/** What the first message follows. */
export const NO_HASH = '0';

/** The whole of a trail's state, as an append leaves it. */
export interface State extends Tenure<SourcePosition> {
  readonly content: 'blocks' | 'json';
  readonly inTransaction: boolean;
  readonly end: LogPosition;
  /** Of all that was ever appended. */
  readonly sizeBytes: number;
  /** Whether its latest events are those of a load. */
  readonly isLoad?: boolean;
  readonly ahead?: Ahead | undefined;
}

/** Events that lie beyond the checkpoint, since the append that they were part of was cut short. */
export interface Ahead {
  /** The first of them. */
  readonly seq: number;
  /** The position that would have come with the last. */
  readonly until: SourcePosition;
}

/** The last message of an append that is known to be in the chain. */
export interface Anchor {
  readonly seq: number;
  readonly end: LogPosition;
}

export interface Link {
  readonly epoch: number;
  /** The hash of the message that it follows. */
  readonly previous: string;
  /** The latest append that its writer had had acknowledged. */
  readonly anchor: Anchor;
  /** Its number within its append, from 0. */
  readonly part: number;
  /** Only on the last part, which makes the append count. */
  readonly state?: State | undefined;
  /** Of an event: which change it tells of. */
  readonly change?: string | undefined;
  /** On the first event of an append: the position that the last will bring. */
  readonly until?: SourcePosition | undefined;
}

export interface Message extends Link {
  readonly seq: number;
  readonly hash: string;
  readonly payload: Buffer;
}

export function sealMessage(
  { epoch, previous, ...rest }: Link,
  payload: Uint8Array,
): { headers: Record<string, string>; hash: string } {
  const values = [String(epoch), previous, JSON.stringify({ version: FORMAT_VERSION, ...rest })];
  const hash = hashOf(values, payload);
  const headers = Object.fromEntries(HEADERS.map((name, at) => [name, values[at] ?? '']));
  return { headers: { ...headers, [HASH_HEADER]: hash }, hash };
}

/** Throws unless it is as a writer sealed it. */
export function openMessage({ seq, headers, payload }: StoredMessage, stream: string): Message {
  const lines = headers.split('\r\n');
  const valueOf = (name: string): string =>
    lines.find((line) => line.startsWith(`${name}: `))?.slice(name.length + 2) ?? '';
  const values = HEADERS.map(valueOf);
  const hash = hashOf(values, payload);
  if (hash !== valueOf(HASH_HEADER)) {
    throw brokenChain(stream, seq, 'was altered, or is not from an Extract');
  }
  const [epoch, previous = '', text = ''] = values;
  const link = JSON.parse(text) as Link & { version: number };
  if (link.version <= FORMAT_VERSION) {
    return { ...link, epoch: Number(epoch), previous, seq, hash, payload };
  }
  throw new Fault('newer-format', `a newer Trailgate wrote message ${seq} of ${stream}`, {
    remedy: 'Upgrade Trailgate on this node.',
  });
}

export function brokenChain(stream: string, seq: number, what: string): Fault {
  return new Fault('broken-chain', `the chain of ${stream} is broken: message ${seq} ${what}`, {
    event: EVENT.trailDamaged,
    remedy: 'Nothing past this point is used. Restore the stream, or start a new trail.',
  });
}

function hashOf(values: readonly string[], payload: Uint8Array): string {
  const hash = createHash('sha256').update(values.join('\n')).update(payload);
  return hash.digest('hex').slice(0, 32);
}
