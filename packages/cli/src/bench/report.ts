// The comparison with PostgreSQL, as a Markdown table and as a chart.
import { rounded } from './figures.ts';
import { COMPARISONS, DELAY } from './peer-cases.ts';

type Values = Readonly<Record<string, number | undefined>>;

interface Row {
  readonly label: string;
  readonly ours: number;
  readonly theirs: number;
  readonly ratio: number;
}

function rowsOf(label: string, ...[ours, theirs, ratio]: (number | undefined)[]): Row[] {
  return ours && theirs && ratio ? [{ label, ours, theirs, ratio }] : [];
}

function rateRows(values: Values): Row[] {
  return Object.entries(COMPARISONS).flatMap(([name, label]) =>
    rowsOf(
      label,
      ...['RowsPerSecond', 'PeerRowsPerSecond', 'ToPeer'].map((end) => values[name + end]),
    ),
  );
}

const times = (ratio: number): string => `${ratio.toFixed(2)}×`;

export function markdownTable(values: Values): string {
  const { delayP99Ms, delayFlushingPeerP99Ms, delayToFlushingPeer } = values;
  const label = `${DELAY}, p99, both flushing`;
  const delays = rowsOf(label, delayP99Ms, delayFlushingPeerP99Ms, delayToFlushingPeer);
  const cells = (row: Row, unit: string, sense = ''): string[] => [
    row.label,
    `${rounded(row.ours)} ${unit}`,
    `${rounded(row.theirs)} ${unit}`,
    times(row.ratio) + sense,
  ];
  const lines = [
    ['Case', 'Trailgate', 'PostgreSQL', 'Ratio'],
    ['---', '---', '---', '---'],
    ...rateRows(values).map((row) => cells(row, 'rows/s')),
    ...delays.map((row) => cells(row, 'ms', ' as long')),
  ];
  return lines.map((line) => `| ${line.join(' | ')} |\n`).join('');
}

const [WIDTH, BARS_LEFT, LONGEST_BAR, BAR_HEIGHT, ROW_HEIGHT, TOP] = [820, 290, 400, 16, 48, 48];
const [OURS, THEIRS] = ['#1f6feb', '#9aa4af'];

export function svgChart(values: Values): string {
  const rows = rateRows(values);
  const most = Math.max(...rows.flatMap(({ ours, theirs }) => [ours, theirs]));
  const height = TOP + rows.length * ROW_HEIGHT;
  const bar = (x: number, y: number, width: number, fill: string, caption: string): string =>
    `<rect x="${x}" y="${y}" width="${width}" height="${BAR_HEIGHT}" fill="${fill}"/>` +
    `<text x="${x + width + 6}" y="${y + 13}">${caption}</text>`;
  const label = (y: number, text: string): string =>
    `<text x="${BARS_LEFT - 10}" y="${y}" text-anchor="end">${text}</text>`;
  const lengthOf = (rate: number): number => Math.round((rate / most) * LONGEST_BAR);
  const bars = rows.flatMap(({ ours, theirs, ratio, ...row }, index) => {
    const y = TOP + index * ROW_HEIGHT;
    return [
      label(y + BAR_HEIGHT + 5, row.label),
      bar(BARS_LEFT, y, lengthOf(ours), OURS, `${rounded(ours)} (${times(ratio)})`),
      bar(BARS_LEFT, y + BAR_HEIGHT + 2, lengthOf(theirs), THEIRS, rounded(theirs)),
    ];
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${height}" width="${WIDTH}" font-family="sans-serif" font-size="13" fill="#1f2328">`,
    "<title>Rows a second: Trailgate beside PostgreSQL's logical replication</title>",
    `<rect width="${WIDTH}" height="${height}" fill="#fff"/>`,
    label(27, 'Rows a second'),
    bar(BARS_LEFT, 14, BAR_HEIGHT, OURS, 'Trailgate'),
    bar(BARS_LEFT + 110, 14, BAR_HEIGHT, THEIRS, "PostgreSQL's logical replication"),
    ...bars,
    '</svg>\n',
  ].join('\n');
}
