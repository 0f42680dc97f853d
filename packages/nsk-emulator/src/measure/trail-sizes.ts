// What things take in a trail, for those who would know before there is one.
import type { Edit } from '@trailgate/trail-format';

/** A begin and a commit. */
export const TRANSACTION_BYTES = 34;
/** A change's tag, size and flags, the length of its image, and its place in the source. */
export const CHANGE_HEADER_BYTES = 22;

const LENGTH_BYTES = 4;
const RANGE_BYTES = 8;

/** What a change takes beyond its header, without a before image or tokens. */
export function changeBodyBytes({ image, present, syskey }: Edit): number {
  const imageBytes =
    present?.reduce((sum, range) => sum + RANGE_BYTES + range.sizeBytes, LENGTH_BYTES) ??
    image.length;
  return imageBytes + (syskey ? LENGTH_BYTES + syskey.length : 0);
}
