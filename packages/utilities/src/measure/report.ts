// What MEASRPT finds. With --json this is its output.
import { Fault } from '@trailgate/diagnostics';
import { DAY_MS, matchesFile } from '@trailgate/layouts';
import { addCounts, measures, type Measurement, type Node } from '@trailgate/nsk-emulator';
import { formatTime } from '@trailgate/runtime';
import { entriesOf, groupBy, preambleBytes, sumOf, type Activity, type Entry } from './activity.ts';
import { describeMeasurement, noMeasurement } from './measuring.ts';
import { last, USUAL_MEASUREMENT, type Given, type MEASRPT } from './parameters.ts';
import { periodOf, type ReportPeriod } from './report-period.ts';
import { selectionOf } from './selection.ts';

type Parameters = Given<typeof MEASRPT>;
export type Named = Activity & { readonly name: string };

export interface Interval extends Activity {
  readonly start: string;
  readonly seconds: number;
  /** FILEDETAIL. */
  readonly files: readonly Named[] | undefined;
}

export interface Report {
  readonly measurement: string;
  readonly from: string;
  readonly to: string;
  readonly seconds: number;
  readonly showsRates: boolean;
  readonly showsAlternateKeys: boolean;
  readonly total: Activity;
  readonly sizing: {
    readonly meanBytesPerSecond: number;
    readonly peakBytesPerSecond: number;
    readonly peakStart: string | undefined;
    readonly retentionSeconds: number;
    readonly retentionBytes: number;
    readonly compressedUpdateBytes: number;
  };
  /** Those in which anything changed. */
  readonly intervals: readonly Interval[];
  readonly files: readonly (Named & { peakBytes: number; peakStart: string | undefined })[];
  /** PROGSTATS, and within it PROGDETAIL. */
  readonly programs: readonly (Named & { files: readonly Named[] | undefined })[] | undefined;
  /** GETTMFDETAIL. */
  readonly transactions: readonly { name: string; commits: number; aborts: number }[] | undefined;
}

const USUAL_COMPRESSED_BYTES = 100;

export function reportOf(node: Node, given: Parameters, nowMs: number): Report {
  const { catalog, measurements } = node.files;
  const measurement = measurementOf(node, given);
  const period = periodOf(measurement, given, nowMs);
  const { fromMs, toMs, intervalMs } = period;
  const selection = selectionOf(node, given);
  const stored = measurements.samplesOf(measurement.name);
  const isWanted = (sample: Pick<Entry, 'atMs' | 'program'>): boolean =>
    sample.atMs >= fromMs && sample.atMs < toMs && selection.hasProgram(sample.program);
  const samples = stored.files
    .all()
    .map((sample) => ({ ...sample, file: catalog.definition(sample.definitionId) }))
    .filter((sample) => isWanted(sample) && selection.hasFile(sample.file));
  const compressedUpdateBytes = last(given.AVGCOMPRESSEDBYTES) ?? USUAL_COMPRESSED_BYTES;
  const entries = entriesOf(samples, compressedUpdateBytes);

  const isOn = (name: 'FILEDETAIL' | 'PROGSTATS' | 'PROGDETAIL' | 'GETTMFDETAIL'): boolean =>
    last(given[name]) ?? true;
  const limit = last(given.LISTLIMIT) ?? Infinity;
  const busiest = <T extends Named>(rows: T[]): T[] =>
    rows.sort((a, b) => b.trailBytes - a.trailBytes || (a.name < b.name ? -1 : 1)).slice(0, limit);
  const byFile = (some: readonly Entry[]): Map<string, Entry[]> =>
    groupBy(some, ({ file }) => file.name);
  const filesOf = (some: readonly Entry[]): Named[] =>
    busiest([...byFile(some)].map(([name, its]) => ({ name, ...sumOf(its) })));
  const byInterval = (some: readonly Entry[]): [number, Entry[]][] =>
    [...groupBy(some, ({ atMs }) => atMs - ((atMs - fromMs) % intervalMs))].sort(
      ([a], [b]) => a - b,
    );

  const intervals = byInterval(entries).map(([atMs, its]) => ({
    start: formatTime(atMs),
    seconds: (Math.min(atMs + intervalMs, toMs) - atMs) / 1000,
    ...sumOf(its),
    files: isOn('FILEDETAIL') ? filesOf(its) : undefined,
  }));
  const changed = byFile(entries);
  for (const file of last(given.SUPPRESSZEROTOTALS) === false ? catalog.all() : []) {
    const isIdle = !changed.has(file.name) && file.sql?.kind !== 'view';
    if (isIdle && measures(measurement, file.name) && selection.hasFile(file)) {
      changed.set(file.name, []);
    }
  }
  const files = [...changed].map(([name, its]) => {
    const peaks = byInterval(its).map(([atMs, some]) => ({ atMs, ...sumOf(some) }));
    const peak = greatest(peaks, ({ trailBytes }) => trailBytes);
    const peakStart = peak && formatTime(peak.atMs);
    return { name, ...sumOf(its), peakBytes: peak?.trailBytes ?? 0, peakStart };
  });
  const programs = [...groupBy(entries, ({ program }) => program)].map(([name, its]) => ({
    ...{ name, ...sumOf(its) },
    files: isOn('PROGDETAIL') ? filesOf(its) : undefined,
  }));
  const transactions = [
    ...groupBy(stored.transactions.all().filter(isWanted), ({ program }) => program),
  ].map(([name, its]) => ({
    name,
    ...its.reduce((sum, { counts }) => addCounts(sum, counts), { commits: 0, aborts: 0 }),
  }));
  const showsTransactions = isOn('GETTMFDETAIL') && measurement.transactionsOf !== 'nobody';

  return {
    measurement: describeMeasurement(measurement, nowMs),
    from: formatTime(fromMs),
    to: formatTime(toMs),
    seconds: (toMs - fromMs) / 1000,
    showsRates: last(given.REPORTRATE) ?? false,
    showsAlternateKeys: last(given.EXCLUDEALTKEYS) === false,
    total: withPreamble(entries),
    sizing: {
      ...bandwidthOf(intervals, period),
      ...retentionOf(entries, period, last(given.RETENTION) ?? DAY_MS),
      compressedUpdateBytes,
    },
    intervals,
    files: busiest(files),
    programs: isOn('PROGSTATS') ? busiest(programs) : undefined,
    transactions: showsTransactions
      ? transactions.sort((a, b) => b.commits - a.commits).slice(0, limit)
      : undefined,
  };
}

function measurementOf(node: Node, given: Parameters): Measurement {
  const set = last(given.MEASFILES);
  const all = node.files.measurements.all();
  const [found, ...others] = all.filter(({ name }) =>
    set ? matchesFile(node.local(set), name) : all.length === 1 || name === USUAL_MEASUREMENT,
  );
  if (!found) throw noMeasurement(node, set ?? USUAL_MEASUREMENT);
  if (others.length === 0) return found;
  const names = [found, ...others].map(({ name }) => name).join(', ');
  throw new Fault('bad-parameter', `${set} matches several measurements: ${names}`, {
    place: given.MEASFILES.at(-1)?.place,
    remedy: 'Name one. Two may have counted the same change.',
  });
}

function withPreamble(entries: readonly Entry[]): Activity {
  const total = sumOf(entries);
  const bytes = preambleBytes(entries);
  for (const name of ['trailBytes', 'promptBytes', 'compressedBytes'] as const)
    total[name] += bytes;
  return total;
}

function bandwidthOf(
  intervals: readonly Interval[],
  { fromMs, toMs, intervalMs }: ReportPeriod,
): Pick<Report['sizing'], 'meanBytesPerSecond' | 'peakBytesPerSecond' | 'peakStart'> {
  const peak = greatest(intervals, ({ promptBytes }) => promptBytes);
  const bytes = intervals.reduce((sum, { promptBytes }) => sum + promptBytes, 0);
  const meanBytesPerSecond = Math.ceil((bytes * 1000) / (toMs - fromMs));
  // Over a whole interval: the last may be so short that one commit would pass for a flood.
  const peakRate = Math.ceil(((peak?.promptBytes ?? 0) * 1000) / intervalMs);
  return {
    meanBytesPerSecond,
    peakBytesPerSecond: Math.max(peakRate, meanBytesPerSecond),
    peakStart: peak?.start,
  };
}

/** The busiest stretch of that length, or if less was measured the whole at the same rate. */
function retentionOf(
  entries: readonly Entry[],
  { fromMs, toMs }: ReportPeriod,
  retentionMs: number,
): Pick<Report['sizing'], 'retentionSeconds' | 'retentionBytes'> {
  const ordered = entries.toSorted((a, b) => a.atMs - b.atMs);
  let [first, inStretch, most] = [0, 0, 0];
  for (const { atMs, activity } of ordered) {
    inStretch += activity.promptBytes;
    for (let old = ordered[first]; old && old.atMs <= atMs - retentionMs; old = ordered[++first]) {
      inStretch -= old.activity.promptBytes;
    }
    most = Math.max(most, inStretch);
  }
  const bytes = most * Math.max(1, retentionMs / (toMs - fromMs)) + preambleBytes(entries);
  return { retentionSeconds: retentionMs / 1000, retentionBytes: Math.round(bytes) };
}

function greatest<T>(items: readonly T[], sizeOf: (item: T) => number): T | undefined {
  return items.reduce<T | undefined>(
    (best, item) => (best === undefined || sizeOf(item) > sizeOf(best) ? item : best),
    undefined,
  );
}
