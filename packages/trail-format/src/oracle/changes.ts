// What a record does to its table.
import { placed } from '@trailgate/diagnostics';
import { presentIn, rowFrom, type FileName, type Spelling } from '@trailgate/layouts';
import type { Change, Operation, TransactionHeader } from '../change.ts';
import type { FileOperation } from '../file-operation.ts';
import {
  ggsTokensOf,
  HEAD,
  IMAGE,
  IO_TYPE,
  loggedAt,
  numberAt,
  PART,
  type OracleRecord,
} from './record.ts';
import type { OracleTable } from './tables.ts';
import { notUnderstood, tokenName } from './tokens.ts';

const NULL = 0xffff;
/** From the format on: `R`, no SYSKEY, complete, not continued, one record. */
const ORDINARY = Buffer.from([0x52, 0, 0, 0, 1]);
const PARTS: readonly number[] = Object.values(PART);
const LONGEST_TOKEN_BYTES = 0x7fff;

/** By I/O type, with the size of the length that sets off a before image, if it has one. */
const FORMS = new Map<number, { op: Operation; beforeLengthBytes?: number }>([
  [IO_TYPE.insert, { op: 'insert' }],
  [IO_TYPE.delete, { op: 'delete' }],
  [IO_TYPE.update, { op: 'update' }],
  [IO_TYPE.compressedUpdate, { op: 'update' }],
  [IO_TYPE.keyUpdate, { op: 'update', beforeLengthBytes: 2 }],
  [IO_TYPE.unifiedUpdate, { op: 'update', beforeLengthBytes: 4 }],
]);

/** By the columns' order. */
type Values = (Spelling | string)[];

export function operationOfRecord({ ioType }: OracleRecord): Operation | 'purgedata' | undefined {
  return ioType === IO_TYPE.truncate ? 'purgedata' : FORMS.get(ioType)?.op;
}

/** The transaction that a record is the first of. Its id is its CSN, if that is a number. */
export function transactionOf(record: OracleRecord): TransactionHeader {
  const csn = Number(ggsTokensOf(record).LOGCSN);
  const id = Number.isSafeInteger(csn) && csn > 0 ? csn : record.rba;
  return { id, committedAtUs: record.timeUs, commit: loggedAt(record) };
}

/** @param beforeImage the record before it, if that is the first half of its update */
export function changeOf(
  record: OracleRecord,
  table: OracleTable,
  beforeImage?: OracleRecord,
): Change | FileOperation {
  requireOrdinary(record);
  const form = FORMS.get(record.ioType);
  if (!form) return truncationOf(record, table);
  const { data } = record;
  const { op, beforeLengthBytes: start = 0 } = form;
  const end = start && start + numberAt(record, data, 0, start);
  if (end > data.length) throw notUnderstood('the before image runs past the end of the record');
  const after = valuesIn(data.subarray(end), record, table);
  const befores = [
    ...(start ? [valuesIn(data.subarray(start, end), record, table)] : []),
    ...(beforeImage ? [valuesIn(beforeImage.data, beforeImage, table)] : []),
  ];
  const before = befores.length > 0 ? merged(befores) : undefined;
  // An image leaves out what has not changed, and each needs the whole key.
  table.columns.forEach(({ isKey }, index) => {
    if (isKey && before && after[index] === undefined) after[index] = before[index];
    if (isKey && before && before[index] === undefined) before[index] = after[index];
  });
  const { definition } = table;
  const image = rowFrom(definition.layout, after);
  return {
    op,
    definition,
    image,
    present: presentIn(definition.layout, image),
    before: before && rowFrom(definition.layout, before),
    tokens: userTokensOf(record),
    logged: loggedAt(record),
  };
}

/** Throws for a kind of record, or anything in one, whose meaning is not known. */
export function requireOrdinary(record: OracleRecord): void {
  const { head, parts, ioType } = record;
  if (!operationOfRecord(record))
    throw notUnderstood(`records of type ${ioType} are not supported`);
  if (head[HEAD.undo] !== 0 || !ORDINARY.equals(head.subarray(HEAD.format, HEAD.name))) {
    throw notUnderstood("the record's header marks it as undone, incomplete or continued");
  }
  const isBefore = head[HEAD.image] === IMAGE.before;
  if (!isBefore && head[HEAD.image] !== IMAGE.after) {
    throw notUnderstood('the record is marked as neither a before nor an after image');
  }
  if (isBefore && !record.isBeforeImage && ioType !== IO_TYPE.delete) {
    throw notUnderstood(`a record of type ${ioType} is marked as a before image`);
  }
  for (const id of parts.keys()) {
    if (!PARTS.includes(id)) throw notUnderstood(`the record has a part ${tokenName(id)}`);
  }
}

function truncationOf(record: OracleRecord, { definition }: OracleTable): FileOperation {
  if (!record.isFirst || !record.isLast || record.data.length > 0) {
    throw notUnderstood('a truncation has data, or shares its transaction');
  }
  const file = {
    ...definition,
    name: definition.name as FileName,
    type: 'key-sequenced',
    audited: true,
    recordSizeBytes: definition.layout.sizeBytes,
    sql: { kind: 'table' },
  } as const;
  return { op: 'purgedata', definition: file, after: file, logged: loggedAt(record) };
}

/** Each column is its number, a length, a NULL indicator and a value. */
function valuesIn(image: Buffer, record: OracleRecord, { columns }: OracleTable): Values {
  const values: Values = [];
  for (let at = 0; at < image.length;) {
    const index = numberAt(record, image, at, 2);
    const end = at + 4 + numberAt(record, image, at + 2, 2);
    const column = columns[index];
    if (!column) throw notUnderstood(`it has column ${index}, and its table ${columns.length}`);
    try {
      if (end > image.length) throw notUnderstood('it runs past the end of the record');
      if (values[index] !== undefined) throw notUnderstood('it comes twice');
      const indicator = numberAt(record, image.subarray(at, end), 4, 2);
      if (indicator !== 0 && indicator !== NULL) throw notUnderstood('it has no NULL indicator');
      values[index] = indicator === NULL ? null : column.spell(image.subarray(at + 6, end), record);
    } catch (error) {
      throw placed(error, `column ${column.name}`);
    }
    at = end;
  }
  if (values.length === 0) throw notUnderstood('an image holds no column');
  return values;
}

function merged(images: readonly Values[]): Values {
  const values: Values = [];
  for (const image of images) image.forEach((value, index) => (values[index] = value));
  return values;
}

/** GoldenGate ends each name and each value with a zero byte. Here each follows its length. */
function userTokensOf({ parts }: OracleRecord): Buffer | undefined {
  const texts = parts.get(PART.userTokens)?.toString('latin1').split('\0');
  if (!texts) return undefined;
  const isTooLong = texts.some(({ length }) => length > LONGEST_TOKEN_BYTES);
  if (texts.pop() !== '' || texts.length % 2 !== 0 || isTooLong) {
    throw notUnderstood('the user tokens are not pairs of a name and a value');
  }
  return Buffer.concat(
    texts.flatMap((text) => [
      Buffer.of(text.length >> 8, text.length & 0xff),
      Buffer.from(text, 'latin1'),
    ]),
  );
}
