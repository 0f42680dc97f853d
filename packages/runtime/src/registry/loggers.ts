import { didYouMean, Fault } from '@trailgate/diagnostics';
import { parseFileName, type FileName, type TrailName } from '@trailgate/layouts';
import type { LogDefinition, Node, TrailState } from '@trailgate/nsk-emulator';
import { LOG_START, type LogPosition } from '@trailgate/trail-format';
import type { Launch } from '../daemon/launch.ts';
import { globalsOf } from '../globals.ts';
import type { RunId } from './runs.ts';

/** The Loggers of a node. */
export class Loggers {
  constructor(private readonly node: Node) {}

  all(): readonly LogDefinition[] {
    return this.node.files.ggslib.configuration()?.logs ?? [];
  }

  get(process: string): LogDefinition {
    const all = this.all();
    const log = all.find((each) => each.process === process);
    if (log) return log;
    const known = all.map((each) => each.process);
    throw new Fault('no-logger', `LOGGER ${process} does not exist`, {
      remedy: didYouMean(process, known) ?? 'Declare it in LOGPARM, and give ADD or ALTER LOGGER.',
    });
  }

  /** How many messages have yet to reach a trail. */
  queuedFor(trail: TrailName): number {
    return this.node.files.ggslib.queueOf(trail).countAfter(this.positionOf(trail));
  }

  /** How long the oldest of them has waited. */
  lagMsOf(trail: TrailName, nowMs: number): number {
    const { log } = this.node.files.ggslib.queueOf(trail);
    for (;;) {
      const position = this.positionOf(trail);
      try {
        const oldest = log.read(position)[0];
        return oldest ? Math.max(0, nowMs - oldest.timeUs / 1000) : 0;
      } catch (error) {
        // Its Logger may have moved on, and given that file back, between the two looks.
        if (this.positionOf(trail).seqno === position.seqno) throw error;
      }
    }
  }

  /** Becomes the one writer of a log's trail. A queue never starts over, so it has one incarnation. */
  claim({ process, trail, owner, security }: LogDefinition): TrailState {
    const { node } = this;
    const claim = { nodeId: node.id, name: `LOGGER ${process} on ${node.name}`, incarnation: 1 };
    return node.trail(trail).claim(claim, { owner, security, logger: process });
  }

  private positionOf(trail: TrailName): LogPosition {
    return this.node.trail(trail).position?.through ?? LOG_START;
  }
}

export function loggerRunId({ process }: Pick<LogDefinition, 'process'>): RunId {
  return `LOGGER ${process}`;
}

export function loggerReport(node: Node, { process }: Pick<LogDefinition, 'process'>): FileName {
  return parseFileName(process.slice(1), globalsOf(node).reportSubvolume);
}

export function loggerLaunch(log: LogDefinition): Launch {
  return {
    id: loggerRunId(log),
    name: log.process,
    program: 'gg-logger',
    args: ['--process', log.process],
    startedBy: 'operator',
    retriesAtMs: [],
  };
}
