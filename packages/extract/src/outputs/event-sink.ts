import { crc32 } from 'node:zlib';
import type { TrailState } from '@trailgate/nsk-emulator';
import type { EventWriter, StreamEvent } from '@trailgate/streams';
import type {
  Change,
  FileOperation,
  LogPosition,
  Notice,
  TransactionHeader,
} from '@trailgate/trail-format';
import type { Sink } from './destination.ts';
import type { TextOptions } from './files/text-sink.ts';
import type { Output } from './formats/format.ts';

const DUE_EVENTS = 1000;

type Subject = Pick<Change, 'definition' | 'logged'>;

/** Makes a message of each change. Its "files" only measure out how often the stream is purged. */
export class EventSink implements Sink {
  readonly state: TrailState;
  readonly lost: AbortSignal;
  private events: StreamEvent[] = [];
  private end: LogPosition;
  private isLoad: boolean;

  constructor(
    private readonly writer: EventWriter,
    private readonly options: Pick<TextOptions, 'format' | 'leftOut' | 'fileSizeBytes'>,
  ) {
    ({ state: this.state, lost: this.lost } = writer);
    this.end = writer.state.end;
    this.isLoad = writer.state.isLoad;
  }

  get isEmpty(): boolean {
    return this.events.length === 0;
  }

  get isDue(): boolean {
    return this.events.length >= DUE_EVENTS;
  }

  begin(): void {
    this.isLoad = false;
  }

  change(transaction: TransactionHeader, change: Change): void {
    const occasion = { transaction, isLoad: this.isLoad };
    this.put(transaction, change, this.options.format.change(occasion, change));
  }

  fileOperation(transaction: TransactionHeader, operation: FileOperation): void {
    const { op, definition, partition } = operation;
    if (op === 'purgedata' && partition === undefined) this.truncate(transaction, operation);
    else this.options.leftOut(op, definition.name);
  }

  notice(transaction: TransactionHeader, { body, logged }: Notice): void {
    if (body.kind === 'marker') this.options.leftOut('marker', body.node);
    if (body.kind !== 'load') return;
    this.isLoad = true;
    if (body.replaces) this.truncate(transaction, { definition: body.definition, logged });
  }

  commit(): void {
    // An event stands by itself.
  }

  abandon(): void {
    // What consumers may have seen cannot be taken back.
  }

  rollOver(): void {
    this.end = { seqno: this.end.seqno + 1, rba: 0 };
  }

  store(checkpoint: Parameters<Sink['store']>[0]): ReturnType<Sink['store']> {
    const { events, end, isLoad } = this;
    this.events = [];
    return { end, stored: this.writer.append(events, { ...checkpoint, end, isLoad }) };
  }

  close(): void {
    this.writer.close();
  }

  private truncate(transaction: TransactionHeader, subject: Subject): void {
    const occasion = { transaction, isLoad: this.isLoad };
    const output = this.options.format.truncate?.(occasion, subject.definition);
    if (output) this.put(transaction, subject, output);
  }

  private put(transaction: TransactionHeader, subject: Subject, line: Output): void {
    const payload = Buffer.from(line.toString().trimEnd());
    const change = identityOf(transaction, subject, this.isLoad);
    this.events.push({ table: subject.definition.name, payload, change });
    if (this.end.rba >= this.options.fileSizeBytes) this.rollOver();
    this.end = { seqno: this.end.seqno, rba: this.end.rba + payload.length };
  }
}

/** Only the time tells one snapshot from the next. That of a file's record moves as the file grows. */
function identityOf(
  { commit, committedAtUs }: TransactionHeader,
  { logged, definition }: Subject,
  isLoad: boolean,
): string {
  const places = [commit.seqno, commit.rba, logged.seqno, logged.rba];
  return [isLoad ? committedAtUs : 0, ...places, crc32(definition.name)].join('-');
}
