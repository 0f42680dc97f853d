import type { TrailName } from '@trailgate/layouts';
import type { TrailTerms } from '../retention/kept-trail.ts';
import type { OpenTrailWriter } from '../trail/trail-writer.ts';
import { askOrClose } from './collectors.ts';
import { joiningAppends } from './joined-appends.ts';
import type { Link } from './link.ts';
import { inParts, slicesOf } from './parts.ts';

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
      append: joiningAppends(async (after, { blocks, ...checkpoint }) => {
        // A block that no part holds, as that of one huge row, goes in slices.
        const slices = blocks.flatMap((block) => slicesOf(block.bytes).map(({ bytes }) => bytes));
        const parts = inParts(slices, ({ length }) => length);
        const last = parts.pop() ?? [];
        await Promise.all([
          ...parts.map((part) => link.request('append-part', { blocks: part })),
          link.request('append', { ...checkpoint, after, blocks: last }),
        ]);
      }),
      close: () => link.close(),
    };
  };
}
