// USESOURCERECLENGTH: a mapped record is as long as its source.
import { SPACE } from '@trailgate/layouts';
import type { Edit } from '@trailgate/trail-format';
import { mappingFault } from '../faults.ts';
import { covers, joinRanges, within } from '../ranges.ts';
import type { Row } from '../row.ts';

/**
 * What the source holds past the target's layout is carried over as it is. A shorter source cuts
 * the record, but only where it is padding or still the `blank` record.
 */
export function withSourceLength(edit: Edit, row: Row, blank: Buffer): Edit {
  const [mappedBytes, sizeBytes] = [edit.image.length, row.image.length];
  if (edit.op === 'delete' || sizeBytes === mappedBytes) return edit;
  const lost = edit.image.subarray(sizeBytes);
  if (lost.some((byte, index) => byte !== SPACE && byte !== blank[sizeBytes + index])) {
    throw mappingFault(
      `the mapped record has data past the ${sizeBytes} bytes of its source`,
      undefined,
      'Remove USESOURCERECLENGTH, or map less.',
    );
  }
  const image = Buffer.concat([edit.image, row.image.subarray(mappedBytes)], sizeBytes);
  const whole = { offset: 0, sizeBytes };
  const known = joinRanges([
    ...within(edit.present ?? [{ offset: 0, sizeBytes: mappedBytes }], 0, sizeBytes),
    ...within(row.present ?? [whole], mappedBytes, sizeBytes),
  ]);
  return { ...edit, image, present: covers(known, whole) ? undefined : known };
}
