// UPREPORT, DOWNREPORT and LAGREPORT.
import {
  ageSecondsOf,
  describeError,
  EVENT,
  everyGroup,
  formatDuration,
  isCollector,
  isTask,
  lagSecondsOf,
  titleOf,
  trailOf,
  type Group,
  type Link,
  type Run,
} from '@trailgate/runtime';
import { openBlock } from '@trailgate/trail-format';
import { lookAtFarTrail } from './far-trails.ts';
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

export async function reportLag(office: Office): Promise<void> {
  const { runs, groups, journal, settings } = office;
  const { lagInfoMs = 0, lagCriticalMs = Infinity } = settings;
  const running = groups.all().filter((each) => runs.active(titleOf(each)));
  const reports = running.map(async (group) => {
    const subject = `The lag of ${titleOf(group)}`;
    const seconds = await measureLag(office, group).catch((error: unknown) => {
      journal.warn(EVENT.lagThreshold, `${subject} cannot be measured: ${describeError(error)}`);
      return null;
    });
    if (seconds === null) return;
    const news = `${subject} is ${formatDuration(seconds)}`;
    if (seconds * 1000 > lagCriticalMs)
      journal.warn(EVENT.lagThreshold, `${news}, which is critical.`);
    else if (seconds * 1000 >= lagInfoMs) journal.info(EVENT.lagThreshold, `${news}.`);
  });
  await Promise.all(reports);
}

async function measureLag(office: Office, group: Group): Promise<number | null> {
  const trail = trailOf(group);
  const { seqno, rba, check } = office.groups.progressOf(group).position.through;
  const ageOfNext = async (link: Link): Promise<number> => {
    const { blocks } = await link.request('read-blocks', { seqno, rba, check });
    const { nowMs } = await link.request('clock', {});
    return ageSecondsOf(blocks.map(openBlock), nowMs);
  };
  const far = trail && (await lookAtFarTrail(office, group, trail, ageOfNext));
  return far ?? lagSecondsOf(office.node, group);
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
