import { Fault } from '@trailgate/diagnostics';
import { crashPoint, type Life, type TrailBatch } from '@trailgate/runtime';
import type { TrailEntry } from '@trailgate/trail-format';
import { Delivery } from './delivery.ts';
import type { Equipment } from './equipment.ts';
import { CommitRefusal, Patience, pauseAfter, Rejection, Setback } from './rejection.ts';
import type { Checkpoint, Position, TargetWork } from './target.ts';

/** Makes every commit of a run, each with the position and the discards that go with it. */
export class Committer {
  committedAtMs = 0;
  /** What keeps the commit under way from being made, if anything does. */
  obstacle: Fault | undefined;

  constructor(
    private readonly equipment: Equipment,
    private readonly life: Pick<Life, 'stopping' | 'halting'>,
    /** As the target holds it. */
    public position: Position,
  ) {}

  /** Takes up what the run before this one left. */
  async open(stored: Checkpoint | undefined): Promise<void> {
    const { answers, discards, signals } = this.equipment;
    answers.open(stored?.queries);
    signals.open(stored?.markers);
    // Inside a commit, where no newer run can have written to the file.
    await this.commit(() => void discards.open(stored?.discards));
  }

  async close(): Promise<void> {
    if (this.equipment.discards.needsClosing)
      await this.commit(() => undefined, { isClosed: true });
  }

  async moveTo(position: Position): Promise<void> {
    await this.commit(() => ({ position }));
  }

  /** A new discard file has a commit to itself, so that a restart knows what to cut it back to. */
  async tendDiscards(): Promise<void> {
    const { discards } = this.equipment;
    if (discards.wasMoved) await this.commit(() => void discards.adopt());
    if (discards.isDueToRoll) await this.commit(() => void discards.roll());
  }

  /** Throws a Rejection only once all that came before the rejected change is applied. */
  async apply(batch: TrailBatch, patience: Patience): Promise<void> {
    let rest: TrailBatch | undefined = batch;
    try {
      while (rest) rest = await this.applySome(rest, patience);
    } catch (error) {
      if (error instanceof CommitRefusal && rest) return this.halve(rest, error, patience);
      if (error instanceof Rejection && rest) await this.salvage(rest, error.change);
      throw error;
    }
  }

  /** Applies the batch as far as the transaction that is refused, and names that. */
  private async halve(batch: TrailBatch, refusal: Fault, patience: Patience): Promise<void> {
    const starts: TrailEntry['transaction'][] = [];
    for await (const run of batch.changes()) {
      for (const { transaction } of run)
        if (transaction !== starts.at(-1)) starts.push(transaction);
    }
    const middle = starts[starts.length >> 1];
    if (!middle) throw refusal;
    const earlier = starts.length > 1 && batch.before(middle);
    if (earlier) {
      await this.apply(earlier, patience);
      return this.apply(batch.from(middle), patience);
    }
    const { code, problem, details } = refusal;
    throw new Fault(code, `cannot apply transaction ${middle.id}: ${problem}`, {
      place: this.equipment.trail.describe(middle.start),
      remedy: `${details.remedy ?? 'Bring the target into step with the source.'} It is rolled back, and START goes on from there.`,
    });
  }

  private async salvage(batch: TrailBatch, rejected: TrailEntry): Promise<void> {
    const { keepsTransactionsWhole } = this.equipment.controls;
    const sound = batch.before(keepsTransactionsWhole ? rejected.transaction : rejected);
    try {
      // With no patience spent, so that nothing is given up for the lack of what was cut off.
      if (sound) await this.apply(sound, new Patience());
    } catch (error) {
      if (!(error instanceof Rejection)) throw error;
    }
  }

  /** One commit. Gives what it has left of the batch, if it ran out of time. */
  private async applySome(batch: TrailBatch, patience: Patience): Promise<TrailBatch | undefined> {
    const { controls, statistics, exitStage } = this.equipment;
    await this.tendDiscards();
    const dueAtMs = Date.now() + controls.checkpointMs;
    const isOverdue = (first: TrailEntry): boolean =>
      (Date.now() >= dueAtMs || !!exitStage?.exit.isEnding) && !!batch.before(first);
    const { delivery, next } = await this.commit(async (target) => {
      const delivery = new Delivery(this.equipment, target, patience);
      const next = await statistics.during(delivery.tally, delivery.deliver(batch, isOverdue));
      await exitStage?.exit.checkpoint();
      return { position: next?.transaction.start ?? batch.checkpoint, delivery, next };
    });
    crashPoint('replicat-after-commit');
    statistics.add(delivery.tally);
    for (const tell of delivery.news) tell();
    controls.isRestarting = false;
    return next && batch.from(next);
  }

  /** Stores what `work` does, and the position that it gives, if any. After a setback it runs again. */
  private async commit<Result extends { position: Position } | undefined>(
    work: (target: TargetWork) => Result | Promise<Result>,
    { isClosed }: { isClosed?: boolean } = {},
  ): Promise<Result> {
    const { journal } = this.equipment;
    for (let tries = 0; ; tries++) {
      try {
        const result = await this.attempt(work, isClosed);
        if (this.obstacle) journal.print(['The target takes commits again.']);
        this.obstacle = undefined;
        return result;
      } catch (error) {
        if (error instanceof Setback || error instanceof CommitRefusal) this.settle('undone');
        if (!(error instanceof Setback)) {
          this.obstacle = undefined;
          throw error;
        }
        const { fault } = error;
        if (fault && fault.message !== this.obstacle?.message)
          journal.warn(undefined, `${fault.message} Waiting to try again.`);
        this.obstacle = fault ?? this.obstacle;
        await pauseAfter(tries, this.life.stopping);
      }
    }
  }

  private async attempt<Result extends { position: Position } | undefined>(
    work: (target: TargetWork) => Result | Promise<Result>,
    isClosed: boolean | undefined,
  ): Promise<Result> {
    const { target, discards, answers, signals, statistics } = this.equipment;
    let ended: (() => void) | undefined;
    const { checkpoint, result } = await target.commit(async (open) => {
      try {
        const result = await work(open);
        const position = result?.position ?? this.position;
        const marks = { discards: { ...discards.flush(), isClosed }, queries: answers.mark() };
        ended = statistics.timings.begin('EndTransaction');
        return { checkpoint: { position, ...marks, markers: signals.mark() }, result };
      } catch (error) {
        // Only here is it certain that the commit fails. After a later failure the next run decides.
        this.settle('undone');
        throw error;
      }
    }, this.life.halting);
    ended?.();
    this.settle('committed');
    this.position = checkpoint.position;
    this.committedAtMs = Date.now();
    return result;
  }

  private settle(outcome: 'committed' | 'undone'): void {
    const { discards, answers, signals, exitStage } = this.equipment;
    for (const part of [discards, answers, signals]) part.settle(outcome);
    if (outcome === 'undone') exitStage?.commitIsUndone();
  }
}
