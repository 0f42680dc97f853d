import type { Block } from '../block.ts';
import { TAG, writeEdit, type Change, type RecordDefinition } from '../change.ts';
import { writeFileOperation, type FileOperation } from '../file-operation.ts';
import type { LogPosition } from '../position.ts';
import { RecordWriter } from '../records.ts';
import { writeBegin } from '../trail-encoder.ts';
import { transactionOf } from './changes.ts';
import { IO_TYPE, type OracleRecord } from './record.ts';
import { TOKEN_HEAD_BYTES } from './tokens.ts';

/**
 * Makes a block of a run of GoldenGate's records. It is never stored, and its records keep the
 * addresses of those that they came from, so checkpoints and messages name places in the real file.
 */
export class Translation {
  private readonly records = new RecordWriter();
  private readonly positions = new Map<number, LogPosition>();
  private readonly definitions: RecordDefinition[] = [];
  private timeUs: number | undefined;
  private start: LogPosition;

  /** @param end where the first record starts */
  constructor(public end: LogPosition) {
    this.start = end;
  }

  get isFull(): boolean {
    return this.records.isFull;
  }

  /**
   * @param change what the record does, unless that is nothing or is not wanted
   * @param check that of the position after it
   */
  add(record: OracleRecord, change: Change | FileOperation | undefined, check: number): void {
    const begun = record.isFirst ? transactionOf(record) : undefined;
    const before = this.end;
    const after = { seqno: before.seqno, rba: record.rba + record.bytes.length, check };
    if (begun) writeBegin(this.writerAt(before), begun);
    if (change) this.write(this.writerAt(before), change);
    // A commit needs an address of its own within the record: that of its last token.
    const trailer = { ...after, rba: after.rba - TOKEN_HEAD_BYTES };
    if (record.isLast) this.writerAt(trailer).start(TAG.commit, 0);
    const abandons = !record.isData && record.ioType === IO_TYPE.restartAfterAbend;
    if (abandons) this.writerAt(before).start(TAG.abort, 0);
    this.timeUs ??= record.timeUs;
    this.end = after;
  }

  /** Has the block start at the head of its file, which holds no record. */
  includeHeader(): void {
    this.start = { seqno: this.start.seqno, rba: 0 };
  }

  finish(): Block {
    const { positions, definitions, start, end } = this;
    return {
      kind: 'records',
      seqno: start.seqno,
      rba: start.rba,
      previous: start.check ?? 0,
      checksum: end.check ?? 0,
      definitionsRba: 0,
      timeUs: this.timeUs ?? 0,
      bytes: Buffer.from(this.records.take()),
      recordsAt: 0,
      origin: { definitions, positionAt: (offset) => positions.get(offset) ?? end },
    };
  }

  private write(writer: RecordWriter, change: Change | FileOperation): void {
    if ('after' in change) return writeFileOperation(writer, change);
    const { definition, logged } = change;
    if (!this.definitions.includes(definition)) this.definitions.push(definition);
    const id = this.definitions.indexOf(definition);
    writeEdit(writer, change, 12).u32(id).u32(logged.seqno).u32(logged.rba);
  }

  private writerAt(position: LogPosition): RecordWriter {
    this.positions.set(this.records.sizeBytes, position);
    return this.records;
  }
}
