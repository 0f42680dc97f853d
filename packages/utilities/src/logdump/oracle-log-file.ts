import { Fault } from '@trailgate/diagnostics';
import type { HostFile } from '@trailgate/runtime';
import {
  ggsTokensOf,
  IO_TYPE,
  loggedAt,
  notUnderstood,
  operationOfRecord,
  transactionOf,
  type OracleFile,
  type OracleRecord,
} from '@trailgate/trail-format';
import { attempt } from './block-sources.ts';
import {
  Bookmarks,
  damage,
  partOf,
  type Entry,
  type LogFile,
  type Op,
  type Transaction,
} from './entry.ts';

/** What a pass knows between two records. */
interface State {
  readonly rba: number;
  readonly transaction?: Transaction | undefined;
  readonly beforeImage?: Parameters<OracleFile['changeOf']>[1];
}

/** A file that GoldenGate wrote on Windows or UNIX. */
export class OracleLogFile implements LogFile {
  private readonly bookmarks: Bookmarks<State>;

  /** @param previous the file that this was reached from, where an update may have begun */
  constructor(
    private readonly host: HostFile,
    private readonly file: OracleFile,
    readonly next: () => LogFile | undefined,
    previous?: OracleLogFile,
  ) {
    const beforeImage = previous?.halfIn(previous.file.recordBefore(previous.sizeBytes));
    this.bookmarks = new Bookmarks<State>({ rba: file.header.sizeBytes, beforeImage });
  }

  get name(): string {
    return this.host.name;
  }

  get sizeBytes(): number {
    return this.host.sizeBytes;
  }

  *entriesFrom(from: number): Generator<Entry> {
    const { file, sizeBytes } = this;
    if (from === 0) yield this.header();
    for (let state = this.bookmarks.before(from); state.rba < sizeBytes;) {
      this.bookmarks.offer(state);
      const { rba } = state;
      const record =
        attempt(() => file.recordAt(rba)) ?? notUnderstood('the file ends inside a record');
      if (record instanceof Fault) {
        state = { rba: file.nextSoundAfter(rba) ?? sizeBytes };
        if (state.rba > from) yield damage(rba, state.rba, record);
        continue;
      }
      if (record.isFirst) state = { rba, transaction: begunBy(record) };
      if (rba >= from) yield this.entryOf(record, state);
      const isOver = record.isLast || record.ioType === IO_TYPE.restartAfterAbend;
      state = {
        rba: rba + record.bytes.length,
        transaction: isOver ? undefined : state.transaction,
        beforeImage: record.isData ? this.halfIn(record) : state.beforeImage,
      };
    }
    const { fileBytes = 0 } = file.header;
    if (fileBytes <= sizeBytes) return;
    const problem = `the file ends here, but was ${fileBytes} bytes long`;
    yield damage(sizeBytes, sizeBytes, notUnderstood(problem));
  }

  private halfIn(record: OracleRecord | undefined): State['beforeImage'] {
    return record?.isBeforeImage ? { record, name: this.file.nameOf(record) } : undefined;
  }

  private header(): Entry {
    const { sizeBytes, createdAtUs, facts, others } = this.file.header;
    const texts = Object.entries(facts).map(([name, fact]) => [name, String(fact)] as const);
    return {
      rba: 0,
      endRba: sizeBytes,
      op: 'header',
      data: this.host.read(0, sizeBytes),
      timeUs: createdAtUs,
      facts: Object.fromEntries(texts.filter(([name]) => name !== 'SIGNATURE')),
      details: others,
    };
  }

  private entryOf(record: OracleRecord, state: State): Entry {
    const { rba, bytes, data, ioType, timeUs, isData } = record;
    const found = attempt(() => this.contentOf(record, state));
    const { content, facts, ggsTokens, refusal }: Partial<Entry> =
      found instanceof Fault ? { refusal: found } : found;
    return {
      rba,
      endRba: rba + bytes.length,
      op: opOf(record),
      data,
      ioType,
      timeUs,
      file: this.file.nameOf(record) || undefined,
      part: isData ? partOf(record.isFirst, record.isLast) : undefined,
      transaction: isData ? state.transaction : undefined,
      logged: isData ? loggedAt(record) : undefined,
      content,
      facts,
      ggsTokens,
      refusal,
    };
  }

  private contentOf(record: OracleRecord, { beforeImage }: State): Partial<Entry> {
    const { file } = this;
    if (record.isData) {
      return { content: file.changeOf(record, beforeImage), ggsTokens: ggsTokensOf(record) };
    }
    if (record.ioType !== IO_TYPE.metadata || record.table === '') return {};
    const columns = file
      .tableOf(record)
      .columns.map(({ name, sqlType, isKey }) => [name, isKey ? `${sqlType}, key` : sqlType]);
    return { facts: Object.fromEntries(columns) as Entry['facts'] };
  }
}

function opOf(record: OracleRecord): Op {
  if (record.isBeforeImage) return 'before';
  if (record.isData) return operationOfRecord(record) ?? 'unknown';
  if (record.ioType === IO_TYPE.metadata) return 'metadata';
  return record.ioType === IO_TYPE.restartAfterAbend ? 'abandon' : 'restart';
}

function begunBy(record: OracleRecord): Transaction | undefined {
  const header = attempt(() => transactionOf(record));
  return header instanceof Fault ? undefined : { ...header, rba: record.rba };
}
