// Adding and deleting a group of either kind.
import { Fault } from '@trailgate/diagnostics';
import { hasWildcard, nodeOf, type TrailName } from '@trailgate/layouts';
import type { CommandOf } from '@trailgate/params';
import {
  Companions,
  confirm,
  counted,
  EVENT,
  formatTime,
  globalsOf,
  Journal,
  titleOf,
  TrailReaders,
  type Group,
  type Groups,
} from '@trailgate/runtime';
import { forEachGroup, selectGroups, type Context, type Outcome } from './context.ts';
import { closeSlot } from './slots.ts';
import { keepingHold } from './stream-readers.ts';

const LONGEST_NAME = 7;

export function addGroup(context: Context, group: Parameters<Groups['add']>[0]): void {
  requireFittingName(context, group);
  context.node.control.write(() => {
    const companion = new Companions(context.node).all().find(({ name }) => name === group.name);
    if (companion) throw nameInUse(companion);
    context.groups.add(group);
    // A one-time run may have gone by this name.
    requireStopped(context, group);
    context.runs.remove(titleOf(group));
  });
}

export function nameInUse(owner: Parameters<typeof titleOf>[0]): Fault {
  return new Fault('group-exists', `${titleOf(owner)} exists already`, {
    remedy: 'Delete it first, or choose another name.',
  });
}

export function requireFittingName(
  { node }: Context,
  { name, source }: Pick<Group, 'name'> & Partial<Pick<Group, 'source'>>,
): void {
  if (name.length <= LONGEST_NAME) return;
  // What an RMTTASK sends waits in a subvolume that is named after its group.
  const isTask = source?.kind === 'task';
  if (!isTask && globalsOf(node).allowsLongNames) return;
  throw new Fault('bad-name', `the name ${name} has more than ${LONGEST_NAME} characters`, {
    remedy: `Choose a shorter one${isTask ? ' for a task' : ', or put OLDGROUPNAMING in GLOBALS'}.`,
  });
}

export async function deleteGroups(
  context: Context,
  command: CommandOf<'DELETE'>,
): Promise<Outcome> {
  const forced = command.options['!'] !== undefined;
  const selected = selectGroups(context, command);
  if (hasWildcard(command.group) && selected.length > 0 && !forced) {
    const question = `Delete ${selected.map(titleOf).join(', ')}?`;
    if (!(await confirm(context, question))) return { lines: ['Nothing is deleted.'] };
  }
  const orphaned: TrailName[] = [];
  const outcome = await forEachGroup(context, command, async (group) => {
    const { source } = group;
    requireStopped(context, group);
    // First: once the group is gone, nothing would tell that the server keeps its log for it.
    const slot =
      source.kind === 'postgres' ? [await closeSlot(context, group, source, forced)] : [];
    const deleted = await keepingHold(context, group.name, () => {
      deleteGroup(context, group);
      return [`${titleOf(group)} deleted.`];
    });
    orphaned.push(
      ...group.trails.filter(({ kind }) => kind === 'EXTTRAIL').map(({ name }) => name),
    );
    return [...deleted, ...slot].join(' ');
  });
  if (!forced || orphaned.length === 0) return outcome;
  await context.node.allowWriting('trails');
  const erased = orphaned.map((trail) => eraseUnlessRead(context, trail));
  return { ...outcome, lines: [...outcome.lines, ...erased] };
}

function deleteGroup(context: Context, group: Group): void {
  context.node.control.write(() => {
    requireStopped(context, group);
    context.groups.remove(group.name);
    context.runs.remove(titleOf(group));
  });
}

export function eraseUnlessRead({ node }: Context, trail: TrailName): string {
  if (nodeOf(trail)) return `The files of ${trail} are kept, since they are on another node.`;
  const reader = new TrailReaders(node).readerOf(trail);
  if (reader) return `The files of ${trail} are kept, since ${reader} reads them.`;
  node.trail(trail).erase();
  return `The files of ${trail} are deleted.`;
}

export function cleanUpGroups(context: Context, command: CommandOf<'CLEANUP'>): Promise<Outcome> {
  const journal = new Journal(context.node, 'GGSCI');
  return forEachGroup(context, command, (group) => {
    const deleted = context.groups.history.trim(group, command.options.SAVE?.value ?? 1);
    const message = `${titleOf(group)}: ${counted(deleted, 'run')} deleted from its history.`;
    if (deleted > 0) journal.info(EVENT.historyCleaned, message);
    return message;
  });
}

/** Call it while writing, so that the group cannot start before the change is made. */
export function requireStopped({ runs }: Context, group: Parameters<typeof titleOf>[0]): void {
  const title = titleOf(group);
  const { status } = runs.statusOf(title);
  if (status === 'STOPPED' || status === 'ABENDED') return;
  throw new Fault('group-running', `${title} is running`, { remedy: `First give STOP ${title}.` });
}

export function describeStart(
  { groups }: Context,
  start: Pick<Group, 'source' | 'start' | 'beginUs'>,
): string {
  if (start.beginUs !== undefined) return `at ${formatTime(start.beginUs / 1000)}`;
  const place = groups.describe(start, start.start.through, start.start.file);
  return place ? `at ${place}` : 'afresh';
}
