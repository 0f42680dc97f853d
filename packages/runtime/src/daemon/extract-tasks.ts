// SOURCEISFILE and SPECIALRUN: an Extract that ends by itself.
import type { Node } from '@trailgate/nsk-emulator';
import type { Statement, StatementOf } from '@trailgate/params';
import { auditStart } from '../audit-start.ts';
import { titleOf, type Group } from '../registry/group.ts';
import { Groups } from '../registry/groups.ts';
import { Runs } from '../registry/runs.ts';
import { timestampUs } from '../time.ts';
import { sourceTrailName } from '../trail/expand.ts';
import { misfit } from './misfit.ts';

type Parameters = readonly Statement<'extract'>[];

/** The group as this run is to be, by its parameters. Throws if they do not fit it. */
export function extractWithSource(node: Node, group: Group, statements: Parameters): Group {
  const special = statements.find((each) => each.name === 'SPECIALRUN');
  const load = statements.find((each) => each.name === 'SOURCEISFILE');
  const begin = statements.findLast((each) => each.name === 'BEGIN');
  if (group.isOneTime && special) return specialRun(node, group, special, begin);
  const title = titleOf(group);
  if (special) {
    throw misfit(
      `SPECIALRUN is for a one-time run, and ${title} is a group`,
      'Run the file with gg-extract --params.',
      special.place,
    );
  }
  if (begin) {
    const remedy =
      group.source.kind === 'load'
        ? 'Remove it.'
        : `Remove it, and give ALTER ${title}, BEGIN <time>.`;
    throw misfit('BEGIN goes with SPECIALRUN', remedy, begin.place);
  }
  if (group.isOneTime) return { ...group, source: { kind: 'load' } };
  if (group.source.kind === 'load')
    return statements.some(({ name }) => name === 'CHECKPARAMS') ? group : renewed(node, group);
  if (!load) return group;
  throw misfit(
    `${title} was not added for a load`,
    `Remove this line, or give ALTER ${title}, SOURCEISFILE.`,
    load.place,
  );
}

function specialRun(
  node: Node,
  group: Group,
  { options, place }: StatementOf<'SPECIALRUN', 'extract'>,
  begin: StatementOf<'BEGIN'> | undefined,
): Group {
  const { EXTTRAILSOURCE, EXTFILESOURCE } = options;
  const beginUs = begin && timestampUs(begin.time);
  const timed = { ...group, beginUs, start: { ...group.start, awaitsBegin: begin !== undefined } };
  if (EXTTRAILSOURCE) {
    return {
      ...timed,
      source: { kind: 'trail', trail: sourceTrailName(node, EXTTRAILSOURCE.value) },
    };
  }
  if (EXTFILESOURCE) {
    return { ...timed, source: { kind: 'task', reads: { file: node.local(EXTFILESOURCE.value) } } };
  }
  if (beginUs === undefined) {
    throw misfit('a SPECIALRUN over the audit needs BEGIN', 'Give the time to start from.', place);
  }
  return node.auditPins.holdingAll(() => {
    const start = { ...auditStart(node, { timeUs: beginUs }), awaitsBegin: true };
    const run: Group = { ...timed, source: { kind: 'audit' }, start };
    const groups = new Groups(node);
    groups.recordProgress(run, { position: start, trailEnds: {}, recordedAtMs: Date.now() });
    return run;
  });
}

/** A load that is done is done again when someone starts it, but not when Manager restarts it. */
function renewed(node: Node, group: Group): Group {
  const groups = new Groups(node);
  const isRestart = new Runs(node.control).get(titleOf(group))?.startedBy === 'manager';
  if (isRestart || !groups.progressOf(group).position.load?.isDone) return group;
  const trails = group.trails.map((trail) => ({ ...trail, start: group.start }));
  node.control.write(() => groups.reposition({ ...group, trails }));
  return groups.get(group.name);
}
