// STATS, after the command of later GoldenGate releases.
import type { CommandOf } from '@trailgate/params';
import { formatTime, routeTouches, type Reply } from '@trailgate/runtime';
import type { Context, Outcome } from './context.ts';
import { askInTime, forEachRunning } from './processes.ts';

type Options = CommandOf<'STATS'>['options'];
type Period = Reply<'statistics'>['periods'][number];
type Counts = Readonly<Record<string, number>>;

const RATES = {
  HR: { unit: 'hour', ms: 3_600_000 },
  MIN: { unit: 'minute', ms: 60_000 },
  SEC: { unit: 'second', ms: 1000 },
};
const PERIOD_TITLES = { TOTAL: 'Total', DAILY: 'Daily', HOURLY: 'Hourly', LATEST: 'Latest' };
const APPLIED = ['inserts', 'updates', 'deletes', 'file ops'];
const NOTHING: Counts = { inserts: 0, updates: 0, deletes: 0, discards: 0 };

export async function statisticsOfGroups(
  context: Context,
  command: CommandOf<'STATS'>,
): Promise<Outcome> {
  const { options } = command;
  const request = { resetsLatest: options.RESET !== undefined };
  const data: (Reply<'statistics'> & { program: string; group: string })[] = [];
  const outcome = await forEachRunning(context, command, async (run, { program, name }) => {
    const { atMs, periods: all } = await askInTime(context, run, ['statistics', request]);
    const periods = chosenOf(all, options);
    data.push({ program, group: name, atMs, periods });
    return [
      `Statistics of ${run.id} at ${formatTime(atMs)}`,
      ...linesOf(periods, atMs, options),
      ...(options.RESET ? ['', 'The LATEST counts start afresh.'] : []),
      '',
    ].join('\n');
  });
  return { ...outcome, data: data.sort((a, b) => a.group.localeCompare(b.group)) };
}

function chosenOf(all: readonly Period[], options: Options): Period[] {
  const { TABLE, TOTALSONLY } = options;
  const named = all.filter(({ period }) => options[period]);
  const files = (TABLE ?? TOTALSONLY)?.value;
  return (named.length > 0 ? named : all).map((period) => {
    const routes = period.routes.filter(({ route }) => !files || routeTouches(route, files));
    if (!TOTALSONLY || routes.length === 0) return { ...period, routes };
    const counts: Record<string, number> = {};
    for (const [what, count] of routes.flatMap((each) => Object.entries(each.counts))) {
      counts[what] = (counts[what] ?? 0) + count;
    }
    return { ...period, routes: [{ route: `Cumulative totals for ${files}`, counts }] };
  });
}

function linesOf(periods: readonly Period[], atMs: number, options: Options): string[] {
  const routes = new Set(periods.flatMap((period) => period.routes.map(({ route }) => route)));
  if (routes.size === 0) return ['', 'No records.'];
  const rate = options.REPORTRATE && RATES[options.REPORTRATE.value];
  return [...routes].flatMap((route) => [
    '',
    `${route}:`,
    ...periods.flatMap(({ period, sinceMs, routes }) => {
      const counts = routes.find((each) => each.route === route)?.counts;
      const figure = (count: number): string =>
        rate ? ((count * rate.ms) / Math.max(1, atMs - sinceMs)).toFixed(2) : String(count);
      return [
        `  *** ${PERIOD_TITLES[period]} statistics since ${formatTime(sinceMs)} ***`,
        ...rowsOf({ ...NOTHING, ...counts }, options).map(([what, count]) => {
          const label = `Total ${what}${rate ? `/${rate.unit}` : ''}`;
          return `    ${label.padEnd(26)}${figure(count).padStart(14)}`;
        }),
      ];
    }),
  ]);
}

/** The detail is of the changes that were not simply applied: collisions, conflicts and the like. */
function rowsOf(counts: Counts, { NOREPORTDETAIL }: Options): [string, number][] {
  const rows = Object.entries(counts);
  const applied = rows.filter(([what]) => APPLIED.includes(what));
  const others = rows.filter(([what]) => !APPLIED.includes(what));
  return [
    ...applied,
    ...(NOREPORTDETAIL ? others.filter(([what]) => what === 'discards') : others),
    ['operations', applied.reduce((sum, [, count]) => sum + count, 0)],
  ];
}
