// Sorts a run of edits into few statements, which leave the rows as the edits would one by one.
//
// Edits of different rows commute, so only those of one row keep their order, each in a later wave
// than the last. Where a foreign key or a unique index minds the new order it refuses the statement,
// and the run is tried again in halves. Triggers would not refuse, so nothing passes an edit that
// fires one.
import { patchedRow } from '@trailgate/layouts';
import type { Operation } from '@trailgate/trail-format';
import type { TargetOperation } from '../target.ts';
import { Way, type RowWrite, type Shape } from './row-writes.ts';

/** One statement's worth: rows of one shape, or an edit that must go by itself. */
export type Step = { readonly shape: Shape; readonly rows: RowWrite[] } | TargetOperation;

interface Entry {
  readonly wave: number;
  readonly way: Way;
  write: RowWrite;
  readonly alone?: TargetOperation;
}

/** The edits of one table. */
class Lane {
  /** The last entry for each row, under `key`. */
  readonly latest = new Map<string, Entry>();
  key: Way['uniqueKey'];
  /** The first wave that is still open, and the last that is in use. */
  floor = 0;
  top = 0;
  /** Of the rows that it last appended. */
  appending: Shape | undefined;

  /** Whatever comes next comes after all so far. */
  seal(): number {
    this.latest.clear();
    this.appending = undefined;
    return (this.floor = ++this.top);
  }
}

/** Parents are there before their children, and stay until those are gone. */
const PHASES: Record<Operation, (depth: number) => number> = {
  insert: (depth) => -1 / depth,
  update: () => 0,
  delete: (depth) => 1 / depth,
};

/** Throws a Fault for an edit that does not tell which row it is for. */
export function planSets(operations: readonly TargetOperation[]): Step[] {
  const steps: Step[] = [];
  let plan = new SetPlan();
  for (const operation of operations) {
    const way = Way.of(operation.route);
    if (!way.table.firesOn.has(operation.edit.op)) plan.add(way, operation);
    else {
      for (const step of [...plan.steps(), operation]) steps.push(step);
      plan = new SetPlan();
    }
  }
  return steps.concat(plan.steps());
}

class SetPlan {
  private readonly lanes = new Map<number, Lane>();
  private readonly entries: Entry[] = [];

  add(way: Way, operation: TargetOperation): void {
    let lane = this.lanes.get(way.table.fileId);
    if (!lane) this.lanes.set(way.table.fileId, (lane = new Lane()));
    const write = way.writeOf(operation);
    const key = way.keyOf(operation);
    if (key !== undefined) return this.addKeyed(lane, way, write, key);
    if (write.shape.op === 'insert' && !way.checksInserts) {
      // In order, since a default may number them.
      if (lane.appending !== write.shape) lane.seal();
      lane.appending = write.shape;
      this.entries.push({ wave: lane.floor, way, write });
    } else {
      this.entries.push({ wave: lane.seal(), way, write, alone: operation });
      lane.seal();
    }
  }

  steps(): Step[] {
    const waves = new Map<number, Map<Shape, Step>>();
    for (const { wave, write, alone } of this.entries) {
      const { shape } = write;
      const steps = waves.get(wave) ?? new Map<Shape, Step>();
      const step = steps.get(shape);
      if (step && 'rows' in step) step.rows.push(write);
      else waves.set(wave, steps.set(shape, alone ?? { shape, rows: [write] }));
    }
    const rank = ({ op, table }: Shape): number => PHASES[op](table.depth);
    return [...waves]
      .sort(([a], [b]) => a - b)
      .flatMap(([, steps]) => [...steps].sort(([a], [b]) => rank(a) - rank(b)))
      .map(([, step]) => step);
  }

  private addKeyed(lane: Lane, way: Way, write: RowWrite, key: string): void {
    if (lane.appending || (lane.key ?? way.uniqueKey) !== way.uniqueKey) lane.seal();
    lane.key = way.uniqueKey;
    const earlier = lane.latest.get(key);
    const both = earlier?.way === way && combined(way, earlier.write, write);
    if (both) {
      earlier.write = both;
      return;
    }
    const entry = { wave: earlier ? earlier.wave + 1 : lane.floor, way, write };
    lane.top = Math.max(lane.top, entry.wave);
    lane.latest.set(key, entry);
    this.entries.push(entry);
  }
}

/** The one write that does what two to the same row do, and is refused if it is missing or doubled. */
function combined(way: Way, first: RowWrite, second: RowWrite): RowWrite | undefined {
  const [{ op }, next] = [first.shape, second.shape.op];
  if (op === 'update' && (next === 'delete' || second.shape === first.shape)) return second;
  if (op === 'delete' || next !== 'update') return undefined;
  const image = patchedRow(way.table.layout, first.image, second.image);
  return { shape: way.shapeOf(op, image), image, sought: image };
}
