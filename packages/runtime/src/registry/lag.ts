import { Fault } from '@trailgate/diagnostics';
import type { Node } from '@trailgate/nsk-emulator';
import { aheadOfSourceMs } from '../link/clocks.ts';
import { Groups, type Group } from './groups.ts';

/**
 * The age of the oldest data that the group has yet to deliver, so it grows while one is stuck. It
 * is known only where the source is the audit or a trail of this node.
 */
export function lagSecondsOf(node: Node, group: Group): number | null {
  const groups = new Groups(node);
  try {
    const log = groups.sourceLog(group);
    if (!log) return null;
    const blocks = log.read(groups.progressOf(group).position.through);
    const next = blocks.find(({ kind }) => kind === 'records');
    const sourceNowMs = Date.now() - aheadOfSourceMs(node, group);
    return next ? Math.max(0, Math.floor((sourceNowMs - next.timeUs / 1000) / 1000)) : 0;
  } catch (error) {
    // Its source is missing or damaged, which the group's own abend reports.
    if (error instanceof Fault) return null;
    throw error;
  }
}
