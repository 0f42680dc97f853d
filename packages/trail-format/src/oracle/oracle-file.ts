import { Fault, placed } from '@trailgate/diagnostics';
import type { Change } from '../change.ts';
import type { FileOperation } from '../file-operation.ts';
import { changeOf, operationOfRecord, requireOrdinary } from './changes.ts';
import {
  ORACLE_SIGNATURE_END,
  readHeader,
  startsOracleTrail,
  type OracleHeader,
} from './header.ts';
import { HEAD, IO_TYPE, numberAt, readRecord, type OracleRecord } from './record.ts';
import type { OracleTable, OracleTables } from './tables.ts';
import { notUnderstood, TOKEN_HEAD_BYTES } from './tokens.ts';

const [FILE_HEADER, RECORD, TRAILER] = [0x46, 0x47, 0x5a];
const SEARCH_BYTES = 64 * 1024;

/** A file that may be growing. */
export interface FileBytes {
  readonly name: string;
  /** Fewer where the file ends. */
  read(rba: number, sizeBytes: number): Buffer;
}

interface Metadata {
  readonly record: OracleRecord;
  table?: OracleTable;
}

/** The records of one file of a trail, and the tables that they belong to. */
export class OracleFile {
  /** By the number that records know a table by, in the file's order. */
  private readonly metadata = new Map<number, Metadata[]>();
  /** Every metadata record before this is known. */
  private learnedRba: number;

  constructor(
    readonly bytes: FileBytes,
    readonly header: OracleHeader,
    private readonly tables: OracleTables,
  ) {
    this.learnedRba = header.sizeBytes;
  }

  /** Nothing if the file is still too short to have one. */
  static headerOf(bytes: FileBytes): OracleHeader | undefined {
    const head = bytes.read(0, ORACLE_SIGNATURE_END);
    if (head.length < ORACLE_SIGNATURE_END) return undefined;
    try {
      if (!startsOracleTrail(head)) {
        const remedy = 'Only release 10.0 and later write one. Copy a trail in binary.';
        throw notUnderstood(
          'the file does not start with the header of a GoldenGate trail',
          remedy,
        );
      }
      const frame = frameAt(bytes, 0, FILE_HEADER);
      return frame && readHeader(frame.subarray(TOKEN_HEAD_BYTES, -TOKEN_HEAD_BYTES), frame.length);
    } catch (error) {
      throw placed(error, `${bytes.name} RBA 0`);
    }
  }

  describe(rba: number): string {
    return `${this.bytes.name} RBA ${rba}`;
  }

  /** Nothing if the file ends before the record does. */
  recordAt(rba: number): OracleRecord | undefined {
    const frame = frameAt(this.bytes, rba, RECORD);
    const record = frame && readRecord(frame, rba);
    if (record && rba === this.learnedRba) this.learn(record);
    return record;
  }

  /** The record that ends at `rba`, if one does. */
  recordBefore(rba: number): OracleRecord | undefined {
    if (rba <= this.header.sizeBytes) return undefined;
    const trailer = this.bytes.read(rba - TOKEN_HEAD_BYTES, TOKEN_HEAD_BYTES);
    if (trailer.length < TOKEN_HEAD_BYTES || trailer[0] !== TRAILER) return undefined;
    const start = rba - trailer.readUInt16BE(2);
    const record = start >= this.header.sizeBytes ? this.soundRecordAt(start) : undefined;
    return record && record.rba + record.bytes.length === rba ? record : undefined;
  }

  /** Where the first sound record after `rba` starts, if there is one. */
  nextSoundAfter(rba: number): number | undefined {
    for (let start = rba + 1; ; start += SEARCH_BYTES) {
      const bytes = this.bytes.read(start, SEARCH_BYTES);
      if (bytes.length === 0) return undefined;
      for (let at = bytes.indexOf(RECORD); at >= 0; at = bytes.indexOf(RECORD, at + 1)) {
        if (this.soundRecordAt(start + at)) return start + at;
      }
    }
  }

  /** Where the last record that is whole ends, of a file that is `sizeBytes` long. */
  endOfRecords(sizeBytes: number): number {
    if (this.recordBefore(sizeBytes)) return sizeBytes;
    while (this.soundRecordAt(this.learnedRba));
    return this.learnedRba;
  }

  /** As the trail spells it. Nothing if the file lacks the metadata that the record points to. */
  nameOf(record: OracleRecord): string | undefined {
    const { table } =
      typeof record.table === 'string' ? record : (this.about(record)?.record ?? {});
    return table === undefined ? undefined : String(table);
  }

  tableOf(record: OracleRecord): OracleTable {
    const { charset } = this.header;
    if (record.ioType === IO_TYPE.metadata) return this.tables.describedBy(record, charset);
    if (typeof record.table === 'string') {
      const table = this.tables.definedAs(record.table, charset);
      if (table) return table;
      throw notUnderstood(
        `neither the trail nor SOURCEDEFS describes ${JSON.stringify(record.table)}`,
        "Name a file from the source's DEFGEN with SOURCEDEFS.",
      );
    }
    const metadata = this.about(record);
    if (metadata) return (metadata.table ??= this.tableOf(metadata.record));
    throw notUnderstood(`the record is of table ${record.table}, which its file does not describe`);
  }

  /** @param beforeImage the record before it, with its table's name, if that is half an update */
  changeOf(
    record: OracleRecord,
    beforeImage?: { readonly record: OracleRecord; readonly name: string | undefined },
  ): Change | FileOperation {
    requireOrdinary(record);
    const isOtherHalf = operationOfRecord(record) === 'update' && !record.isBeforeImage;
    if (
      beforeImage &&
      (!isOtherHalf || record.isFirst || beforeImage.name !== this.nameOf(record))
    ) {
      throw notUnderstood('the before image that precedes this record has no after image');
    }
    if (record.isBeforeImage && record.isLast) {
      throw notUnderstood('a before image ends its transaction, with no after image');
    }
    return changeOf(record, this.tableOf(record), beforeImage?.record);
  }

  private about({ rba, table }: OracleRecord): Metadata | undefined {
    this.learnUpTo(rba);
    return this.metadata.get(Number(table))?.findLast(({ record }) => record.rba < rba);
  }

  /** Damage is passed over here: whoever reads those records is refused, and may start after them. */
  private learnUpTo(rba: number): void {
    while (this.learnedRba < rba) {
      if (this.soundRecordAt(this.learnedRba)) continue;
      const next = this.nextSoundAfter(this.learnedRba);
      if (next === undefined) return;
      this.learnedRba = next;
    }
  }

  private learn(record: OracleRecord): void {
    this.learnedRba = record.rba + record.bytes.length;
    if (record.ioType !== IO_TYPE.metadata || record.table === '') return;
    this.tables.meet(String(record.table));
    const index = numberAt(record, record.head, HEAD.tableIndex, 2);
    // A copy, so as not to keep all that was read along with it.
    const kept = { record: readRecord(Buffer.from(record.bytes), record.rba) };
    this.metadata.set(index, [...(this.metadata.get(index) ?? []), kept]);
  }

  private soundRecordAt(rba: number): OracleRecord | undefined {
    try {
      return this.recordAt(rba);
    } catch (error) {
      if (error instanceof Fault) return undefined;
      throw error;
    }
  }
}

/** A token that gives the length of all that it starts, and a last one that repeats it. */
function frameAt(bytes: FileBytes, rba: number, id: number): Buffer | undefined {
  const head = bytes.read(rba, TOKEN_HEAD_BYTES);
  if (head.length < TOKEN_HEAD_BYTES) return undefined;
  const sizeBytes = head.readUInt16BE(2);
  if (head[0] !== id || sizeBytes < 2 * TOKEN_HEAD_BYTES)
    throw notUnderstood('no record starts here');
  const frame = bytes.read(rba, sizeBytes);
  if (frame.length < sizeBytes) return undefined;
  const trailer = sizeBytes - TOKEN_HEAD_BYTES;
  if (frame[trailer] === TRAILER && frame.readUInt16BE(trailer + 2) === sizeBytes) return frame;
  throw notUnderstood('the record does not end where it says');
}
