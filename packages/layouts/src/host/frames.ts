import { Fault } from '@trailgate/diagnostics';

/** Where one line or record lies in a buffer, and where the next one starts. */
export interface Frame {
  readonly start: number;
  readonly end: number;
  readonly next: number;
}

/** Finds the frame at `at`. Nothing if more must be read first; a Fault if there can be none. */
export type Cutter = (bytes: Buffer, at: number, isLast: boolean) => Frame | undefined;

export interface Piece {
  /** Counts from 1. */
  readonly number: number;
  readonly bytes: Buffer;
}

/** The frames of one input, whatever the chunks in which it comes. */
export class Framer {
  /** How many it has given. */
  count = 0;
  private rest: Buffer = Buffer.alloc(0);

  constructor(private readonly cut: Cutter) {}

  *take(chunk: Buffer, isLast: boolean): Generator<Piece> {
    const bytes = this.rest.length > 0 ? Buffer.concat([this.rest, chunk]) : chunk;
    let at = 0;
    while (at < bytes.length) {
      const frame = this.cut(bytes, at, isLast);
      if (!frame) break;
      at = frame.next;
      yield { number: ++this.count, bytes: bytes.subarray(frame.start, frame.end) };
    }
    this.rest = bytes.subarray(at);
  }
}

export const CARRIAGE_RETURN = 0x0d;
export const LINE_FEED = 0x0a;
const MAX_LINE_BYTES = 64 * 1024 * 1024;

/**
 * Cuts at a line feed, a carriage return, or the two together.
 * @param feeds the bytes that count as a line feed
 * @param leastBytes how much of each line may hold any bytes, and so cannot be its end
 */
export function lineCutter(feeds: readonly number[] = [LINE_FEED], leastBytes = 0): Cutter {
  const ends = [...feeds, CARRIAGE_RETURN];
  return (bytes, start, isLast) => {
    const end = firstOf(ends, bytes, start + leastBytes);
    const isReturn = bytes[end] === CARRIAGE_RETURN;
    if (!isLast && end >= bytes.length - Number(isReturn)) {
      if (end - start <= MAX_LINE_BYTES) return undefined;
      throw new Fault('long-line', `the line is longer than ${MAX_LINE_BYTES} bytes`, {
        remedy: 'Check the format and the encoding: each record must end its line.',
      });
    }
    const isPair = isReturn && feeds.includes(bytes[end + 1] ?? -1);
    return { start, end, next: end + (isPair ? 2 : 1) };
  };
}

const WINDOW_BYTES = 4096;

/** Where the first of `wanted` is, or the end. Windows keep the search for an absent byte short. */
export function firstOf(wanted: readonly number[], bytes: Buffer, from: number): number {
  for (let start = from; start < bytes.length; start += WINDOW_BYTES) {
    const isAll = start === 0 && bytes.length <= WINDOW_BYTES;
    const window = isAll ? bytes : bytes.subarray(start, start + WINDOW_BYTES);
    let first = Infinity;
    for (const byte of wanted) {
      const at = window.indexOf(byte);
      if (at >= 0 && at < first) first = at;
    }
    if (first < Infinity) return start + first;
  }
  return bytes.length;
}
