// A trail on a stream outlives the node that reads it, so the checkpoint of its reader belongs to no
// node: a group of the same name on another takes it over.
import { Fault } from '@trailgate/diagnostics';
import { admit, type Claim, type Tenure } from '@trailgate/nsk-emulator';
import type { Expression, MapEntry } from '@trailgate/params';
import type { Checkpoint } from '../target.ts';

export type Ousted = Pick<Claim, 'nodeId' | 'name' | 'incarnation'>;

export interface Candidacy extends Claim {
  /** Those of RANGE and @RANGE that its entries take, such as `1 of 2`. */
  readonly ranges?: string | undefined;
}

export interface SharedTenure extends Tenure<Checkpoint> {
  readonly holder: Tenure<Checkpoint>['holder'] &
    Pick<Candidacy, 'ranges'> & {
      /** The latest group of each other node that has held it. */
      readonly ousted?: readonly Ousted[];
    };
}

/**
 * As `admit`, but a claim from another node succeeds the holder. No two nodes' clocks are compared.
 * @param isRepositioned whether ALTER has given the claimant a start
 */
export function succeed(
  claim: Candidacy,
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
  if (!checkpoint) return { holder };
  if (claim.ranges !== current.holder.ranges) throw otherShare(claim, current.holder, what);
  // That ALTER may be months older than the checkpoint, or meant to outrank it.
  if (isRepositioned) {
    throw new Fault('fenced', `ALTER has given ${claim.name} a start, but ${name} holds ${what}`, {
      remedy:
        'To go on from that checkpoint, DELETE this group and ADD it again. Once it has run, ALTER can move it.',
    });
  }
  // The length of the other node's discard file says nothing of one here.
  const discards = { ...checkpoint.discards, isClosed: true };
  return { holder, checkpoint: { ...checkpoint, discards } };
}

/** From there on it would never get its own share of what the other has passed. */
function otherShare(claim: Candidacy, holder: Candidacy, what: string): Fault {
  const shareOf = ({ ranges }: Candidacy): string => (ranges ? `range ${ranges}` : 'all ranges');
  const held = `${what}, which ${holder.name} holds, is for ${shareOf(holder)}`;
  return new Fault('fenced', `${claim.name} takes ${shareOf(claim)}, but ${held}`, {
    remedy: 'Give each Replicat that shares the load a name of its own.',
  });
}

export function rangesOf(entries: readonly MapEntry[]): Candidacy['ranges'] {
  const ranges = entries.flatMap(({ options: { RANGE, WHERE, FILTER } }) => [
    ...(RANGE?.value.shares.map((share) => `${share} of ${RANGE.value.of}`) ?? []),
    ...(WHERE ? rangesIn(WHERE.value) : []),
    ...FILTER.flatMap(({ value }) => rangesIn(value.condition)),
  ]);
  return [...new Set(ranges)].sort().join(', ') || undefined;
}

function rangesIn(expression: Expression): string[] {
  if ('left' in expression) return [expression.left, expression.right].flatMap(rangesIn);
  if ('operand' in expression) return rangesIn(expression.operand);
  if (expression.kind !== 'call') return [];
  if (expression.name !== 'RANGE') return expression.args.flatMap(rangesIn);
  const numbers = expression.args.flatMap((each) => (each.kind === 'number' ? +each.text : []));
  return [numbers.join(' of ')];
}
