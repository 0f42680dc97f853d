// Joins the flows of several nodes, and gives each box its place in the drawing.
import type { Arrow, Box, Flow } from '../index.ts';

export interface Cell {
  readonly box: Box;
  /** How far along the flow it is, and which of the parallel ways it is on. Both count from 0. */
  readonly step: number;
  readonly lane: number;
}

/** Boxes that arrows connect. */
export interface Route {
  readonly cells: readonly Cell[];
  readonly arrows: readonly Arrow[];
}

export function joined(flows: readonly Flow[]): Flow {
  const boxes = new Map<string, Box>();
  for (const box of flows.flatMap((flow) => flow.boxes)) {
    const known = boxes.get(box.id);
    const names = 'names' in box && known && 'names' in known && [...known.names, ...box.names];
    boxes.set(box.id, { ...known, ...box, ...(names && { names: [...new Set(names)] }) });
  }
  const all = flows.flatMap((flow) => flow.arrows);
  const arrows = [...new Map(all.map((arrow) => [JSON.stringify(arrow), arrow])).values()];
  // RMTHOST may spell an address otherwise than GLOBALS does. The node that has the trail knows best.
  const isDouble = ({ from, to }: Arrow): boolean => {
    const trail = boxes.get(to);
    if (trail?.kind !== 'trail' || trail.shownBy) return false;
    return arrows.some((arrow) => {
      const other = boxes.get(arrow.to);
      const isNamesake = other?.kind === 'trail' && other.shownBy && other.name === trail.name;
      return arrow.from === from && isNamesake;
    });
  };
  const doubles = new Set(arrows.filter(isDouble).map(({ to }) => to));
  return {
    boxes: [...boxes.values()].filter(({ id }) => !doubles.has(id)),
    arrows: arrows.filter(({ to }) => !doubles.has(to)),
  };
}

export function routesOf({ boxes, arrows }: Flow): Route[] {
  const routes: Route[] = [];
  const drawn = new Set<string>();
  for (const first of boxes) {
    if (drawn.has(first.id)) continue;
    const ids = new Set([first.id]);
    for (const id of ids) {
      drawn.add(id);
      for (const { from, to } of arrows) if (from === id || to === id) ids.add(from).add(to);
    }
    const own = arrows.filter(({ from }) => ids.has(from));
    routes.push({
      cells: cellsOf(
        boxes.filter(({ id }) => ids.has(id)),
        own,
      ),
      arrows: own,
    });
  }
  return routes;
}

/** A box comes after all that feed it, and in the lane of the first of them if that is free. */
function cellsOf(boxes: readonly Box[], arrows: readonly Arrow[]): Cell[] {
  const steps = stepsOf(boxes, arrows);
  const cells = new Map<string, Cell>();
  const place = (box: Box, wanted: number): void => {
    if (cells.has(box.id)) return;
    const step = steps.get(box.id) ?? 0;
    const taken = [...cells.values()].filter((cell) => cell.step === step);
    const lane = Math.max(wanted, ...taken.map((cell) => cell.lane + 1));
    cells.set(box.id, { box, step, lane });
    const feeds = ({ id }: Box): boolean =>
      arrows.some(({ from, to }) => from === box.id && to === id);
    for (const next of boxes.filter(feeds)) place(next, lane);
  };
  const byStep = boxes.toSorted((a, b) => (steps.get(a.id) ?? 0) - (steps.get(b.id) ?? 0));
  for (const box of byStep)
    place(box, Math.max(0, ...[...cells.values()].map(({ lane }) => lane + 1)));
  return [...cells.values()];
}

function stepsOf(boxes: readonly Box[], arrows: readonly Arrow[]): Map<string, number> {
  const steps = new Map<string, number>();
  const stepOf = (id: string): number => {
    const known = steps.get(id);
    if (known !== undefined) return known;
    // Pumps can be set up in a ring, which is cut here.
    steps.set(id, -1);
    const feeders = arrows.filter(({ to }) => to === id);
    const step = Math.max(0, ...feeders.map(({ from }) => stepOf(from) + 1));
    steps.set(id, step);
    return step;
  };
  for (const { id } of boxes) stepOf(id);
  return steps;
}
