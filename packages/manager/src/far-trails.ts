// Manager's looks at the trails that its groups read on other nodes.
import type { TrailName } from '@trailgate/layouts';
import { routeTo, type Group, type Link } from '@trailgate/runtime';
import type { Office } from './office.ts';

const FAR_TIMEOUT_MS = 30_000;

/** Opens the trail as the group would, for one look. Nothing if the trail is on this node. */
export async function lookAtFarTrail<T>(
  { node, groups }: Office,
  group: Group,
  trail: TrailName,
  look: (link: Link) => Promise<T>,
): Promise<T | undefined> {
  const overdue = AbortSignal.timeout(FAR_TIMEOUT_MS);
  const link = await routeTo(node, trail)?.(overdue);
  if (!link) return undefined;
  // A node that falls silent must not hold up the next round.
  overdue.addEventListener('abort', () => link.close());
  try {
    const { seqno, rba } = groups.progressOf(group).position.restart;
    const reader = groups.claimOf(group).name;
    await link.request('open-reading', { trail, reader, at: { seqno, rba } });
    return await look(link);
  } finally {
    link.close();
  }
}
