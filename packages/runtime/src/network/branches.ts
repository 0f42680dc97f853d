import { Fault } from '@trailgate/diagnostics';
import type { NodeName } from '@trailgate/layouts';
import type { NetworkEntry, Node } from '@trailgate/nsk-emulator';
import { LINK_FAULTS } from '../errors.ts';
import { connectCollector } from '../link/collectors.ts';
import { reachableHost } from '../link/hosts.ts';
import type { Link } from '../link/link.ts';
import { LINK_VERSION, type MessageType, type Reply, type Request } from '../link/messages.ts';

/** A home node's links to the other nodes of its transactions. */
export class Branches {
  private readonly links = new Map<NodeName, Promise<Link>>();

  constructor(private readonly node: Node) {}

  /** After a lost link the next request makes a new one, on which only a prepared branch is known. */
  async ask<T extends MessageType>(name: NodeName, type: T, body: Request<T>): Promise<Reply<T>> {
    let link = this.links.get(name);
    if (!link) {
      this.links.set(name, (link = this.connect(name)));
    }
    try {
      return await (await link).request(type, body);
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      if (LINK_FAULTS.includes(error.code)) this.links.delete(name);
      throw new Fault(error.code, `${name}: ${error.problem}`, error.details);
    }
  }

  /** Tells each branch how a transaction ended, and then forgets it. Throws if one has not heard. */
  async settle({ networkId, branches, committedOn }: NetworkEntry): Promise<void> {
    const request = { networkId, committedOn: committedOn && [...committedOn] };
    const told = branches.map((name) => this.ask(name, 'branch-end', request));
    await Promise.allSettled(told);
    await Promise.all(told);
    const { files } = this.node;
    files.step(() => files.network.entries.remove(networkId));
  }

  close(): void {
    for (const link of this.links.values())
      link.then((open) => open.close()).catch(() => undefined);
    this.links.clear();
  }

  private async connect(name: NodeName): Promise<Link> {
    const { manager } = reachableHost(this.node, name);
    const link = await connectCollector({ ...manager, listener: 'manager' }, this.node.secret);
    // Another node would take the changes for its own files, or say that it has no such branch.
    const peer = await link.request('hello', { version: LINK_VERSION });
    if (peer.node === name) return link;
    link.close();
    throw new Fault('wrong-peer', `its HOST line leads to ${peer.node}`, {
      remedy: 'Correct the ADDRESS and MGRPORT in GLOBALS.',
    });
  }
}
