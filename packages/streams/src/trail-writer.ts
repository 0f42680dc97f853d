import { Fault } from '@trailgate/diagnostics';
import type { TrailAppend, TrailState } from '@trailgate/nsk-emulator';
import type { OpenTrailWriter, TrailWriter } from '@trailgate/runtime';
import { compareAddresses, positionIn, type LogPosition } from '@trailgate/trail-format';
import type { Appender, Part } from './appender.ts';
import { Claims, trailStateOf, type StreamTrail, type Tenancy } from './claims.ts';
import { refused } from './connection.ts';
import { Holds } from './holds.ts';
import type { State } from './message.ts';

/** Larger messages are no quicker, and hold up the cluster's heartbeats. */
const PART_BYTES = 512 * 1024;

export function streamTrailWriter(target: StreamTrail): OpenTrailWriter {
  const claims = new Claims(target, 'blocks');
  return (claim, signal) => claims.make(claim, signal, (tenancy) => new BlockWriter(tenancy));
}

/** Sends the blocks of each append end to end, cut into as many messages as they need. */
class BlockWriter implements TrailWriter {
  readonly state: TrailState;
  readonly lost: AbortSignal;
  private readonly appender: Appender;
  /** As it will be once all that was sent is stored. */
  private sent: State;

  constructor({ appender, state }: Tenancy) {
    this.appender = appender;
    this.sent = state;
    this.state = trailStateOf(state);
    this.lost = appender.stream.connection.lost;
  }

  async append(after: LogPosition, append: TrailAppend): Promise<void> {
    const { appender, sent } = this;
    const { blocks, position: checkpoint, inTransaction } = append;
    if (compareAddresses(after, sent.end) !== 0 || after.check !== sent.end.check) {
      throw new Fault('out-of-sequence', 'what was sent does not carry on from what is stored');
    }
    const bytes = Buffer.concat(blocks.map((block) => block.bytes));
    const last = blocks.at(-1);
    const end = last ? positionIn(last) : after;
    const sizeBytes = sent.sizeBytes + bytes.length;
    this.sent = { ...sent, checkpoint, inTransaction, end, sizeBytes };
    const room = Math.min(PART_BYTES, appender.roomFor(this.sent));
    if (room <= 0) {
      const problem = `a message of ${appender.names.stream} has no room beside the source's position`;
      return appender.fail(refused(problem, 'Raise max_payload, or the limit of the stream.'));
    }
    await appender.append(this.partsOf(bytes, room), this.sent);
    if (!append.purges) return;
    await new Holds(appender.stream.connection, appender.names).purgeBefore(end.seqno);
  }

  close(): void {
    this.appender.stream.connection.close();
  }

  private partsOf(bytes: Buffer, room: number): Part[] {
    return Array.from({ length: Math.ceil(bytes.length / room) }, (_, index) => ({
      subject: this.appender.names.log,
      payload: bytes.subarray(index * room, (index + 1) * room),
    }));
  }
}
