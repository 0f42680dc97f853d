import { Fault, oneLine } from '@trailgate/diagnostics';
import { displayChange, EVENT, formatTime } from '@trailgate/runtime';
import type { TrailChange } from '@trailgate/trail-format';
import type { Delivery } from '../delivery.ts';
import type { Equipment } from '../equipment.ts';
import type { OpenFailure } from '../maps.ts';
import { LOCK_RETRY, Rejection, type Retry } from '../rejection.ts';
import type { Route } from '../route.ts';
import type { Write } from '../rules/rule.ts';
import { findResponse, responseTo, retryUnder, type RetryingResponse } from './error-rules.ts';
import { isLock, eventOf, lastErrorOf, numbersOf, type Failure } from './failure.ts';

const PASSED_OVER = ['discard', 'ignore', 'exception'] as const;
type PassedOver = (typeof PASSED_OVER)[number];

/** Does what REPERROR says about the records that fail in one commit. */
export class ErrorResponses {
  private refusedBefore: Failure | undefined;

  constructor(
    private readonly equipment: Equipment,
    private readonly delivery: Delivery,
  ) {}

  /** A response takes the whole change, so an update whose two images fail alike gets just one. */
  async refused({ route, change, handling }: Write, fault: Fault): Promise<void> {
    const first = this.refusedBefore;
    const isRepeat = first?.change === change && first.route === route;
    if (isRepeat && numbersOf(first.fault, false)[0] === numbersOf(fault, false)[0]) return;
    const failure = { route, change, fault };
    await this.respond(failure);
    if (handling?.side) this.refusedBefore = failure;
  }

  async respond(failure: Failure): Promise<void> {
    const { route, change, fault } = failure;
    if (isLock(fault) && !route.entry.options.DETECTLOCKS) {
      throw new Rejection(change, fault, LOCK_RETRY);
    }
    const response = responseTo(failure);
    switch (response?.kind) {
      case 'IGNORE':
        return this.passOver(failure, 'ignore');
      case 'DISCARD':
        return this.discard(failure);
      case 'EXCEPTION':
        this.passOver(failure, 'exception');
        for (const other of route.exceptions) {
          await this.delivery.deliverNow(other, change, lastErrorOf(failure));
        }
        return;
      case 'RETRYOP':
        throw new Rejection(change, fault, this.retry(response, change), eventOf(failure));
      case 'TRANSABORT':
        throw new Rejection(change, fault, this.retry(response, change), EVENT.transactionAborted);
      default:
        throw new Rejection(change, fault, undefined, eventOf(failure));
    }
  }

  /** Only RETRYOPEN applies: a rule for a missing record must not pass over a whole missing file. */
  cannotOpen({ entry, fault }: OpenFailure, change: TrailChange): Rejection {
    const numbers = numbersOf(fault, false);
    const response = findResponse(entry, numbers, ({ kind }) => kind === 'RETRYOPEN');
    const retry = response?.kind === 'RETRYOPEN' ? this.retry(response, change) : undefined;
    return new Rejection(change, fault, retry);
  }

  async discard(failure: Failure): Promise<void> {
    const { route, change, fault } = failure;
    const { discards, exitStage, controls, trail } = this.equipment;
    const shown = exitStage ? await exitStage.discarding(failure) : change;
    this.passOver(failure, shown ? 'discard' : 'ignore');
    if (!shown || this.total(route, 'discard') > controls.maxDiscards) return;
    const { id, committedAtUs } = change.transaction;
    const transaction = `transaction ${id} of ${formatTime(committedAtUs / 1000)}`;
    try {
      discards.write([
        `${change.op.toUpperCase()} from ${change.definition.name} to ${route.file.name}`,
        `  At ${trail.describe(change)}, in ${transaction}`,
        `  ${oneLine(fault.placedProblem)}`,
        ...displayChange(shown),
      ]);
    } catch (error) {
      throw error instanceof Fault ? new Rejection(change, error) : error;
    }
  }

  private retry(response: RetryingResponse, change: TrailChange): Retry | undefined {
    const tries = this.delivery.patience.failed(change);
    return retryUnder(response, tries, this.equipment.controls.retryDelayMs);
  }

  private passOver(failure: Failure, outcome: PassedOver): void {
    const { route, change, fault } = failure;
    const { controls, journal, trail } = this.equipment;
    this.delivery.count(failure, outcome);
    const errors = PASSED_OVER.reduce((sum, each) => sum + this.total(route, each), 0);
    if (errors > 1 && errors % controls.warnRate !== 0) return;
    const news = `${route.label}: error ${errors} is passed over (${outcome}).`;
    const latest = `${trail.describe(change)}: ${oneLine(fault.placedProblem)}.`;
    this.delivery.news.push(() => journal.warn(eventOf(failure), `${news} ${latest}`));
  }

  private total({ label }: Route, outcome: PassedOver): number {
    return (
      this.equipment.statistics.total(label, outcome) + this.delivery.tally.get(label, outcome)
    );
  }
}
