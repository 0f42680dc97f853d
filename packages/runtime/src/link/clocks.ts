// TCPSOURCETIMER. Commit times are data, and are never altered: a trail carries the difference instead.
import type { Node } from '@trailgate/nsk-emulator';
import { nodeOf } from '@trailgate/layouts';
import { trailOf, type Group } from '../registry/group.ts';
import type { Link } from './link.ts';

/** How far a Collector's clock is ahead of ours. What the round trip could explain counts as nothing. */
export async function peerAheadMs(link: Link, nowMs: () => number): Promise<number> {
  const askedAtMs = nowMs();
  const theirs = (await link.request('clock', {})).nowMs;
  const answeredAtMs = nowMs();
  if (theirs >= askedAtMs && theirs <= answeredAtMs) return 0;
  return Math.round(theirs - (askedAtMs + answeredAtMs) / 2);
}

/** How far this node's clock is ahead of the one that timed the commits which a group reads. */
export function aheadOfSourceMs(node: Node, group: Pick<Group, 'source'>): number {
  const trail = trailOf(group);
  if (!trail || nodeOf(trail)) return 0;
  return node.trail(trail).attributes.clockAheadMs ?? 0;
}
