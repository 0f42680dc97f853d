// Starting and ending measurements. The emulator does the counting, so no process stays behind.
import { didYouMean, Fault } from '@trailgate/diagnostics';
import { DAY_MS, HOUR_MS, matchesFile, type FileName, type FilePattern } from '@trailgate/layouts';
import { partitionNames, type Measurement, type Node } from '@trailgate/nsk-emulator';
import { formatDuration, formatTime } from '@trailgate/runtime';
import {
  last,
  requireOneEnd,
  USUAL_MEASUREMENT,
  valuesOf,
  type Given,
  type MEASFLS,
} from './parameters.ts';

type Parameters = Given<typeof MEASFLS>;

const YEAR_10000_MS = Date.UTC(10_000, 0);
const USUAL_MEGABYTES = 100;

export function startMeasurement(node: Node, given: Parameters, nowMs: number): Measurement {
  const name = node.local(last(given.MEASFILES) ?? USUAL_MEASUREMENT);
  const files = [...valuesOf(given.WILDCARD).map((set) => node.local(set)), ...named(node, given)];
  if (files.length === 0) {
    throw new Fault('bad-parameter', 'no file is to be measured', {
      remedy: 'Give FILE, or WILDCARD $*.*.* for all.',
    });
  }
  const everybody = last(given.GETSYSTEMUTILS) ? 'everybody' : 'applications';
  const measurement: Measurement = {
    name,
    ...timesOf(given, nowMs),
    files: [...new Set(files)],
    transactionsOf: last(given.GETTMFDETAIL) ? everybody : 'nobody',
    capacityBytes: (last(given.FILEMEGABYTES) ?? USUAL_MEGABYTES) * 2 ** 20,
    usedBytes: 0,
  };
  const { measurements } = node.files;
  if (last(given.PURGEMEASFILES)) measurements.amend(name, () => undefined);
  measurements.amend(name, (current) => {
    if (!current) return measurement;
    throw new Fault('measurement-exists', `the measurement ${name} exists already`, {
      remedy: 'Give PURGEMEASFILES ON to replace it, or another MEASFILES.',
    });
  });
  return measurement;
}

/** Ends it now, and keeps what it has counted. */
export function stopMeasurement(node: Node, name: FileName, nowMs: number): void {
  node.files.measurements.amend(name, (current) => {
    if (!current) throw noMeasurement(node, name);
    return { ...current, stopMs: Math.min(current.stopMs, nowMs) };
  });
}

export function purgeMeasurement(node: Node, name: FileName): void {
  node.files.measurements.amend(name, (current) => {
    if (!current) throw noMeasurement(node, name);
    return undefined;
  });
}

export function noMeasurement(node: Node, name: string): Fault {
  const known = node.files.measurements.all().map((each) => each.name);
  return new Fault('no-measurement', `there is no measurement ${name}`, {
    remedy: didYouMean(name, known) ?? 'measfls starts one, and measfls --list shows them.',
  });
}

export function describeMeasurement(measurement: Measurement, nowMs: number): string {
  const { name, startMs, stopMs, intervalMs, usedBytes, capacityBytes } = measurement;
  const states = [
    [usedBytes >= capacityBytes, 'stopped early, as FILEMEGABYTES was reached'],
    [nowMs >= stopMs, 'has ended'],
    [nowMs < startMs, 'has yet to begin'],
  ] as const;
  const state = states.find(([holds]) => holds)?.[1] ?? 'is running';
  const span = `${formatTime(startMs)} to ${formatTime(stopMs)}`;
  return `Measurement ${name} ${state}: ${span}, by ${formatDuration(intervalMs / 1000)}.`;
}

/** The files that each FILE stands for now. A partition stands for its file. */
function named(node: Node, { FILE }: Parameters): FilePattern[] {
  const all = node.files.catalog.all();
  return FILE.flatMap(({ value, place }) => {
    const set = node.local(value);
    const files = all.filter((file) =>
      [file.name, ...partitionNames(file)].some((name) => matchesFile(set, name)),
    );
    if (files.length > 0) return files.map(({ name }) => name as string as FilePattern);
    const names = all.map(({ name }) => name);
    throw new Fault('no-file', `no structured file or table matches ${set}`, {
      place,
      remedy: didYouMean(set, names) ?? 'WILDCARD also takes files that do not exist yet.',
    });
  });
}

function timesOf(
  given: Parameters,
  nowMs: number,
): Pick<Measurement, 'startMs' | 'stopMs' | 'intervalMs'> {
  requireOneEnd(given);
  const intervalMs = last(given.INTERVAL) ?? HOUR_MS;
  const roundedUp = (ms: number, fromMs: number): number =>
    fromMs + Math.ceil((ms - fromMs) / intervalMs) * intervalMs;
  const start = last(given.START) ?? roundedUp(nowMs, new Date(nowMs).setHours(0, 0, 0, 0));
  const wantedMs = start === 'NOW' ? nowMs : start;
  // What is past cannot be measured, and would pass for a quiet time.
  const startMs = Math.max(wantedMs, nowMs);
  const stop = last(given.STOP);
  const endMs = stop ?? wantedMs + (last(given.DURATION) ?? DAY_MS);
  const stopMs = stop === undefined ? endMs : roundedUp(stop, startMs);
  if (Math.max(startMs, stopMs) >= YEAR_10000_MS) {
    throw new Fault('bad-parameter', 'it would end after the year 9999', {
      place: (given.DURATION.at(-1) ?? given.INTERVAL.at(-1))?.place,
      remedy: 'Give a shorter DURATION or INTERVAL.',
    });
  }
  if (endMs > startMs) return { startMs, intervalMs, stopMs };
  const problem = `it would end at ${formatTime(endMs)}, and can begin only at ${formatTime(startMs)}`;
  throw new Fault('bad-parameter', problem, {
    place: (given.STOP.at(-1) ?? given.START.at(-1))?.place,
    remedy: 'Give a later STOP, or START NOW.',
  });
}
