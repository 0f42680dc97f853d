import { isUtf8 } from 'node:buffer';

/** What Windows-1252 puts at 0x80 to 0x9F, where Latin-1 has control codes. */
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

/**
 * The text of a source file (parameters, DDL, commands) as an editor saved it: UTF-8 or UTF-16,
 * marked or not, else Windows-1252. Every kind of line end comes out as `\n`.
 */
export function decodeText(bytes: Uint8Array): string {
  return decode(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength))
    .replace(/^\ufeff/, '')
    .replace(/\r+\n|\r/g, '\n')
    .replace(/\cZ\n?$/, '');
}

function decode(bytes: Buffer): string {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) {
    return new TextDecoder('utf-16le').decode(bytes);
  }
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) {
    return new TextDecoder('utf-16be').decode(bytes);
  }
  if (isUtf8(bytes)) return bytes.toString('utf8');
  return bytes
    .toString('latin1')
    .replace(/[\x80-\x9f]/g, (control) => WINDOWS_1252.charAt(control.charCodeAt(0) - 0x80));
}

/** `A, B or C`. */
export function listed(words: readonly string[], conjunction: 'and' | 'or'): string {
  if (words.length < 2) return words.join('');
  return `${words.slice(0, -1).join(', ')} ${conjunction} ${words.at(-1)}`;
}

/** A message may quote a key, and a key may hold anything. */
export function oneLine(message: string): string {
  return message.replace(/\p{Cc}/gu, (control) =>
    // JSON escapes only those below the space, and a terminal obeys the others too.
    control < ' '
      ? JSON.stringify(control).slice(1, -1)
      : `\\u00${control.charCodeAt(0).toString(16)}`,
  );
}

/** `64 MiB`, for a limit. */
export function describeSize(sizeBytes: number): string {
  if (sizeBytes >= 2 ** 30) return `${sizeBytes / 2 ** 30} GiB`;
  return sizeBytes < 2 ** 20 ? `${sizeBytes / 1024} KiB` : `${sizeBytes / 2 ** 20} MiB`;
}
