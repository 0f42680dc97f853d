// INFO and STATUS, for Extract and Replicat. They read the node and its streams, and ask no process.
import type { CommandOf } from '@trailgate/params';
import {
  counted,
  formatTime,
  pendingLoad,
  programPath,
  streamOf,
  titleOf,
  type Group,
} from '@trailgate/runtime';
import { formatStreamUrl } from '@trailgate/streams';
import { noGroups, selectGroups, type Context, type Outcome } from './context.ts';
import { describeNeeded, neededFiles } from './needed-files.ts';
import { checkpointsOf, labelled, runHistoryOf, runsOf } from './run-displays.ts';
import { lagOfGroup, type Lag } from './stream-readers.ts';
import { checkpointAgeOf, formatLag, selectInScope, type Summary } from './summaries.ts';
import { describeTrail } from './trail-commands.ts';

export function statusOfGroups(context: Context, command: CommandOf<'STATUS'>): Outcome {
  const selected = selectInScope(context, command);
  if (selected.length === 0) return noneInScope(context, command);
  const shown = selected.map(({ group, summary }) => {
    const { status, holdUp } = summary;
    const heading = `${titleOf(group)}: ${status}${holdUp ? `, but ${holdUp}` : ''}`;
    if (!command.options.DETAIL) return { lines: [heading], data: summary };
    const needs = neededFiles(context, group);
    return { lines: [heading, ...describeNeeded(needs)], data: { ...summary, needs } };
  });
  return { lines: shown.flatMap(({ lines }) => lines), data: shown.map(({ data }) => data) };
}

export async function infoOfGroups(context: Context, command: CommandOf<'INFO'>): Promise<Outcome> {
  const { UP, DOWN, LAG, DETAIL, SHOWCH, PROGRAM } = command.options;
  const selected = selectInScope(context, command);
  if (selected.length === 0) return noneInScope(context, command);
  const measured = selected.map(async ({ group, summary }) => {
    return { group, summary: { ...summary, ...(await lagOfGroup(context, group)) } };
  });
  const shown = (await Promise.all(measured))
    .filter(({ summary: { status } }) =>
      status === 'RUNNING' || status === 'STARTING' ? !DOWN : !UP,
    )
    // One whose lag is unknown may be the furthest behind of all.
    .filter(({ summary }) => (summary.lagSeconds ?? Infinity) * 1000 >= (LAG?.value ?? 0));
  if (shown.length === 0) {
    const wanted = [UP && 'up', DOWN && 'down', LAG && `${formatLag(LAG.value / 1000)} behind`];
    const state = wanted.filter(Boolean).join(' and ');
    return { lines: [`No group that matches ${command.group} is ${state}.`], data: [] };
  }
  const lines = shown.flatMap(({ group, summary }) => [
    '',
    ...briefOf(context, group, summary),
    ...(PROGRAM ? labelled([['Object', programPath(`gg-${group.program.toLowerCase()}`)]]) : []),
    ...(DETAIL ? [...detailOf(context, group), '', ...runHistoryOf(context, group)] : []),
    ...(SHOWCH ? checkpointsOf(context, group) : []),
  ]);
  const data = shown.map(({ group, summary }) => {
    const { seqno, rba } = context.groups.progressOf(group).position.through;
    return {
      ...summary,
      process: processNameOf(context, group) ?? null,
      checkpoint: { seqno, rba },
      reason: context.runs.statusOf(titleOf(group)).reason ?? null,
      ...((DETAIL ?? SHOWCH) && { runs: runsOf(context, group) }),
    };
  });
  return { lines: lines.slice(1), data };
}

function noneInScope(context: Context, command: CommandOf<'INFO' | 'STATUS'>): Outcome {
  if (selectGroups(context, command).length === 0) return noGroups(command);
  const news = command.options.TASKS
    ? `No task matches ${command.group}.`
    : `Only tasks that are stopped match ${command.group}. TASKS shows them.`;
  return { lines: [news], data: [] };
}

function briefOf(context: Context, group: Group, summary: Summary & Lag): string[] {
  const { groups, runs } = context;
  const title = titleOf(group);
  const { position } = groups.progressOf(group);
  const run = runs.get(title);
  const since = run
    ? `Last Started ${formatTime(run.startedAtMs)}`
    : `Added ${formatTime(group.addedAtMs)}`;
  const { pid, lagSeconds, lagBytes } = summary;
  const age = checkpointAgeOf(context, group);
  const stream = streamOf(group);
  return [
    `${title}   ${since}   Status ${summary.status}`,
    ...labelled([
      ['Held Up', summary.holdUp],
      ['Description', group.description],
      ['Program', group.exitProgram],
      ['Task', TASK_NAMES[group.source.kind]],
      ['Loading', pendingLoad(group, position)?.files.join(', ')],
      ['Process', pid === null ? undefined : [pid, processNameOf(context, group)].join(' ').trim()],
      ['Checkpoint Lag', `${formatLag(lagSeconds)} (updated ${age} ago)`],
      ['Unread', lagBytes === null ? undefined : counted(lagBytes, 'byte')],
      ['Stream', stream && formatStreamUrl(stream.url)],
      ['Read Checkpoint', groups.describe(group, position.through, position.file)],
      ['Begin', group.beginUs === undefined ? undefined : formatTime(group.beginUs / 1000)],
      ['Reason', runs.statusOf(title).reason],
    ]),
  ];
}

const TASK_NAMES: Partial<Record<Group['source']['kind'], string>> = {
  task: 'SPECIALRUN',
  load: 'SOURCEISFILE',
};

function processNameOf({ runs }: Context, group: Group): string | undefined {
  return runs.active(titleOf(group))?.name ?? group.placement?.process;
}

function detailOf(context: Context, group: Group): string[] {
  const { restart } = context.groups.progressOf(group).position;
  const isAudit = group.source.kind === 'audit';
  const slot = group.source.kind === 'postgres' ? group.source : undefined;
  return labelled([
    ['Database', slot?.database],
    ['Slot', slot?.slot],
    [
      'Oldest Audit Needed',
      isAudit ? context.groups.sourceLog(group)?.describe(restart) : undefined,
    ],
    ...group.trails.map((trail) => [trail.kind, describeTrail(context, group, trail)] as const),
    ['Parameter File', group.parameterFile],
    ['Report File', group.reportFile],
    ['Process Name', group.placement?.process],
    ['CPU', group.placement?.cpu?.toString()],
    ['Backup CPU', group.placement?.backupCpu?.toString()],
    ['Priority', group.placement?.priority?.toString()],
  ]);
}
