import { hasWildcard } from '@trailgate/layouts';
import {
  Companions,
  describeError,
  ensureStarted,
  EVENT,
  groupLaunch,
  isTask,
  loggerLaunch,
  Loggers,
  type Launch,
} from '@trailgate/runtime';
import type { Office } from './office.ts';
import { selects } from './selection.ts';

interface Startable {
  readonly launch: Launch;
  readonly isTask: boolean;
}

/** Starts what AUTOSTART names and is not running. One that fails holds up no other. */
export async function autostart(
  office: Office,
  start: (launch: Launch) => Promise<unknown> = (launch) => ensureStarted(office.node, launch),
): Promise<void> {
  const { runs, journal } = office;
  const starts = launchesWanted(office)
    .filter(({ id }) => !runs.active(id))
    .map(async (launch) => {
      journal.info(undefined, `Starting ${launch.id}, as AUTOSTART asks.`);
      try {
        await start(launch);
      } catch (error) {
        journal.warn(EVENT.childTrouble, `AUTOSTART: ${describeError(error)}`);
      }
    });
  await Promise.all(starts);
}

function launchesWanted(office: Office): Launch[] {
  const { node, settings, journal } = office;
  const candidates = startables(office);
  const wanted = settings.autostarts.flatMap((line) => {
    const { processes, options } = line;
    const named = candidates.filter(({ launch }) => selects(node.name, line, launch));
    if (hasWildcard(processes))
      return named.filter(({ isTask }) => options.ALLPROCESSES ?? !isTask);
    if (named.length === 0) {
      journal.warn(EVENT.childNotAdded, `AUTOSTART names ${processes}, which does not exist.`);
    }
    return named;
  });
  return [...new Set(wanted)].map(({ launch, isTask }) =>
    // As no operator stands by, a start that fails is retried. A task runs afresh, as after START.
    isTask ? launch : { ...launch, startedBy: 'manager' },
  );
}

/** All that Manager could start. */
function startables({ node, groups }: Office): Startable[] {
  return [
    ...new Loggers(node).all().map((log) => ({ launch: loggerLaunch(log), isTask: false })),
    ...groups.all().map((group) => ({ launch: groupLaunch(group), isTask: isTask(group) })),
    ...new Companions(node).all().map((group) => ({ launch: groupLaunch(group), isTask: false })),
  ];
}
