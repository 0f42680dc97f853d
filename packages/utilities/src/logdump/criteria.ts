// What FILTER, COUNT and the scans can ask of a record.
import {
  compileReader,
  Decimal,
  findColumn,
  formatField,
  Invalid,
  matchesWildcard,
  withoutNode,
  type Column,
  type Layout,
} from '@trailgate/layouts';
import { covers, tokensOf } from '@trailgate/mapping';
import { decodeSyskey } from '@trailgate/nsk-emulator';
import { changeIn, OPS, PARTS, type Entry } from './entry.ts';
import type { Words } from './words.ts';

export type Criterion = (entry: Entry) => boolean;
type Reader = (words: Words) => Criterion;

/** Which signs of a difference each takes. */
const COMPARISONS: Readonly<Record<string, readonly number[]>> = Object.fromEntries(
  Object.entries({
    '= == EQ': [0],
    '<> != NE': [-1, 1],
    '< LT': [-1],
    '<= LE': [-1, 0],
    '> GT': [1],
    '>= GE': [0, 1],
  }).flatMap(([names, signs]) => names.split(' ').map((name) => [name, signs])),
);

/** A value, with a comparison before or after it. Numbers compare as numbers. */
function comparison(words: Words, read: () => string): (value: string | undefined) => boolean {
  const names = Object.keys(COMPARISONS);
  const leading = words.accept(...names);
  const wanted = read();
  const signs = COMPARISONS[leading ?? words.accept(...names) ?? '='] ?? [];
  const number = Decimal.tryParse(wanted);
  return (value) => {
    if (value === undefined) return false;
    const other = number && Decimal.tryParse(value);
    const order = other ? other.compare(number) : Number(value > wanted) - Number(value < wanted);
    return signs.includes(Math.sign(order));
  };
}

const numeric =
  (of: (entry: Entry) => number | bigint | string | undefined): Reader =>
  (words) => {
    const holds = comparison(words, () =>
      words.read('a whole number', (word) =>
        /^(\d+|0x[\da-f]+)$/i.test(word) ? String(BigInt(word)) : undefined,
      ),
    );
    return (entry) => holds(of(entry)?.toString());
  };

export const fileName: Reader = (words) => {
  const pattern = words.text('the name of a file').toUpperCase();
  return ({ file }) =>
    file !== undefined &&
    [file, withoutNode(file)].some((name) => matchesWildcard(pattern, name.toUpperCase()));
};

export const recordType: Reader = (words) => {
  if (words.hasNumber) return numeric(({ ioType }) => ioType)(words);
  const wanted = words.keyword(...OPS);
  return ({ op }) => op === wanted;
};

export const startTime: Reader = (words) => {
  const startUs = words.timeUs();
  return ({ timeUs = -Infinity }) => timeUs >= startUs;
};

export const endTime: Reader = (words) => {
  const endUs = words.timeUs();
  return ({ timeUs = Infinity }) => timeUs <= endUs;
};

/** It may be followed by the first and the last offset to look at, as in `0:9`. */
function holding(words: Words, test: (data: Buffer) => boolean): Criterion {
  const [first = 0, last = Infinity] = words.hasNumber
    ? words.read('offsets such as 0:9', (word) => /^(\d+):(\d+)$/.exec(word)?.slice(1).map(Number))
    : [];
  return (entry) =>
    [entry.data, changeIn(entry)?.before].some(
      (data) => data && test(data.subarray(first, last + 1)),
    );
}

const string: Reader = (words) => {
  const text = words.text('a text');
  if (words.accept('CASE')) return holding(words, (data) => data.includes(text));
  const folded = text.toUpperCase();
  return holding(words, (data) => data.toString().toUpperCase().includes(folded));
};

const hex: Reader = (words) => {
  const bytes = words.read('pairs of hex digits', (word) =>
    /^([\da-f]{2})+$/i.test(word) ? Buffer.from(word, 'hex') : undefined,
  );
  return holding(words, (data) => data.includes(bytes));
};

const field: Reader = (words) => {
  const name = words.text('the name of a field');
  const holds = comparison(words, () => words.text('a value'));
  const columns = new Map<Layout, Column | undefined>();
  return (entry) => {
    const change = changeIn(entry);
    const layout = change?.definition.layout;
    if (!layout) return false;
    if (!columns.has(layout)) columns.set(layout, findColumn(layout, name));
    const column = columns.get(layout);
    if (!column || (change.present && !covers(change.present, column))) return false;
    const value = compileReader(column)(change.image);
    const isValue = value !== null && value !== undefined && !(value instanceof Invalid);
    return isValue && holds(formatField(column.field, value));
  };
};

const userToken: Reader = (words) => {
  const name = words.text('the name of a token');
  const isBare = words.isEmpty || words.accept(';') !== undefined;
  const holds = isBare ? undefined : comparison(words, () => words.text('a value'));
  return (entry) => {
    const tokens = changeIn(entry)?.tokens;
    const value = tokens && new Map(tokensOf(tokens)).get(name);
    return holds ? holds(value ?? undefined) : value !== undefined;
  };
};

const indicator: Reader = (words) => {
  if (words.hasNumber) return numeric(({ part }) => part && PARTS.indexOf(part))(words);
  const wanted = words.keyword(...PARTS);
  return ({ part }) => part === wanted;
};

const transactionId = numeric(({ transaction }) => transaction?.id);

export const CRITERIA = {
  FILENAME: fileName,
  ANSINAME: fileName,
  RECTYPE: recordType,
  IOTYPE: recordType,
  STRING: string,
  HEX: hex,
  FIELD: field,
  USERTOKEN: userToken,
  STARTTIME: startTime,
  ENDTIME: endTime,
  TRANSIND: indicator,
  TRANSID: transactionId,
  LOGCSN: transactionId,
  RBA: numeric(({ rba }) => rba),
  AUDITRBA: numeric(({ logged }) => logged?.rba),
  RECLEN: numeric(({ data }) => data.length),
  SYSKEY: numeric((entry) => {
    const syskey = changeIn(entry)?.syskey;
    return syskey && decodeSyskey(syskey);
  }),
} satisfies Record<string, Reader>;
