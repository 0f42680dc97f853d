import { counted, formatDuration, formatTable } from '@trailgate/runtime';
import type { Activity } from './activity.ts';
import type { Report } from './report.ts';

type Row = (string | number)[];

const UNITS = ['bytes', 'kB', 'MB', 'GB', 'TB', 'PB'];

export function reportText(report: Report): string[] {
  const { measurement, from, to, seconds, intervals, files, programs, transactions } = report;
  const amount = (count: number, over = seconds): number =>
    report.showsRates ? Number((count / over).toFixed(3)) : count;
  const perUnit = (heading: string): string => (report.showsRates ? `${heading}/s` : heading);
  const indexHeadings = report.showsAlternateKeys ? ['Altkey inserts', 'Altkey deletes'] : [];
  const headings = ['Inserts', 'Updates', 'Deletes', ...indexHeadings, 'Trail bytes'].map(perUnit);
  const row = (label: string, activity: Activity, over = seconds): Row => {
    const { inserts, updates, deletes, indexInserts, indexDeletes, trailBytes } = activity;
    const indexCounts = report.showsAlternateKeys ? [indexInserts, indexDeletes] : [];
    const counts = [inserts, updates, deletes, ...indexCounts, trailBytes];
    return [label, ...counts.map((count) => amount(count, over))];
  };
  const table = (heading: Row, rows: Row[] | undefined): string[] =>
    rows?.length ? ['', ...formatTable([heading, ...rows])] : [];
  const intervalSeconds = (start: string | undefined): number | undefined =>
    intervals.find((each) => each.start === start)?.seconds;

  return [
    measurement,
    `Reported from ${from} to ${to}.`,
    '',
    ...sizingOf(report),
    ...table(
      ['Interval', ...headings],
      intervals.flatMap((interval) => [
        row(interval.start, interval, interval.seconds),
        ...(interval.files ?? []).map((file) => row(`  ${file.name}`, file, interval.seconds)),
      ]),
    ),
    ...table(
      ['File', ...headings, perUnit('Peak bytes'), 'Peak interval'],
      files.map((file) => [
        ...row(file.name, file),
        amount(file.peakBytes, intervalSeconds(file.peakStart)),
        file.peakStart ?? '',
      ]),
    ),
    ...table(
      ['Program', ...headings],
      programs?.flatMap((program) => [
        row(program.name, program),
        ...(program.files ?? []).map((file) => row(`  ${file.name}`, file)),
      ]),
    ),
    ...table(
      ['TMF transactions of', ...['Commits', 'Aborts'].map(perUnit)],
      transactions?.map(({ name, commits, aborts }) => [name, amount(commits), amount(aborts)]),
    ),
  ];
}

function sizingOf({ total, sizing }: Report): string[] {
  const { inserts, updates, deletes, trailBytes, promptBytes, compressedBytes } = total;
  if (inserts + updates + deletes === 0) return ['No change was committed to these files.'];
  const changes = [counted(inserts, 'insert'), counted(updates, 'update')];
  const rate = (bytes: number): string => `${inUnits(bytes)}/s`;
  return formatTable([
    ['Changes', [...changes, counted(deletes, 'delete')].join(', ')],
    ['Trail, written as a backlog', inUnits(trailBytes)],
    [`  with updates cut to ${sizing.compressedUpdateBytes} bytes`, inUnits(compressedBytes)],
    ['Trail, written at once, at most', inUnits(promptBytes)],
    ['Bandwidth, mean', rate(sizing.meanBytesPerSecond)],
    ['Bandwidth, peak', `${rate(sizing.peakBytesPerSecond)} from ${sizing.peakStart}`],
    [`Space to retain ${formatDuration(sizing.retentionSeconds)}`, inUnits(sizing.retentionBytes)],
  ]);
}

function inUnits(bytes: number): string {
  const power = Math.min(UNITS.length - 1, Math.floor(Math.log10(Math.max(1, bytes)) / 3));
  return `${(bytes / 1000 ** power).toFixed(power === 0 ? 0 : 1)} ${UNITS[power]}`;
}
