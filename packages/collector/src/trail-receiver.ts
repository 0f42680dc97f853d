import { Fault } from '@trailgate/diagnostics';
import { trailFileName, type TrailName } from '@trailgate/layouts';
import type { Claim, Node } from '@trailgate/nsk-emulator';
import { parseTrailNameOrPath } from '@trailgate/params';
import {
  crashPoint,
  EVENT,
  Groups,
  KeptTrail,
  titleOf,
  trailOf,
  type Handlers,
} from '@trailgate/runtime';
import { openBlock, sizeOfBlock } from '@trailgate/trail-format';
import { HeldParts } from './held-parts.ts';
import type { Visit } from './visit.ts';

/** Checks and stores the blocks of one trail. `rolledOver` hears of each append that starts a file. */
export function receiveTrail(visit: Visit, rolledOver: () => void): Handlers {
  const { node, journal } = visit;
  let opened: { name: TrailName; trail: KeptTrail; epoch: number } | undefined;
  const parts = new HeldParts<Buffer>(({ length }) => length);
  return {
    'open-trail': ({ trail: given, claim, terms = {} }) => {
      const name = parseTrailNameOrPath(given);
      visit.opened(claim.name, name);
      refuseOwnTrail(node, name, claim);
      const trail = new KeptTrail(node, name, terms, journal);
      const state = trail.claim(claim);
      opened = { name, trail, epoch: state.epoch };
      return state;
    },
    'append-part': ({ blocks }) => {
      parts.add(blocks);
      return {};
    },
    append: ({ after, blocks: sealed, ...checkpoint }) => {
      if (!opened) throw new Fault('bad-message', 'an append came before any trail was open');
      const blocks = rejoined([...parts.take(), ...sealed]).map(openBlock);
      crashPoint('collector-before-store');
      opened.trail.append(opened.epoch, after, { ...checkpoint, blocks });
      // Acknowledged only now that it is on disk: the sender may let its audit be purged.
      crashPoint('collector-before-ack');
      if ((blocks.at(-1) ?? after).seqno > after.seqno) {
        journal.info(EVENT.trailClosed, `Closed ${trailFileName(opened.name, after.seqno)}.`);
        rolledOver();
      }
      return {};
    },
  };
}

/** A block that is too large for a frame comes in slices, and its header says how many bytes those are. */
function rejoined(slices: readonly Buffer[]): Buffer[] {
  const blocks: Buffer[][] = [];
  let lackingBytes = 0;
  for (const slice of slices) {
    if (lackingBytes <= 0) {
      blocks.push([]);
      lackingBytes = sizeOfBlock(slice);
    }
    blocks.at(-1)?.push(slice);
    lackingBytes -= slice.length;
  }
  return blocks.flatMap((pieces) => (pieces.length > 1 ? [Buffer.concat(pieces)] : pieces));
}

/** Fencing would let a caller of this node take the trail over, and a pump then feed on itself. */
function refuseOwnTrail(node: Node, given: TrailName, claim: Claim): void {
  const { name } = node.trail(given);
  const groups = new Groups(node);
  const refusal = (problem: string): Fault =>
    new Fault('own-trail', problem, {
      remedy: 'Check RMTHOST, or give the remote trail another name.',
    });
  for (const group of groups.all()) {
    if (group.trails.some((each) => each.kind === 'EXTTRAIL' && each.name === name)) {
      throw refusal(`${name} is the EXTTRAIL of ${titleOf(group)} on ${node.name}`);
    }
    const isCaller = claim.nodeId === node.id && claim.name === groups.claimOf(group).name;
    if (isCaller && trailOf(group) === name) {
      throw refusal(`${claim.name} would write the trail that it reads, ${name}`);
    }
  }
}
