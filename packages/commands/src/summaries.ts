// The rows of INFO ALL and STATUS. They are read from the node, and no process is asked.
import { hasWildcard } from '@trailgate/layouts';
import type { CommandOf } from '@trailgate/params';
import {
  Companions,
  formatDuration,
  formatTable,
  isCollector,
  isTask,
  lagSecondsOf,
  loggerRunId,
  Loggers,
  MANAGER_RUN,
  titleOf,
  type Group,
  type Status,
} from '@trailgate/runtime';
import { selectGroups, type Context, type Outcome } from './context.ts';
import { runHistoryOf } from './run-displays.ts';

/** A row of INFO ALL, as `--json` gives it. */
export interface Summary {
  readonly program: string;
  readonly group: string | null;
  readonly status: Status;
  readonly pid: number | null;
  /** What it is doing, if it runs but gets nowhere. */
  readonly holdUp: string | null;
  readonly lagSeconds: number | null;
}

interface Row {
  readonly summary: Summary;
  /** A task runs once, and a helper only for the sake of another process. */
  readonly role: 'lasting' | 'task' | 'helper';
  /** The group, if it is one. Nothing else has a checkpoint or a history. */
  readonly group?: Group;
}

type Scope = Pick<CommandOf<'INFO ALL'>['options'], 'TASKS' | 'ALLPROCESSES'>;

/** Each kind of process that INFO ALL lists, in order. */
const ROW_SOURCES: readonly ((context: Context) => Row[])[] = [
  managerRows,
  loggerRows,
  groupRows,
  companionRows,
  oneTimeRows,
  collectorRows,
];

export function infoAll(context: Context, { options }: CommandOf<'INFO ALL'>): Outcome {
  const rows = ROW_SOURCES.flatMap((source) => source(context)).filter(isIn(options));
  const data = rows.map(({ summary }) => summary);
  if (rows.length === 0) return { lines: ['There is no task.'], data };
  const table = rows.map(({ summary, group }) => [
    summary.program,
    summary.status,
    summary.group ?? '',
    group || summary.lagSeconds !== null ? formatLag(summary.lagSeconds) : '',
    group ? checkpointAgeOf(context, group) : '',
  ]);
  const holdUps = data.flatMap(({ program, group, holdUp }) =>
    holdUp ? `${program} ${group} is ${holdUp}.` : [],
  );
  const histories = rows.flatMap(({ group }) =>
    group && options.DETAIL ? ['', titleOf(group), ...runHistoryOf(context, group)] : [],
  );
  const heading = ['Program', 'Status', 'Group', 'Lag', 'Time Since Chkpt'];
  return { lines: [...formatTable([heading, ...table]), ...holdUps, ...histories], data };
}

/** The groups of an INFO or STATUS. One that is named in full is shown whether a task or not. */
export function selectInScope(
  context: Context,
  command: CommandOf<'INFO' | 'STATUS'>,
): { group: Group; summary: Summary }[] {
  const isNamed = !hasWildcard(command.group) && !command.options.TASKS;
  return selectGroups(context, command)
    .map((group) => rowOf(context, group))
    .filter((row) => isNamed || isIn(command.options)(row));
}

export function formatLag(seconds: number | null): string {
  return seconds === null ? 'unknown' : formatDuration(seconds);
}

export function checkpointAgeOf({ groups }: Context, group: Group): string {
  return formatDuration((Date.now() - groups.progressOf(group).recordedAtMs) / 1000);
}

function isIn({ TASKS, ALLPROCESSES }: Scope): (row: Row) => boolean {
  if (ALLPROCESSES) return () => true;
  if (TASKS) return ({ role }) => role === 'task';
  return ({ role, summary }) =>
    role === 'lasting' || (role === 'task' && summary.status !== 'STOPPED');
}

function managerRows(context: Context): Row[] {
  return [{ role: 'lasting', summary: summaryOf(context, MANAGER_RUN, 'MANAGER', null) }];
}

function loggerRows(context: Context): Row[] {
  const loggers = new Loggers(context.node);
  return loggers.all().map((log) => {
    const summary = summaryOf(context, loggerRunId(log), 'LOGGER', log.process);
    const lagSeconds = loggers.lagMsOf(log.trail, Date.now()) / 1000;
    return { role: 'lasting', summary: { ...summary, lagSeconds } };
  });
}

function groupRows(context: Context): Row[] {
  const groups = context.groups.all().sort((a, b) => a.program.localeCompare(b.program));
  return groups.map((group) => rowOf(context, group));
}

function companionRows(context: Context): Row[] {
  return new Companions(context.node).all().map((group) => ({
    role: 'lasting',
    summary: summaryOf(context, titleOf(group), group.program, group.name),
  }));
}

function oneTimeRows(context: Context): Row[] {
  const { groups, runs } = context;
  const titles = groups.all().map(titleOf);
  return runs.all().flatMap(({ id }): Row[] => {
    const [, program, name] = /^(EXTRACT|REPLICAT) (.+)/.exec(id) ?? [];
    if (!program || !name || titles.includes(id) || !runs.active(id)) return [];
    return [{ role: 'task', summary: summaryOf(context, id, program, name) }];
  });
}

function collectorRows(context: Context): Row[] {
  const { runs } = context;
  return runs
    .all()
    .filter((run) => isCollector(run) && runs.active(run.id))
    .map(({ id, name = null }) => ({
      role: 'helper',
      summary: summaryOf(context, id, 'COLLECTOR', name),
    }));
}

function rowOf(context: Context, group: Group): Row & { group: Group } {
  const { program, name } = group;
  const lagSeconds = lagSecondsOf(context.node, group);
  return {
    role: isTask(group) ? 'task' : 'lasting',
    summary: { ...summaryOf(context, titleOf(group), program, name), lagSeconds },
    group,
  };
}

function summaryOf({ runs }: Context, id: string, program: string, group: string | null): Summary {
  const run = runs.active(id);
  const [pid, holdUp] = [run?.process.pid ?? null, run?.holdUp ?? null];
  return { program, group, status: runs.statusOf(id).status, pid, holdUp, lagSeconds: null };
}
