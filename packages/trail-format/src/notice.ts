import { damaged, tooNew } from './block.ts';
import type { RecordDefinition } from './change.ts';
import { checkDefinition } from './definition-check.ts';
import type { LogAddress } from './position.ts';
import type { RecordCursor, RecordWriter } from './records.ts';

export const NOTICE_TAG = 243;

/** What a trail says besides changes. */
export type NoticeBody =
  | { readonly kind: 'marker'; readonly text: string; readonly node: string }
  | { readonly kind: 'heartbeat'; readonly node: string; readonly group: string }
  /** Stands in for the changes of a network transaction's part, when the trail gets none of them. */
  | { readonly kind: 'empty-part' }
  | LoadNotice
  | TraceNotice;

/** What a Logger says of an application's process, when it is asked to trace. */
interface TraceNotice {
  readonly kind: 'trace';
  /** `io` comes before a change, in the same transaction, and names who made it. */
  readonly call: 'open' | 'close' | 'io' | 'statistics';
  readonly program: string;
  readonly process: string;
  readonly user: string;
  readonly file?: string | undefined;
  /** The Guardian error with which an open failed. */
  readonly error?: number | undefined;
  readonly counts?: Readonly<Record<string, number>>;
}

/** The inserts of this transaction are a file as it stood when its audit ended at the commit. */
export interface LoadNotice {
  readonly kind: 'load';
  readonly definition: RecordDefinition;
  /** They take the place of all that the target has from that file. */
  readonly replaces: boolean;
  /** If they were meant to, but an Extract found that the target may hold more than they bring: why. */
  readonly reasonToSpare?: string | undefined;
  /** Extract sends it of its own accord, for a table that it has just found. */
  readonly isUnasked?: boolean | undefined;
}

/** It comes before the changes of its transaction. */
export interface Notice {
  readonly op: 'notice';
  readonly body: NoticeBody;
  readonly logged: LogAddress;
}

const KINDS: readonly unknown[] = [
  'marker',
  'heartbeat',
  'empty-part',
  'load',
  'trace',
] satisfies NoticeBody['kind'][];

export function writeNotice(writer: RecordWriter, { body, logged }: Notice): void {
  const json = Buffer.from(JSON.stringify(body));
  writer
    .start(NOTICE_TAG, 12 + json.length)
    .sized(json)
    .u32(logged.seqno)
    .u32(logged.rba);
}

export function readNotice(cursor: RecordCursor): Notice {
  const body = parse(cursor.sized());
  if (!KINDS.includes(body.kind)) throw tooNew('a kind of notice');
  if (body.kind === 'load') checkDefinition(body.definition);
  return { op: 'notice', body, logged: { seqno: cursor.u32(), rba: cursor.u32() } };
}

function parse(json: Buffer): NoticeBody {
  try {
    return { ...(JSON.parse(json.toString()) as NoticeBody) };
  } catch {
    throw damaged('a notice is malformed');
  }
}
