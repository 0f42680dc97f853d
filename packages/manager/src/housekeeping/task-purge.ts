// PURGEOLDTASKS.
import { matchesWildcard } from '@trailgate/layouts';
import type { StatementOf } from '@trailgate/params';
import { EVENT, isTask, taskTrailOf, titleOf, type Group } from '@trailgate/runtime';
import type { Office } from '../office.ts';

export function purgeTasks(office: Office): void {
  const { node, groups, runs, journal, settings } = office;
  for (const { name } of groups.all().filter(isTask)) {
    // In one step, so that it cannot start between the look and its removal.
    const purged = node.control.write(() => {
      const task = groups.all().find((each) => each.name === name && isTask(each));
      if (!task || !settings.taskPurges.some((rule) => isDue(office, rule, task))) return undefined;
      groups.remove(name);
      runs.remove(titleOf(task));
      return task;
    });
    if (!purged) continue;
    node.trail(taskTrailOf(name)).erase();
    journal.info(EVENT.task, `Deleted the task ${titleOf(purged)}, as PURGEOLDTASKS asks.`);
  }
}

function isDue(office: Office, rule: StatementOf<'PURGEOLDTASKS'>, task: Group): boolean {
  const { node, runs, nowMs } = office;
  const { AFTER, USESTOPSTATUS } = rule.options;
  if (rule.kind !== 'ER' && rule.kind !== task.program) return false;
  if (!matchesWildcard(rule.groups, task.name)) return false;
  const run = runs.get(titleOf(task));
  const { status } = runs.statusOf(titleOf(task));
  if (status === 'STARTING' || status === 'RUNNING') return false;
  // An RMTTASK is under way from its first record until its sender has heard that it is applied.
  const holdsData = node.trail(taskTrailOf(task.name)).log.end().rba > 0;
  if (holdsData && status !== 'ABENDED') return false;
  // The record of one that was killed never says STOPPED.
  if (USESTOPSTATUS && run && run.status !== 'STOPPED') return false;
  return nowMs() - (run?.startedAtMs ?? task.addedAtMs) >= (AFTER?.value ?? 0);
}
