// How far behind a group is. That is known only where it reads the audit or a trail of this node,
// or runs and tells of it.
import { Fault } from '@trailgate/diagnostics';
import type { BlockLog, Node } from '@trailgate/nsk-emulator';
import { decodeFileHeader, type Block, type LogPosition } from '@trailgate/trail-format';
import { aheadOfSourceMs } from '../link/clocks.ts';
import { titleOf, type Group } from './group.ts';
import { Groups } from './groups.ts';
import { Runs } from './runs.ts';

/** The age of the oldest data that the group has yet to deliver, so it grows while one is stuck. */
export function lagSecondsOf(node: Node, group: Group): number | null {
  const { backlog } = new Groups(node).progressOf(group);
  if (backlog && new Runs(node.control).active(titleOf(group))) {
    return Math.max(0, Math.floor((Date.now() - (backlog.sinceUs ?? Infinity) / 1000) / 1000));
  }
  return measured(node, group, (log, through) =>
    ageSecondsOf(log.read(through), Date.now() - aheadOfSourceMs(node, group)),
  );
}

/** The age of the first records in these blocks; 0 if there are none. */
export function ageSecondsOf(blocks: readonly Block[], sourceNowMs: number): number {
  const next = blocks.find(({ kind }) => kind === 'records');
  return next ? Math.max(0, Math.floor((sourceNowMs - next.timeUs / 1000) / 1000)) : 0;
}

/** How much of its trail, or of the master audit trail, lies after its checkpoint. */
export function lagBytesOf(node: Node, group: Group): number | null {
  return measured(node, group, (log, through) => {
    const end = log.end();
    let sizeBytes = end.rba - through.rba;
    for (let seqno = through.seqno + 1; seqno <= end.seqno; seqno++) {
      sizeBytes += decodeFileHeader(log.blockAt({ seqno, rba: 0 })).previousFileBytes ?? 0;
    }
    return through.seqno > end.seqno ? 0 : Math.max(0, sizeBytes);
  });
}

function measured(
  node: Node,
  group: Group,
  measure: (log: BlockLog, through: LogPosition) => number,
): number | null {
  const groups = new Groups(node);
  try {
    const log = groups.sourceLog(group);
    return log ? measure(log, groups.progressOf(group).position.through) : null;
  } catch (error) {
    // Its source is missing or damaged, which the group's own abend reports.
    if (error instanceof Fault) return null;
    throw error;
  }
}
