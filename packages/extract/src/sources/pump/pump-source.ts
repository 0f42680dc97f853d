import { setImmediate, setTimeout } from 'node:timers/promises';
import {
  isOutOfReach,
  placeBefore,
  TrailReader,
  type Journal,
  type TrailBlocks,
} from '@trailgate/runtime';
import {
  compareAddresses,
  DefinitionTable,
  FULL_BLOCK_BYTES,
  LOG_START,
  type LogAddress,
  type LogPosition,
  type SourcePosition,
} from '@trailgate/trail-format';
import type { Reading } from '../source-stage.ts';
import type { Capture, Source } from '../source.ts';
import { CaptureBuilder } from './capture-builder.ts';

/** A larger transaction is not held: it is read to its commit, and then once more. */
const LIMITS = { changes: Infinity, sizeBytes: 1024 * 1024 };
const REST_STEP_MS = 50;

export interface PumpOptions {
  readonly beginUs: number | undefined;
  readonly shortReadDelayMs: number;
  readonly nowMs: () => number;
  readonly journal: Journal;
}

/** The committed transactions of a trail, as their first Extract wrote them. */
export class PumpSource implements Source {
  /** It outlasts each reading, so that what was compiled from its definitions serves again. */
  private readonly definitions: DefinitionTable;
  /** The trail, with each read tried until its node answers or the reading is cut short. */
  private readonly patient: TrailBlocks;
  private signal = AbortSignal.abort();
  private unverified: SourcePosition[] = [];
  private holdUp: string | undefined;
  private delivered: LogAddress = LOG_START;

  constructor(
    private readonly trail: TrailBlocks,
    private readonly options: PumpOptions,
  ) {
    this.patient = {
      ...trail,
      read: (from) => this.persist(() => trail.read(from)),
      blockAt: (address) => this.persist(() => trail.blockAt(address)),
      end: () => this.persist(() => trail.end()),
    };
    this.definitions = new DefinitionTable((address) => this.patient.blockAt(address));
  }

  get activity(): string {
    return this.holdUp ?? 'reading its trail';
  }

  get backlog(): Source['backlog'] {
    return this.trail.backlogAfter?.(this.delivered);
  }

  end(): Promise<LogAddress> {
    return this.trail.end();
  }

  /** If the trail is out of reach, the next reading does it first. */
  async verify(position: SourcePosition): Promise<void> {
    try {
      await check(this.trail, position);
    } catch (error) {
      if (!isOutOfReach(error)) throw error;
      this.unverified.push(position);
    }
  }

  async *read(...[from, wants, signal]: Reading): AsyncGenerator<Capture> {
    this.signal = signal;
    try {
      for (const position of this.unverified.splice(0)) await check(this.patient, position);
      const start = await this.startOf(from);
      // So that no position after the search for BEGIN leads back to the files before it.
      if (start !== from.restart)
        yield { pieces: [], position: { through: start, restart: start } };
      for await (const capture of this.follow(start, new CaptureBuilder(from.through, wants))) {
        if (compareAddresses(capture.position.through, from.through) >= 0) yield capture;
        // Lets acknowledgements and commands in, however long the transaction.
        await setImmediate();
        if (signal.aborted) return;
      }
    } catch (error) {
      if (!(signal.aborted && isOutOfReach(error))) throw error;
    }
  }

  release({ restart, through }: SourcePosition): void {
    this.delivered = through;
    this.trail.release?.(restart);
  }

  close(): void {
    this.trail.close?.();
  }

  private async startOf(from: SourcePosition): Promise<LogPosition> {
    const { beginUs, journal } = this.options;
    if (beginUs === undefined || !isUnplaced(from)) return from.restart;
    return placeBefore(this.patient, beginUs, journal);
  }

  private async *follow(start: LogPosition, builder: CaptureBuilder): AsyncGenerator<Capture> {
    const { patient, definitions, signal } = this;
    const reader = new TrailReader(patient, start, LIMITS, definitions);
    while (!signal.aborted) {
      const before = reader.reached;
      for await (const batch of reader.available(signal)) yield* builder.capturesOf(batch);
      if (signal.aborted) return;
      const idle = { pieces: [], position: { through: reader.reached, restart: reader.restart } };
      yield idle;
      if (isShort(before, reader.reached)) yield* this.rest(idle);
      await patient.changed(signal);
    }
  }

  /** SHORTREADDELAY. */
  private async *rest(idle: Capture): AsyncGenerator<Capture> {
    const { shortReadDelayMs, nowMs } = this.options;
    const startedAtMs = nowMs();
    try {
      // A clock that is set back does not prolong it by more than its own length.
      while (Math.abs(nowMs() - startedAtMs) < shortReadDelayMs) {
        this.holdUp = 'waiting: SHORTREADDELAY';
        await setTimeout(REST_STEP_MS);
        yield idle;
      }
    } finally {
      this.holdUp = undefined;
    }
  }

  private async persist<T>(read: () => Promise<T>): Promise<T> {
    for (;;) {
      try {
        return await read().finally(() => (this.holdUp = undefined));
      } catch (error) {
        if (this.signal.aborted || !isOutOfReach(error)) throw error;
        this.holdUp = `retrying: ${error.problem}`;
      }
    }
  }
}

async function check(trail: TrailBlocks, position: SourcePosition): Promise<void> {
  if (isUnplaced(position)) return;
  // The earlier first, so that a fault names the first file that is missing.
  for (const place of [position.restart, position.through]) await trail.read(place);
}

/** A group that has a BEGIN and has yet to look for it needs none of the files before. */
function isUnplaced({ awaitsBegin = false, through }: SourcePosition): boolean {
  return awaitsBegin && compareAddresses(through, LOG_START) === 0;
}

function isShort(from: LogAddress, to: LogAddress): boolean {
  const sizeBytes = to.seqno === from.seqno ? to.rba - from.rba : to.rba;
  return sizeBytes > 0 && sizeBytes < FULL_BLOCK_BYTES;
}
