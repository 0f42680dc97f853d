// ADD EXTRACT and ALTER EXTRACT.
import { resolve } from 'node:path';
import { Fault } from '@trailgate/diagnostics';
import { parseFileName } from '@trailgate/layouts';
import type { CommandOf } from '@trailgate/params';
import {
  auditStart,
  pendingLoad,
  sourceTrailName,
  timestampUs,
  titleOf,
  type Group,
  type GroupSource,
} from '@trailgate/runtime';
import { LOG_START, type SourcePosition } from '@trailgate/trail-format';
import type { Context, Outcome } from './context.ts';
import { attributesOf } from './group-attributes.ts';
import { addGroup, describeStart, requireStopped } from './group-definitions.ts';
import { rolledTrails } from './trail-commands.ts';

type Options = CommandOf<'ALTER EXTRACT'>['options'];
type Start = Pick<Group, 'source' | 'start' | 'beginUs'>;

/** The options that say where to start, or what to load, and the sources that each suits. */
const SUITS = {
  BEGIN: ['audit', 'trail'],
  AUDSEQNO: ['audit'],
  AUDRBA: ['audit'],
  EXTSEQNO: ['trail'],
  EXTRBA: ['trail', 'files'],
  LOAD: ['audit'],
} satisfies Partial<Record<keyof Options, GroupSource['kind'][]>>;

const SOURCE_NAMES = {
  audit: 'the audit',
  trail: 'a trail',
  files: 'a sequence of files',
  load: 'whole files',
  task: 'what its parameters name',
};

export function addExtract(context: Context, command: CommandOf<'ADD EXTRACT'>): Outcome {
  const { node, groups } = context;
  const { options } = command;
  const source = sourceOf(context, options, { kind: 'audit' });
  node.auditPins.holdingAll(() => {
    const start = startOf(context, options, source);
    const files = options.LOAD && [options.LOAD.value];
    const load = files && { id: groups.newIncarnation(), files, held: files };
    addGroup(context, { ...attributesOf(context, command), program: 'EXTRACT', ...start, load });
  });
  return { lines: [`EXTRACT ${command.group} added.`] };
}

export function alterExtract(context: Context, command: CommandOf<'ALTER EXTRACT'>): Outcome {
  const { node } = context;
  if (command.options.ETPURGE && !command.options.ETROLLOVER) {
    throw new Fault('bad-option', 'ETPURGE needs ETROLLOVER', { remedy: 'Give both.' });
  }
  const line = node.auditPins.holdingAll(() => node.control.write(() => alter(context, command)));
  return { lines: [line] };
}

function alter(context: Context, command: CommandOf<'ALTER EXTRACT'>): string {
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
  const start = startOf(context, options, source, isSameSource ? position : undefined);
  groups.reposition({
    ...group,
    ...start,
    load: source.kind === 'audit' ? pendingLoad(group, position) : undefined,
    trails: trails.map((trail) => ({ ...trail, start: start.start })),
  });
  return `${titleOf(group)} altered. It starts ${describeStart(context, start)}.`;
}

/** A trail is the same one, whichever option names it. */
function identityOf(source: GroupSource): string {
  return JSON.stringify({ ...source, isLog: undefined });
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
  for (const [option, kinds] of Object.entries<readonly string[]>(SUITS)) {
    if (!(option in options) || kinds.includes(source.kind)) continue;
    throw new Fault(
      'wrong-source',
      `${option} does not suit a group that reads ${SOURCE_NAMES[source.kind]}`,
      {
        remedy: 'Leave it out, or name another source.',
      },
    );
  }
  return source;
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
