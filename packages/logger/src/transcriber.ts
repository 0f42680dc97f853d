import { withNode } from '@trailgate/layouts';
import {
  readQueueRecord,
  type MessageHeading,
  type QueuedChange,
  type QueuedEvent,
  type QueueRecord,
  type Sender,
} from '@trailgate/nsk-emulator';
import { EVENT, fileOperationOf, markerAnnouncer, type Marker } from '@trailgate/runtime';
import {
  RecordCursor,
  type Block,
  type LogAddress,
  type NoticeBody,
  type RecordDefinition,
  type TransactionHeader,
} from '@trailgate/trail-format';
import type { Logger } from './logger.ts';
import type { SenderTally } from './senders.ts';

type TraceNotice = Extract<NoticeBody, { kind: 'trace' }>;
type Parts = Pick<Logger, 'node' | 'life' | 'log' | 'trail' | 'senders' | 'priority'>;

/** Turns the messages of a queue into the transactions of a trail. */
export class Transcriber {
  /** Whether what the encoder has ends inside a transaction. */
  inTransaction: boolean;
  private readonly definitions = new Map<number, RecordDefinition>();
  private readonly announce: (marker: Marker) => void;
  /** The Logger's own, which must not land inside an application's transaction. */
  private readonly waitingNotices: NoticeBody[] = [];

  constructor(private readonly parts: Parts) {
    const { node, life, log, trail } = parts;
    this.inTransaction = trail.state.inTransaction;
    const group = { program: 'LOGGER', name: log.process } as const;
    this.announce = markerAnnouncer({ ...life, node, group, statements: [] });
  }

  /** Gives the number of changes in the message. */
  put(block: Block): number {
    const { senders, priority, trail } = this.parts;
    const cursor = new RecordCursor(block);
    if (!cursor.next()) return 0;
    const heading = readQueueRecord(cursor);
    if (heading.type !== 'heading') throw new Error('a message has no heading');
    const tally = senders.heardFrom(heading);
    priority.follow(heading.sender.nice);
    let changes = 0;
    while (cursor.next()) {
      const record = readQueueRecord(cursor);
      const logged = { seqno: block.seqno, rba: cursor.rba };
      tally.count(record);
      switch (record.type) {
        case 'heading':
          throw new Error('a message has two headings');
        case 'change':
          changes++;
          this.putChange(record, heading, logged);
          break;
        case 'end':
          if (this.inTransaction) trail.encoder.commit(headerOf(heading, 0));
          this.inTransaction = false;
          break;
        case 'missed':
          this.warnOfMissed(record, heading.sender);
          break;
        default:
          this.putEvent(record, heading, logged);
      }
    }
    return changes;
  }

  notify(body: NoticeBody): void {
    this.waitingNotices.push(body);
  }

  /** Under TRACESTATS, writes the counts of these processes to the trail. */
  traceStatistics(tallies: readonly SenderTally[]): void {
    if (!this.parts.log.traces.includes('statistics')) return;
    for (const { sender, counts } of tallies) {
      this.notify({ ...traceOf('statistics', sender), counts: { ...counts } });
    }
  }

  putWaitingNotices(): void {
    if (this.inTransaction) return;
    const { node, trail, life } = this.parts;
    for (const body of this.waitingNotices.splice(0)) {
      const commit = node.files.audit.log.end();
      const header = { id: 0, committedAtUs: life.nowMs() * 1000, commit };
      trail.encoder.begin(header);
      trail.encoder.notice(header, { op: 'notice', body, logged: trail.position });
      trail.encoder.commit(header);
    }
  }

  private putChange(change: QueuedChange, heading: MessageHeading, logged: LogAddress): void {
    const { log, trail } = this.parts;
    const header = this.begin(heading, change.transactionId);
    const definition = this.definitionOf(change.definitionId);
    if (log.traces.includes('process-ios')) {
      const body = { ...traceOf('io', heading.sender), file: definition.name };
      trail.encoder.notice(header, { op: 'notice', body, logged });
    }
    const { op, image, before, present, syskey } = change.edit;
    trail.encoder.change(header, { op, image, before, present, syskey, definition, logged });
  }

  private putEvent(event: QueuedEvent, heading: MessageHeading, logged: LogAddress): void {
    const { node, trail } = this.parts;
    const header = this.begin(heading, event.transactionId);
    const notice = (body: NoticeBody): void =>
      trail.encoder.notice(header, { op: 'notice', body, logged });
    if (event.type === 'file') {
      trail.encoder.fileOperation(header, fileOperationOf(node, event, logged));
    } else if (event.type === 'marker') {
      const { text } = event;
      notice({ kind: 'marker', text, node: node.name });
      this.announce({ node: node.name, id: header.id, addedAtUs: header.committedAtUs, text });
    } else {
      const { type, file, error } = event;
      notice({ ...traceOf(type, heading.sender), file: withNode(node.name, file), error });
    }
  }

  private begin(heading: MessageHeading, transactionId: number): TransactionHeader {
    const header = headerOf(heading, transactionId);
    if (!this.inTransaction) this.parts.trail.encoder.begin(header);
    this.inTransaction = true;
    return header;
  }

  private warnOfMissed(
    { file, why }: Extract<QueueRecord, { type: 'missed' }>,
    { program, process }: Sender,
  ): void {
    const { journal } = this.parts.life;
    const lost = `Changes that ${program} (${process}) makes to ${file} are not logged`;
    if (why === 'bulk') journal.warn(undefined, `${lost}: they are bulk writes. See GETBULKIO.`);
    else journal.warn(EVENT.programNotBound, `${lost}: it is not bound. See BIND PROGRAMS.`);
  }

  private definitionOf(definitionId: number): RecordDefinition {
    let definition = this.definitions.get(definitionId);
    if (!definition) {
      const { node } = this.parts;
      const { name, key, layout, hasSyskey } = node.files.catalog.definition(definitionId);
      definition = { name: withNode(node.name, name), key, layout, hasSyskey };
      this.definitions.set(definitionId, definition);
    }
    return definition;
  }
}

function headerOf({ timeUs, place }: MessageHeading, id: number): TransactionHeader {
  return { id, committedAtUs: timeUs, commit: place };
}

function traceOf(call: TraceNotice['call'], { program, process, user }: Sender): TraceNotice {
  return { kind: 'trace', call, program, process, user };
}
