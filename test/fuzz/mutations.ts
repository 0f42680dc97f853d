// Ways to spoil a sound input. Each is given a source of random numbers, and nothing else varies.
import { FUZZ_SECONDS } from './harness.ts';

const NUMBERS = '0 1 -1 2 19 39 255 256 4096 65535 65536 2147483648 4294967296 1e400 .5 1.'
  .split(' ')
  .concat('9'.repeat(16), '9'.repeat(20), '9'.repeat(400), `0.${'0'.repeat(400)}1`);
const MARKS = [
  ...'( ) ( ) , , . ; : & = - -- * ! " \' “ ” { } [ ] < > \\ / # ? % $ @ + ^ | 端 ß İ'.split(' '),
  ...['\n', '\n', ' ', '\t', '\r', '\0', '\ud800', '😀', '""', '()', 'constructor', '__proto__'],
];
const WORDS = [
  0,
  1,
  2,
  0x7f,
  0x80,
  0xff,
  0x7fff,
  0xffff,
  2 ** 24,
  2 ** 31 - 1,
  2 ** 31,
  2 ** 32 - 1,
];
const ODD_VALUES = [null, true, 0, -1, 0.5, 2 ** 31, 1e21, '', 'x', 'constructor', [], [null], {}];
/** Enough to overflow a stack, or to show work that grows with the square of the input. */
const STRETCH_CHARACTERS = FUZZ_SECONDS ? 200_000 : 20_000;

export const pick = (random, choices) => choices[random(choices.length)];
const tokensOf = (text) => text.match(/\s+|\d+|[\w$-]+|[^]/g) ?? [''];

function repeatedly(random, value, change) {
  for (let count = 1 + random(1 + random(1 + random(6))); count > 0; count--) value = change(value);
  return value;
}

/** One of the samples, with a few tokens dropped, repeated, or replaced by others. */
export function spoiledText(random, samples, words = []) {
  const borrowed = () => {
    const tokens = tokensOf(pick(random, samples));
    const start = random(tokens.length);
    return tokens.slice(start, start + 1 + random(1 + random(12)));
  };
  const tokens = repeatedly(random, tokensOf(pick(random, samples)), (tokens) => {
    const at = random(tokens.length);
    const span = 1 + random(1 + random(8));
    const like = (form, others) => {
      const places = [...tokens.keys()].filter((index) => form.test(tokens[index]));
      return places.length > 0 ? tokens.with(pick(random, places), pick(random, others)) : tokens;
    };
    return pick(random, [
      () => tokens.toSpliced(at, span),
      () => tokens.toSpliced(at, 0, ...tokens.slice(at, at + span)),
      () => tokens.toSpliced(at, random(2), pick(random, MARKS)),
      () => tokens.toSpliced(at, random(2) * span, ...borrowed()),
      () => [...tokens.slice(0, at), ...borrowed()],
      () => like(/^\d/, NUMBERS),
      () => like(/^\d/, NUMBERS),
      () => like(/^[a-z]/i, [...borrowed(), pick(random, words) ?? '']),
      () => like(/^[a-z]/i, tokens),
    ])();
  });
  return (random(60) === 0 ? stretched(random, tokens) : tokens).join('');
}

/** With a long run of one thing, which may be closed by as many of another. */
function stretched(random, tokens) {
  const at = random(tokens.length);
  const own = tokens.slice(at, at + 1 + random(1 + random(10))).join('');
  const piece = (random(4) === 0 ? pick(random, MARKS) : own) || ' ';
  const times = Math.ceil(STRETCH_CHARACTERS / piece.length);
  const closing = piece.includes('(') && random(2) ? ')'.repeat(times) : '';
  return tokens.toSpliced(at + 1 + random(6), 0, closing).toSpliced(at, 0, piece.repeat(times));
}

export function spoiledBytes(random, sample) {
  return repeatedly(random, Buffer.from(sample), (bytes) => {
    if (bytes.length === 0) return bytes;
    const at = random(bytes.length);
    const replaced = (count, ...fresh) =>
      Buffer.concat([bytes.subarray(0, at), ...fresh, bytes.subarray(at + count)]);
    const word = (sizeBytes) => {
      const fresh = Buffer.alloc(4);
      fresh.writeUInt32BE(pick(random, WORDS));
      return replaced(sizeBytes, fresh.subarray(-sizeBytes));
    };
    const from = random(bytes.length);
    return pick(random, [
      () => replaced(1, Buffer.of(bytes[at] ^ (1 << random(8)))),
      () => replaced(1, Buffer.of(bytes[at] + random(5) - 2)),
      () => replaced(1, Buffer.of(random(256))),
      () => word(1),
      () => word(2),
      () => word(4),
      () => replaced(random(2) * random(20), bytes.subarray(from, from + random(2) * random(60))),
      () => (random(4) === 0 ? bytes.subarray(0, at) : bytes),
    ])();
  });
}

/** Plain data with one part removed or replaced, for what arrives as JSON or MessagePack. */
export function spoiledValue(random, value) {
  const isPlain = Array.isArray(value) || value?.constructor === Object;
  const keys = isPlain ? Object.keys(value) : [];
  if (keys.length === 0 || random(12) === 0) {
    return typeof value === 'number' && random(2)
      ? value + random(9) - 4
      : pick(random, [...ODD_VALUES, undefined]);
  }
  const weights = keys.flatMap((key) => Array(value[key] instanceof Object ? 5 : 1).fill(key));
  const key = pick(random, weights);
  const copy = Array.isArray(value) ? [...value] : { ...value };
  return Object.assign(copy, { [key]: spoiledValue(random, value[key]) });
}
