import type { Collection, Node } from '@trailgate/nsk-emulator';
import { Companions, type Companion } from './companions.ts';

/** What came of one DUP, the last time that it ran to its end. */
export interface DupOutcome {
  readonly name: string;
  readonly source: string;
  readonly target: string;
  readonly atMs: number;
  readonly total: number;
  readonly excluded: number;
  readonly modified: number;
  readonly attempted: number;
  readonly failed: number;
}

/** What a Syncfile group keeps from run to run. */
export interface SyncfileMemory {
  /** When each DUP last ran for each of its events. */
  readonly performedAtMs: Collection<number>;
  /** For each event that a DUP has begun and not finished: when the run that began it started. */
  readonly owedSinceMs: Collection<number>;
  /** For each source and target: how recent the source was when it last went there. */
  readonly copiedAsOfMs: Collection<number>;
  readonly outcomes: Collection<DupOutcome>;
}

export function syncfileMemory(node: Node, group: Companion): SyncfileMemory {
  const companions = new Companions(node);
  return {
    performedAtMs: companions.keptBy(group, 'events'),
    owedSinceMs: companions.keptBy(group, 'owed'),
    copiedAsOfMs: companions.keptBy(group, 'copies'),
    outcomes: companions.keptBy(group, 'outcomes'),
  };
}
