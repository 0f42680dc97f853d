import { SPACE } from '../values/text.ts';

const ONES = 0x01010101;
const TOP_BITS = 0x80808080;
const FOUR_SPACES = 0x20202020;
/** Up to this length, a loop copies bytes sooner than a call into the runtime does. */
const SHORT_BYTES = 256;

/**
 * A way to read buffers four bytes at a time. A DataView costs as much to make as a hundred bytes do
 * to copy, so this keeps one for as long as buffers lie in the same memory, as those of a run do.
 */
export class Words {
  view: DataView = new DataView(new ArrayBuffer(0));
  /** Where in `view` the buffer starts. Nothing stops a read past its end. */
  base = 0;
  private bytes: Buffer | undefined;
  private memory: ArrayBufferLike | undefined;

  of(bytes: Buffer): this {
    if (bytes === this.bytes) return this;
    const { buffer } = bytes;
    if (buffer !== this.memory) this.view = new DataView((this.memory = buffer));
    this.bytes = bytes;
    this.base = bytes.byteOffset;
    return this;
  }

  copy(start: number, sizeBytes: number, output: DataView, at: number): void {
    const { view } = this;
    const from = this.base + start;
    if (sizeBytes > SHORT_BYTES) {
      const bytes = new Uint8Array(view.buffer, from, sizeBytes);
      return new Uint8Array(output.buffer, output.byteOffset, output.byteLength).set(bytes, at);
    }
    let done = 0;
    for (; done + 4 <= sizeBytes; done += 4) {
      output.setInt32(at + done, view.getInt32(from + done, true), true);
    }
    for (; done < sizeBytes; done++) output.setUint8(at + done, view.getUint8(from + done));
  }

  /** As `endOfText`. Most of a fixed field is often padding. */
  endOfText(start: number, end: number): number {
    const { view, base } = this;
    while (end - 4 >= start && view.getInt32(base + end - 4, true) === FOUR_SPACES) end -= 4;
    while (end > start && view.getUint8(base + end - 1) === SPACE) end--;
    return end;
  }

  /** Whether every byte from `start` to `end` is from 1 to 127. */
  isAscii(start: number, end: number): boolean {
    const { view, base } = this;
    for (; start + 4 <= end; start += 4) {
      const word = view.getInt32(base + start, true);
      if ((word & TOP_BITS) !== 0 || hasByteBelow(word, 1)) return false;
    }
    for (; start < end; start++) if (view.getInt8(base + start) <= 0) return false;
    return true;
  }
}

/** Whether any of a word's four bytes is less than `bound`, which is at most 128. */
export function hasByteBelow(word: number, bound: number): boolean {
  return (((word - Math.imul(bound, ONES)) | 0) & ~word & TOP_BITS) !== 0;
}

export function hasByte(word: number, byte: number): boolean {
  return hasByteBelow(word ^ Math.imul(byte, ONES), 1);
}
