import { Fault } from '@trailgate/diagnostics';
import type { Node } from '@trailgate/nsk-emulator';
import { linkToCoordinator, type Connection, type Handlers, type Link } from '@trailgate/runtime';

/** Passes a far Replicat's questions on to a Coordinator, which listens only on its own host. */
export function relayClearances(node: Node, { closed }: Connection): Handlers {
  let link: Promise<Link> | undefined;
  void closed.then(async () => (await link)?.close()).catch(() => undefined);
  return {
    // After any failure the Replicat drops its link, and this one with it.
    async 'await-clearance'(request) {
      if (request.coordinator.startsWith('\\')) {
        throw new Fault('bad-message', `${node.name} answers only for its own Coordinators`);
      }
      link ??= linkToCoordinator(node, request.coordinator);
      return (await link).request('await-clearance', request);
    },
  };
}
