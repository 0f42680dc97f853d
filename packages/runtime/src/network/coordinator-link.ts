import { Fault } from '@trailgate/diagnostics';
import { nodeOf, withoutNode } from '@trailgate/layouts';
import type { Node } from '@trailgate/nsk-emulator';
import { contact } from '../daemon/contact.ts';
import { reachableHost } from '../link/hosts.ts';
import { Link } from '../link/link.ts';
import { Runs } from '../registry/runs.ts';

/** To the Coordinator with this process name, or if that is on another node to the Manager there. */
export async function linkToCoordinator(
  node: Node,
  process: string,
  signal?: AbortSignal,
): Promise<Link> {
  const home = nodeOf(process) ?? node.name;
  if (home !== node.name) {
    return (await Link.open(reachableHost(node, home).manager, node.secret, signal)).link;
  }
  const runs = new Runs(node.control);
  const run = runs
    .all()
    .find(
      ({ id, name }) =>
        id.startsWith('COORDINATOR ') && name === withoutNode(process) && runs.active(id),
    );
  if (run) return contact(node, run, signal);
  throw new Fault('link-down', `no Coordinator runs on ${node.name} as ${withoutNode(process)}`, {
    remedy: 'INFO COORDINATOR * shows their process names.',
  });
}
