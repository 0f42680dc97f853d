// MGRPARM.
import { hasWildcard } from '@trailgate/layouts';
import { constant, either, list, meaning, optional, shownAs } from '../syntax/combinators.ts';
import {
  groupPattern,
  HOST_PATH,
  identifier,
  processPattern,
  trailPattern,
} from '../syntax/names.ts';
import { flag, options } from '../syntax/options.ts';
import { days, duration, hours, minutes, period, seconds } from '../syntax/times.ts';
import { normalTrailPath, parseTrailNameOrPath } from '../syntax/trail-paths.ts';
import {
  count,
  cpu,
  hostName,
  integer,
  matching,
  port,
  positiveCount,
  span,
  value,
} from '../syntax/values.ts';
import { MANAGER, parameter, variants } from './declaration.ts';

const GROUP_KINDS = {
  EXTRACT: 'EXTRACT',
  EXT: 'EXTRACT',
  REPLICAT: 'REPLICAT',
  REP: 'REPLICAT',
  ER: 'ER',
} as const;
const groupKind = shownAs('{EXTRACT | REPLICAT | ER}', meaning(GROUP_KINDS));
const processKind = shownAs(
  '{EXTRACT | REPLICAT | ER | LOGGER | SYNCFILE | COORDINATOR}',
  meaning({
    ...GROUP_KINDS,
    LOGGER: 'LOGGER',
    SYNCFILE: 'SYNCFILE',
    SYNC: 'SYNCFILE',
    COORDINATOR: 'COORDINATOR',
    COORD: 'COORDINATOR',
  }),
);
/** The kind is there if a name follows it. */
const KIND_AND_NAME = /[A-Z]+\s+(?!ALLPROCESSES\b)[\w$*?\\]/iy;
const processes = either(/[$\\]/y, processPattern, groupPattern);

const percent = value('percentage', (given) =>
  /^(100|\d\d?)%?$/.test(given) ? parseInt(given, 10) : undefined,
);
const absolutePath = value('path from /', (given) => (given.startsWith('/') ? given : undefined));
const everyMinutes = duration('minutes', 0.01);
const everyHours = duration('hours', 0.01);
const suffixCharacters = matching('set of characters', /^[A-Z\d]*$/);
/** In the one spelling of a trail's path. With a wildcard it need not end in a prefix. */
const trailPath = value<string>('path', (given) =>
  hasWildcard(given) ? normalTrailPath(given) : parseTrailNameOrPath(given),
);
const never = constant(undefined);

export const MANAGER_PARAMETERS = [
  parameter('PORT', MANAGER, 'built', {
    summary: 'Sets the TCP port on which Manager listens.',
    syntax: { port },
  }),
  parameter('DYNAMICPORTLIST', MANAGER, 'built', {
    summary: 'Lists the ports that Manager hands to the processes that it starts.',
    syntax: { ranges: list(span(port)) },
  }),
  parameter('IPINTERFACE', MANAGER, 'built', {
    summary: 'Sets the address on which the node listens, in place of loopback.',
    syntax: { host: hostName },
  }),
  parameter('ALLOWPROGRAM', MANAGER, 'built', {
    summary: 'Gives a name to a program of the host, which a CLOSEACTION may then run.',
    syntax: { program: identifier, path: absolutePath },
  }),
  parameter('DYNAMICPORTREASSIGNDELAY', MANAGER, 'built', {
    summary: 'Sets how long a port rests before it is handed out again.',
    syntax: { ms: seconds },
  }),
  parameter('HTTPPORT', MANAGER, 'built', {
    summary: 'Serves the web console, metrics and a health check on this port.',
    syntax: { port, options: options({ ADDRESS: hostName }) },
  }),
  parameter('AUTOSTART', MANAGER, 'built', {
    summary: 'Starts these processes when Manager starts.',
    syntax: {
      kind: optional(processKind, KIND_AND_NAME),
      processes,
      options: options({ ALLPROCESSES: flag }),
    },
  }),
  parameter('AUTORESTART', MANAGER, 'built', {
    summary: 'Sets how often, and how soon, these processes are restarted after an abend.',
    syntax: {
      kind: processKind,
      processes,
      options: options({ RETRIES: count, WAITMINUTES: minutes, RESETMINUTES: minutes }),
    },
  }),
  parameter('MAXABENDRESTARTS', ['manager', 'globals'], 'built', {
    summary: 'Sets how many abends in a row Manager answers with a restart.',
    syntax: { restarts: count },
  }),
  parameter('RESTARTINTERVAL', MANAGER, 'built', {
    summary: 'Sets how long a process must run for its earlier abends to be forgotten.',
    syntax: { ms: minutes },
  }),
  parameter('BACKUPCPU', MANAGER, 'built', {
    summary: 'Runs a standby Manager that takes over from this one.',
    syntax: { cpu },
  }),
  parameter('EXCLUDESUFFIXCHAR', MANAGER, 'built', {
    summary: 'Keeps these characters from following the prefix of a generated process name.',
    syntax: { characters: suffixCharacters },
  }),
  parameter('CHECKMINUTES', MANAGER, 'built', {
    summary: 'Sets the time between rounds of housekeeping.',
    syntax: { ms: everyMinutes },
  }),
  parameter('CLEANUPSAVECOUNT', MANAGER, 'built', {
    summary: "Sets how many past runs stay in a group's history.",
    syntax: { runs: integer('number of runs', 5, 50) },
  }),
  parameter('PURGEOLDEXTRACTS', MANAGER, 'built', {
    summary: 'Deletes the files of these trails once every reader is past them.',
    syntax: {
      trails: either(HOST_PATH, trailPath, trailPattern),
      options: options(
        {
          USECHECKPOINTS: flag,
          NOUSECHECKPOINTS: flag,
          MINKEEPHOURS: hours,
          MINKEEPDAYS: days,
          MINKEEPFILES: positiveCount,
        },
        {
          exclusive: [
            ['USECHECKPOINTS', 'NOUSECHECKPOINTS'],
            ['MINKEEPHOURS', 'MINKEEPDAYS', 'MINKEEPFILES'],
          ],
        },
      ),
    },
  }),
  parameter('PURGEOLDTASKS', MANAGER, 'built', {
    summary: 'Deletes one-time groups that have finished or grown old.',
    syntax: {
      kind: groupKind,
      groups: groupPattern,
      options: options(
        { AFTER: period, USESTOPSTATUS: flag },
        { needsOneOf: ['AFTER', 'USESTOPSTATUS'] },
      ),
    },
  }),
  variants('LAGREPORT', MANAGER, 'built', {
    summary: 'Sets the time between checks of lag.',
    forms: { LAGREPORTMINUTES: { ms: everyMinutes }, LAGREPORTHOURS: { ms: everyHours } },
  }),
  variants('LAGINFO', MANAGER, 'built', {
    summary: 'Sets the lag that is worth an event.',
    forms: {
      LAGINFOSECONDS: { ms: seconds },
      LAGINFOMINUTES: { ms: minutes },
      LAGINFOHOURS: { ms: hours },
    },
  }),
  variants('LAGCRITICAL', MANAGER, 'built', {
    summary: 'Sets the lag that is worth a critical event.',
    forms: {
      LAGCRITICALSECONDS: { ms: seconds },
      LAGCRITICALMINUTES: { ms: minutes },
      LAGCRITICALHOURS: { ms: hours },
    },
  }),
  variants('UPREPORT', MANAGER, 'built', {
    summary: 'Raises an event at this interval for each group that runs.',
    forms: { UPREPORTMINUTES: { ms: everyMinutes }, UPREPORTHOURS: { ms: everyHours } },
  }),
  variants('DOWNREPORT', MANAGER, 'built', {
    summary: 'Raises an event at this interval for each group that has abended.',
    forms: { DOWNREPORTMINUTES: { ms: everyMinutes }, DOWNREPORTHOURS: { ms: everyHours } },
  }),
  parameter('DOWNCRITICAL', MANAGER, 'built', {
    summary: 'Has DOWNREPORT tell of groups that stopped cleanly too, as critical.',
  }),
  variants('THRESHOLD', MANAGER, 'built', {
    summary:
      'Warns when an Extract needs audit within this share of the oldest on disk or in dumps.',
    forms: { THRESHOLD: { percent }, NOTHRESHOLD: { percent: never } },
  }),
  variants('DISKTHRESHOLD', MANAGER, 'built', {
    summary: 'Warns when an Extract needs audit within this share of the oldest on disk.',
    forms: { DISKTHRESHOLD: { percent }, NODISKTHRESHOLD: { percent: never } },
  }),
  parameter('LOGFILESBEHIND', ['manager', 'globals'], 'built', {
    summary: 'Raises a critical event when a reader is so many files behind a Logger.',
    syntax: { files: positiveCount },
  }),
  parameter('LOGFILESBEHINDINFO', ['manager', 'globals'], 'built', {
    summary: 'Raises an event when a reader is so many files behind a Logger.',
    syntax: { files: positiveCount },
  }),
];
