// Positions and lengths count characters, so that no function can leave half of one.
import { SPACE, textToBytes } from '@trailgate/layouts';

const TAKES_TWO_UNITS = /[\ud800-\udbff]/;

export function lengthOf(text: string): number {
  return TAKES_TWO_UNITS.test(text) ? Array.from(text).length : text.length;
}

export function slice(text: string, start: number, end?: number): string {
  if (!TAKES_TWO_UNITS.test(text)) return text.slice(start, end);
  return Array.from(text).slice(start, end).join('');
}

// Only spaces are padding, whereas `trim` takes tabs and line ends too.
export function trimLeft(text: string): string {
  let start = 0;
  while (text.charCodeAt(start) === SPACE) start++;
  return text.slice(start);
}

export function trimRight(text: string): string {
  let end = text.length;
  while (text.charCodeAt(end - 1) === SPACE) end--;
  return text.slice(0, end);
}

/** Leaves alone a letter such as ß, whose capital is two letters. */
export function capitals(text: string): string {
  const upper = text.toUpperCase();
  if (upper.length === text.length) return upper;
  return text.replace(/./gsu, (letter) =>
    letter.toUpperCase().length === letter.length ? letter.toUpperCase() : letter,
  );
}

/** -1, 0 or 1 by the bytes, as keys are ordered. Trailing spaces do not count. */
export function compareTexts(a: string, b: string): number {
  const [left, right] = [trimRight(a), trimRight(b)];
  return left === right ? 0 : Buffer.compare(textToBytes(left), textToBytes(right));
}
