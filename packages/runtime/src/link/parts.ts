// Maps can make an append of any size out of one capture, and a frame has a limit.

/** Well within a frame. */
const PART_BYTES = 8 * 1024 * 1024;

/** Stretches that each fit a frame, with their offsets. Empty bytes give one that is empty. */
export function slicesOf(bytes: Buffer): { at: number; bytes: Buffer }[] {
  return Array.from({ length: Math.ceil(bytes.length / PART_BYTES) || 1 }, (_, index) => {
    const at = index * PART_BYTES;
    return { at, bytes: bytes.subarray(at, at + PART_BYTES) };
  });
}

/** The items in their order, as many to a frame as fit. */
export function inParts<T>(items: readonly T[], sizeBytesOf: (item: T) => number): T[][] {
  const parts: T[][] = [];
  let roomBytes = -1;
  for (const item of items) {
    const sizeBytes = sizeBytesOf(item);
    if (sizeBytes > roomBytes) {
      parts.push([]);
      roomBytes = PART_BYTES;
    }
    roomBytes -= sizeBytes;
    parts.at(-1)?.push(item);
  }
  return parts;
}
