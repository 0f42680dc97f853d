// Reaching a running process: by its group or its name, and within ERREPLYTIMEOUT.
import { didYouMean, Fault } from '@trailgate/diagnostics';
import { hasWildcard } from '@trailgate/layouts';
import type { GroupSelection } from '@trailgate/params';
import {
  ask,
  globalsOf,
  MANAGER_RUN,
  titleOf,
  type Companion,
  type Group,
  type MessageType,
  type Reply,
  type Request,
  type Run,
} from '@trailgate/runtime';
import { forEachGroup, type Context, type Outcome } from './context.ts';

/** Does `work` if the group runs. One that is named in full must. */
export async function whileRunning(
  { runs }: Context,
  selection: Pick<GroupSelection, 'group'>,
  group: Group | Companion,
  work: (run: Run) => Promise<string>,
): Promise<string> {
  const title = titleOf(group);
  const run = runs.active(title);
  if (run) return work(run);
  if (hasWildcard(selection.group)) return `${title} is not running.`;
  throw new Fault('not-running', `${title} is not running`, { remedy: `Give START ${title}.` });
}

export function forEachRunning(
  context: Context,
  selection: GroupSelection,
  work: (run: Run, group: Group) => Promise<string>,
): Promise<Outcome> {
  return forEachGroup(context, selection, (group) =>
    whileRunning(context, selection, group, (run) => work(run, group)),
  );
}

export function processNamed({ node, runs }: Context, written: string): Run {
  const name = node.local(written);
  const running = runs
    .all()
    .filter(({ id }) => runs.active(id))
    .map((run) =>
      run.id === MANAGER_RUN ? { ...run, name: `${globalsOf(node).prefix}MGR` } : run,
    );
  const run = running.find((each) => each.name === name);
  if (run) return run;
  const names = running.flatMap((each) => each.name ?? []);
  throw new Fault('no-process', `no process is named ${name}`, {
    remedy: didYouMean(name, names) ?? 'INFO shows the name of each group that runs.',
  });
}

/** The group that the process runs, unless it is a one-time run or another kind of daemon. */
export function groupOf({ groups }: Context, { id }: Run): Group | undefined {
  return groups.all().find((group) => titleOf(group) === id);
}

export async function askInTime<T extends MessageType>(
  { node }: Context,
  run: Run,
  request: readonly [T, Request<T>],
): Promise<Reply<T>> {
  const { replyTimeoutMs } = globalsOf(node);
  const overdue = AbortSignal.timeout(replyTimeoutMs);
  try {
    return await ask(node, run, request, overdue);
  } catch (error) {
    if (!overdue.aborted) throw error;
    throw new Fault('no-reply', `${run.id} has not answered within ${replyTimeoutMs / 1000} s`, {
      remedy: 'It may yet act on the request. ERREPLYTIMEOUT in GLOBALS sets the wait.',
    });
  }
}
