// ADD REPLICAT and ALTER REPLICAT.
import { Fault } from '@trailgate/diagnostics';
import type { CommandOf } from '@trailgate/params';
import {
  sourceTrailName,
  streamOf,
  hasEnded,
  oracleTrailOf,
  timestampUs,
  titleOf,
  trailOf,
  type Group,
  type GroupSource,
} from '@trailgate/runtime';
import type { Context, Outcome } from './context.ts';
import { attributesOf } from './group-attributes.ts';
import { addGroup, describeStart, requireStopped } from './group-definitions.ts';
import { keepingHold, onStream } from './stream-readers.ts';

type Options = CommandOf<'ALTER REPLICAT'>['options'];
type Start = Pick<Group, 'source' | 'start' | 'beginUs'>;

export async function addReplicat(
  context: Context,
  command: CommandOf<'ADD REPLICAT'>,
): Promise<Outcome> {
  const lines = await keepingHold(context, command.group, () => {
    const start = startOf(context, command.options, { kind: 'task' });
    addGroup(context, { ...attributesOf(context, command), program: 'REPLICAT', ...start });
    return [`REPLICAT ${command.group} added.${noteOnTrail(context, start)}`];
  });
  return { lines };
}

export async function alterReplicat(
  context: Context,
  command: CommandOf<'ALTER REPLICAT'>,
): Promise<Outcome> {
  return { lines: await keepingHold(context, command.group, () => alter(context, command).lines) };
}

function alter(context: Context, command: CommandOf<'ALTER REPLICAT'>): Outcome {
  const { node, groups } = context;
  const { options } = command;
  return node.control.write(() => {
    const current = groups.get(command.group, 'REPLICAT');
    requireStopped(context, current);
    if (options.SPECIALRUN && streamOf(current)) {
      throw new Fault('bad-option', 'a task cannot read a stream', {
        remedy: 'Give this group an END in its parameters.',
      });
    }
    const group = { ...current, ...attributesOf(context, command, current) };
    const altered = `${titleOf(group)} altered.`;
    if (!repositions(context, options, current)) {
      groups.replace({ ...group, source: sourceInPlace(context, options, current) });
      return { lines: [`${altered} It keeps its position.`] };
    }
    const isTask = options.SPECIALRUN !== undefined || current.source.kind === 'task';
    const staysInFile =
      options.EXTRBA && !options.EXTSEQNO && !changesTrail(context, options, current);
    const seqno = staysInFile ? currentFile(context, current) : 0;
    const start = startOf(context, options, isTask ? { kind: 'task' } : current.source, seqno);
    groups.reposition({ ...group, ...start });
    return {
      lines: [
        `${altered} It starts ${describeStart(context, start)}.${noteOnTrail(context, start)}`,
      ],
    };
  });
}

/** Only when it is asked for: a group that goes back applies its changes again. */
function repositions(context: Context, options: Options, current: Group): boolean {
  const isBare = Object.keys(options).length === 0;
  const isPlaced = (options.BEGIN ?? options.EXTSEQNO ?? options.EXTRBA) !== undefined;
  return isBare || isPlaced || changesTrail(context, options, current);
}

function changesTrail(context: Context, options: Options, current: Group): boolean {
  const source = sourceOf(context, options, current.source);
  const streamed = (group: Pick<Group, 'source'>): unknown => streamOf(group)?.trail;
  return [trailOf, oracleTrailOf, streamed].some((of) => of({ source }) !== of(current));
}

/** `current` holds as far as the options do not say otherwise. */
function sourceOf(context: Context, options: Options, current: GroupSource): GroupSource {
  return onStream(namedSource(context, options) ?? current, options.STREAM?.value, current);
}

function namedSource({ node }: Context, options: Options): GroupSource | undefined {
  const { EXTTRAIL, LOGTRAIL, ORACLETRAIL } = options;
  if (ORACLETRAIL) return { kind: 'oracle', path: ORACLETRAIL.value };
  const named = EXTTRAIL ?? LOGTRAIL;
  if (!named) return undefined;
  const trail = sourceTrailName(node, named.value);
  return { kind: 'trail', trail, ...(LOGTRAIL && { isLog: true }) };
}

/** A task can become an ordinary group on the same trail, or the reverse. */
function sourceInPlace(context: Context, options: Options, current: Group): GroupSource {
  const [trail, oracleTrail] = [trailOf(current), oracleTrailOf(current)];
  if ((trail ?? oracleTrail) && options.SPECIALRUN && current.source.kind !== 'task')
    return { kind: 'task', reads: { trail, oracleTrail } };
  return sourceOf(context, options, current.source);
}

/** `source` and `seqno` hold unless the options say otherwise. */
function startOf(context: Context, options: Options, source: GroupSource, seqno = 0): Start {
  const { BEGIN, EXTSEQNO, EXTRBA } = options;
  const position = { seqno: EXTSEQNO?.value ?? seqno, rba: EXTRBA?.value ?? 0 };
  return {
    source: sourceOf(context, options, source),
    start: { through: position, restart: position },
    beginUs: BEGIN && (BEGIN.value === 'NOW' ? Date.now() * 1000 : timestampUs(BEGIN.value)),
  };
}

function currentFile({ groups, runs }: Context, group: Group): number {
  const run = runs.get(titleOf(group));
  if (!run || hasEnded(run)) return groups.progressOf(group).position.through.seqno;
  throw new Fault(
    'position-unsure',
    `${titleOf(group)} was killed, and may be in a later file than INFO shows`,
    {
      remedy: 'Give EXTSEQNO as well.',
    },
  );
}

function noteOnTrail({ groups }: Context, start: Start): string {
  const trail = trailOf(start);
  if (groups.sourceLog(start)?.end().rba !== 0) return '';
  const hint = trail?.includes('/')
    ? ' For files of the host from GoldenGate, use ORACLETRAIL.'
    : '';
  return ` Trail ${trail} holds nothing yet.${hint}`;
}
