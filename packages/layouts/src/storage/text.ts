import { LENGTH_WORD_BYTES } from '../layout.ts';
import { bytesOf } from '../values/field-value.ts';
import { endOfText, SPACE, startOfText } from '../values/text.ts';
import { doesNotFit, type Storage } from './storage.ts';

/** Up to this length, a loop copies bytes sooner than a call into the runtime does. */
const SHORT_BYTES = 48;
/** Such text is its own encoding, so it can go straight into the record. */
const ASCII = /^[ -~]*$/;

/** Padding is no part of the text, so spaces that find no room are not a loss. */
export function textStorage(sizeBytes: number, justified = false): Storage {
  return {
    blank: '',

    read: (record, at) => record.subarray(at, at + sizeBytes),

    write(record, at, value) {
      if (
        typeof value === 'string' &&
        !justified &&
        value.length <= sizeBytes &&
        ASCII.test(value)
      ) {
        for (let index = 0; index < value.length; index++)
          record[at + index] = value.charCodeAt(index);
        return pad(record, at + value.length, sizeBytes - value.length);
      }
      const bytes = bytesOf(value);
      const start = justified ? startOfText(bytes, 0, bytes.length) : 0;
      const end = justified ? bytes.length : endOfText(bytes, 0, bytes.length);
      const padding = sizeBytes - (end - start);
      if (padding < 0) throw tooLong(bytes.subarray(start, end), sizeBytes);
      copy(bytes, start, end, record, justified ? at + padding : at);
      pad(record, justified ? at : at + end, padding);
    },
  };
}

export function varcharStorage(sizeBytes: number): Storage {
  const roomBytes = sizeBytes - LENGTH_WORD_BYTES;
  return {
    blank: '',

    read(record, at) {
      const length = record.readUInt16BE(at);
      const start = at + LENGTH_WORD_BYTES;
      return length > roomBytes ? undefined : record.subarray(start, start + length);
    },

    write(record, at, value) {
      const bytes = bytesOf(value);
      if (bytes.length > roomBytes) throw tooLong(bytes, roomBytes);
      copy(bytes, 0, bytes.length, record, at + LENGTH_WORD_BYTES);
      pad(record, at + LENGTH_WORD_BYTES + bytes.length, roomBytes - bytes.length);
      record.writeUInt16BE(bytes.length, at);
    },
  };
}

function tooLong(bytes: Buffer, roomBytes: number): Error {
  return doesNotFit(bytes, `it is ${bytes.length} bytes long, and the field holds ${roomBytes}`);
}

function copy(source: Buffer, start: number, end: number, record: Buffer, at: number): void {
  // The source may be a view of the record itself, and only `copy` minds an overlap.
  if (end - start > SHORT_BYTES || overlaps(source, record)) source.copy(record, at, start, end);
  else for (let index = start; index < end; index++) record[at++] = source[index] ?? SPACE;
}

function overlaps(a: Buffer, b: Buffer): boolean {
  return a.byteOffset < b.byteOffset + b.length && b.byteOffset < a.byteOffset + a.length;
}

function pad(record: Buffer, at: number, count: number): void {
  if (count > SHORT_BYTES) record.fill(SPACE, at, at + count);
  else for (let index = at; index < at + count; index++) record[index] = SPACE;
}
