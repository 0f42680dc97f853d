import { isAscii, isUtf8 } from 'node:buffer';
import { Fault } from '@trailgate/diagnostics';
import {
  markedEncoding,
  NO_CHARACTER,
  UTF_8_MARK,
  webCodePage,
  type Encoding,
  type Note,
} from '@trailgate/layouts';
import { peek } from '../peek.ts';

const END_OF_FILE_MARK = 0x1a;
const LAST_BEFORE_LETTERS = 0x40;
const LONGEST_WORD_BYTES = 64 * 1024;

/** Turns each chunk into whole UTF-8 characters, and holds back a part of one for the next. */
type Decoder = (chunk: Buffer, isLast: boolean) => Iterable<Buffer>;

/**
 * A text as people save it, in UTF-8 with no byte-order mark. All that comes before bytes that are
 * no text is given before their Fault is thrown, so the caller knows the line and can add it.
 */
export async function* utf8Of(
  source: AsyncIterable<Buffer>,
  named: Encoding | undefined,
  note: Note,
): AsyncGenerator<Buffer> {
  const { head, input } = await peek(source, 4);
  const decode = decoderFor(settle(markedEncoding(head), named), note);
  let isFirst = true;
  function* unmarked(pieces: Iterable<Buffer>): Generator<Buffer> {
    for (const piece of pieces) {
      if (piece.length === 0) continue;
      yield isFirst && piece.subarray(0, 3).equals(UTF_8_MARK) ? piece.subarray(3) : piece;
      isFirst = false;
    }
  }
  for await (const chunk of input) yield* unmarked(decode(chunk, false));
  yield* unmarked(decode(Buffer.alloc(0), true));
}

/** Whether a line holds nothing but spacing, or the mark with which DOS ended a file. */
export function isBlank(line: Buffer): boolean {
  return line.every((byte) => byte === 0x20 || byte === 0x09 || byte === END_OF_FILE_MARK);
}

function settle(marked: Encoding | undefined, named: Encoding | undefined): Encoding | undefined {
  if (!marked || !named || marked.kind === named.kind) return marked ?? named;
  throw new Fault('other-encoding', `the file is marked as ${marked.name}, not ${named.name}`, {
    remedy: 'Leave --encoding out.',
  });
}

function decoderFor(encoding: Encoding | undefined, note: Note): Decoder {
  switch (encoding?.kind) {
    case undefined:
      return betweenWords(unmarkedText(note));
    case 'utf-8':
      return betweenWords((bytes) => utf8Text(bytes, 'it is not valid UTF-8'));
    case 'utf-16':
      return utf16Decoder(encoding.isBigEndian);
    case 'code-page':
      return (chunk) => upTo(NO_CHARACTER, encoding.decode(chunk), `it is not ${encoding.name}`);
    case 'multi-byte': {
      const decoder = new TextDecoder(encoding.name);
      return (chunk, isLast) =>
        upTo(
          NO_CHARACTER,
          decoder.decode(chunk, { stream: !isLast }),
          `it is not ${encoding.name}`,
        );
    }
  }
}

function betweenWords(decode: (bytes: Buffer) => Iterable<Buffer>): Decoder {
  let held: Buffer = Buffer.alloc(0);
  return (chunk, isLast) => {
    const bytes = held.length > 0 ? Buffer.concat([held, chunk]) : chunk;
    const after = (most: number): number => bytes.findLastIndex((byte) => byte <= most) + 1;
    const end = isLast
      ? bytes.length
      : after(LAST_BEFORE_LETTERS) || after(0x7f) || forcedCut(bytes);
    held = bytes.subarray(end);
    return decode(bytes.subarray(0, end));
  };
}

/** Bytes with no ASCII among them are not held for ever. They are cut before their last character. */
function forcedCut(bytes: Buffer): number {
  if (bytes.length < LONGEST_WORD_BYTES) return 0;
  const tail = bytes.length - 3;
  const lead = bytes.subarray(tail).findLastIndex((byte) => byte >= 0xc0);
  return lead < 0 ? bytes.length : tail + lead;
}

function utf8Text(bytes: Buffer, problem: string): Iterable<Buffer> {
  return isUtf8(bytes) ? [bytes] : upTo(NO_CHARACTER, bytes.toString(), problem);
}

/**
 * What Western text has no place for: three accents in a row, two that touch no letter, the codes
 * that other pages use for letters and this one hardly at all, and the pairs that UTF-8 is made of.
 */
const NOT_WESTERN =
  /[^\0-\x7f\xa0]{3}|(?<![A-Za-z])[^\0-\x7f\xa0]{2}(?![A-Za-z])|[\x81\x8d\x8f\x90\x9dƒˆ‡]|[ÂÃÄÅ][^\0-\x7fÀ-ÿ]|â€/;

/** The first letter outside ASCII decides between UTF-8 and Windows-1252, and the rest must agree. */
function unmarkedText(note: Note): (bytes: Buffer) => Iterable<Buffer> {
  let found: 'utf-8' | 'windows-1252' | undefined;
  return (bytes) => {
    if (isAscii(bytes)) return [bytes];
    if (!found) {
      found =
        /[^\0-\x7f]/.exec(bytes.toString())?.[0] === NO_CHARACTER && !isUtf8(bytes)
          ? 'windows-1252'
          : 'utf-8';
      if (found === 'windows-1252') note('The text is not UTF-8, so it is read as Windows-1252.');
    }
    if (found === 'utf-8') return utf8Text(bytes, 'it is not UTF-8, though the text before it is');
    const text = webCodePage(found).decode(bytes);
    return upTo(NOT_WESTERN, text, 'it is neither UTF-8 nor Western text in Windows-1252');
  };
}

function utf16Decoder(isBigEndian: boolean): Decoder {
  let held: Buffer = Buffer.alloc(0);
  return (chunk, isLast) => {
    const bytes = Buffer.concat([held, chunk]);
    let end = bytes.length - (bytes.length % 2);
    const startsPair = ((bytes[end - (isBigEndian ? 2 : 1)] ?? 0) & 0xfc) === 0xd8;
    if (startsPair) end -= 2;
    held = bytes.subarray(end);
    const units = bytes.subarray(0, end);
    const text = (isBigEndian ? units.swap16() : units).toString('utf16le');
    const unfinished = isLast && held.length > 0 ? '\ud800' : '';
    return upTo(/\p{Surrogate}/u, text + unfinished, 'it is not valid UTF-16');
  };
}

/** The text as far as the first `flaw`, and then a Fault if there is one. */
function* upTo(flaw: RegExp | string, text: string, problem: string): Generator<Buffer> {
  const end = text.search(flaw);
  yield Buffer.from(end < 0 ? text : text.slice(0, end));
  if (end < 0) return;
  throw new Fault('bad-encoding', `the text cannot be read: ${problem}`, {
    remedy: 'Save the file as UTF-8.',
  });
}
