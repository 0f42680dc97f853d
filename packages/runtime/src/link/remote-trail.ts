import type { TrailName } from '@trailgate/layouts';
import type { Block } from '@trailgate/trail-format';
import type { TrailTerms } from '../retention/kept-trail.ts';
import type { OpenTrailWriter } from '../trail/trail-writer.ts';
import { askOrClose } from './collectors.ts';
import type { Link } from './link.ts';

/** Well within a frame. Maps can make an append of any size out of one capture. */
const PART_BYTES = 8 * 1024 * 1024;

/** @param termsFor how the node at the other end of a new link is to keep the trail */
export function remoteTrailWriter(
  trail: TrailName,
  connect: (signal?: AbortSignal) => Promise<Link>,
  termsFor: (link: Link) => Promise<TrailTerms> = () => Promise.resolve({}),
): OpenTrailWriter {
  return async (claim, signal) => {
    const link = await connect(signal);
    const opened = termsFor(link).then((terms) =>
      link.request('open-trail', { trail, claim, terms }),
    );
    return {
      state: await askOrClose(link, signal, opened),
      lost: link.lost,
      async append(after, { blocks, ...checkpoint }) {
        const parts = inParts(blocks);
        const last = parts.pop() ?? [];
        await Promise.all([
          ...parts.map((part) => link.request('append-part', { blocks: part })),
          link.request('append', { ...checkpoint, after, blocks: last }),
        ]);
      },
      close: () => link.close(),
    };
  };
}

/** A block that no part holds, as that of one huge row, goes in slices. */
function inParts(blocks: readonly Block[]): Buffer[][] {
  const parts: Buffer[][] = [];
  let sizeBytes = Infinity;
  for (const bytes of blocks.flatMap(slicesOf)) {
    sizeBytes += bytes.length;
    if (sizeBytes > PART_BYTES) {
      parts.push([]);
      sizeBytes = bytes.length;
    }
    parts.at(-1)?.push(bytes);
  }
  return parts;
}

function slicesOf({ bytes }: Block): Buffer[] {
  return Array.from({ length: Math.ceil(bytes.length / PART_BYTES) }, (_, index) =>
    bytes.subarray(index * PART_BYTES, (index + 1) * PART_BYTES),
  );
}
