// INFO and STATUS, for Syncfile and Coordinator.
import {
  formatTable,
  formatTime,
  syncfileMemory,
  titleOf,
  type Companion,
} from '@trailgate/runtime';
import type { Context, Outcome } from '../context.ts';
import { forEachCompanion, type Addressed } from './selection.ts';

/** What a program has to show of a group, beyond its status. */
export type Showing = (context: Context, group: Companion) => { lines: string[]; data: object };

export async function showCompanions(
  context: Context,
  command: Addressed,
  showings: readonly Showing[] = [],
): Promise<Outcome> {
  const data: object[] = [];
  const outcome = await forEachCompanion(context, command, (group) => {
    const id = titleOf(group);
    const { status, reason } = context.runs.statusOf(id);
    const pid = context.runs.active(id)?.process.pid ?? null;
    const parts = showings.map((show) => show(context, group));
    const summary = { program: group.program, group: group.name, status, reason, pid };
    data.push(parts.reduce((all, part) => ({ ...all, ...part.data }), summary));
    const details = parts.flatMap(({ lines }) => lines.map((line) => `  ${line}`));
    return [`${id}: ${status}${reason ? `: ${reason}` : ''}`, ...details].join('\n');
  });
  return { ...outcome, data };
}

export const lastStart: Showing = ({ runs }, group) => {
  const startedAtMs = runs.get(titleOf(group))?.startedAtMs ?? null;
  const { description } = group;
  const lines = labelled({
    'Last started': startedAtMs === null ? 'never' : formatTime(startedAtMs),
    Description: description,
  });
  return { lines, data: { startedAtMs, description } };
};

export const attributes: Showing = ({ runs }, group) => {
  const { parameterFile, reportFile, placement } = group;
  const process = runs.active(titleOf(group))?.name ?? placement?.process;
  const lines = labelled({
    Parameters: parameterFile,
    Report: reportFile,
    Process: process,
    CPU: placement?.cpu,
    'Backup CPU': placement?.backupCpu,
    Priority: placement?.priority,
  });
  return { lines, data: { parameterFile, reportFile, ...placement, process } };
};

export const latestDups: Showing = ({ node }, group) => {
  const dups = syncfileMemory(node, group).outcomes.all();
  const heading = ['DUP', 'From', 'To', 'Last run', 'Files', 'Attempted', 'Failed'];
  const rows = dups.map(({ name, source, target, atMs, total, attempted, failed }) => [
    ...[name, source, target, formatTime(atMs)],
    ...[total, attempted, failed],
  ]);
  return { lines: rows.length > 0 ? formatTable([heading, ...rows]) : [], data: { dups } };
};

function labelled(values: Record<string, string | number | undefined>): string[] {
  return Object.entries(values).flatMap(([label, value]) =>
    value === undefined ? [] : `${label.padEnd(14)}${value}`,
  );
}
