// The drawing. The style sheet lays the boxes out, across or down, and the arrows follow them.
import type { JSX } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { Arrow } from '../index.ts';
import { BoxView } from './box-view.tsx';
import { routesOf, type Route } from './graph.ts';
import { historyOf, type Network } from './network.ts';
import { Empty, toneOf, useWidth } from './parts.tsx';

const HEAD_PX = 7;

interface Props {
  readonly network: Network;
  readonly selected: string | undefined;
}

export function FlowView({ network, selected }: Props): JSX.Element {
  const boxes = network.boxes.filter((box) => box.kind !== 'daemon' || box.program !== 'MANAGER');
  const routes = routesOf({ boxes, arrows: network.arrows });
  const steps = Math.max(4, ...routes.flatMap(({ cells }) => cells.map(({ step }) => step + 1)));
  return (
    <section class="card flow" aria-label="Flow" style={{ '--steps': steps }}>
      {routes.map((route) => (
        <RouteView key={route.cells[0]?.box.id} {...{ network, selected, route }} />
      ))}
      {routes.length === 0 && (
        <Empty>There is no group yet. Add one in GGSCI, with ADD EXTRACT or ADD REPLICAT.</Empty>
      )}
    </section>
  );
}

function RouteView({ network, selected, route }: Props & { route: Route }): JSX.Element {
  const grid = useRef<HTMLDivElement>(null);
  const [paths, setPaths] = useState<readonly (readonly [line: string, head: string])[]>([]);
  useWidth(grid);
  useLayoutEffect(() => {
    const cellOf = (id: string): HTMLElement | undefined =>
      [...(grid.current?.querySelectorAll<HTMLElement>('.cell') ?? [])].find(
        ({ dataset }) => dataset.id === id,
      );
    const measured = route.arrows.map(({ from, to }) => pathBetween(cellOf(from), cellOf(to)));
    if (measured.join() !== paths.join()) setPaths(measured);
  });
  return (
    <div class="route" ref={grid}>
      <svg class="arrows" aria-hidden="true">
        {route.arrows.map((arrow, index) => (
          <g key={`${arrow.from} ${arrow.to}`} class={classOf(network, arrow)}>
            <path class="line" d={paths[index]?.[0]} />
            <path class="head" d={paths[index]?.[1]} />
          </g>
        ))}
      </svg>
      {route.cells.map(({ box, step, lane }) => (
        <div
          key={box.id}
          class="cell"
          data-id={box.id}
          style={{ '--step': step + 1, '--lane': lane + 1 }}
        >
          <BoxView network={network} box={box} isSelected={box.id === selected} />
        </div>
      ))}
    </div>
  );
}

/** An arrow fares as the daemon that moves changes along it. */
function classOf(network: Network, { from, to }: Arrow): string {
  const daemon = network.boxes
    .filter((box) => box.kind === 'daemon')
    .find(({ id }) => id === from || id === to);
  const rate = daemon && historyOf(network, daemon).samples.at(-1)?.[2];
  const tone = toneOf(daemon?.state);
  return rate && tone === 'running' ? 'running moving' : tone;
}

function pathBetween(from: HTMLElement | undefined, to: HTMLElement | undefined): [string, string] {
  if (!from || !to) return ['', ''];
  const isDown = getComputedStyle(from).getPropertyValue('--direction') === 'down';
  // Along the flow and across it, which are x and y or else y and x.
  const sidesOf = ({ offsetLeft, offsetTop, offsetWidth, offsetHeight }: HTMLElement) =>
    isDown
      ? { start: offsetTop, end: offsetTop + offsetHeight, middle: offsetLeft + offsetWidth / 2 }
      : { start: offsetLeft, end: offsetLeft + offsetWidth, middle: offsetTop + offsetHeight / 2 };
  const point = (along: number, across: number): string =>
    isDown ? `${across} ${along}` : `${along} ${across}`;
  const [a, b] = [sidesOf(from), sidesOf(to)];
  const [tip, base] = [b.start - 2, b.start - 2 - HEAD_PX];
  const bend = (a.end + base) / 2;
  return [
    `M${point(a.end, a.middle)}C${point(bend, a.middle)} ${point(bend, b.middle)} ${point(base, b.middle)}`,
    `M${point(tip, b.middle)}L${point(base, b.middle - 4.5)} ${point(base, b.middle + 4.5)}z`,
  ];
}
