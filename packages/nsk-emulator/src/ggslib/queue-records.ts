// What GGSLIB tells a Logger. Each block of a queue is one message, and starts with its sender.
import type { FileName } from '@trailgate/layouts';
import {
  readEdit,
  TAG,
  writeEdit,
  type Edit,
  type LogAddress,
  type RecordCursor,
  type RecordWriter,
} from '@trailgate/trail-format';
import type { ProcessIdentity } from '../processes.ts';
import type { FileEvent } from '../tmf/audit-records.ts';
import type { Caller } from './caller.ts';

const JSON_TAG = 243;

export interface Sender extends Caller {
  readonly identity: ProcessIdentity;
  /** None if it is not bound. */
  readonly library?: FileName | undefined;
  readonly nice: number;
}

export interface MessageHeading {
  readonly type: 'heading';
  readonly sender: Sender;
  readonly timeUs: number;
  /** Where the audit stood. It places the message before or after the snapshot of a load. */
  readonly place: LogAddress;
}

export interface QueuedChange {
  readonly type: 'change';
  readonly transactionId: number;
  readonly definitionId: number;
  readonly edit: Edit;
}

/** Something for the trail besides a change. */
export type LoggedEvent =
  | ({ readonly type: 'file' } & FileEvent)
  | { readonly type: 'marker'; readonly text: string }
  | { readonly type: 'open' | 'close'; readonly file: FileName; readonly error?: number };

export type QueuedEvent = LoggedEvent & { readonly transactionId: number };

export type QueueRecord =
  | MessageHeading
  | QueuedChange
  | QueuedEvent
  /** Ends the changes, or the event, since the last. They are one transaction of the trail. */
  | { readonly type: 'end' }
  /** The sender has changed a logged file in a way that is not logged. */
  | { readonly type: 'missed'; readonly file: FileName; readonly why: 'unbound' | 'bulk' };

export function writeQueueRecord(writer: RecordWriter, record: QueueRecord): void {
  if (record.type === 'change') {
    writeEdit(writer, record.edit, 12).u32(record.definitionId).u64(record.transactionId);
  } else if (record.type === 'end') {
    writer.start(TAG.commit, 0);
  } else {
    const json = Buffer.from(JSON.stringify(record));
    writer.start(JSON_TAG, 4 + json.length).sized(json);
  }
}

export function readQueueRecord(cursor: RecordCursor): QueueRecord {
  if (cursor.tag === TAG.commit) return { type: 'end' };
  if (cursor.tag === JSON_TAG) return JSON.parse(cursor.sized().toString()) as QueueRecord;
  const edit = readEdit(cursor);
  return { type: 'change', edit, definitionId: cursor.u32(), transactionId: cursor.u64() };
}
