// Trails that are named with another node, as in \LA.$DATA01.GGSDAT.AA.
import { nodeOf, type FileName, type FilePattern, type TrailName } from '@trailgate/layouts';
import type { Node } from '@trailgate/nsk-emulator';
import { connectCollector, type RemoteHost } from '../link/collectors.ts';
import { reachableHost } from '../link/hosts.ts';
import type { Link } from '../link/link.ts';

/** What links to a Collector on the node that holds a trail or file. Nothing if that is this node. */
export function routeTo(
  node: Node,
  trail: TrailName | FileName | FilePattern,
): ((signal?: AbortSignal) => Promise<Link>) | undefined {
  const manager = managerOf(node, trail);
  return manager && ((signal) => connectCollector(manager, node.secret, signal));
}

/** The name under which a group keeps a trail: with a node only if that is another, and declared. */
export function sourceTrailName(node: Node, trail: TrailName): TrailName {
  return managerOf(node, trail) ? trail : node.local(trail);
}

function managerOf(node: Node, trail: TrailName | FileName | FilePattern): RemoteHost | undefined {
  const name = nodeOf(trail) ?? node.name;
  if (name === node.name) return undefined;
  const problem = `${trail} is on ${name}, and GLOBALS has no address for that`;
  return { ...reachableHost(node, name, problem).manager, listener: 'manager' };
}
