import { accessSync, constants, writeFileSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { dirname } from 'node:path';
import { formatTable, UsageFault, wholeNumberOption } from '@trailgate/runtime';
import { CASES } from '../bench/cases.ts';
import { percentile, rounded, Round, type Figure } from '../bench/figures.ts';
import { PEER_CASES } from '../bench/peer-cases.ts';
import { Postgres } from '../bench/postgres-server.ts';
import { markdownTable, svgChart } from '../bench/report.ts';
import { SCALING_CASES } from '../bench/scaling-cases.ts';
import type { TrailgateCommand } from '../command.ts';

type CaseName = keyof typeof CASES;

const namesOf = (cases: Partial<typeof CASES>): CaseName[] => Object.keys(cases) as CaseName[];
const GROUPS = new Map([
  ['comparison', namesOf(PEER_CASES)],
  ['scaling', namesOf(SCALING_CASES)],
]);
const DEFAULT_RUNS = 3;

export const benchCommand: TrailgateCommand = (trailgate) =>
  trailgate.command(
    'bench',
    "Measure throw-away nodes, beside PostgreSQL's own replication",
    (command) =>
      command
        .option('only', {
          choices: [...GROUPS.keys(), ...namesOf(CASES)],
          array: true,
          describe: 'Run just this case, or this group of cases',
        })
        .option('runs', {
          ...wholeNumberOption('runs', 'Report the median of so many runs', [1, 99]),
          defaultDescription: String(DEFAULT_RUNS),
        })
        .option('scale', { type: 'number', default: 1, describe: 'Multiplies each workload' })
        .option('alone', { type: 'boolean', describe: "Leave PostgreSQL's own replication out" })
        .option('json', { type: 'boolean', describe: 'Print the figures as JSON' })
        .option('table', { type: 'string', describe: 'Write the comparison here, as Markdown' })
        .option('chart', { type: 'string', describe: 'Draw the comparison here, as SVG' })
        .example('$0 bench --only catch-up --runs 1', '')
        .example('$0 bench --only comparison --table table.md --chart chart.svg', ''),
    async ({ only = namesOf(CASES), runs = DEFAULT_RUNS, scale, alone, json, table, chart }) => {
      if (!(scale > 0)) throw new UsageFault('--scale takes a number above 0');
      const names = [...new Set(only.flatMap((name) => GROUPS.get(name) ?? (name as CaseName)))];
      const postgres = Postgres.find();
      const peer = alone ? undefined : postgres;
      if (!postgres)
        console.error('No initdb is on the PATH, so what needs PostgreSQL is left out.');
      const compares = peer !== undefined && names.some((name) => name in PEER_CASES);
      for (const path of [table, chart]) if (path !== undefined) checkReport(path, compares);

      const figures = await medians(names, runs, () => new Round(scale, postgres, peer));
      const host = [`${availableParallelism()} × ${cpus()[0]?.model}`, `Node ${process.version}`]
        .concat(postgres?.release ?? [])
        .join(', ');
      const values = Object.fromEntries(figures.map(({ name, value }) => [name, value]));
      if (json) {
        console.log(JSON.stringify({ host, runs, scale, ...values }));
      } else {
        console.log(`Median of ${runs}, at scale ${scale}, on ${host}\n`);
        console.log(formatTable(figures.map((each) => [each.label, format(each)])).join('\n'));
      }
      if (table) writeFileSync(table, markdownTable(values));
      if (chart) writeFileSync(chart, svgChart(values));
    },
  );

/** Now, and not after minutes of measuring. */
function checkReport(path: string, compares: boolean): void {
  if (!compares) {
    throw new UsageFault('--table and --chart need a case that runs beside PostgreSQL');
  }
  try {
    accessSync(dirname(path), constants.W_OK);
  } catch {
    throw new UsageFault(`cannot write ${path}: its folder is missing, or is not yours`);
  }
}

async function medians(
  names: readonly CaseName[],
  runs: number,
  newRound: () => Round,
): Promise<Figure[]> {
  const results: Figure[][] = [];
  while (results.length < runs) {
    const round = newRound();
    const figures: Figure[] = [];
    for (const name of names) {
      console.error(`${name}: run ${results.length + 1} of ${runs}`);
      figures.push(...(await CASES[name](round)));
    }
    results.push(figures);
  }
  return (results[0] ?? []).map((figure) => {
    const alike = results.flat().filter(({ name }) => name === figure.name);
    const values = alike.map(({ value }) => value);
    return { ...figure, value: percentile(values, 50) };
  });
}

function format({ value, unit }: Figure): string {
  return `${rounded(value).padStart(9)} ${unit}`;
}
