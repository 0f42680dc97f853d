// One record, with its data unopened.
import type { LogAddress } from '../position.ts';
import { notUnderstood, TOKEN_HEAD_BYTES, tokensIn, unixUsOf, type Tokens } from './tokens.ts';

export const IO_TYPE = {
  delete: 3,
  insert: 5,
  update: 10,
  compressedUpdate: 15,
  truncate: 100,
  keyUpdate: 115,
  unifiedUpdate: 134,
  restartAfterAbend: 150,
  restart: 151,
  metadata: 170,
} as const;

export const PART = { header: 0x48, data: 0x44, tokens: 0x54, userTokens: 0x55 } as const;
export const HEAD = {
  undo: 2,
  image: 3,
  dataLength: 4,
  ioType: 6,
  node: 7,
  time: 8,
  auditPosition: 16,
  auditRba: 24,
  tableIndex: 26,
  indicator: 28,
  format: 29,
  count: 33,
  name: 34,
} as const;
export const IMAGE = { after: 0x41, before: 0x42 } as const;
const MARK = 0x45;
/** By the transaction indicator. */
const [BEGIN, END, WHOLE] = [0, 2, 3];
const GGS_TOKENS: Readonly<Record<number, string>> = {
  0x36: 'TRANID',
  0x4c: 'LOGCSN',
  0x52: 'ROWID',
};

export interface OracleRecord {
  readonly rba: number;
  /** All of it, as the file has it. */
  readonly bytes: Buffer;
  readonly parts: Tokens;
  readonly head: Buffer;
  readonly data: Buffer;
  readonly ioType: number;
  /** Whether it tells of a table's rows, and so belongs to a transaction. */
  readonly isData: boolean;
  /** It is the first half of an update, and the next record the second. */
  readonly isBeforeImage: boolean;
  readonly isFirst: boolean;
  readonly isLast: boolean;
  readonly isLittleEndian: boolean;
  readonly timeUs: number;
  /** Its name, or from release 12.2 the number of a metadata record. */
  readonly table: string | number;
}

export function readRecord(bytes: Buffer, rba: number): OracleRecord {
  const parts = tokensIn(bytes.subarray(TOKEN_HEAD_BYTES, -TOKEN_HEAD_BYTES), 'the record');
  const [head, data = Buffer.alloc(0)] = [parts.get(PART.header), parts.get(PART.data)];
  if (head?.[0] !== MARK || head.length <= HEAD.name)
    throw notUnderstood('the record has no header');
  // Read the wrong way round, a time is thousands of years out.
  const bigEndianUs = unixUsOf(head.readBigInt64BE(HEAD.time));
  const timeUs = bigEndianUs ?? unixUsOf(head.readBigInt64LE(HEAD.time));
  if (timeUs === undefined) throw notUnderstood("the record's header has no valid time");
  const isLittleEndian = bigEndianUs === undefined;
  if (numberAt({ isLittleEndian }, head, HEAD.dataLength, 2) !== data.length) {
    throw notUnderstood("the record's data is not as long as its header says");
  }
  const [ioType, indicator] = [head.readUInt8(HEAD.ioType), head.readUInt8(HEAD.indicator)];
  const isRestart = ioType === IO_TYPE.restart || ioType === IO_TYPE.restartAfterAbend;
  const isData = ioType !== IO_TYPE.metadata && !(isRestart && data.length === 0);
  if (isData && indicator > WHOLE) throw notUnderstood(`${indicator} is no transaction indicator`);
  const isUpdate = ioType === IO_TYPE.update || ioType === IO_TYPE.compressedUpdate;
  const name = head.subarray(HEAD.name);
  return {
    rba,
    bytes,
    parts,
    head,
    data,
    ioType,
    isData,
    isBeforeImage: isUpdate && head[HEAD.image] === IMAGE.before,
    isFirst: isData && (indicator === BEGIN || indicator === WHOLE),
    isLast: isData && (indicator === END || indicator === WHOLE),
    isLittleEndian,
    timeUs,
    table:
      name.length === 2
        ? numberAt({ isLittleEndian }, name, 0, 2)
        : name.toString().replace(/\0$/, ''),
  };
}

/** Throws unless there are that many bytes. */
export function numberAt(
  { isLittleEndian }: Pick<OracleRecord, 'isLittleEndian'>,
  bytes: Buffer,
  at: number,
  sizeBytes: number,
): number {
  if (at + sizeBytes > bytes.length) throw notUnderstood("the record's data ends too soon");
  return isLittleEndian ? bytes.readUIntLE(at, sizeBytes) : bytes.readUIntBE(at, sizeBytes);
}

/** Where the source's log has it. For Oracle's database: the redo log's number, and a place in that. */
export function loggedAt(record: OracleRecord): LogAddress {
  const lowWord = HEAD.auditPosition + (record.isLittleEndian ? 0 : 4);
  return {
    seqno: numberAt(record, record.head, HEAD.auditRba, 4),
    rba: numberAt(record, record.head, lowWord, 4),
  };
}

/** What GoldenGate notes for itself, of those tokens that are text. */
export function ggsTokensOf({ parts }: OracleRecord): Record<string, string> {
  const tokens = tokensIn(parts.get(PART.tokens) ?? Buffer.alloc(0), "the record's tokens");
  return Object.fromEntries(
    [...tokens].flatMap(([id, body]) => {
      const name = GGS_TOKENS[id];
      return name ? [[name, body.toString('latin1').replace(/\0.*/s, '')]] : [];
    }),
  );
}
