// What commands do on NATS for a group that reads a trail there.
import { Fault } from '@trailgate/diagnostics';
import type { StreamUrl } from '@trailgate/params';
import {
  lagBytesOf,
  lagSecondsOf,
  streamOf,
  type Group,
  type GroupSource,
} from '@trailgate/runtime';
import { Visit } from '@trailgate/streams';
import type { Context } from './context.ts';

export interface Lag {
  readonly lagSeconds: number | null;
  readonly lagBytes: number | null;
}

/** The source, on the stream that STREAM names, or else on the one that the group has. */
export function onStream(
  source: GroupSource,
  given: StreamUrl | undefined,
  current: GroupSource,
): GroupSource {
  const stream = given ?? streamOf({ source: current })?.url;
  if (source.kind === 'trail' && !source.isLog && !source.trail.startsWith('\\')) {
    return stream ? { ...source, stream } : source;
  }
  if (!given) return source;
  throw new Fault('bad-option', 'STREAM is for a group that reads a trail of an Extract', {
    remedy: 'Name the trail as its RMTTRAIL does, with EXTTRAIL or EXTTRAILSOURCE.',
  });
}

/**
 * Does `change` to a group, and then has its stream keep what it needs now, and no more.
 * @returns the lines of `change`, and one for each stream that could not be told
 */
export async function keepingHold(
  context: Context,
  name: string,
  change: () => readonly string[] | Promise<readonly string[]>,
): Promise<string[]> {
  const { groups } = context;
  const named = (): Group | undefined => groups.all().find((group) => group.name === name);
  const before = named();
  const lines = [...(await change())];
  const after = named();
  const [old, now] = [before, after].map((group) => group && streamOf(group));
  if (before && old && old.trail !== now?.trail) {
    const removal = Visit.pay(old, ({ holds }) => holds.remove(groups.claimOf(before)));
    lines.push(...(await troubleOf(removal, 'Its stream goes on keeping files for it')));
  }
  if (after && now) {
    const { restart } = groups.progressOf(after).position;
    const hold = Visit.pay(now, ({ holds }) => holds.put(groups.claimOf(after), restart));
    lines.push(...(await troubleOf(hold, 'Until it runs, its stream keeps no files for it')));
  }
  return lines;
}

/** How far behind a group is. For one that reads a stream, that is asked. */
export async function lagOfGroup({ node, groups }: Context, group: Group): Promise<Lag> {
  const known = { lagSeconds: lagSecondsOf(node, group), lagBytes: lagBytesOf(node, group) };
  const stream = streamOf(group);
  if (!stream) return known;
  const { through } = groups.progressOf(group).position;
  try {
    return await Visit.pay(stream, (visit) => visit.lagAfter(through));
  } catch (error) {
    if (error instanceof Fault) return known;
    throw error;
  }
}

async function troubleOf(work: Promise<void>, outcome: string): Promise<string[]> {
  try {
    await work;
    return [];
  } catch (error) {
    if (error instanceof Fault) return [`${outcome}: ${error.problem}.`];
    throw error;
  }
}
