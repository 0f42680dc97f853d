import { extentBytes, type Field } from '../layout.ts';
import { isNullable, typeOf } from '../storage/field-types.ts';
import { formatValue, Invalid, type FieldValue } from '../values/field-value.ts';
import { bytesToText, endOfText, startOfText } from '../values/text.ts';
import { occurrencesInUse, type Group, type Member } from './members.ts';

/** Whether a record that is known only in part has any of these bytes. */
export type IsKnown = (offset: number, sizeBytes: number) => boolean;

/** Keeps the place of an array's item that is not known. It is Debezium's word for such a value. */
const UNAVAILABLE = '"__debezium_unavailable_value"';

/** `shift` is how far the occurrences around a field have moved it from its declared offset. */
type Printer = (record: Buffer, shift: number, isKnown?: IsKnown) => string;

export function compileJsonPrinter(group: Group): Printer {
  const members = group.shown.map((member) => ({
    offset: member.field.offset,
    sizeBytes: extentBytes(member.field),
    counter: member.counter,
    label: `${JSON.stringify(member.field.name.toUpperCase())}:`,
    print: memberPrinter(member),
  }));
  return (record, shift, isKnown) => {
    let json = '';
    for (const { offset, sizeBytes, counter, label, print } of members) {
      // An empty array needs no bytes to be there.
      if (offset + shift >= record.length && counter?.read(record) !== 0) continue;
      if (isKnown && !isKnown(offset + shift, sizeBytes)) continue;
      json += (json === '' ? label : `,${label}`) + print(record, shift, isKnown);
    }
    return `{${json}}`;
  };
}

/** A value as records show it: fixed text without its padding, and all else in full. */
export function formatField(field: Field, value: FieldValue): string {
  const type = typeOf(field);
  if (!Buffer.isBuffer(value)) return formatValue(value);
  if (type.kind === 'unbounded' && type.form === 'padded') {
    return bytesToText(value.subarray(0, endOfText(value, 0, value.length)));
  }
  if (type.kind !== 'text') return formatValue(value);
  const start = type.justified ? startOfText(value, 0, value.length) : 0;
  const end = type.justified ? value.length : endOfText(value, 0, value.length);
  return bytesToText(value.subarray(start, end));
}

function memberPrinter(member: Member): Printer {
  const print = member.group ? compileJsonPrinter(member.group) : valuePrinter(member);
  const { occurs, offset, sizeBytes } = member.field;
  if (!occurs) return print;
  const count = member.counter?.column;
  return (record, shift, isKnown) => {
    const present = Math.ceil((record.length - offset - shift) / occurs.strideBytes);
    const isCounted = !isKnown || !count || isKnown(count.offset, count.sizeBytes);
    const length = Math.min(isCounted ? occurrencesInUse(member, record) : occurs.max, present);
    const items = Array.from({ length }, (_, at) => {
      const moved = shift + at * occurs.strideBytes;
      return isKnown?.(offset + moved, sizeBytes) === false
        ? UNAVAILABLE
        : print(record, moved, isKnown);
    });
    return `[${items.join(',')}]`;
  };
}

function valuePrinter({ field, accessor }: Member): Printer {
  const { offset, sizeBytes } = field;
  const print: Printer = (record, shift) => {
    const value = accessor.read(record, offset + shift);
    if (value === null || value === undefined) return 'null';
    if (value instanceof Invalid) return `{"invalid":"${value.hex}"}`;
    if (Buffer.isBuffer(value)) return JSON.stringify(formatField(field, value));
    return `"${formatValue(value)}"`;
  };
  const type = typeOf(field);
  if (type.kind !== 'text' || type.justified || isNullable(field)) return print;

  // Most of most records is plain text, which needs neither decoding nor escapes.
  return (record, shift) => {
    const start = offset + shift;
    const end = endOfText(record, start, Math.min(start + sizeBytes, record.length));
    if (!isPlain(record, start, end)) return print(record, shift);
    return `"${record.toString('latin1', start, end)}"`;
  };
}

const QUOTE = 0x22;
const BACKSLASH = 0x5c;

function isPlain(record: Buffer, start: number, end: number): boolean {
  for (let at = start; at < end; at++) {
    const byte = record[at] ?? 0;
    if (byte < 0x20 || byte > 0x7e || byte === QUOTE || byte === BACKSLASH) return false;
  }
  return true;
}
