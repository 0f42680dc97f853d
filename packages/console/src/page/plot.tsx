import type { JSX } from 'preact';
import { useRef, useState } from 'preact/hooks';
import { useWidth } from './parts.tsx';

const HEIGHT = 150;
const MARGIN = { left: 58, right: 6, top: 8, bottom: 22 };
/** Samples further apart than this have a hole between them. */
const LONGEST_GAP_SECONDS = 5;
const TIME_STEPS = [15, 30, 60, 120, 300];
const LEAST_TICK_PX = 70;

/** Oldest first. */
type Point = readonly [ageSeconds: number, value: number | null];

export interface Series {
  readonly id: string;
  readonly name: string;
  /** The number of its colour. */
  readonly tint: number;
  readonly points: readonly Point[];
}

interface Props {
  readonly title: string;
  readonly series: readonly Series[];
  readonly spanSeconds: number;
  /** The top of the scale while all is quiet. */
  readonly least: number;
  /** Multiples of these make round figures too, as those of 60 do for seconds. */
  readonly units?: readonly number[];
  readonly format: (value: number | null | undefined) => string;
}

export function Plot({
  title,
  series,
  spanSeconds,
  least,
  units = [],
  format,
}: Props): JSX.Element {
  const figure = useRef<HTMLElement>(null);
  const width = useWidth(figure);
  const [pointedAge, setPointedAge] = useState<number>();
  const shown = series.map((each) => ({
    ...each,
    points: each.points.filter(([age]) => age <= spanSeconds),
  }));
  const highest = shown
    .flatMap(({ points }) => points)
    .reduce((most, [, value]) => Math.max(most, value ?? 0), least);
  const top = 2 * roundedUp(highest / 2, units);
  const [left, right, floor] = [MARGIN.left, width - MARGIN.right, HEIGHT - MARGIN.bottom];
  const x = (age: number): number => right - (age / spanSeconds) * (right - left);
  const y = (value: number): number => floor - (value / top) * (floor - MARGIN.top);
  const step = TIME_STEPS.find((each) => x(0) - x(each) >= LEAST_TICK_PX) ?? spanSeconds;
  const ticks = Array.from({ length: Math.floor(spanSeconds / step) + 1 }, (_, n) => n * step);
  const point = ({ offsetX }: PointerEvent): void =>
    setPointedAge(Math.max(0, Math.min(1, (right - offsetX) / (right - left))) * spanSeconds);

  return (
    <figure class="plot" ref={figure}>
      <figcaption>
        <h3>{title}</h3>
        <ul class="legend">
          {shown.map(({ id, name, tint, points }) => (
            <li key={id} class={`tint-${tint}`}>
              {name} <strong>{format(valueAt(points, pointedAge))}</strong>
            </li>
          ))}
        </ul>
      </figcaption>
      <svg
        height={HEIGHT}
        role="img"
        aria-label={`${title}, over the last ${ago(spanSeconds)}`}
        onPointerMove={point}
        onPointerLeave={() => setPointedAge(undefined)}
      >
        {width > 0 && (
          <g>
            {[0, top / 2, top].map((value) => (
              <g key={value}>
                <path class="rule" d={`M${left} ${Math.round(y(value)) + 0.5}H${right}`} />
                <text x={left - 8} y={y(value) + 4} text-anchor="end">
                  {value === 0 ? 0 : format(value)}
                </text>
              </g>
            ))}
            {ticks.map((age) => (
              <text key={age} x={x(age)} y={HEIGHT - 4} text-anchor={age === 0 ? 'end' : 'middle'}>
                {age === 0 ? 'now' : `−${ago(age)}`}
              </text>
            ))}
            {shown.map(({ id, tint, points }) =>
              stretchesOf(points).map((stretch) => {
                const xs = stretch.map(([age]) => x(age).toFixed(1));
                const line = `M${stretch.map(([, value], n) => `${xs[n]} ${y(value).toFixed(1)}`).join(' ')}`;
                return (
                  <g key={id + line} class={`tint-${tint}`}>
                    <path class="area" d={`${line}V${floor}H${xs[0]}z`} />
                    <path class="curve" d={`${line}h0`} />
                  </g>
                );
              }),
            )}
            {pointedAge !== undefined && (
              <path class="pointer" d={`M${x(pointedAge)} 0V${floor}`} />
            )}
          </g>
        )}
      </svg>
    </figure>
  );
}

function ago(seconds: number): string {
  return seconds % 60 === 0 ? `${seconds / 60} min` : `${seconds} s`;
}

function roundedUp(value: number, units: readonly number[]): number {
  const unit = units.findLast((each) => each <= value) ?? 1;
  const power = unit * 10 ** Math.floor(Math.log10(value / unit));
  return power * ([1, 1.5, 2, 3, 4, 5, 6, 8].find((factor) => factor * power >= value) ?? 10);
}

function valueAt(points: readonly Point[], age: number | undefined): number | null | undefined {
  if (age === undefined) return points.at(-1)?.[1];
  const nearest = points.findLast(([each]) => each >= age - 0.5);
  return nearest && nearest[0] - age < LONGEST_GAP_SECONDS ? nearest[1] : undefined;
}

/** The runs of points with no hole in them. */
function stretchesOf(points: readonly Point[]): [number, number][][] {
  const stretches: [number, number][][] = [];
  let lastAge = Infinity;
  for (const [age, value] of points) {
    if (value === null) continue;
    if (lastAge - age > LONGEST_GAP_SECONDS) stretches.push([]);
    stretches.at(-1)?.push([age, value]);
    lastAge = age;
  }
  return stretches;
}
