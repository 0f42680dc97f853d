// A group's history of runs, for DETAIL, and the checkpoints of each, for SHOWCH.
import { trailFileName, type TrailName } from '@trailgate/layouts';
import {
  formatTable,
  formatTime,
  titleOf,
  type Group,
  type Progress,
  type RunRecord,
  type Status,
} from '@trailgate/runtime';
import type { Context } from './context.ts';

/** A position in words. */
interface Checkpoint {
  readonly recordedAtMs: number;
  /** All that committed before this place in the source is delivered. */
  readonly read: string | null;
  /** Where a restart reads from, to find the transactions that were still open. */
  readonly recovery: string | null;
  /** The last change delivered of a transaction that is delivered only in part. */
  readonly partial: string | null;
  /** The end of each trail, by its name. */
  readonly written: Readonly<Record<string, string>>;
}

interface ShownRun {
  readonly pid: number;
  readonly status: Status | 'KILLED';
  readonly startedAtMs: number;
  readonly endedAtMs: number | null;
  readonly reason: string | null;
  readonly from: Checkpoint;
  readonly to: Checkpoint;
}

/** Newest first. */
export function runsOf(context: Context, group: Group): ShownRun[] {
  const latest = context.runs.get(titleOf(group));
  const active = context.runs.active(titleOf(group));
  return context.groups.history.of(group).map((run, age) => {
    const { pid, startedAtMs, source } = run;
    const isLatest = age === 0 && latest?.process.pid === pid;
    // A process that crashed has left no word, but its launcher has.
    const ending = run.ending ?? (isLatest && latest.endedAtMs ? latest : undefined);
    return {
      pid,
      status: ending?.status ?? (isLatest && active ? active.status : 'KILLED'),
      startedAtMs,
      endedAtMs: ending?.endedAtMs ?? null,
      reason: ending?.reason ?? null,
      from: checkpointOf(context, source, run.from),
      to: checkpointOf(context, source, run.to),
    };
  });
}

export function runHistoryOf(context: Context, group: Group): string[] {
  const runs = runsOf(context, group);
  if (runs.length === 0) return ['  It has never run.'];
  const inSource = runs.map(({ startedAtMs, endedAtMs, status, from, to }) => [
    formatTime(startedAtMs),
    endedAtMs === null ? '' : formatTime(endedAtMs),
    status,
    from.read ?? '',
    to.read ?? '',
  ]);
  const inTrails = runs.flatMap(({ startedAtMs, from, to }) =>
    Object.entries(to.written).map(([trail, end]) => [
      formatTime(startedAtMs),
      from.written[trail] ?? '',
      end,
    ]),
  );
  return [
    ...indented([['Started', 'Ended', 'Status', 'Read From', 'Read To'], ...inSource]),
    ...(inTrails.length > 0
      ? ['', ...indented([['Started', 'Written From', 'Written To'], ...inTrails])]
      : []),
  ];
}

export function checkpointsOf(context: Context, group: Group): string[] {
  const section = (title: string, checkpoint: Checkpoint): string[] => [
    '',
    `  ${title}`,
    ...labelled([
      ['Recorded', formatTime(checkpoint.recordedAtMs)],
      ['Read', checkpoint.read],
      ['Recovery', checkpoint.recovery],
      ['Partly Through', checkpoint.partial],
      ...Object.values(checkpoint.written).map((end) => ['Written', end] as const),
    ]).map((line) => `  ${line}`),
  ];
  const current = checkpointOf(context, group.source, context.groups.progressOf(group));
  return [
    ...section('Current Checkpoint', current),
    ...runsOf(context, group).flatMap(({ startedAtMs, endedAtMs, status, from, to }) => {
      const run = `the run of ${formatTime(startedAtMs)}`;
      const isOver = endedAtMs !== null || status === 'KILLED';
      return [
        ...(isOver ? section(`Last Checkpoint of ${run} (${status})`, to) : []),
        ...section(`Startup Checkpoint of ${run}`, from),
      ];
    }),
  ];
}

export function labelled(
  rows: readonly (readonly [string, string | null | undefined])[],
): string[] {
  return rows.flatMap(([label, text]) => (text ? [`  ${label.padEnd(21)}${text}`] : []));
}

function checkpointOf(
  { groups }: Context,
  source: RunRecord['source'],
  { position, trailEnds, recordedAtMs }: Progress,
): Checkpoint {
  const describe = (at: Progress['position']['partial']): string | null =>
    (at && groups.describe({ source }, at, position.file)) ?? null;
  const ends = Object.entries(trailEnds).map(
    ([name, { seqno, rba }]) =>
      [name, `${trailFileName(name as TrailName, seqno)} RBA ${rba}`] as const,
  );
  return {
    recordedAtMs,
    read: describe(position.through),
    recovery: describe(position.restart),
    partial: describe(position.partial),
    written: Object.fromEntries(ends),
  };
}

function indented(rows: readonly (readonly string[])[]): string[] {
  return formatTable(rows).map((line) => `  ${line}`);
}
