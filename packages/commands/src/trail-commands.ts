import { Fault } from '@trailgate/diagnostics';
import {
  hasWildcard,
  matchesFile,
  matchesWildcard,
  nodeOf,
  parseFileName,
  parseFilePattern,
  trailFileName,
  withNode,
  type TrailName,
} from '@trailgate/layouts';
import { isTrailPath, type CommandOf } from '@trailgate/params';
import {
  DEFAULT_MEGABYTES,
  sourceTrailName,
  titleOf,
  type Group,
  type TrailBinding,
} from '@trailgate/runtime';
import type { Context, Outcome } from './context.ts';
import { eraseUnlessRead, requireStopped } from './group-definitions.ts';
import { describeOptions, withOptions } from './trail-options.ts';

type Kind = TrailBinding['kind'];

interface Found {
  readonly group: Group;
  readonly trail: TrailBinding;
}

/** What a lone `*` is read as. */
const EVERY_TRAIL = '$*.*.*';
const DEFAULT_MAX_FILES = { EXTTRAIL: 100, RMTTRAIL: undefined };

export function addTrail(
  context: Context,
  kind: Kind,
  { trail, options }: CommandOf<'ADD EXTTRAIL' | 'ADD RMTTRAIL'>,
): Outcome {
  const name = nameOf(context, kind, trail);
  const defaults = { megabytes: DEFAULT_MEGABYTES[kind], maxFiles: DEFAULT_MAX_FILES[kind] };
  context.node.control.write(() => {
    const group = context.groups.get(options.EXTRACT.value, 'EXTRACT');
    bind(context, group, withOptions({ name, kind, ...defaults }, options));
  });
  return { lines: [`${kind} ${name} added.`] };
}

export function alterTrail(
  context: Context,
  kind: Kind,
  { trail: given, options }: CommandOf<'ALTER EXTTRAIL' | 'ALTER RMTTRAIL'>,
): Outcome {
  const { node, groups } = context;
  const name = nameOf(context, kind, given);
  const lines = node.control.write(() =>
    selectTrails(context, kind, name).map(({ group, trail }) => {
      const altered = withOptions(trail, options);
      const heir = 'EXTRACT' in options ? options.EXTRACT?.value : undefined;
      if (heir === undefined || heir === group.name) {
        requireStopped(context, group);
        const trails = group.trails.map((each) => (each.name === name ? altered : each));
        groups.replace({ ...group, trails });
      } else {
        handOver(context, { group, trail: altered }, groups.get(heir, 'EXTRACT'));
      }
      return `${kind} ${name} altered.`;
    }),
  );
  return { lines };
}

export function infoTrails(context: Context, kind: Kind, pattern: string): Outcome {
  const found = selectTrails(context, kind, pattern);
  const lines = found.flatMap(({ group, trail }) => [
    `${kind} ${describeTrail(context, group, trail)}, of ${titleOf(group)}`,
    ...describeOptions(trail),
  ]);
  const data = found.map(({ group, trail }) => {
    const { name, megabytes, extents, maxFiles, owner, security } = trail;
    const { seqno = null, rba = null } = context.groups.progressOf(group).trailEnds[name] ?? {};
    const options = { megabytes, extents, maxFiles, owner, security };
    return { trail: name, group: group.name, ...options, seqno, rba };
  });
  return { lines: found.length > 0 ? lines : [`No ${kind} matches.`], data };
}

export async function deleteTrails(
  context: Context,
  kind: Kind,
  pattern: string,
  erases = false,
): Promise<Outcome> {
  const { node } = context;
  const deleted = node.control.write(() =>
    selectTrails(context, kind, pattern).map((found) => unbind(context, found)),
  );
  if (erases) await node.allowWriting('trails');
  const lines = deleted.map(
    (name) =>
      `${kind} ${name} deleted. ${erases ? eraseUnlessRead(context, name) : 'Its files remain.'}`,
  );
  return { lines: lines.length > 0 ? lines : [`No ${kind} matches.`] };
}

export function describeTrail({ groups }: Context, group: Group, trail: TrailBinding): string {
  const end = groups.progressOf(group).trailEnds[trail.name];
  const written = end?.rba
    ? `at ${trailFileName(trail.name, end.seqno)} RBA ${end.rba}`
    : 'unwritten';
  return `${trail.name}, ${trail.megabytes} MB a file, ${written}`;
}

/** ETROLLOVER, and with it ETPURGE: the trails of a stopped group, as its next run is to find them. */
export function rolledTrails(group: Group, { purges }: { purges: boolean }): TrailBinding[] {
  if (group.trails.length === 0) {
    throw new Fault('no-trail', `${titleOf(group)} has no trail to roll over`, {
      remedy: 'Give it one with ADD EXTTRAIL or ADD RMTTRAIL.',
    });
  }
  return group.trails.map((trail) => ({ ...trail, rollover: { purges } }));
}

function nameOf({ node }: Context, kind: Kind, trail: TrailName): TrailName {
  if (kind === 'EXTTRAIL') return sourceTrailName(node, trail);
  if (!nodeOf(trail)) return trail;
  throw new Fault('bad-name', `the remote trail ${trail} names a node`, {
    remedy: 'Leave the node out: RMTHOST says where the trail is.',
  });
}

/** Call it while writing. */
function bind(context: Context, group: Group, trail: Omit<TrailBinding, 'start'>): void {
  const { groups } = context;
  const { name, kind } = trail;
  const writer = groups
    .all()
    .find((other) =>
      other.trails.some(
        (bound) => bound.name === name && (bound.kind === kind || other.name === group.name),
      ),
    );
  if (writer) {
    throw new Fault('trail-exists', `${titleOf(writer)} writes a trail ${name} already`, {
      remedy: 'A trail has one writer. Choose another prefix.',
    });
  }
  requireStopped(context, group);
  // Not `partial`: the new trail needs the whole of a transaction that the others hold half of.
  const start = { ...groups.progressOf(group).position, partial: undefined };
  groups.replace({ ...group, trails: [...group.trails, { ...trail, start }] });
}

/** Call it while writing. */
function unbind(context: Context, { group: { name }, trail }: Found): TrailName {
  const group = context.groups.get(name);
  requireStopped(context, group);
  const trails = group.trails.filter((each) => each.name !== trail.name);
  context.groups.replace({ ...group, trails });
  return trail.name;
}

/** The trail would refuse a writer that is older than its last, so that is said now. */
function handOver(context: Context, found: Found, heir: Group): void {
  if (heir.incarnation < found.group.incarnation) {
    const problem = `${titleOf(heir)} is older than ${titleOf(found.group)}, and cannot take over`;
    throw new Fault('fenced', problem, { remedy: 'First give it a BEGIN with ALTER EXTRACT.' });
  }
  unbind(context, found);
  bind(context, heir, found.trail);
}

function selectTrails(context: Context, kind: Kind, pattern: string): Found[] {
  const found = context.groups
    .all()
    .flatMap((group) => group.trails.map((trail) => ({ group, trail })))
    .filter(({ trail }) => trail.kind === kind && matches(context, pattern, trail.name));
  if (found.length > 0 || hasWildcard(pattern)) return found;
  throw new Fault('no-trail', `${kind} ${pattern} does not exist`, {
    remedy: `INFO ${kind} * lists those that do.`,
  });
}

function matches({ node }: Context, pattern: string, name: TrailName): boolean {
  if (pattern === EVERY_TRAIL) return true;
  if (isTrailPath(pattern) || isTrailPath(name)) return matchesWildcard(pattern, name);
  // Without a wildcard it is one trail, and not those of that name on other nodes too.
  if (!hasWildcard(pattern) && !nodeOf(pattern)) return pattern === name;
  const inFull = withNode(nodeOf(name) ?? node.name, parseFileName(name));
  return matchesFile(parseFilePattern(pattern), inFull);
}
