// One page for several nodes. A call goes to another as a command does under SYSTEM: over a link to
// its Manager, with this node vouching for the user.
import { CALL, type Call } from '@trailgate/console';
import type { Node } from '@trailgate/nsk-emulator';
import {
  Listener,
  LOOPBACK,
  openHostLink,
  validate,
  type Address,
  type Journal,
  type Link,
} from '@trailgate/runtime';
import type { Desk } from './desk.ts';
import { Viewer } from './viewer.ts';

export class Neighbours {
  private readonly links = new Map<string, Promise<Link>>();

  constructor(private readonly node: Node) {}

  async ask(name: string, viewer: Viewer, call: Call): Promise<unknown> {
    viewer.require('SYSTEM', name);
    const { user, peer } = viewer;
    const link = await this.linkTo(name);
    const request = { via: this.node.name, user, peer, call };
    return JSON.parse((await link.request('call-console', request)).text);
  }

  private linkTo(name: string): Promise<Link> {
    const held = this.links.get(name);
    if (held) return held;
    const opening = openHostLink(this.node, name);
    const forget = (): boolean => this.links.delete(name);
    opening.then(({ lost }) => lost.addEventListener('abort', forget), forget);
    this.links.set(name, opening);
    return opening;
  }
}

/** Gives the address to which this node's Manager passes on the calls of others. */
export async function listenForNeighbours(
  node: Node,
  desk: Desk,
  journal: Pick<Journal, 'trouble'>,
): Promise<Address> {
  const { address } = await Listener.open({
    host: LOOPBACK,
    ports: [0],
    secret: () => node.secret,
    identity: { title: 'CONSOLE', node: node.name },
    serve: () => ({
      async 'call-console'({ via, user, peer, call }) {
        const answer = await desk.answer(new Viewer(node, user, peer, via), validate(CALL, call));
        return { text: JSON.stringify(answer) };
      },
    }),
    onTrouble: (peer, error) => journal.trouble(peer, error),
  });
  return address;
}
