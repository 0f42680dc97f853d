import type { Node } from '@trailgate/nsk-emulator';
import type { Groups, Journal, Runs } from '@trailgate/runtime';
import type { ManagerSettings } from './settings.ts';

/** What each part of Manager works with. */
export interface Office {
  /** It may write only the control store, since Manager must never wait behind a long write. */
  readonly node: Node;
  readonly runs: Runs;
  readonly groups: Groups;
  /** What the guide calls a critical event is a warning here. */
  readonly journal: Pick<Journal, 'info' | 'warn'>;
  readonly nowMs: () => number;
  /** REFRESH MANAGER replaces them, so read them at each use. */
  readonly settings: ManagerSettings;
}
