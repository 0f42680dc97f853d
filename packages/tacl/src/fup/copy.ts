// COPY and LOAD, which go record by record.
import { Fault, placed } from '@trailgate/diagnostics';
import { bytesToText, type FileName } from '@trailgate/layouts';
import {
  FileError,
  type FileDefinition,
  type Node,
  type ScanOptions,
  type Transaction,
} from '@trailgate/nsk-emulator';
import {
  after,
  convert,
  DIGIT,
  either,
  fields,
  flag,
  inert,
  integer,
  optional,
  options,
  planned,
  type Options,
  type Scanner,
} from '@trailgate/params';
import { counted, writeTextFile } from '@trailgate/runtime';
import { command, type Command } from '../command.ts';
import {
  enscribe,
  getFile,
  notSql,
  readLines,
  type DiskFile,
  type TextFile,
} from '../disk-files.ts';
import type { Session } from '../session.ts';
import { specifier } from './setting-options.ts';
import { byte, keyValue } from './values.ts';

const HEX_LINE_BYTES = 16;
const LINE_END = Buffer.from('\n');
const CONTROL_CHARACTER = /(?!\t)[\p{Cc}\p{Surrogate}]/gu;

const byKey = fields({
  from: after('KEY', keyValue),
  alternateKey: optional(after('ALTKEY', specifier), /ALTKEY\b/iy),
});
const byCount = convert(integer('records to skip'), (skip) => ({ skip }));

const SELECTION = {
  FIRST: either(DIGIT, byCount, byKey),
  COUNT: integer('count'),
  TRIM: byte,
  PAD: byte,
  SHARE: inert(flag),
  EBCDICIN: planned(flag),
  RECIN: planned(integer('length')),
  BLOCKIN: planned(integer('length')),
  VARIN: planned(flag),
};
type Selection = Options<typeof SELECTION>;

/** What leads to a second file. It is left out to have the records shown: `COPY ACCOUNT, , HEX`. */
const DESTINATION = /,?\s*(?=[^\s,])/y;

export function copyCommand(session: Session): Command {
  const { node, fileName } = session;
  const files = {
    usage: '<file> [, <file>]',
    read: (scanner: Scanner) => ({
      source: fileName.read(scanner),
      target: scanner.take(DESTINATION) === undefined ? undefined : fileName.read(scanner),
    }),
  };
  const given = options({
    ...SELECTION,
    HEX: flag,
    EBCDICOUT: planned(flag),
    RECOUT: planned(integer('length')),
    UPSHIFT: planned(flag),
  });
  return command(
    'COPY',
    {
      summary: 'Adds the records of one file to another, all or none; with no second, shows them.',
      example: 'COPY ACCOUNT, , FIRST KEY "000000100", COUNT 5, HEX',
      syntax: { files, given },
    },
    async ({ files: { source, target }, given }) => {
      if (target && given.HEX) throw new Fault('bad-option', 'HEX is only for showing records');
      if (!target) return show(session, notSql(getFile(node, source)), given);
      await node.allowWriting('files');
      const [from, to] = endsOf(node, source, target);
      const count =
        to.type === 'text'
          ? appendLines(node, from, to, given)
          : node.files.step((step) => insertAll(session, step.beginDirect(), from, to, given));
      session.print(`Copied ${counted(count, 'record')} to ${target}.`);
    },
  );
}

export function loadCommand(session: Session): Command {
  const { node, fileName } = session;
  const percent = inert(integer('percentage', 0, 99));
  const given = options({
    ...SELECTION,
    EMPTYOK: flag,
    SORTED: inert(flag),
    MAX: inert(integer('count')),
    SCRATCH: inert(fileName),
    ...{ SLACK: percent, DSLACK: percent, ISLACK: percent },
  });
  return command(
    'LOAD',
    {
      summary: 'Replaces the records of a structured file with those of another, all or none.',
      example: 'LOAD $DATA01.SAVED.ACCOUNT, $DATA01.BANK.ACCOUNT',
      syntax: { source: fileName, target: fileName, given },
      writes: true,
    },
    ({ source, target, given }) => {
      const [from, to] = endsOf(node, source, target);
      const file = enscribe(to);
      const loaded = node.files.step((step) => {
        step.files.purgeData(file);
        const count = insertAll(session, step.beginBulk(), from, file, given);
        if (count > 0 || given.EMPTYOK) return count;
        const remedy = `Give EMPTYOK, if ${target} is to be emptied.`;
        throw new Fault('empty-source', `${source} has no records to load`, { remedy });
      });
      session.print(`Loaded ${counted(loaded, 'record')} into ${target}.`);
    },
  );
}

function endsOf(node: Node, source: FileName, target: FileName): [DiskFile, DiskFile] {
  if (source === target) throw new FileError(12, target, 'A file cannot be copied onto itself.');
  const remedy = `Make it first: CREATE ${target}, with LIKE ${source}, or CODE 101 for text.`;
  return [notSql(getFile(node, source)), notSql(getFile(node, target, remedy))];
}

/** Commits the transaction, and gives the number of records. */
function insertAll(
  { terminal }: Session,
  transaction: Transaction,
  from: DiskFile,
  to: FileDefinition,
  given: Selection,
): number {
  let count = 0;
  const progress = (): string => counted(count, 'record');
  for (const { record, place } of select(transaction, from, given, to.recordSizeBytes)) {
    try {
      transaction.insert(to, record);
    } catch (error) {
      throw placed(error, place());
    }
    count++;
    terminal.progress?.(progress);
  }
  transaction.commit();
  return count;
}

function appendLines(node: Node, from: DiskFile, to: TextFile, given: Selection): number {
  const lines = Array.from(select(node.files, from, given), ({ record, place }) => {
    if (bytesToText(record).search(CONTROL_CHARACTER) < 0) return record;
    throw new Fault('not-text', 'the record holds bytes that a line of text cannot', {
      place: place(),
      remedy: 'Use nsk dump or DUP, or copy it to a structured file.',
    });
  });
  const ended = [...readLines(to), ...lines].flatMap((line) => [line, LINE_END]);
  writeTextFile(node, to.name, Buffer.concat(ended));
  return lines.length;
}

function show(session: Session, file: DiskFile, given: Selection & { HEX?: unknown }): void {
  const { node } = session;
  for (const { record, place } of select(node.files, file, given)) {
    if (given.HEX) session.print([`${place()}, ${counted(record.length, 'byte')}`, ...hex(record)]);
    else session.print(bytesToText(record).replace(CONTROL_CHARACTER, '.'));
  }
}

function hex(record: Buffer): string[] {
  return Array.from({ length: Math.ceil(record.length / HEX_LINE_BYTES) }, (_, line) => {
    const offset = line * HEX_LINE_BYTES;
    const bytes = record.subarray(offset, offset + HEX_LINE_BYTES);
    const words = bytes.toString('hex').toUpperCase().replace(/.{4}/g, '$& ');
    const text = bytes.toString('latin1').replace(/[^ -~]/g, '.');
    return `${String(offset).padStart(6)}: ${words.padEnd(2.5 * HEX_LINE_BYTES)} ${text}`;
  });
}

/** The records that the options pick, as they shape them. */
function* select(
  reader: Pick<Transaction, 'scan'>,
  file: DiskFile,
  { FIRST, COUNT, TRIM, PAD }: Selection,
  paddedBytes?: number,
): Generator<{ record: Buffer; place: () => string }> {
  if (PAD && paddedBytes === undefined) {
    throw new Fault('bad-option', 'PAD needs a structured file to copy to, for its length');
  }
  const first = FIRST?.value ?? { skip: 0 };
  const [skip, order] = 'skip' in first ? [first.skip, undefined] : [0, first];
  const last = skip + (COUNT?.value ?? Infinity);
  let number = 0;
  const place = (): string => `${file.name}, ${file.type === 'text' ? 'line' : 'record'} ${number}`;
  for (let { record } of recordsOf(reader, file, order)) {
    if (++number <= skip) continue;
    if (number > last) return;
    if (TRIM) record = record.subarray(0, record.findLastIndex((each) => each !== TRIM.value) + 1);
    const shortBytes = (paddedBytes ?? 0) - record.length;
    if (PAD && shortBytes > 0)
      record = Buffer.concat([record, Buffer.alloc(shortBytes, PAD.value)]);
    yield { record, place };
  }
}

function recordsOf(
  reader: Pick<Transaction, 'scan'>,
  file: DiskFile,
  order: ScanOptions | undefined,
): Iterable<{ record: Buffer }> {
  if (file.type !== 'text') return reader.scan(file, order);
  if (order) throw new FileError(46, file.name, 'A text file has no keys. Give FIRST a number.');
  return readLines(file).map((record) => ({ record }));
}
