// Many rows in one message. Their values are spelt already, so all that is left is to copy bytes.
import {
  hasByte,
  hasByteBelow,
  NULL_START,
  spellingEnd,
  spellingStartAt,
  Words,
  type Column,
} from '@trailgate/layouts';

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

const words = new Words();

/** In COPY's text format. */
export function copyData(rows: readonly Buffer[], columns: readonly Column[]): Buffer {
  // Each column's slot is longer than its separator and NULL, and an escape doubles a byte.
  const data = Buffer.allocUnsafeSlow(2 * rows.reduce((sum, row) => sum + row.length, 0));
  const output = new DataView(data.buffer);
  const offsets = columns.map(({ offset }) => offset);
  let at = 0;
  for (const row of rows) at = putLine(row, offsets, output, at);
  return data.subarray(0, at);
}

function putLine(row: Buffer, offsets: readonly number[], output: DataView, at: number): number {
  const { view, base } = words.of(row);
  for (const offset of offsets) {
    const start = spellingStartAt(row, offset);
    if (start === NULL_START) {
      output.setUint8(at++, BACKSLASH);
      output.setUint8(at++, NULL_LETTER);
    } else {
      const end = base + spellingEnd(row, start);
      let from = base + start;
      for (; from + WORD_BYTES <= end; from += WORD_BYTES, at += WORD_BYTES) {
        const word = view.getInt32(from, true);
        if (hasByteBelow(word, RETURN + 1) || hasByte(word, BACKSLASH)) break;
        output.setInt32(at, word, true);
      }
      for (; from < end; from++) {
        const byte = view.getUint8(from);
        const escape = ESCAPES[byte];
        if (escape) output.setUint8(at++, BACKSLASH);
        output.setUint8(at++, escape || byte);
      }
    }
    output.setUint8(at++, TAB);
  }
  output.setUint8(at - 1, NEWLINE);
  return at;
}

/** Each column of the rows as a `text[]` in binary form, which needs no quoting. */
export function textArrays(rows: readonly Buffer[], columns: readonly Column[]): Buffer[] {
  const arrays = columns.map(({ offset }) => new TextArray(offset, rows.length));
  // Row by row, so that each is fetched from memory twice, and not twice for every column.
  for (const row of rows) for (const array of arrays) array.makeRoomFor(row);
  for (const array of arrays) array.begin();
  for (const row of rows) for (const array of arrays) array.add(row);
  return arrays.map((array) => array.bytes());
}

class TextArray {
  private readonly header: readonly number[];
  private sizeBytes: number;
  private output: DataView = words.view;
  private at = 0;

  constructor(
    private readonly offset: number,
    count: number,
  ) {
    // Dimensions, whether it may hold NULLs, the elements' type, their number, and the first index.
    this.header = [1, 1, TEXT_TYPE, count, 1];
    this.sizeBytes = (this.header.length + count) * WORD_BYTES;
  }

  makeRoomFor(row: Buffer): void {
    const start = spellingStartAt(row, this.offset);
    if (start !== NULL_START) this.sizeBytes += spellingEnd(row, start) - start;
  }

  begin(): void {
    this.output = new DataView(Buffer.allocUnsafeSlow(this.sizeBytes).buffer);
    for (const word of this.header) this.putWord(word);
  }

  add(row: Buffer): void {
    const start = spellingStartAt(row, this.offset);
    if (start === NULL_START) return this.putWord(-1);
    const sizeBytes = spellingEnd(row, start) - start;
    this.putWord(sizeBytes);
    words.of(row).copy(start, sizeBytes, this.output, this.at);
    this.at += sizeBytes;
  }

  bytes(): Buffer {
    return Buffer.from(this.output.buffer);
  }

  private putWord(word: number): void {
    this.output.setInt32(this.at, word);
    this.at += WORD_BYTES;
  }
}
