import { readGlobals } from '@trailgate/runtime';
import { compareAddresses, type LogAddress, type SourcePosition } from '@trailgate/trail-format';
import type { Context } from '../context.ts';
import { refusal } from '../refusal.ts';
import { SourceStage, type Reading } from './source-stage.ts';
import type { Capture, Piece, Source } from './source.ts';

/** That of GLOBALS is for the groups that read a log: a pump passes theirs on. */
export function withHeartbeat(source: Source, context: Context): Source {
  const { node, group, statements } = context;
  const globals = ['audit', 'postgres'].includes(group.source.kind)
    ? readGlobals(node).statements
    : [];
  const heartbeat = [...globals, ...statements].findLast((each) => each.name === 'HEARTBEAT');
  if (heartbeat && group.source.kind === 'load') {
    throw refusal('HEARTBEAT does not suit an initial load', 'Leave it out.').at(heartbeat.place);
  }
  return heartbeat ? new Heartbeat(source, heartbeat.ms, context) : source;
}

/** A heartbeat that has fallen due, and waits its turn behind all that the source held then. */
interface Beat {
  readonly atMs: number;
  readonly behind: LogAddress;
}

/** HEARTBEAT. One queues like a change, so that its lag is the lag that a change would have had. */
class Heartbeat extends SourceStage {
  private dueAtMs = -Infinity;

  constructor(
    source: Source,
    private readonly intervalMs: number,
    private readonly context: Pick<Context, 'node' | 'group' | 'nowMs'>,
  ) {
    super(source);
  }

  async *read(...reading: Reading): AsyncGenerator<Capture> {
    const { nowMs } = this.context;
    let beat: Beat | undefined;
    for await (const capture of this.source.read(...reading)) {
      yield capture;
      const { position } = capture;
      if (!beat && this.isDue()) beat = { atMs: nowMs(), behind: await this.source.end() };
      if (!beat || !mayFollow(position, beat)) continue;
      yield { pieces: [this.pieceOf(beat, position.through)], position };
      this.dueAtMs = beat.atMs + this.intervalMs;
      beat = undefined;
    }
  }

  /** A clock that is set back must not silence it. */
  private isDue(): boolean {
    const waitMs = this.dueAtMs - this.context.nowMs();
    return waitMs <= 0 || waitMs > this.intervalMs;
  }

  private pieceOf({ atMs }: Beat, at: LogAddress): Piece {
    const { node, group } = this.context;
    const body = { kind: 'heartbeat', node: node.name, group: group.name } as const;
    return {
      transaction: { id: 0, committedAtUs: atMs * 1000, commit: at },
      origin: 'application',
      changes: [],
      isLast: true,
      notices: [{ op: 'notice', body, logged: at }],
    };
  }
}

/** Beyond the end that was seen, no output can hold half a transaction from an earlier run either. */
function mayFollow({ through, partial, load }: SourcePosition, { behind }: Beat): boolean {
  return compareAddresses(through, behind) >= 0 && !partial && load?.isDone !== false;
}
