// The plots, and the counts by file.
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { DaemonBox } from '../index.ts';
import { useAnswers } from './calling.ts';
import { capitalized, formatCount, formatRate, formatSeconds } from './format.ts';
import { historyOf, type Network } from './network.ts';
import { Empty, Scroller } from './parts.tsx';
import { Plot, type Series } from './plot.tsx';

const SPANS_MINUTES = [1, 5, 15];
const TINTS = 6;
const COUNTS_PAUSE_MS = 1000;
const ALWAYS_COUNTED = ['inserts', 'updates', 'deletes', 'discards'];

interface Props {
  readonly network: Network;
  readonly daemons: readonly DaemonBox[];
}

export function Activity({ network, daemons }: Props): JSX.Element {
  const [minutes, setMinutes] = useState(1);
  // In one order whichever are shown, so that each keeps its colour.
  const measured = network.boxes
    .filter((box) => box.kind === 'daemon')
    .filter((box) => historyOf(network, box).samples.length > 0);
  const seriesOf = (column: 1 | 2): Series[] =>
    measured.flatMap((box, index) => {
      if (!daemons.includes(box) || (column === 2 && box.program === 'LOGGER')) return [];
      const { samples, nowMs } = historyOf(network, box);
      const endMs = Math.max(nowMs - 2000, samples.at(-1)?.[0] ?? 0);
      const points = samples.map((sample) => [(endMs - sample[0]) / 1000, sample[column]] as const);
      const hasNamesake = measured.some((other) => other !== box && other.name === box.name);
      const name = hasNamesake ? `${box.name} on ${box.place}` : box.name;
      return { id: box.id, name, tint: index % TINTS, points };
    });
  const spanSeconds = minutes * 60;
  return (
    <div class="activity">
      <div class="spans" role="group" aria-label="Time shown">
        {SPANS_MINUTES.map((each) => (
          <button key={each} aria-pressed={each === minutes} onClick={() => setMinutes(each)}>
            {each} min
          </button>
        ))}
      </div>
      <div class="plots">
        <Plot
          title="Lag"
          series={seriesOf(1)}
          least={0.01}
          units={[60, 3600, 86_400]}
          format={formatSeconds}
          spanSeconds={spanSeconds}
        />
        <Plot
          title="Changes"
          series={seriesOf(2)}
          least={10}
          format={formatRate}
          spanSeconds={spanSeconds}
        />
      </div>
      <Counts network={network} daemons={daemons} />
    </div>
  );
}

function Counts({ network, daemons }: Props): JSX.Element {
  const nodes = network.reached.filter((name) => daemons.some(({ place }) => place === name));
  const answers = useAnswers(nodes, { kind: 'counts' }, COUNTS_PAUSE_MS);
  const rows = daemons.flatMap((box) => {
    const files = answers.find(({ node }) => node === box.place)?.answer ?? [];
    return files.filter(({ daemon }) => daemon === box.daemon).map((file) => ({ ...file, box }));
  });
  if (rows.length === 0)
    return <Empty>No change is counted yet. Counts begin with each run.</Empty>;
  const outcomes = [
    ...new Set([...ALWAYS_COUNTED, ...rows.flatMap(({ counts }) => Object.keys(counts))]),
  ];
  return (
    <Scroller label="Counts by file">
      <table class="counts">
        <thead>
          <tr>
            <th>In this run of</th>
            <th>From</th>
            <th>To</th>
            {outcomes.map((outcome) => (
              <th key={outcome} class="number">
                {capitalized(outcome)}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map(({ box, source, target, counts }) => (
            <tr key={`${box.id} ${source} ${target}`}>
              <th scope="row">{box.name}</th>
              <td class="name">{source}</td>
              <td class="name to">{target}</td>
              {outcomes.map((outcome) => {
                const count = counts[outcome] ?? 0;
                const tone = count === 0 ? 'faint' : outcome === 'discards' ? 'amiss' : '';
                return (
                  <td key={outcome} class={`number ${tone}`} data-outcome={outcome}>
                    {formatCount(count)}
                  </td>
                );
              })}
            </tr>
          ))}
        </tbody>
      </table>
    </Scroller>
  );
}
