import type { Claim } from '@trailgate/nsk-emulator';
import { EVENT, type GroupExit, type Tally } from '@trailgate/runtime';
import {
  compareAddresses,
  compareSourcePositions,
  type LogPosition,
  type SourcePosition,
} from '@trailgate/trail-format';
import type { OperationSelection } from '../selection/operation-selection.ts';
import type { Selection } from '../selection/selection.ts';
import type { Context } from '../context.ts';
import type { Source } from '../sources/source.ts';
import type { Destination, Sink } from './destination.ts';
import { Session } from './session.ts';

/** A position that brings no data with it is stored at most this often, unless a parameter says. */
const BARE_POSITION_MS = 200;
const DEFAULT_FLUSH_MS = 2000;

export interface OutputOptions {
  readonly name: string;
  readonly destination: Destination;
  readonly selection: Selection;
  readonly exit: GroupExit | undefined;
  readonly operations: OperationSelection;
  /** Whether it gets what a Coordinator needs to follow network transactions. */
  readonly tracksNetwork: boolean;
  readonly claim: Claim;
  /** Where its data starts, until it holds a position itself. */
  readonly start: SourcePosition;
  /** What the trail was last known to hold, or less. */
  readonly lastKnown: SourcePosition;
  readonly context: Context;
}

/** A request for the next file. */
export interface Rollover {
  /** Whether the files before it are to go. */
  readonly purges?: boolean;
  /** Whether the next run will see to it, if this one does not. */
  readonly isOnRecord?: boolean;
  done(file: string): void;
}

interface Sent {
  readonly position: SourcePosition;
  readonly end: LogPosition;
  readonly tally: Tally;
  readonly rollover: Rollover | undefined;
}

/** One trail or file of an Extract: gives it what it lacks, and knows what it has stored. */
export class Output {
  /** How much of the source is durable in the trail, as far as it has told us. */
  stored: SourcePosition;
  storedEnd: LogPosition | undefined;
  /** Those that it has yet to store. They outlast a session. */
  readonly rollovers: Rollover[] = [];
  /** The longest that a record waits for the rest of its capture. */
  readonly flushMs: number;
  readonly barePositionMs: number;
  private readonly showsSwitches: boolean;
  private epoch: number | undefined;
  private unconfirmed: Sent[] = [];
  private failedAt: SourcePosition | undefined;
  private session: Session | undefined;
  private refusal: unknown;

  constructor(readonly options: OutputOptions) {
    const { statements } = options.context;
    const checkpointMs = statements.findLast((each) => each.name === 'CHECKPOINTSECS')?.ms;
    const display = statements.findLast((each) => each.name === 'DISPLAYTRAILSWITCH');
    this.stored = options.lastKnown;
    this.flushMs = statements.findLast((each) => each.name === 'FLUSHSECS')?.ms ?? DEFAULT_FLUSH_MS;
    this.barePositionMs = Math.min(BARE_POSITION_MS, checkpointMs ?? Infinity);
    this.showsSwitches = display?.on ?? true;
  }

  get hasNumberedFiles(): boolean {
    const { destination } = this.options;
    return destination.fileName(0) !== destination.fileName(1);
  }

  /** Whether it has yet to get past what it failed to store. */
  get isHeldUp(): boolean {
    return !!this.failedAt && compareSourcePositions(this.stored, this.failedAt) < 0;
  }

  /** Asks the trail where it stands, and carries on from there if the source can. */
  async connect(source: Pick<Source, 'verify'>, signal: AbortSignal): Promise<Session> {
    const sink = await this.open(signal);
    const { epoch, end, position = this.options.start } = sink.state;
    this.epoch = epoch;
    try {
      this.reconcile(position, end);
      // First, or the group would be left with a position that it cannot read from.
      await source.verify(position);
      this.stored = position;
      this.storedEnd = end;
      return (this.session = new Session(this, sink));
    } catch (error) {
      sink.close();
      throw error;
    }
  }

  /** Whether its destination is where that error came from. */
  caused(error: unknown): boolean {
    return error === this.refusal || error === this.session?.broken.reason;
  }

  expect(sent: Sent): void {
    this.unconfirmed.push(sent);
  }

  confirm(sent: Sent): void {
    const { position, end, tally, rollover } = sent;
    const { destination, context } = this.options;
    this.unconfirmed = this.unconfirmed.filter((other) => other !== sent);
    context.statistics.add(tally);
    if (this.showsSwitches && this.storedEnd && end.seqno > this.storedEnd.seqno) {
      const file = destination.fileName(end.seqno);
      context.journal.info(EVENT.trailRollover, `Rolled over to ${file}.`);
    }
    this.stored = position;
    this.storedEnd = end;
    if (!rollover || rollover !== this.rollovers[0]) return;
    rollover.done(destination.fileName(end.seqno));
    this.rollovers.shift();
  }

  /** Holds what the trail has against what it was sent. */
  private reconcile(position: SourcePosition, end: LogPosition): void {
    const { name, context } = this.options;
    for (const sent of [...this.unconfirmed]) {
      // Stored after all, though the acknowledgement was lost.
      const hasFile = !sent.rollover || compareAddresses(sent.end, end) <= 0;
      if (hasFile && compareSourcePositions(sent.position, position) <= 0) this.confirm(sent);
    }
    this.failedAt = this.unconfirmed.splice(0)[0]?.position ?? this.failedAt;
    if (compareSourcePositions(position, this.stored) < 0) {
      const news = `${name} holds less than it did: it was restored, replaced or reached elsewhere.`;
      context.journal.warn(EVENT.trailRewound, `${news} What it lacks is sent again.`);
    }
  }

  private async open(signal: AbortSignal): Promise<Sink> {
    const { destination, claim } = this.options;
    try {
      // The epoch is taken once. Were it taken again on reconnecting, a fenced writer could return.
      return await destination.open({ ...claim, epoch: this.epoch }, signal);
    } catch (error) {
      this.refusal = error;
      throw error;
    }
  }
}
