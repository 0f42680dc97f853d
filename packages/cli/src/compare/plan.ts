// Which targets a Replicat keeps from this source, and how far each can be compared.
import { matchesWildcard, type FileName } from '@trailgate/layouts';
import { OpenFailure } from '@trailgate/replicat';
import { Safeguard } from '@trailgate/runtime';
import { common, Copy } from './copy.ts';
import { Feeder, streamsOf, type Stream } from './feeders.ts';
import { gathersFiles, keepsDeleted, objectionTo } from './limits.ts';
import type { Path } from './path.ts';
import type { SourceSide, TargetSide } from './sides.ts';

/** A target that is left out. */
export interface Omission {
  readonly target: string;
  readonly reason: string;
  /** It should have been comparable: it does not exist, say. */
  readonly isFault: boolean;
}

export interface Plan {
  readonly copies: readonly Copy[];
  readonly omissions: readonly Omission[];
}

/** @param only wildcards for the names of the targets that are wanted, if not all are */
export async function planCopies(
  path: Path,
  source: SourceSide,
  target: TargetSide,
  only: readonly string[],
): Promise<Plan> {
  const isWanted = (name: string): boolean =>
    only.length === 0 ||
    only.some((each) => matchesWildcard(each.toUpperCase(), name.toUpperCase()));
  const feeders = new Map<string, Feeder[]>();
  const omissions: Omission[] = [];
  for (const stream of (await source.definitions()).flatMap((each) =>
    streamsOf(each, source.unlogged(each), path.hops),
  )) {
    const found = await feedersOf(stream, target);
    if (!Array.isArray(found)) omissions.push(found);
    for (const feeder of Array.isArray(found) ? found : []) {
      const { name } = feeder.routes[0].file;
      feeders.set(name, [...(feeders.get(name) ?? []), feeder]);
    }
  }
  const copies: Copy[] = [];
  for (const name of [...feeders.keys()].sort().filter(isWanted)) {
    // With one of its sources unread, that source's records would pass for extra.
    const isBroken = omissions.some((each) => each.target === name);
    const copy = isBroken ? undefined : copyOf(copies.length, feeders.get(name) ?? []);
    if (copy instanceof Copy) copies.push(copy);
    else if (copy) omissions.push({ target: name, reason: copy, isFault: false });
  }
  return { copies, omissions: omissions.filter((each) => isWanted(each.target)) };
}

/** Why the target may rightly hold records that the source lacks, if it may. */
export function reasonForExtras({ name, feeders }: Copy, { replicat }: Path): string | undefined {
  if (
    feeders.some(
      ({ stages, stream }) => stages.some(keepsDeleted) || stream.unlogged.includes('delete'),
    )
  )
    return 'it keeps deleted records';
  const stages = feeders.flatMap((feeder) => feeder.stages);
  if (stages.some(gathersFiles)) return 'it may hold the records of files that are gone';
  const idle = replicat.statements
    .filter((statement) => statement.name === 'MAP')
    .find((map) => map.options.TARGET.value === name && !stages.some(({ entry }) => entry === map));
  if (idle) return `it may hold records of ${idle.source}, which the source does not bring now`;
  const neighbour = new Safeguard(replicat, []).neighbourFeeding(name as FileName);
  return neighbour && `${neighbour} may feed it too`;
}

async function feedersOf(stream: Stream, target: TargetSide): Promise<Feeder[] | Omission> {
  try {
    return (await target.routesOf(stream.inTrail)).flatMap(([first, ...others]) =>
      first ? new Feeder(stream, [first, ...others], target) : [],
    );
  } catch (error) {
    if (!(error instanceof OpenFailure)) throw error;
    const name = target.maps.targetOf(error.entry, stream.inTrail.name as FileName);
    return { target: name, reason: error.fault.placedProblem, isFault: true };
  }
}

/** Or else why there can be none. */
function copyOf(number: number, feeders: readonly Feeder[]): Copy | string | undefined {
  const unlogged = feeders.flatMap(({ stream }) => stream.unlogged).find((op) => op !== 'delete');
  if (unlogged) return `the ${unlogged}s of its source are not logged`;
  const objection = feeders.flatMap(({ stages }) => stages.map(objectionTo)).find(Boolean);
  const route = feeders[0]?.routes[0];
  if (objection !== undefined || !route) return objection;
  const settled = feeders.map((feeder) => feeder.settled());
  if (!settled.every((each) => each !== false)) return 'a filter depends on more than the record';
  const copy = new Copy(number, route, feeders, common(...settled));
  return copy.hasSettledKey ? copy : 'its key depends on more than the source record';
}
