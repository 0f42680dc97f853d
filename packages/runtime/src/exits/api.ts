// `trailgate/exits`. The build makes the published declarations from this file alone, so every type
// that an exit can meet is declared here. Names in capitals are those of GoldenGate's guide.

/** The default export of a group's PROGRAM: a method for each EXIT_CALL_TYPE that it wants. */
export interface UserExit {
  start?(call: Call): Answer;
  /** The last call of a run. */
  stop?(call: StopCall): Answer;
  beginTrans?(call: TransactionCall): Answer;
  endTrans?(call: TransactionCall): Answer;
  /** Before a record is written to a trail or applied, and after it is filtered and mapped. */
  processRecord?(call: RecordCall): Answer;
  /** Before Replicat writes a source record to its discard file. */
  discardRecord?(call: DiscardCall): Answer;
  /** Before the group stores its position: the last chance to make side effects durable. */
  checkpoint?(call: Call): Answer;
  /** When an Extract that reads growing files leaves one of them for another. */
  fileClose?(call: Call & { readonly sourceFile: string }): Answer;
}

/** EXIT_CALL_RESULT. No result is `ok`, and only a record can be ignored. */
export type ExitResult = 'ok' | 'ignore' | 'stop' | 'abend';

type Answer = ExitResult | void | Promise<ExitResult | void>;

/** A function that fails throws an Error whose `code` is GoldenGate's, as EXIT_FN_RET_INVALID_COLUMN. */
export interface Call {
  readonly program: 'EXTRACT' | 'REPLICAT';
  readonly group: string;
  /** GGS_REPORTMESSAGE */
  readonly reportMessage: (text: string) => void;
  /** GGS_EMSMESSAGE. The default is `info`, and `fatal` abends the group. */
  readonly emsMessage: (
    event: number,
    text: string,
    severity?: 'info' | 'critical' | 'fatal',
  ) => void;
}

export interface StopCall extends Call {
  /** The reason, if the group is abending. */
  readonly abend: string | undefined;
}

export interface TransactionCall extends Call {
  /** TMF's number for the source transaction. */
  readonly transactionId: number;
  /** AUDIT_TIMESTAMP: when it committed, in Julian microseconds, GMT. */
  readonly auditTimestamp: bigint;
  /** GET_EXTSEQNO. Replicat gives the change's place in the trail, and Extract the trail's end. */
  readonly extseqno: number;
  /** GET_EXTRBA */
  readonly extrba: number;
}

/** EXIT_PARAMS, and the functions that need a record. */
export interface RecordCall extends TransactionCall {
  /** EXIT_REC_BUF, and GET_RECORD of the target. It is what goes on, with what the exit does to it. */
  readonly record: RecordBuffer;
  /** GET_RECORD of the source: the record before it was mapped. */
  readonly source: ExitRecord;
  /** BEFORE_AFTER_IND. The before image of an update has a call of its own, which comes first. */
  readonly beforeAfter: 'before' | 'after';
  /** FUNCTION_PARAM and GET_EXITPARAM_VALUE */
  readonly exitParam: string | undefined;
  /** GET_TRANSACTION_IND */
  readonly transactionInd: 'first' | 'middle' | 'last' | 'whole';
  /** MORE_RECS_IND: set it to be given the same change again, afresh. */
  moreRecs: boolean;
  /** How many times `moreRecs` has brought this change back. */
  readonly pass: number;
  /** SOURCE_FILE. In Extract, setting it gives `record` the name and layout of that file. */
  sourceFile: string;
  /** UPDATE_TYPE. Setting it changes what is done with `record`. */
  updateType: 'insert' | 'update' | 'delete';
  /** GET_USER_TOKEN_VALUE: `undefined` if the record has no such token. Case does not matter. */
  readonly getUserTokenValue: (name: string) => string | null | undefined;
  /**
   * FETCH_CURRENT_RECORD, with or without lock, in Replicat: what the target holds under the key
   * that `record` now has. No other process can change it before the commit.
   */
  readonly fetchCurrentRecord: () => Promise<ExitRecord | undefined>;
}

export interface DiscardCall extends RecordCall {
  readonly errInfo: ErrorInfo;
}

/** ERR_INFO */
export interface ErrorInfo {
  /** The number that REPERROR knows it by. */
  readonly errNum: number;
  /** Guardian's, if there is one. */
  readonly fileError: number | undefined;
  readonly text: string;
}

/** A name as COLMAP takes it, such as `PRICE-2` or `LINE[2].PRICE`, or an index from 0. */
type ColumnId = string | number;

/** A copy of a record. It always has its full length, even if it is compressed. */
export interface ExitRecord {
  /** GET_FILENAME and GET_ENV_VALUE: `\NY.$DATA01.BANK.ACCOUNT`. */
  readonly fileName: string;
  /** The same in the internal form of 24 characters. */
  readonly internalFileName: string;
  /** GET_FOPEN_NUM. Files are numbered as the exit meets them, from 1 in each run. */
  readonly fopenNum: number;
  /** RECORD_TYPE */
  readonly recordType: 'SQL' | 'ENS';
  /** Delete, insert, update; compressed update of Enscribe, of SQL; update of the primary key. */
  readonly ioType: 3 | 5 | 10 | 11 | 15 | 115;
  /** Its length is RECORD_LEN. */
  readonly bytes: Uint8Array;
  /** GET_RECORD_LENGTH: the full length of the layout, if there is one. */
  readonly recordLength: number | undefined;
  readonly syskey: bigint | undefined;
  /** GET_SYSKEY_LENGTH */
  readonly syskeyLength: number;
  /** GET_ALTKEY_INFO, for a file of this node. A key of several parts is listed once for each. */
  readonly altkeyInfo: readonly { keytag: string; keyoff: number; keylen: number }[];
  /** GET_COLUMN_NAME and GET_NUM_COLUMNS: every occurrence of every elementary field. */
  readonly columnNames: readonly string[];
  /** GET_COLUMN_INDEX */
  getColumnIndex(name: string): number;
  /** Whether it holds any of the column. To read one that compression has cut throws. */
  has(column: ColumnId): boolean;
  /** As `nsk dump` shows it: `null` for NULL, and `undefined` if the record does not hold it. */
  get(column: ColumnId): string | null | undefined;
  getDecimal(column: ColumnId): Decimal | null | undefined;
  /** The column's part of `bytes`, whether or not that is a value of its type. */
  getBytes(column: ColumnId): Uint8Array | undefined;
}

/** It can be changed only until its call returns. */
export interface RecordBuffer extends ExitRecord {
  /** Change them in place, or replace them. In a compressed record only the columns it has count. */
  bytes: Uint8Array;
  syskey: bigint | undefined;
  /** Stores exactly the value, or throws. A `number` must be whole, unless the column is a float. */
  set(column: ColumnId, value: Exact | Uint8Array | null): void;
  /** Gives every column its default. A compressed record is left with no columns. */
  reset(): void;
  /** COMPRESS_RECORD: keeps only `columns`, if they are given, and gives the compressed form. */
  compress(columns?: readonly ColumnId[]): Uint8Array;
  /** DECOMPRESS_RECORD: makes this the record that `compressed` describes. */
  decompress(compressed: Uint8Array): void;
}

type Exact = Decimal | string | bigint | number;

/** An exact number. Only `divide` drops digits: those after `scale` decimals. */
export interface Decimal {
  add(other: Exact): Decimal;
  subtract(other: Exact): Decimal;
  multiply(other: Exact): Decimal;
  divide(divisor: Exact, scale: number): Decimal;
  compare(other: Exact): -1 | 0 | 1;
  toString(): string;
}

// Without this, a declaration file exports every type that it declares.
export {};
