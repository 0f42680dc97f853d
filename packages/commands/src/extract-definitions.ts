// ADD EXTRACT and ALTER EXTRACT.
import { resolve } from 'node:path';
import { Fault } from '@trailgate/diagnostics';
import { parseFileName } from '@trailgate/layouts';
import type { CommandOf } from '@trailgate/params';
import {
  auditStart,
  pendingLoad,
  sourceTrailName,
  streamOf,
  timestampUs,
  titleOf,
  type Group,
  type GroupSource,
} from '@trailgate/runtime';
import { LOG_START, type SourcePosition } from '@trailgate/trail-format';
import type { Context, Outcome } from './context.ts';
import { attributesOf } from './group-attributes.ts';
import { addGroup, describeStart, requireStopped } from './group-definitions.ts';
import { closeSlot, openSlot, type SlotStart } from './slots.ts';
import { keepingHold, onStream } from './stream-readers.ts';
import { rolledTrails } from './trail-commands.ts';

type Options = CommandOf<'ALTER EXTRACT'>['options'];
type Start = Pick<Group, 'source' | 'start' | 'beginUs'>;

/** The options that say where to start, or what to load, and the sources that each suits. */
const SUITS = {
  BEGIN: ['audit', 'trail', 'postgres'],
  AUDSEQNO: ['audit'],
  AUDRBA: ['audit'],
  EXTSEQNO: ['trail'],
  EXTRBA: ['trail', 'files'],
  LOAD: ['audit', 'postgres'],
  STREAM: ['trail'],
} satisfies Partial<Record<keyof Options, GroupSource['kind'][]>>;

const SOURCE_NAMES = {
  audit: 'the audit',
  postgres: 'a database',
  trail: 'a trail',
  oracle: 'a trail',
  files: 'a sequence of files',
  load: 'whole files',
  task: 'what its parameters name',
};

export async function addExtract(
  context: Context,
  command: CommandOf<'ADD EXTRACT'>,
): Promise<Outcome> {
  const { options } = command;
  const added = `EXTRACT ${command.group} added.`;
  if (options.TRANLOG) return { lines: [added, ...(await addWithSlot(context, command))] };
  const source = sourceOf(context, options, { kind: 'audit' });
  const lines = await keepingHold(context, command.group, () => {
    context.node.auditPins.holdingAll(() =>
      add(context, command, startOf(context, options, source)),
    );
    return [added];
  });
  return { lines };
}

function add(context: Context, command: CommandOf<'ADD EXTRACT'>, start: Start): void {
  const files = command.options.LOAD && [command.options.LOAD.value];
  const load = files && { id: context.groups.newIncarnation(), files, held: files };
  addGroup(context, { ...attributesOf(context, command), program: 'EXTRACT', ...start, load });
}

/** Gives the warnings. */
async function addWithSlot(
  context: Context,
  command: CommandOf<'ADD EXTRACT'>,
): Promise<readonly string[]> {
  const group = attributesOf(context, command);
  requireSuited(command.options, 'postgres');
  // Now, or the new slot would take the place of that group's.
  context.groups.requireUnused(group.name);
  const { warnings, ...start } = await openSlot(context, group, command.options);
  try {
    add(context, command, start);
  } catch (error) {
    await closeSlot(context, group, start.source, true);
    throw error;
  }
  return warnings;
}

export async function alterExtract(
  context: Context,
  command: CommandOf<'ALTER EXTRACT'>,
): Promise<Outcome> {
  const { node } = context;
  if (command.options.ETPURGE && !command.options.ETROLLOVER) {
    throw new Fault('bad-option', 'ETPURGE needs ETROLLOVER', { remedy: 'Give both.' });
  }
  const slot = await renewedSlot(context, command);
  const lines = await keepingHold(context, command.group, () => [
    node.auditPins.holdingAll(() => node.control.write(() => alter(context, command, slot))),
  ]);
  return { lines: [...lines, ...(slot?.warnings ?? [])] };
}

/** A slot cannot be moved at will, and may be lost, so a new start is a new slot. */
async function renewedSlot(
  context: Context,
  command: CommandOf<'ALTER EXTRACT'>,
): Promise<SlotStart | undefined> {
  const current = context.groups.get(command.group, 'EXTRACT');
  requireStopped(context, current);
  const source = sourceOf(context, command.options, current.source);
  if (source.kind !== 'postgres' || !command.options.BEGIN) return undefined;
  return openSlot(context, { ...attributesOf(context, command, current), source }, command.options);
}

function alter(context: Context, command: CommandOf<'ALTER EXTRACT'>, slot?: Start): string {
  const { groups } = context;
  const { options } = command;
  const current = groups.get(command.group, 'EXTRACT');
  requireStopped(context, current);
  const source = sourceOf(context, options, current.source);
  const { ETROLLOVER, ETPURGE, LOAD, BEGIN, AUDSEQNO, AUDRBA, EXTSEQNO, EXTRBA } = options;
  const trails = ETROLLOVER ? rolledTrails(current, { purges: !!ETPURGE }) : current.trails;
  const altered = { ...current, ...attributesOf(context, command, current), trails };
  const group = LOAD ? groups.withLoad(altered, LOAD.value, { holds: true }) : altered;
  const isSameSource = !options.FILETYPE && identityOf(source) === identityOf(current.source);
  if (isSameSource && !(BEGIN ?? AUDSEQNO ?? AUDRBA ?? EXTSEQNO ?? EXTRBA)) {
    groups.replace({ ...group, source });
    return `${titleOf(group)} altered. It keeps its position.`;
  }
  const { position } = groups.progressOf(current);
  const start = slot ?? startOf(context, options, source, isSameSource ? position : undefined);
  groups.reposition({
    ...group,
    source: start.source,
    start: start.start,
    beginUs: start.beginUs,
    load: SUITS.LOAD.some((kind) => kind === source.kind)
      ? pendingLoad(group, position)
      : undefined,
    trails: trails.map((trail) => ({ ...trail, start: start.start })),
  });
  return `${titleOf(group)} altered. It starts ${describeStart(context, start)}.`;
}

/** A trail is the same one, whichever option names it, and whichever servers hold its stream. */
function identityOf(source: GroupSource): string {
  return JSON.stringify({ ...source, isLog: undefined, stream: streamOf({ source }) && true });
}

function sourceOf({ node }: Context, options: Options, current: GroupSource): GroupSource {
  const { EXTTRAILSOURCE, LOGTRAILSOURCE, FILETYPE, SOURCEISFILE, SOURCEISTABLE } = options;
  let source = (SOURCEISFILE ?? SOURCEISTABLE) ? ({ kind: 'load' } as const) : current;
  if (EXTTRAILSOURCE)
    source = { kind: 'trail', trail: sourceTrailName(node, EXTTRAILSOURCE.value) };
  if (LOGTRAILSOURCE)
    source = { kind: 'trail', trail: sourceTrailName(node, LOGTRAILSOURCE.value), isLog: true };
  if (FILETYPE) {
    const { type, file } = FILETYPE.value;
    source = {
      kind: 'files',
      type,
      first: type === 'FIXED' ? resolve(file) : node.local(parseFileName(file)),
    };
  }
  if (current.kind === 'postgres' ? source !== current : options.TRANLOG) {
    throw new Fault('wrong-source', 'ALTER cannot give a group a slot, or take its slot away', {
      remedy: 'DELETE the group, and ADD it again.',
    });
  }
  requireSuited(options, source.kind);
  return onStream(source, options.STREAM?.value, current);
}

function requireSuited(options: Options, kind: GroupSource['kind']): void {
  for (const [option, kinds] of Object.entries<readonly string[]>(SUITS)) {
    if (!(option in options) || kinds.includes(kind)) continue;
    throw new Fault(
      'wrong-source',
      `${option} does not suit a group that reads ${SOURCE_NAMES[kind]}`,
      {
        remedy: 'Leave it out, or name another source.',
      },
    );
  }
}

/** @param current where the group is in that source, whose file an RBA alone lies in */
function startOf(
  { node }: Context,
  options: Options,
  source: GroupSource,
  current?: SourcePosition,
): Start {
  const { BEGIN, AUDSEQNO, AUDRBA, EXTSEQNO, EXTRBA } = options;
  const isAudit = source.kind === 'audit';
  const [seqno, rba] = isAudit ? [AUDSEQNO, AUDRBA] : [EXTSEQNO, EXTRBA];
  if (seqno ?? rba) {
    const file =
      seqno?.value ?? current?.through.seqno ?? (isAudit ? node.files.audit.log.end().seqno : 0);
    const place = { seqno: file, rba: rba?.value ?? 0 };
    const start = isAudit
      ? auditStart(node, place)
      : { through: place, restart: place, file: current?.file, sequence: current?.sequence };
    return { source, start, beginUs: undefined };
  }
  const time = BEGIN?.value ?? (isAudit ? 'NOW' : undefined);
  if (isAudit && time === 'NOW')
    return { source, start: node.files.audit.now(), beginUs: undefined };
  const top = { through: LOG_START, restart: LOG_START };
  if (!time) return { source, start: top, beginUs: undefined };
  const beginUs = time === 'NOW' ? Date.now() * 1000 : timestampUs(time);
  const start = isAudit ? auditStart(node, { timeUs: beginUs }) : top;
  return { source, start: { ...start, awaitsBegin: true }, beginUs };
}
