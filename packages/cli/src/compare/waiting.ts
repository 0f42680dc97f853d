// Waits for the daemons of a path. It goes by what they have stored, so one that has stopped counts too.
import { setTimeout } from 'node:timers/promises';
import { Fault } from '@trailgate/diagnostics';
import type { Node, TrailStorage } from '@trailgate/nsk-emulator';
import { loggerRunId, pendingLoad, Runs, titleOf, type RunId } from '@trailgate/runtime';
import { compareAddresses, LOG_START, type LogAddress } from '@trailgate/trail-format';
import type { Hop, Member, Path } from './path.ts';

const POLL_MS = 20;

interface Daemon {
  readonly node: Node;
  readonly id: RunId;
}

interface Writer extends Daemon {
  readonly trail: TrailStorage;
  hasStored(goal: LogAddress): boolean;
}

export function daemonOf({ node, group }: Member): Daemon {
  return { node, id: titleOf(group) };
}

export function isRunning({ node, id }: Daemon): boolean {
  return ['STARTING', 'RUNNING'].includes(new Runs(node.control).statusOf(id).status);
}

/**
 * Returns once the last trail has all that the source's log holds before `logEnd`, or else names the
 * daemon that is stopped short of that.
 */
export async function awaitCapture(
  path: Path,
  logEnd: LogAddress,
  timeoutSeconds: number,
): Promise<string | undefined> {
  let goal = logEnd;
  for (const writer of [...loggerOf(path), ...path.hops.map(extractOf)]) {
    if (!(await waitFor(writer, () => writer.hasStored(goal), timeoutSeconds)))
      return nameOf(writer);
    goal = writer.trail.log.end();
  }
  return undefined;
}

/** False if the daemon is not running, and has left it undone. */
export async function waitFor(
  daemon: Daemon,
  isDone: () => boolean | Promise<boolean>,
  timeoutSeconds: number,
): Promise<boolean> {
  for (const dueAtMs = Date.now() + timeoutSeconds * 1000; !(await isDone());) {
    if (!isRunning(daemon)) return isDone();
    if (Date.now() > dueAtMs) {
      const problem = `${nameOf(daemon)} has not caught up within ${timeoutSeconds} s`;
      throw new Fault('timed-out', problem, {
        remedy: 'See its report, or give a longer --timeout.',
      });
    }
    await setTimeout(POLL_MS);
  }
  return true;
}

function loggerOf({ origin: node, log }: Path): Writer[] {
  if (!log) return [];
  const trail = node.trail(log.trail);
  const hasStored = (goal: LogAddress): boolean =>
    compareAddresses(trail.position?.through ?? LOG_START, goal) >= 0;
  return [{ node, id: loggerRunId(log), trail, hasStored }];
}

function extractOf({ extract, trail }: Hop): Writer {
  const { group, groups } = extract;
  const hasStored = (goal: LogAddress): boolean => {
    const { holder, checkpoint } = trail.tenure ?? {};
    const position = (holder?.incarnation === group.incarnation && checkpoint) || group.start;
    if (group.source.kind === 'load') return position.load?.isDone ?? false;
    const isLoading = pendingLoad(groups.get(group.name), position) !== undefined;
    return !isLoading && compareAddresses(position.through, goal) >= 0;
  };
  return { ...daemonOf(extract), trail, hasStored };
}

function nameOf({ id, node }: Daemon): string {
  return `${id} on ${node.name}`;
}
