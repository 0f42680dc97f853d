// SQLEXEC: a route's queries run inside the commit, around the mapping of each of its records.
import { Fault } from '@trailgate/diagnostics';
import { hasTail } from '@trailgate/layouts';
import { QUERY_FAILED, type Handling, type LastError, type QueryStage } from '@trailgate/mapping';
import type { TrailChange } from '@trailgate/trail-format';
import type { Delivery } from './delivery.ts';
import { isRecordError } from './errors/failure.ts';
import { Rejection } from './rejection.ts';
import type { Route } from './route.ts';

/** What has become of one record. A rule or a user exit may take it, and yet write nothing. */
interface Fate {
  isTaken: boolean;
  isApplied: boolean;
  readonly faults: Fault[];
}

/** Delivers a change by a route that has queries. */
export class QueriedDelivery {
  constructor(
    private readonly delivery: Delivery,
    private readonly route: Route,
    private readonly stage: QueryStage,
  ) {}

  /** Says whether the route takes the change. */
  async deliver(change: TrailChange, error: LastError | undefined): Promise<boolean> {
    const { delivery, route, stage } = this;
    let isTaken = false;
    for (const handling of route.convert(change)) {
      const work = (): Promise<Fate> => this.queryAndWrite(change, { ...handling, error });
      const fate = await (stage.writesWithRecord ? this.allOrNothing(work) : work());
      // Only now, or an exceptions map's record would be undone with the queries' writes.
      for (const fault of fate.faults) await delivery.errors.respond({ route, change, fault });
      isTaken ||= fate.isTaken;
    }
    return isTaken;
  }

  private async queryAndWrite(change: TrailChange, handling: Handling): Promise<Fate> {
    const { delivery, route, stage } = this;
    const fate: Fate = { isTaken: true, isApplied: false, faults: [] };
    const note = (fault: unknown): void => {
      if (fault instanceof Fault && fault.code === QUERY_FAILED) throw new Rejection(change, fault);
      if (!isRecordError(fault)) throw fault;
      fate.faults.push(fault);
    };
    try {
      const asking = stage.consult(change, change.transaction, handling, delivery.answers);
      const { layout } = change.definition;
      const isPadded = !(layout && hasTail(layout));
      let next = asking.next();
      while (!next.done)
        next = asking.next(await delivery.target.query({ ...next.value, isPadded }));
      const write = next.value && route.writeOf(change, next.value);
      if (!write) return { ...fate, isTaken: false };
      await delivery.offer(write, async (each) => {
        if (await delivery.attempt(each).catch(note)) fate.isApplied = true;
      });
    } catch (fault) {
      note(fault);
    }
    return fate;
  }

  /** A total that a query keeps must not count a record that the target never got. */
  private async allOrNothing(work: () => Promise<Fate>): Promise<Fate> {
    const { target, answers } = this.delivery;
    const stands = ({ isTaken, isApplied }: Fate): boolean => isApplied || !isTaken;
    const forget = answers.savepoint();
    const fate = await target.tentatively(work, stands);
    if (!stands(fate)) forget();
    return fate;
  }
}
