import { EventEmitter, once } from 'node:events';
import { setTimeout } from 'node:timers/promises';
import { didYouMean, Fault } from '@trailgate/diagnostics';
import type { TrailName } from '@trailgate/layouts';
import {
  CoordinatorCheckpoint,
  LOOPBACK,
  titleOf,
  type CompanionContext,
  type CoordinatorRun,
  type Handlers,
  type Reply,
  type Request,
  type Service,
} from '@trailgate/runtime';
import { compareAddresses, LOG_START } from '@trailgate/trail-format';
import { Reader } from './reader.ts';
import { answer } from './requests.ts';
import { Tracker } from './tracker.ts';

const CHECKPOINT_INTERVAL_MS = 1000;
/** A Replicat that is held back is told why this often. */
const LONGEST_WAIT_MS = 1000;
/** A Reader that is this far ahead of the others rests, which bounds the checkpoint. */
const MOST_HOLDERS = 10_000;
const MOST_RUNS = 10;

/**
 * Tells each Replicat how far it may apply its trail. What it says follows from the trails alone, so
 * it need not be stored first: after a kill it reads on from its checkpoint, and finds the same.
 */
export class Coordinator implements Service {
  readonly host = LOOPBACK;
  readonly ports = [0];
  readonly readers: readonly Reader[];
  readonly tracker: Tracker;
  readonly counts = { clearances: 0, forced: 0 };
  private readonly checkpoint: CoordinatorCheckpoint;
  private readonly news = new EventEmitter().setMaxListeners(0);
  private readonly runs: readonly CoordinatorRun[];
  private isStored = false;

  constructor(readonly context: CompanionContext<'coordinator'>) {
    const { node, group, nowMs } = context;
    this.readers = readersOf(context);
    this.checkpoint = new CoordinatorCheckpoint(node, group);
    const stored = this.checkpoint.get();
    this.tracker = new Tracker(
      this.readers.map(({ trail }) => trail),
      stored,
    );
    const { readers: from } = this.tracker.state;
    this.runs = [{ startedAtMs: nowMs(), from, to: from }, ...(stored.runs ?? [])].slice(
      0,
      MOST_RUNS,
    );
    this.store();
  }

  serve(): Handlers {
    return {
      'await-clearance': (request) => this.clearance(request),
      send: ({ text }) => ({ text: answer(this, text).join('\n') }),
    };
  }

  async run(): Promise<void> {
    const { stopping } = this.context;
    const keepCheckpoint = async (): Promise<void> => {
      while (!stopping.aborted) {
        await setTimeout(CHECKPOINT_INTERVAL_MS, undefined, { signal: stopping }).catch(() => null);
        this.store();
      }
    };
    try {
      await Promise.all([keepCheckpoint(), ...this.readers.map((reader) => this.follow(reader))]);
    } finally {
      for (const reader of this.readers) reader.close();
    }
  }

  /** FORCECOMMIT. Says whether such a transaction was waiting. */
  force(networkId: string): boolean {
    if (!this.tracker.force(networkId)) return false;
    this.counts.forced++;
    this.context.journal.warn(
      undefined,
      `Transaction ${networkId} is let through without all its parts.`,
    );
    this.changed();
    // Unlike all else, this could not be found again in the trails.
    this.store();
    return true;
  }

  private async follow(reader: Reader): Promise<void> {
    const { tracker, context } = this;
    const { trail } = reader;
    while (!context.stopping.aborted) {
      if (tracker.holdersOf(trail).length >= MOST_HOLDERS) {
        await this.nextChange();
        continue;
      }
      const from = tracker.reader(trail)?.through;
      const found = await reader.read(from);
      if (!found || (from && compareAddresses(found.through, from) === 0)) continue;
      tracker.advance(trail, found);
      this.changed();
    }
  }

  private async clearance(request: Request<'await-clearance'>): Promise<Reply<'await-clearance'>> {
    const { tracker } = this;
    const reader = this.readerOf(request.trail);
    const { trail } = reader;
    const isPast = (): boolean =>
      compareAddresses(tracker.clearedThrough(trail), request.after) > 0;
    const untilMs = performance.now() + LONGEST_WAIT_MS;
    while (!isPast() && performance.now() < untilMs) await this.nextChange();
    this.counts.clearances++;
    const [holder] = tracker.holdersOf(trail);
    const waitsFor = holder
      ? `transaction ${holder.networkId} lacks its part from ${tracker.missingFrom(holder).join(', ')}`
      : reader.trouble && `its Coordinator cannot read the trail: ${reader.trouble}`;
    return { through: tracker.clearedThrough(trail), waitsFor };
  }

  private readerOf(trail: string): Reader {
    const reader = this.readers.find((each) => each.trail === trail);
    if (reader) return reader;
    throw new Fault('no-reader', `${titleOf(this.context.group)} has no READER for ${trail}`, {
      remedy:
        didYouMean(
          trail,
          this.readers.map((each) => each.trail),
        ) ?? `Add READER EXTTRAIL ${trail} to its parameters, and start it again.`,
    });
  }

  private changed(): void {
    this.isStored = false;
    this.news.emit('change');
  }

  private async nextChange(): Promise<void> {
    const signal = AbortSignal.timeout(LONGEST_WAIT_MS);
    await once(this.news, 'change', { signal }).catch(() => undefined);
  }

  private store(): void {
    if (this.isStored) return;
    const { state } = this.tracker;
    const runs = this.runs.map((run, index) => (index === 0 ? { ...run, to: state.readers } : run));
    this.checkpoint.put({ ...state, runs });
    this.isStored = true;
    for (const reader of this.readers) {
      reader.release(this.tracker.reader(reader.trail)?.through ?? LOG_START);
    }
  }
}

function readersOf(context: CompanionContext<'coordinator'>): Reader[] {
  const { group, statements } = context;
  const heading = statements.find((each) => each.name === 'COORDINATOR');
  if (heading && heading.group !== group.name) {
    throw new Fault('wrong-group', `these are the parameters of ${heading.group}`, {
      place: heading.place,
      remedy: `Write COORDINATOR ${group.name}.`,
    });
  }
  const trails = new Set<TrailName>();
  return statements
    .filter((each) => each.name === 'READER')
    .map((statement) => {
      const reader = new Reader(statement, context);
      if (trails.size < trails.add(reader.trail).size) return reader;
      throw new Fault('bad-parameter', `an earlier READER has the trail ${reader.trail}`, {
        place: statement.place,
        remedy: 'Remove one of the two.',
      });
    });
}
