// What the commands for Coordinator do beyond those for Syncfile.
import { Fault } from '@trailgate/diagnostics';
import { nodeOf, trailFileName, withNode, type TrailName } from '@trailgate/layouts';
import { parseParameters, type CommandOf } from '@trailgate/params';
import {
  CoordinatorCheckpoint,
  everyGroup,
  formatTable,
  formatTime,
  globalsOf,
  parameterHost,
  parameterText,
  programPath,
  timestampUs,
  titleOf,
  type Companion,
  type ReaderCheckpoint,
} from '@trailgate/runtime';
import type { Context, Outcome } from '../context.ts';
import { requireStopped } from '../group-definitions.ts';
import { addCompanion, alterCompanions, deleteCompanions } from './definitions.ts';
import { attributes, lastStart, showCompanions, type Showing } from './displays.ts';
import { forEachCompanion, type Addressed } from './selection.ts';

/** Replicats know it by its process name, so it gets one for good. */
export function addCoordinator(context: Context, command: CommandOf<'ADD COORDINATOR'>): Outcome {
  const { node } = context;
  const taken = everyGroup(node).map(({ placement }) => placement?.process);
  const nameOf = (number: number): string =>
    `${globalsOf(node).prefix}C${String(number).padStart(2, '0')}`;
  let number = 0;
  while (taken.includes(nameOf(number))) number++;
  const { PROCESS = { value: nameOf(number), place: command.place } } = command.options;
  const { lines } = addCompanion(context, { ...command, options: { ...command.options, PROCESS } });
  return {
    lines: [...lines, `Replicats name it as COORDINATOR ${withNode(node.name, PROCESS.value)}.`],
  };
}

export async function alterCoordinators(
  context: Context,
  command: CommandOf<'ALTER COORDINATOR'>,
): Promise<Outcome> {
  const { EXTTRAIL, BEGIN, EXTSEQNO, EXTRBA } = command.options;
  if (!EXTTRAIL !== !(BEGIN ?? EXTSEQNO ?? EXTRBA)) {
    throw new Fault('bad-option', 'EXTTRAIL and a place in it go together', {
      remedy: 'Give EXTTRAIL with BEGIN, or with EXTSEQNO and EXTRBA.',
    });
  }
  if (!EXTTRAIL) return alterCompanions(context, command);
  const start = BEGIN
    ? { beginUs: BEGIN.value === 'NOW' ? Date.now() * 1000 : timestampUs(BEGIN.value) }
    : { through: { seqno: EXTSEQNO?.value ?? 0, rba: EXTRBA?.value ?? 0 } };
  // First, since it is the likelier to be refused.
  const moved = await reposition(context, command, EXTTRAIL.value, start);
  if (moved.faults?.length) return moved;
  const altered = await alterCompanions(context, command);
  return { ...altered, lines: [...moved.lines, ...altered.lines] };
}

export function deleteCoordinators(
  context: Context,
  command: CommandOf<'DELETE COORDINATOR'>,
): Promise<Outcome> {
  const { EXTTRAIL } = command.options;
  return EXTTRAIL
    ? reposition(context, command, EXTTRAIL.value)
    : deleteCompanions(context, command);
}

export function infoCoordinators(
  context: Context,
  command: CommandOf<'INFO COORDINATOR'>,
): Promise<Outcome> {
  const { DETAIL, SHOWCH, PROGRAM } = command.options;
  return showCompanions(context, command, [
    lastStart,
    attributes,
    ...(PROGRAM ? [program] : []),
    checkpoints,
    ...(SHOWCH ? [heldBack] : []),
    ...(DETAIL ? [history] : []),
  ]);
}

export function statusOfCoordinators(
  context: Context,
  command: CommandOf<'STATUS COORDINATOR'>,
): Promise<Outcome> {
  return showCompanions(context, command, command.options.DETAIL ? [checkpoints] : []);
}

function reposition(
  context: Context,
  addressed: Addressed,
  named: TrailName,
  start?: Omit<ReaderCheckpoint, 'trail'>,
): Promise<Outcome> {
  const { node } = context;
  const trail = withNode(nodeOf(named) ?? node.name, named);
  return forEachCompanion(context, addressed, (group) => {
    const checkpoint = new CoordinatorCheckpoint(node, group);
    const known = start
      ? readTrails(context, group)
      : checkpoint.get().readers.map((each) => each.trail);
    if (!known.includes(trail)) {
      throw new Fault(
        'no-reader',
        `${titleOf(group)} has no ${start ? 'READER' : 'checkpoint'} for ${trail}`,
        {
          remedy: known.length > 0 ? `Its trails are ${known.join(', ')}.` : undefined,
        },
      );
    }
    node.control.write(() => {
      requireStopped(context, group);
      checkpoint.reposition(trail, start);
    });
    return `${titleOf(group)} ${start ? 'has a new' : 'has dropped its'} checkpoint for ${trail}.`;
  });
}

function readTrails({ node }: Context, { parameterFile }: Companion): TrailName[] {
  const { text, shortName: file } = parameterText(node, parameterFile);
  const origin = { file, program: 'coordinator', host: parameterHost(node) } as const;
  return parseParameters(text, origin)
    .statements.filter((each) => each.name === 'READER')
    .map(({ options: { EXTTRAIL } }) =>
      withNode(nodeOf(EXTTRAIL.value) ?? node.name, EXTTRAIL.value),
    );
}

const program: Showing = () => {
  const path = programPath('gg-coordinator');
  return { lines: [`Program       ${path}`], data: { path } };
};

const checkpoints: Showing = ({ node }, group) => {
  const { readers, storedAtMs } = new CoordinatorCheckpoint(node, group).get();
  const rows = readers.map((reader) => ['', placeOf(reader), timeOf(reader)]);
  const heading = storedAtMs ? [`Checkpoints, as of ${formatTime(storedAtMs)}:`] : [];
  return { lines: [...heading, ...formatTable(rows)], data: { readers } };
};

const heldBack: Showing = ({ node }, group) => {
  const { pending } = new CoordinatorCheckpoint(node, group).get();
  const rows = pending.flatMap(({ networkId, starts }) =>
    Object.entries(starts).map(([trail, through]) => [
      '',
      networkId,
      placeOf({ trail: trail as TrailName, through }),
    ]),
  );
  const heading = rows.length > 0 ? 'Parts that wait for others:' : 'No part waits for another.';
  return { lines: [heading, ...formatTable(rows)], data: { pending } };
};

const history: Showing = ({ node }, group) => {
  const { runs = [] } = new CoordinatorCheckpoint(node, group).get();
  const rows = runs.flatMap(({ startedAtMs, from, to }) =>
    from.map((reader, index) => [
      formatTime(startedAtMs),
      placeOf(reader),
      placeOf(to[index] ?? reader),
    ]),
  );
  return { lines: formatTable([['Run of', 'From', 'To'], ...rows]), data: { runs } };
};

function placeOf({ trail, through, beginUs }: ReaderCheckpoint): string {
  if (through) return `${trailFileName(trail, through.seqno)} RBA ${through.rba}`;
  return `${trail}, from ${beginUs === undefined ? 'its oldest file' : formatTime(beginUs / 1000)}`;
}

function timeOf({ latest }: ReaderCheckpoint): string {
  return latest ? `last part of ${latest.node} at ${formatTime(latest.committedAtUs / 1000)}` : '';
}
