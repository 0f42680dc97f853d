import type { TrailName } from '@trailgate/layouts';
import type { Collection, Node } from '@trailgate/nsk-emulator';
import type { LogAddress, LogPosition } from '@trailgate/trail-format';
import { Companions, type Companion } from '../registry/companions.ts';

const KEY = 'state';

/** How far a Reader has come. */
export interface ReaderCheckpoint {
  /** With its node. */
  readonly trail: TrailName;
  /** None before its first read, which starts at the oldest file. */
  readonly through?: LogPosition | undefined;
  /** It passes over the parts that committed before this. */
  readonly beginUs?: number | undefined;
  /** The last part that it has met, which tells whose changes the trail carries. */
  readonly latest?: { node: string; commit: LogAddress; committedAtUs: number } | undefined;
}

/** A network transaction of which some trail has a part, and another is yet to. */
export interface PendingTransaction {
  readonly networkId: string;
  readonly nodes: readonly string[];
  readonly committedAtUs: number;
  /** For each node whose part has been met: where its audit has the commit. */
  readonly commits: Record<string, LogAddress>;
  /** For each trail that holds a part: where that starts. */
  readonly starts: Record<string, LogPosition>;
  /** FORCECOMMIT. It is kept until its other parts have come, so that they pass too. */
  isForced?: boolean;
}

/** All that a Coordinator knows. It is stored whole, so its positions and its transactions agree. */
export interface CoordinationState {
  readonly readers: readonly ReaderCheckpoint[];
  readonly pending: readonly PendingTransaction[];
  /** The latest that were complete, oldest first. */
  readonly settled: readonly string[];
  /** The latest, newest first. */
  readonly runs?: readonly CoordinatorRun[];
  readonly storedAtMs?: number;
}

/** One run of a Coordinator, and where its Readers began and ended. */
export interface CoordinatorRun {
  readonly startedAtMs: number;
  readonly from: readonly ReaderCheckpoint[];
  readonly to: readonly ReaderCheckpoint[];
}

/** The checkpoint of one Coordinator. */
export class CoordinatorCheckpoint {
  private readonly states: Collection<CoordinationState>;

  constructor(
    private readonly node: Node,
    group: Companion,
  ) {
    this.states = new Companions(node).keptBy(group, 'coordination');
  }

  get(): CoordinationState {
    this.node.control.refresh();
    return this.states.get(KEY) ?? { readers: [], pending: [], settled: [] };
  }

  put(state: CoordinationState): void {
    this.node.control.write(() => this.states.put(KEY, { ...state, storedAtMs: Date.now() }));
  }

  /** Forgets what a trail's Reader has seen, and has it start at `start` or else afresh. */
  reposition(trail: TrailName, start?: Omit<ReaderCheckpoint, 'trail'>): void {
    const state = this.get();
    for (const { starts } of state.pending) delete starts[trail];
    const others = state.readers.filter((reader) => reader.trail !== trail);
    this.put({ ...state, readers: start ? [...others, { ...start, trail }] : others });
  }
}
