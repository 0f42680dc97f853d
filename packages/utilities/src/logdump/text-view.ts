// An entry for people to read.
import { Fault } from '@trailgate/diagnostics';
import { hasTail, leafColumns, spellingOf, type ByteRange, type Column } from '@trailgate/layouts';
import { covers, endOf, tokensOf } from '@trailgate/mapping';
import { decodeSyskey } from '@trailgate/nsk-emulator';
import { counted, displayValue, formatTime } from '@trailgate/runtime';
import type { Change } from '@trailgate/trail-format';
import { attempt } from './block-sources.ts';
import { changeIn, type Entry, type Facts } from './entry.ts';

const BYTES_A_LINE = 16;

export interface View {
  GHDR: 'ON' | 'OFF';
  DETAIL: 'ON' | 'OFF' | 'DATA';
  FILEHEADER: 'ON' | 'OFF' | 'DETAIL';
  USERTOKEN: 'ON' | 'OFF' | 'DETAIL';
  GGSTOKEN: 'ON' | 'OFF' | 'DETAIL';
  /** How many bytes of a record are shown in hex. */
  RECLEN: number;
}

export function linesOf(entry: Entry, view: View): string[] {
  const { op, data, rba, file, timeUs, refusal } = entry;
  const change = changeIn(entry);
  const time = timeUs === undefined ? [] : [timeOf(timeUs)];
  const heading = [...time, op.toUpperCase(), `Len ${data.length}`, `RBA ${rba}`, file ?? []];
  return [
    heading.flat().join('  '),
    ...(view.GHDR === 'ON' ? recordHeader(entry) : []),
    ...(refusal ? [`  Not understood: ${refusal.placedProblem}.`] : []),
    ...(change ? changeLines(change, entry, view) : otherLines(entry, view)),
    ...tokenLines(
      'User tokens',
      change?.tokens && Object.fromEntries(tokensOf(change.tokens)),
      view.USERTOKEN,
    ),
    ...tokenLines('GGS tokens', entry.ggsTokens, view.GGSTOKEN),
  ];
}

export function timeOf(timeUs: number): string {
  return `${formatTime(Math.floor(timeUs / 1000))}.${String(timeUs % 1_000_000).padStart(6, '0')}`;
}

/** Nothing that a trail holds can move the cursor, or pass for a line. In JSON it means the same. */
export function visible(line: string): string {
  return line.replace(/[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}]/gu, (character) =>
    character
      .split('')
      .map((unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`)
      .join(''),
  );
}

function recordHeader(entry: Entry): string[] {
  const { ioType, part, transaction, logged } = entry;
  const facts = {
    IOType: ioType,
    TransInd: part?.toUpperCase(),
    TransID: transaction?.id,
    NetworkID: transaction?.network?.networkId,
    Nodes: transaction?.network?.nodes.join(),
    BeginRBA: transaction?.rba,
    AuditSeqno: logged?.seqno,
    AuditRBA: logged?.rba,
  };
  const known = Object.entries(facts).filter(([, value]) => value !== undefined);
  return known.length > 0 ? [`  ${known.map((pair) => pair.join(' ')).join('  ')}`] : [];
}

function otherLines({ op, facts, details, data, refusal }: Entry, view: View): string[] {
  const hex = hexLines(data, view.RECLEN);
  if (op === 'header') {
    if (view.FILEHEADER === 'OFF') return hex;
    return factLines({ ...facts, ...(view.FILEHEADER === 'DETAIL' && details) });
  }
  const showsBytes = refusal !== undefined || view.DETAIL !== 'ON';
  return [
    ...factLines(view.DETAIL === 'OFF' && data.length > 0 ? {} : facts),
    ...(showsBytes ? hex : []),
  ];
}

function changeLines(change: Change, { data }: Entry, { DETAIL, RECLEN }: View): string[] {
  const { definition, image, present, before, syskey } = change;
  const { layout } = definition;
  const fields = layout && DETAIL !== 'OFF' ? leafColumns(layout) : [];
  const isRow = layout !== undefined && hasTail(layout);
  const valueIn = (
    column: Column,
    record?: Buffer,
    known?: readonly ByteRange[],
  ): string | undefined => {
    if (!record || column.offset >= record.length) return undefined;
    const value = attempt(() => {
      const isKnown = isRow
        ? spellingOf(record, column) !== undefined
        : !known || covers(known, column);
      return isKnown ? displayValue(column, record) : undefined;
    });
    return value instanceof Fault ? `(${value.problem})` : value;
  };
  const pairs = fields.flatMap((column): [string, string][] => {
    const [value, old] = [valueIn(column, image, present), valueIn(column, before)];
    if (value === undefined) return old === undefined ? [] : [[column.name, `unchanged, ${old}`]];
    return [[column.name, old === undefined || old === value ? value : `${value}, was ${old}`]];
  });
  const fieldsShowAll = isRow || (!present && image.length <= (layout?.sizeBytes ?? -1));
  const showsBytes = DETAIL !== 'ON' || !fieldsShowAll;
  // The bytes of a row from GoldenGate are not those of the image that was made of it.
  const ranges = data === image ? present : undefined;
  return [
    ...aligned([...(syskey ? [['SYSKEY', String(decodeSyskey(syskey))] as const] : []), ...pairs]),
    ...(showsBytes ? hexLines(data, RECLEN, ranges) : []),
    ...(showsBytes && before && data === image ? ['  Before:', ...hexLines(before, RECLEN)] : []),
  ];
}

function tokenLines(title: string, tokens: Facts | undefined, level: View['USERTOKEN']): string[] {
  const pairs = Object.entries(tokens ?? {});
  if (level === 'OFF' || pairs.length === 0) return [];
  if (level === 'ON') return [`  ${title}: ${pairs.map(([name]) => name).join(', ')}`];
  return [`  ${title}:`, ...factLines(tokens).map((line) => `  ${line}`)];
}

function factLines(facts: Facts | undefined): string[] {
  const known = Object.entries(facts ?? {}).filter(([, value]) => value !== undefined);
  return aligned(known.map(([name, value]) => [name, JSON.stringify(value)]));
}

function aligned(pairs: readonly (readonly [string, string])[]): string[] {
  const width = pairs.reduce((most, [name]) => Math.max(most, name.length), 0);
  return pairs.map(([name, value]) => `  ${name.padEnd(width)} = ${value}`);
}

function hexLines(bytes: Buffer, mostBytes: number, known?: readonly ByteRange[]): string[] {
  const ranges = known ?? [{ offset: 0, sizeBytes: bytes.length }];
  const lines: string[] = [];
  let shownBytes = 0;
  for (const range of ranges) {
    const end = Math.min(endOf(range), range.offset + mostBytes - shownBytes);
    for (let at = range.offset; at < end; at += BYTES_A_LINE) {
      const piece = bytes.subarray(at, Math.min(end, at + BYTES_A_LINE));
      const hex = piece.toString('hex').replace(/.{4}(?!$)/g, '$& ');
      const text = piece.toString('latin1').replace(/[^ -~]/g, '.');
      lines.push(`  ${String(at).padStart(5)}  ${hex.padEnd(2.5 * BYTES_A_LINE)}| ${text}`);
      shownBytes += piece.length;
    }
  }
  const leftBytes = ranges.reduce((sum, { sizeBytes }) => sum + sizeBytes, -shownBytes);
  return leftBytes > 0 ? [...lines, `  RECLEN hides ${counted(leftBytes, 'more byte')}.`] : lines;
}
