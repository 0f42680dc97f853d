// A trail on a stream outlives the node that reads it, so the checkpoint of its reader belongs to no
// node: a group of the same name on another takes it over.
import { Fault } from '@trailgate/diagnostics';
import { admit, type Claim, type Tenure } from '@trailgate/nsk-emulator';
import type { Checkpoint } from '../target.ts';

export type Ousted = Pick<Claim, 'nodeId' | 'name' | 'incarnation'>;

export interface SharedTenure extends Tenure<Checkpoint> {
  readonly holder: Tenure<Checkpoint>['holder'] & {
    /** The latest group of each other node that has held it. */
    readonly ousted?: readonly Ousted[];
  };
}

/**
 * As `admit`, but a claim from another node succeeds the holder. No two nodes' clocks are compared.
 * @param isRepositioned whether ALTER has given the claimant a start, which outranks the checkpoint
 */
export function succeed(
  claim: Claim,
  current: SharedTenure | undefined,
  what: string,
  isRepositioned: boolean,
): SharedTenure {
  const { ousted = [] } = current?.holder ?? {};
  if (!current || current.holder.nodeId === claim.nodeId) {
    const { holder, checkpoint } = admit(claim, current, what);
    return { holder: { ...holder, ousted }, checkpoint };
  }
  const { nodeId, name, incarnation, epoch } = current.holder;
  const isOusted = ousted.some(
    (each) => each.nodeId === claim.nodeId && each.incarnation >= claim.incarnation,
  );
  if (isOusted || claim.epoch !== undefined) {
    throw new Fault('fenced', `${name} has taken over ${what}`, {
      remedy:
        'To take it back, DELETE this group and ADD it again. It goes on from that checkpoint.',
    });
  }
  const others = ousted.filter((each) => each.nodeId !== claim.nodeId);
  const holder = { ...claim, epoch: epoch + 1, ousted: [...others, { nodeId, name, incarnation }] };
  const { checkpoint } = current;
  if (!checkpoint || isRepositioned) return { holder };
  // The length of the other node's discard file says nothing of one here.
  const discards = { ...checkpoint.discards, isClosed: true };
  return { holder, checkpoint: { ...checkpoint, discards } };
}
