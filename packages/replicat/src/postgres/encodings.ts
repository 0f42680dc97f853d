// Many rows in one message. Their values are spelt already, so all that is left is to copy bytes.
import { NULL_START, spellingEnd, spellingStart, type Column } from '@trailgate/layouts';

const [TAB, NEWLINE, RETURN, BACKSLASH] = [0x09, 0x0a, 0x0d, 0x5c];
const ESCAPES = new Uint8Array(256);
for (const [byte, letter] of [
  [TAB, 't'],
  [NEWLINE, 'n'],
  [RETURN, 'r'],
  [BACKSLASH, '\\'],
] as const) {
  ESCAPES[byte] = letter.charCodeAt(0);
}
const NULL_LETTER = 'N'.charCodeAt(0);

const TEXT_TYPE = 25;
const WORD_BYTES = 4;
/** Up to this length, a loop copies bytes sooner than a call into the runtime does. */
const SHORT_BYTES = 48;

/** In COPY's text format. */
export function copyData(rows: readonly Buffer[], columns: readonly Column[]): Buffer {
  // Each column's slot is longer than its separator and NULL, and an escape doubles a byte.
  const data = Buffer.allocUnsafe(2 * rows.reduce((sum, row) => sum + row.length, 0));
  let at = 0;
  for (const row of rows) {
    for (const column of columns) {
      const start = spellingStart(row, column);
      if (start === NULL_START) {
        data[at++] = BACKSLASH;
        data[at++] = NULL_LETTER;
      } else {
        for (let from = start, end = spellingEnd(row, start); from < end; from++) {
          const byte = row[from] ?? 0;
          const escape = ESCAPES[byte];
          if (escape) data[at++] = BACKSLASH;
          data[at++] = escape || byte;
        }
      }
      data[at++] = TAB;
    }
    data[at - 1] = NEWLINE;
  }
  return data.subarray(0, at);
}

/** One column of the rows as a `text[]` in binary form, which needs no quoting. */
export function textArray(rows: readonly Buffer[], column: Column): Buffer {
  // Dimensions, whether it may hold NULLs, the elements' type, their number, and the first index.
  const header = [1, 1, TEXT_TYPE, rows.length, 1];
  let sizeBytes = (header.length + rows.length) * WORD_BYTES;
  for (const row of rows) {
    const start = spellingStart(row, column);
    if (start !== NULL_START) sizeBytes += spellingEnd(row, start) - start;
  }
  const data = Buffer.allocUnsafe(sizeBytes);
  let at = header.reduce((offset, word) => data.writeInt32BE(word, offset), 0);
  for (const row of rows) {
    const start = spellingStart(row, column);
    if (start === NULL_START) {
      at = data.writeInt32BE(-1, at);
      continue;
    }
    // A row has each value after its length, just as an array does.
    const end = spellingEnd(row, start);
    if (end - start > SHORT_BYTES) at += row.copy(data, at, start - WORD_BYTES, end);
    else for (let from = start - WORD_BYTES; from < end; from++) data[at++] = row[from] ?? 0;
  }
  return data;
}
