import { oneLine } from '@trailgate/diagnostics';
import { EVENT_PROGRAMS, type CommandOf } from '@trailgate/params';
import { EVENT, formatTime, loggedEvents, timestampUs, type LoggedEvent } from '@trailgate/runtime';
import type { Context, Outcome } from './context.ts';

type Options = CommandOf<'VIEW GGSEVT'>['options'];

const USUAL_COUNT = 1000;
const ABENDS = [
  EVENT.extractAbended,
  EVENT.replicatAbended,
  EVENT.managerAbended,
  EVENT.collectorAbended,
  EVENT.syncfileAbended,
  EVENT.loggerAbended,
  EVENT.coordinatorAbended,
  EVENT.childAbended,
];
const KINDS = {
  START: [
    EVENT.extractStarted,
    EVENT.replicatStarted,
    EVENT.managerStarted,
    EVENT.collectorListening,
    EVENT.syncfileStarted,
    EVENT.loggerStarted,
    EVENT.coordinatorStarted,
    EVENT.childRestarted,
  ],
  STOP: [
    EVENT.extractStopped,
    EVENT.extractFinished,
    EVENT.replicatStopped,
    EVENT.replicatFinished,
    EVENT.managerStopped,
    EVENT.collectorStopped,
    EVENT.syncfileStopped,
    EVENT.loggerStopped,
    EVENT.coordinatorStopped,
    EVENT.forcedStop,
    ...ABENDS,
  ],
  ABEND: ABENDS,
};

export function viewEvents({ node }: Context, { options }: CommandOf<'VIEW GGSEVT'>): Outcome {
  const count = options.COUNT?.value ?? USUAL_COUNT;
  const isWanted = filterOf(options);
  const data: LoggedEvent[] = [];
  for (const event of loggedEvents(node, options.ASC ? 'ASC' : 'DESC')) {
    if (!isWanted(event)) continue;
    if (data.length < count) {
      data.push(event);
    } else {
      const more = `There are more. TIME ${formatTime(event.atMs)} goes on from here.`;
      return { lines: [...data.map(lineOf), more], data };
    }
  }
  return { lines: data.length > 0 ? data.map(lineOf) : ['No event matches.'], data };
}

function filterOf(options: Options): (event: LoggedEvent) => boolean {
  const { ASC, TIME, SEARCH } = options;
  const program = EVENT_PROGRAMS.find((name) => options[name]);
  const [, numbers] = Object.entries(KINDS).find(([kind]) => kind in options) ?? [];
  const sought = SEARCH.map(({ value }) => value.toUpperCase());
  const startMs = TIME && timestampUs(TIME.value) / 1000;
  // By the second, as times are shown, so that the events of the second named are among them.
  const hasStarted = ({ atMs }: LoggedEvent): boolean =>
    startMs === undefined || (ASC ? atMs >= startMs : atMs - (atMs % 1000) <= startMs);
  return (each) =>
    hasStarted(each) &&
    (!program || each.source.split(' ')[0] === program) &&
    (numbers?.includes(each.event ?? 0) ?? true) &&
    (sought.length === 0 || sought.some((text) => lineOf(each).toUpperCase().includes(text)));
}

function lineOf({ atMs, level, event, source, message }: LoggedEvent): string {
  const heading = `${level} ${event ?? ''}`.padEnd(12);
  return `${formatTime(atMs)}  ${heading}  ${source}: ${oneLine(message)}`;
}
