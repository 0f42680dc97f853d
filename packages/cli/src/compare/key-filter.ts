const BITS = 2 ** 27;

/** A set of keys in a fixed 16 MiB. It may claim a key that it was not given, but never denies one. */
export class KeyFilter {
  private bits: Uint8Array | undefined;

  add(key: string): void {
    const bits = (this.bits ??= new Uint8Array(BITS / 8));
    for (const bit of bitsOf(key)) bits[bit >>> 3] = (bits[bit >>> 3] ?? 0) | (1 << (bit & 7));
  }

  mayHold(key: string): boolean {
    const { bits } = this;
    return !!bits && bitsOf(key).every((bit) => (bits[bit >>> 3] ?? 0) & (1 << (bit & 7)));
  }
}

/** FNV-1a, with two multipliers. */
function bitsOf(key: string): number[] {
  let [first, second] = [0x811c9dc5, 0x811c9dc5];
  for (let at = 0; at < key.length; at++) {
    first = Math.imul(first ^ key.charCodeAt(at), 0x01000193);
    second = Math.imul(second ^ key.charCodeAt(at), 0x5bd1e995);
  }
  return [first, second].map((hash) => (hash ^ (hash >>> 15)) & (BITS - 1));
}
