import type { Node } from '@trailgate/nsk-emulator';
import type { Life, SyncfileMemory } from '@trailgate/runtime';
import type { Breakdowns } from './breakdowns.ts';
import type { Settings } from './settings.ts';
import type { Statistics } from './statistics.ts';

/** What the parts of a running Syncfile share. */
export interface Context extends Life {
  readonly node: Node;
  readonly settings: Settings;
  readonly memory: SyncfileMemory;
  readonly statistics: Statistics;
  readonly breakdowns: Breakdowns;
  /** Under TRACE, notes a step in the report. */
  readonly trace: (step: string) => void;
}
