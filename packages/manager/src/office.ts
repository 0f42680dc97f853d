import type { Node } from '@trailgate/nsk-emulator';
import { Groups, Runs, type Journal } from '@trailgate/runtime';
import type { ManagerSettings } from './settings.ts';

/** What each part of Manager works with. */
export interface Office {
  /** Manager writes only its control store, as it must never wait behind a long write. */
  readonly node: Node;
  readonly runs: Runs;
  readonly groups: Groups;
  /** What GoldenGate calls a critical event is a warning here. */
  readonly journal: Pick<Journal, 'info' | 'warn'>;
  readonly nowMs: () => number;
  /** REFRESH MANAGER replaces them, so read them at each use. */
  settings: ManagerSettings;
}

export function officeOf(
  node: Node,
  { journal, nowMs }: Pick<Office, 'journal' | 'nowMs'>,
  settings: ManagerSettings,
): Office {
  return { node, runs: new Runs(node.control), groups: new Groups(node), journal, nowMs, settings };
}
