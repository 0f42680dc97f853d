// INFO and STATUS, for Extract and Replicat, and INFO ALL. They read the node and ask no process.
import type { CommandOf } from '@trailgate/params';
import {
  lagSecondsOf,
  formatDuration,
  formatTable,
  formatTime,
  pendingLoad,
  MANAGER_RUN,
  titleOf,
  type Group,
  type Status,
} from '@trailgate/runtime';
import { noGroups, selectGroups, type Context, type Outcome } from './context.ts';
import { describeTrail } from './trail-commands.ts';

/** A row of INFO ALL, as `--json` gives it. */
interface Summary {
  readonly program: string;
  readonly group: string | null;
  readonly status: Status;
  readonly pid: number | null;
  readonly lagSeconds: number | null;
}

export function infoAll(context: Context): Outcome {
  const groups = context.groups.all().sort((a, b) => a.program.localeCompare(b.program));
  const manager = { ...runOf(context, MANAGER_RUN), lagSeconds: null };
  const data: Summary[] = [
    { program: 'MANAGER', group: null, ...manager },
    ...groups.map((group) => summaryOf(context, group)),
  ];
  const rows = data.map(({ program, status, group, lagSeconds }) => [
    program,
    status,
    group ?? '',
    group === null ? '' : formatLag(lagSeconds),
  ]);
  return { lines: formatTable([['Program', 'Status', 'Group', 'Lag'], ...rows]), data };
}

export function statusOfGroups(context: Context, command: CommandOf<'STATUS'>): Outcome {
  const data = selectGroups(context, command).map((group) => summaryOf(context, group));
  if (data.length === 0) return noGroups(command);
  return {
    lines: data.map(({ program, group, status }) => `${program} ${group}: ${status}`),
    data,
  };
}

export function infoOfGroups(context: Context, command: CommandOf<'INFO'>): Outcome {
  const { UP, DOWN, DETAIL } = command.options;
  const selected = selectGroups(context, command);
  if (selected.length === 0) return noGroups(command);
  const shown = selected
    .map((group) => ({ group, summary: summaryOf(context, group) }))
    .filter(({ summary: { status } }) =>
      status === 'RUNNING' || status === 'STARTING' ? !DOWN : !UP,
    );
  if (shown.length === 0) {
    return {
      lines: [`No group that matches ${command.group} is ${UP ? 'up' : 'down'}.`],
      data: [],
    };
  }
  const lines = shown.flatMap(({ group, summary }) => [
    '',
    ...briefOf(context, group, summary),
    ...(DETAIL ? detailOf(context, group) : []),
  ]);
  const data = shown.map(({ group, summary }) => {
    const { seqno, rba } = context.groups.progressOf(group).position.through;
    const reason = context.runs.statusOf(titleOf(group)).reason ?? null;
    return { ...summary, checkpoint: { seqno, rba }, reason };
  });
  return { lines: lines.slice(1), data };
}

function briefOf({ groups, runs }: Context, group: Group, summary: Summary): string[] {
  const title = titleOf(group);
  const { position, recordedAtMs } = groups.progressOf(group);
  const run = runs.get(title);
  const { reason } = runs.statusOf(title);
  const age = formatDuration((Date.now() - recordedAtMs) / 1000);
  const since = run
    ? `Last Started ${formatTime(run.startedAtMs)}`
    : `Added ${formatTime(group.addedAtMs)}`;
  return [
    `${title}   ${since}   Status ${summary.status}`,
    ...labelled([
      ['Description', group.description],
      ['Program', group.exitProgram],
      ['Task', TASK_NAMES[group.source.kind]],
      ['Loading', pendingLoad(group, position)?.files.join(', ')],
      ['Process', summary.pid?.toString()],
      ['Checkpoint Lag', `${formatLag(summary.lagSeconds)} (updated ${age} ago)`],
      ['Read Checkpoint', groups.describe(group, position.through, position.file)],
      ['Begin', group.beginUs === undefined ? undefined : formatTime(group.beginUs / 1000)],
      ['Reason', reason],
    ]),
  ];
}

const TASK_NAMES: Partial<Record<Group['source']['kind'], string>> = {
  task: 'SPECIALRUN',
  load: 'SOURCEISFILE',
};

function detailOf(context: Context, group: Group): string[] {
  const { restart } = context.groups.progressOf(group).position;
  const isAudit = group.source.kind === 'audit';
  return labelled([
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

function labelled(rows: readonly (readonly [string, string | undefined])[]): string[] {
  return rows.flatMap(([label, text]) => (text ? [`  ${label.padEnd(21)}${text}`] : []));
}

function summaryOf(context: Context, group: Group): Summary {
  const { program, name } = group;
  const lagSeconds = lagSecondsOf(context.node, group);
  return { program, group: name, ...runOf(context, titleOf(group)), lagSeconds };
}

function runOf({ runs }: Context, id: string): Pick<Summary, 'status' | 'pid'> {
  return { status: runs.statusOf(id).status, pid: runs.active(id)?.process.pid ?? null };
}

function formatLag(seconds: number | null): string {
  return seconds === null ? 'unknown' : formatDuration(seconds);
}
