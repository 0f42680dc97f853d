import type { Claim, TrailAppend, TrailState } from '@trailgate/nsk-emulator';
import { compareSourcePositions } from '@trailgate/trail-format';
import type { Appender, Part } from './appender.ts';
import { Chain, extentOf, messageAt, seek } from './chain.ts';
import { Claims, trailStateOf, type StreamTrail, type Tenancy } from './claims.ts';
import { refused } from './connection.ts';
import type { Message, State } from './message.ts';
import { subjectOf } from './names.ts';

export interface StreamEvent {
  readonly table: string;
  readonly payload: Buffer;
  /** The same each time that its source is read. Several in a row may share it. */
  readonly change: string;
}

type Published = Pick<Message, 'seq' | 'change'>;

export function streamEventWriter(
  target: StreamTrail,
): (claim: Claim, signal?: AbortSignal) => Promise<EventWriter> {
  const claims = new Claims(target, 'json');
  return (claim, signal) =>
    claims.make(
      claim,
      signal,
      async (tenancy) => new EventWriter(tenancy, await publishedAhead(tenancy)),
    );
}

/** Publishes each event as a message of its own, once: a consumer sees it before its append is whole. */
export class EventWriter {
  readonly state: TrailState & { readonly isLoad: boolean };
  readonly lost: AbortSignal;
  private readonly appender: Appender;
  private sent: State;

  constructor(
    { appender, state }: Tenancy,
    /** Those that the stream holds beyond the checkpoint, which the source will give again. */
    private readonly published: Published[],
  ) {
    this.appender = appender;
    this.sent = state;
    this.state = { ...trailStateOf(state), isLoad: !!state.isLoad };
    this.lost = appender.stream.connection.lost;
  }

  /** Calls may overlap, and take effect in order. */
  async append(
    events: readonly StreamEvent[],
    {
      position,
      inTransaction,
      end,
      isLoad,
      purges = false,
    }: Omit<TrailAppend, 'blocks'> & Pick<State, 'end' | 'isLoad'>,
  ): Promise<void> {
    const { appender, published, sent } = this;
    const fresh = events.filter((event) => !this.passes(event));
    const until = sent.ahead?.until ?? position;
    if (compareSourcePositions(position, until) >= 0) published.length = 0;
    const ahead = published[0] && { seq: published[0].seq, until };
    const sizeBytes = fresh.reduce((sum, { payload }) => sum + payload.length, sent.sizeBytes);
    const state = { ...sent, checkpoint: position, inTransaction, end, sizeBytes, ahead, isLoad };
    this.sent = state;
    const room = appender.roomFor(state);
    const parts = fresh.map(({ table, payload, change }, index): Part => {
      const subject = `${appender.names.changes}.${subjectOf(table)}`;
      return { subject, payload, change, until: index === 0 ? position : undefined };
    });
    const large = fresh.find(({ payload }) => payload.length > room);
    if (large) {
      const problem = `an event of ${large.table} has ${large.payload.length} bytes, and a message holds ${room}`;
      return appender.fail(refused(problem, "Raise the servers' max_payload."));
    }
    await appender.append(parts, state);
    const hasRolledOver = end.seqno > sent.end.seqno && !ahead;
    if (purges || hasRolledOver) await this.purge(sent.end.seqno, ahead, purges);
  }

  close(): void {
    this.appender.stream.connection.close();
  }

  /** Whether the event is in the stream already. Any that were before it will not come again. */
  private passes({ change }: StreamEvent): boolean {
    const at = this.published.findIndex((each) => each.change === change);
    return this.published.splice(0, at + 1).length > 0;
  }

  /**
   * Here the readers' checkpoints are those of the stream's consumers. The file that has just ended
   * stays for them, since a consumer on a replica that lags shows nothing pending.
   * @param isAsked ETPURGE, without which nothing goes unless a durable consumer exists
   */
  private async purge(endedSeqno: number, ahead: State['ahead'], isAsked: boolean): Promise<void> {
    const { stream, anchor } = this.appender;
    const consumers = await stream.consumers();
    if (!isAsked && !consumers.some(({ config }) => config.durable_name)) return;
    const extent = await extentOf(stream);
    const passed = Math.min(
      ahead?.seq ?? Infinity,
      consumers.length > 0 ? await seek(stream, extent, { seqno: endedSeqno, rba: 0 }) : Infinity,
      ...consumers
        .filter((each) => each.num_pending + each.num_ack_pending > 0)
        .map((each) => each.ack_floor.stream_seq),
    );
    if (passed <= extent.first) return;
    // The stream must go on starting with the end of an append.
    const { seq } = passed === Infinity ? anchor : (await messageAt(stream, passed)).anchor;
    if (seq > extent.first) await stream.purge({ seq });
  }
}

async function publishedAhead({ appender, state }: Tenancy): Promise<Published[]> {
  const published: Published[] = [];
  if (!state.ahead) return published;
  const { first } = await extentOf(appender.stream);
  const chain = new Chain(appender.stream, Math.max(first, state.ahead.seq));
  for await (const { seq, change } of chain.through(appender.lastSeq)) {
    if (change) published.push({ seq, change });
  }
  return published;
}
