// UPREPORT, DOWNREPORT and LAGREPORT.
import {
  EVENT,
  everyGroup,
  formatDuration,
  isCollector,
  isTask,
  lagSecondsOf,
  titleOf,
  type Run,
} from '@trailgate/runtime';
import type { Office } from './office.ts';
import { isManaged } from './supervisor.ts';

export function reportRunning(office: Office): void {
  for (const id of daemonsOf(office)) {
    const run = office.runs.active(id);
    if (run)
      office.journal.info(EVENT.childRunning, `${id} is running, as process ${run.process.pid}.`);
  }
}

export function reportDown(office: Office): void {
  const { runs, journal, settings } = office;
  for (const id of daemonsOf(office)) {
    const { status, reason = 'it gave no reason.' } = runs.statusOf(id);
    if (status === 'ABENDED')
      journal.warn(EVENT.childAbended, `${id} is down after an abend: ${reason}`);
    else if (status === 'STOPPED' && settings.isDownCritical && !isTaskId(office, id)) {
      journal.warn(EVENT.childDown, `${id} is down: it is stopped.`);
    }
  }
}

/** At once, when a child stops without an abend. */
export function reportStop(office: Office, { id }: Run): void {
  const { journal, settings } = office;
  const isCritical = settings.isDownCritical && !isTaskId(office, id);
  journal[isCritical ? 'warn' : 'info'](EVENT.childDown, `${id} has stopped.`);
}

export function reportLag({ node, runs, groups, journal, settings }: Office): void {
  const { lagInfoMs = 0, lagCriticalMs = Infinity } = settings;
  for (const group of groups.all().filter((each) => runs.active(titleOf(each)))) {
    const seconds = lagSecondsOf(node, group);
    if (seconds === null) continue;
    const news = `The lag of ${titleOf(group)} is ${formatDuration(seconds)}`;
    if (seconds * 1000 > lagCriticalMs)
      journal.warn(EVENT.lagThreshold, `${news}, which is critical.`);
    else if (seconds * 1000 >= lagInfoMs) journal.info(EVENT.lagThreshold, `${news}.`);
  }
}

/** Every group, started or not, and Manager's other children but for Collectors. */
function daemonsOf({ node, runs }: Office): Set<string> {
  const children = runs.all().filter((run) => isManaged(run) && !isCollector(run));
  return new Set([...everyGroup(node).map(titleOf), ...children.map(({ id }) => id)]);
}

/** A task is meant to end. */
function isTaskId({ groups }: Office, id: string): boolean {
  return groups.all().some((group) => isTask(group) && titleOf(group) === id);
}
