// REMOTECHKPT: the question that one Manager puts to another, and its answer.
import { Fault } from '@trailgate/diagnostics';
import { nodeOf, withoutNode } from '@trailgate/layouts';
import type { Node } from '@trailgate/nsk-emulator';
import { parseTrailNameOrPath } from '@trailgate/params';
import {
  describeError,
  EVENT,
  Link,
  reachableHost,
  RemoteCheckpoints,
  speaksFor,
  TrailReaders,
  type RemoteCheckpoint,
  type Reply,
  type TrailNeed,
} from '@trailgate/runtime';
import type { Office } from '../office.ts';

/** Asks the node of each remote checkpoint what its groups need. Says whether all have answered. */
export async function askRemoteCheckpoints({ node, journal, nowMs }: Office): Promise<boolean> {
  const checkpoints = new RemoteCheckpoints(node.control);
  const answered = checkpoints.all().map(async (checkpoint) => {
    const { file } = checkpoint;
    try {
      const askedAtMs = nowMs();
      checkpoints.recordAnswer(file, { askedAtMs, needs: await needsOf(node, checkpoint) });
      return true;
    } catch (error) {
      const outlook = `No trail is purged by checkpoints until ${file} can be read`;
      journal.warn(EVENT.linkTrouble, `${outlook}: ${describeError(error)}`);
      return false;
    }
  });
  return (await Promise.all(answered)).every(Boolean);
}

/** What the groups of this node need of the trails of another. */
export function needsOn(node: Node, other: string): Reply<'checkpoints'> {
  const needs = new TrailReaders(node)
    .ownNeeds()
    .filter(({ trail }) => nodeOf(trail) === other)
    .map(({ trail, reader, at: { seqno, rba } }) => ({
      trail: withoutNode(trail),
      reader: `${reader} on ${node.name}`,
      at: { seqno, rba },
    }));
  return { needs };
}

async function needsOf(node: Node, checkpoint: RemoteCheckpoint): Promise<TrailNeed[]> {
  const { manager } = reachableHost(node, checkpoint.node);
  const { link, peer } = await Link.open(manager, node.secret);
  try {
    if (peer.node !== checkpoint.node) {
      throw new Fault('wrong-peer', `the address of ${checkpoint.node} leads to ${peer.node}`, {
        remedy: 'Mend its HOST in GLOBALS.',
      });
    }
    const { needs } = await link.request('checkpoints', { node: node.name });
    return needs
      .filter(({ reader }) => speaksFor(checkpoint, reader))
      .map((need) => ({ ...need, trail: parseTrailNameOrPath(need.trail) }));
  } finally {
    link.close();
  }
}
