import { Fault } from '@trailgate/diagnostics';
import {
  displayChange,
  isOutOfReach,
  REACHED_THE_END,
  TrailReader,
  EVENT,
  type GroupContext,
  type Reply,
  type RequestHandlers,
  type TrailBatch,
  type Worker,
} from '@trailgate/runtime';
import { isFileOperation, type TrailEntry } from '@trailgate/trail-format';
import type { Committer } from './committer.ts';
import type { Equipment } from './equipment.ts';
import { gathering } from './gathering.ts';
import { CommitRefusal, Patience, Rejection, type Retry } from './rejection.ts';
import { collisionsReport, replicatRequests } from './requests.ts';

/** Behind a backlog, a commit grows to this. Scattered writes get cheaper the more share one. */
const BATCH_BYTES = 128 * 1024 * 1024;

/** Applies a trail to a target, whole transactions at a time. */
export class Replicat implements Worker {
  private reader: TrailReader | undefined;
  private patience = new Patience();
  /** What the change after the checkpoint is waiting on, if it is. */
  private rejection: Rejection | undefined;
  /** Why its trail is out of reach, until that has been read again. */
  private outage: Fault | undefined;
  /** Once a change has needed what follows it, no retry may cut that off, whatever it waits on. */
  private readsOn = false;
  /** Why it has stopped by itself. */
  private outcome: string | undefined;

  constructor(
    private readonly equipment: Equipment,
    private readonly commits: Committer,
    private readonly life: Pick<GroupContext<'replicat'>, 'stopping' | 'stop' | 'rest'>,
  ) {}

  async run(): Promise<string | undefined> {
    const { trail, target, clearance } = this.equipment;
    const running = this.applyTrail().finally(() => {
      trail.close?.();
      clearance.close();
      return target.close?.();
    });
    await (this.equipment.exitStage?.exit.stopAfter(running) ?? running);
    return this.outcome;
  }

  private async applyTrail(): Promise<void> {
    const { stopping } = this.life;
    try {
      while (!stopping.aborted) await this.follow().catch((error: unknown) => this.outwait(error));
      await this.commits.close();
    } catch (error) {
      if (!stopping.aborted || error !== stopping.reason) throw error;
    }
  }

  get activity(): string {
    const fault = this.commits.obstacle ?? this.equipment.target.obstacle ?? this.rejection?.fault;
    const obstacle = (this.outage ?? fault)?.problem ?? this.equipment.clearance.waitsFor;
    return obstacle ? `waiting: ${obstacle}` : 'reading its trail';
  }

  async status(): Promise<Reply<'status'>> {
    const reached = this.reader?.reached ?? this.commits.position;
    return { activity: this.activity, reached, end: await this.equipment.trail.end() };
  }

  progress(): ReturnType<Worker['progress']> {
    const { seqno, rba, check } = this.commits.position;
    const through = { seqno, rba, check };
    const backlog = this.equipment.trail.backlogAfter?.(through);
    return { position: { through, restart: through }, trailEnds: {}, backlog };
  }

  requests(): RequestHandlers {
    const position = this.equipment.trail.describe(this.commits.position);
    return replicatRequests(this.equipment, { position, atMs: this.commits.committedAtMs });
  }

  collisions(): string[] {
    return collisionsReport(this.equipment);
  }

  /** Applies the trail from the checkpoint, until it is told to stop or a change is rejected. */
  private async follow(): Promise<void> {
    const { trail, target, controls, span, clearance } = this.equipment;
    const changes = (): number =>
      this.readsOn ? Infinity : this.rejection ? 1 : controls.groupOperations;
    const paced = target.prefersLargeCommits ? gathering(trail) : trail;
    const watched = { ...paced, changed: (signal: AbortSignal) => this.idle(signal) };
    const limits = {
      get changes() {
        return changes();
      },
      sizeBytes: BATCH_BYTES,
    };
    this.reader = new TrailReader(watched, this.commits.position, limits, this.reader?.definitions);
    for await (const batch of this.reader.batches(this.life.stopping)) {
      this.outage = undefined;
      const rest = await this.fromBegin(await batch.resumedAt(this.commits.position));
      const end = rest && (await span.endIn(rest));
      const wanted = end ? rest.before(end) : rest;
      const most = this.readsOn ? Infinity : controls.maxOperations;
      for await (const cleared of wanted ? clearance.of(wanted) : []) {
        for await (const piece of cleared.pieces(most)) {
          await this.commits.apply(piece, this.patience);
        }
      }
      trail.release?.(this.commits.position);
      if (end) return this.finish(span.endReached);
      this.recovered();
    }
  }

  private recovered(): void {
    const { change, retry } = this.rejection ?? {};
    if (change && retry && isToldOf(retry)) {
      const news = `Applying goes on after ${subjectOf(change)}, which had to wait.`;
      this.equipment.journal.info(EVENT.fileRecovered, news);
    }
    this.rejection = undefined;
    this.readsOn = false;
    this.patience = new Patience();
  }

  /** Moves the checkpoint past what is before BEGIN, and gives what is left. */
  private async fromBegin(batch: TrailBatch): Promise<TrailBatch | undefined> {
    if (!this.commits.position.awaitsBegin) return batch;
    const first = await this.equipment.span.beginIn(batch);
    await this.commits.moveTo(first?.start ?? { ...batch.checkpoint, awaitsBegin: true });
    return first && batch.from(first);
  }

  /** Between commits, when the trail has no more for now. */
  private async idle(signal: AbortSignal): Promise<void> {
    this.outage = undefined;
    await this.commits.tendDiscards();
    this.equipment.trail.release?.(this.commits.position);
    if (this.equipment.span.endsWithInput) this.finish(REACHED_THE_END);
    else await this.equipment.trail.changed(signal);
  }

  private finish(outcome: string): void {
    this.outcome = outcome;
    this.life.stop('soon');
  }

  /** The commit has been given up by now, so whoever can mend the matter is free to. */
  private async outwait(error: unknown): Promise<void> {
    // The trail has told of it, and paces the next try.
    if (isOutOfReach(error)) return void (this.outage = error);
    if (error instanceof CommitRefusal || (error instanceof Fault && error.code === 'storage')) {
      throw new Fault(error.code, error.problem, { ...error.details, event: EVENT.commitFailed });
    }
    if (!(error instanceof Rejection)) throw error;
    const { journal } = this.equipment;
    const { change, fault, retry } = error;
    if (fault.code === 'stopped') return;
    if (!retry) {
      if (!isFileOperation(change) && change.op !== 'notice') {
        journal.print(['', `The ${change.op} that failed:`, ...displayChange(change), '']);
      }
      throw this.abendFor(error);
    }
    if (isToldOf(retry) && fault.message !== this.rejection?.fault.message) {
      journal.warn(error.event, `${fault.message} Waiting to try again.`);
    }
    this.rejection = error;
    if (retry.readsOn) this.readsOn = true;
    const { stopping: signal } = this.life;
    if (retry.meanwhile) await retry.meanwhile(signal);
    else await this.life.rest.take(retry.delayMs, signal);
    if (!retry.thenFrom) return;
    await this.commits.moveTo(retry.thenFrom);
    this.rejection = undefined;
  }

  private get undone(): string {
    if (!this.equipment.controls.keepsTransactionsWhole) return 'It alone is';
    return this.commits.position.next
      ? 'Its transaction is split, and part of it is applied. The rest is'
      : 'Its transaction is';
  }

  private abendFor({ change, fault, event }: Rejection): Fault {
    const { remedy = 'Bring the target into step with the source.' } = fault.details;
    return new Fault(fault.code, `cannot apply ${subjectOf(change)}: ${fault.placedProblem}`, {
      place: this.equipment.trail.describe(change),
      event,
      remedy: `${remedy} ${this.undone} rolled back, and START goes on from there.`,
    });
  }
}

/** The others are part of the ordinary course, or give their own news. */
function isToldOf({ readsOn, meanwhile }: Retry): boolean {
  return !readsOn && !meanwhile;
}

function subjectOf(entry: TrailEntry): string {
  if (entry.op !== 'notice') return `the ${entry.op} from ${entry.definition.name}`;
  const { body } = entry;
  return body.kind === 'load' ? `the load of ${body.definition.name}` : `a ${body.kind}`;
}
