// A source's records, put through the entries of each group on the way to a target.
import { Fault } from '@trailgate/diagnostics';
import type { ExtractRoute } from '@trailgate/extract';
import { hasTail, type ByteRange } from '@trailgate/layouts';
import { covers, joinRanges, QueryMemory, RaisedError, type RecordMap } from '@trailgate/mapping';
import type { FileEntry, MapEntry } from '@trailgate/params';
import type { Route } from '@trailgate/replicat';
import {
  LOAD_TRANSACTION_ID,
  LOG_START,
  type Change,
  type Edit,
  type Operation,
  type RecordDefinition,
  type TrailChange,
} from '@trailgate/trail-format';
import type { Hop } from './path.ts';
import type { Row, TargetSide } from './sides.ts';

export interface Stage {
  readonly entry: FileEntry | MapEntry;
  readonly map: RecordMap;
}

/** A source's records, as the last trail has them. */
export interface Stream {
  readonly source: RecordDefinition;
  readonly unlogged: readonly Operation[];
  readonly steps: readonly ExtractRoute[];
  readonly inTrail: RecordDefinition;
}

export function streamsOf(
  source: RecordDefinition,
  unlogged: readonly Operation[],
  hops: readonly Hop[],
): Stream[] {
  const through = (streams: Stream[], { selection }: Hop): Stream[] =>
    streams.flatMap(({ steps, inTrail }) => {
      const own = selection.routesOf(inTrail, 'application');
      return (own.length > 0 ? own : selection.routesOf(inTrail, 'replicat')).flatMap((route) => {
        const made = route.alternatives[0]?.map.target;
        return made ? { source, unlogged, steps: [...steps, route], inTrail: made } : [];
      });
    });
  return hops.reduce(through, [{ source, unlogged, steps: [], inTrail: source }]);
}

/** One way by which a source's records reach a target. */
export class Feeder {
  readonly stages: readonly Stage[];
  private readonly answers = new QueryMemory();
  private readonly transaction = {
    id: LOAD_TRANSACTION_ID,
    committedAtUs: Date.now() * 1000,
    commit: LOG_START,
    start: LOG_START,
  };

  /** @param routes the first of them to take a record delivers it */
  constructor(
    readonly stream: Stream,
    readonly routes: readonly [Route, ...Route[]],
    private readonly target: TargetSide,
  ) {
    this.stages = [...stream.steps.flatMap(({ alternatives }) => alternatives), ...routes];
  }

  /**
   * The bytes of a target record that its source decides, or nothing if it decides all. It gives
   * `false` if the source does not even decide which records are there.
   */
  settled(): readonly ByteRange[] | undefined | false {
    let settled: readonly ByteRange[] | undefined;
    for (const { map } of this.stages) {
      const { filters, columns } = map.lineage();
      const given = settled;
      const isKnown = (reads: typeof filters): boolean =>
        !!reads?.every((range) => !given || covers(given, range));
      if (!isKnown(filters)) return false;
      if (columns)
        settled = joinRanges(columns.flatMap((each) => (isKnown(each.reads) ? each.target : [])));
    }
    return settled;
  }

  /** What the target should hold for these records, or else why one cannot be mapped. */
  async expected(rows: readonly Row[]): Promise<(Row | Fault)[]> {
    const made: (Row | Fault)[] = [];
    const asks = this.routes.some(({ map }) => map.queries);
    for (const row of rows) {
      try {
        const change = this.inTrail(row);
        if (!change) continue;
        const edit = asks
          ? await editAfterQueries(this.routes, change, this.target, this.answers)
          : editOf(this.routes, change);
        if (edit) made.push(edit);
      } catch (error) {
        if (!(error instanceof Fault)) throw error;
        // RAISEERROR keeps a record from its target on purpose.
        if (!(error instanceof RaisedError)) made.push(error);
      }
    }
    return made;
  }

  private inTrail({ image, syskey }: Row): TrailChange | undefined {
    const { source: definition, steps } = this.stream;
    const { transaction } = this;
    let change: Change | undefined = { op: 'insert', image, syskey, definition, logged: LOG_START };
    for (const step of steps) change &&= step.select(change, transaction);
    return (
      change &&
      Object.assign(change, { transaction, seqno: 0, rba: 0, isFirst: true, isLast: true })
    );
  }
}

/** What the first route that takes the change makes of it. */
function editOf(routes: readonly Route[], change: TrailChange): Edit | undefined {
  for (const route of routes) {
    const [write] = route.plan(change);
    if (write) return write.edit;
  }
  return undefined;
}

export async function editAfterQueries(
  routes: readonly Route[],
  change: TrailChange,
  target: TargetSide,
  answers: QueryMemory,
): Promise<Edit | undefined> {
  for (const route of routes) {
    const asking = route.map.queries?.consult(change, change.transaction, undefined, answers);
    const layout = route.map.layouts.source;
    const isPadded = !(layout && hasTail(layout));
    let next = asking?.next();
    while (asking && next && !next.done)
      next = asking.next(await target.select({ ...next.value, isPadded }));
    const edit = next?.done
      ? next.value && route.writeOf(change, next.value)?.edit
      : editOf([route], change);
    if (edit) return edit;
  }
  return undefined;
}
