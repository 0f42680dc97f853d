// LOGPARM: capture from files that are not audited.
import { constant, either } from '../syntax/combinators.ts';
import {
  filePattern,
  processName,
  processPattern,
  subvolumeName,
  trailName,
} from '../syntax/names.ts';
import { flag, inert, options } from '../syntax/options.ts';
import { centiseconds, seconds } from '../syntax/times.ts';
import {
  extents,
  fileMegabytes,
  integer,
  owner,
  positiveCount,
  priority,
  security,
  user,
} from '../syntax/values.ts';
import { LOGGER, parameter, toggle, variants } from './declaration.ts';

export const OPENERS = { PROCESS: processPattern, PROGRAM: filePattern, USER: user };
/** `$VOLUME.SUBVOL` alone leaves the prefix of the trail to be chosen. */
const WITHOUT_PREFIX = /(?:\\\w+\.)?\$\w+\.\w+(?![\w.])/y;

export const LOGGER_PARAMETERS = [
  parameter('LOG', LOGGER, 'built', {
    summary: 'Declares a Logger and its trail, to which the parameters that follow apply.',
    syntax: {
      trail: either(WITHOUT_PREFIX, subvolumeName, trailName),
      options: options(
        {
          MEGABYTES: fileMegabytes,
          EXTENTS: extents,
          NUMFILES: integer('number of files', 1, 200),
          PROCESS: processName,
          OWNER: owner,
          SECURE: security,
        },
        { exclusive: [['MEGABYTES', 'EXTENTS']] },
      ),
    },
  }),
  parameter('FILE', LOGGER, 'built', {
    summary: 'Logs the changes that applications make to these files.',
    syntax: {
      source: filePattern,
      options: options(
        {
          ...OPENERS,
          COMPRESSUPDATES: flag,
          NOCOMPRESSUPDATES: flag,
          GETAUDITED: flag,
          IGNOREAUDITED: flag,
          GETBEFOREUPDATES: flag,
          IGNOREBEFOREUPDATES: flag,
          GETBULKIO: flag,
          IGNOREBULKIO: flag,
          GETUNSTRUCTURED: flag,
          IGNOREUNSTRUCTURED: flag,
          OMITINSERTS: flag,
          OMITUPDATES: flag,
          OMITDELETES: flag,
          RENAMEDELAY: inert(seconds),
          SUSPENDED: flag,
          ACTIVE: flag,
        },
        {
          exclusive: [
            ['COMPRESSUPDATES', 'NOCOMPRESSUPDATES'],
            ['GETAUDITED', 'IGNOREAUDITED'],
            ['GETBEFOREUPDATES', 'IGNOREBEFOREUPDATES'],
            ['GETBULKIO', 'IGNOREBULKIO'],
            ['GETUNSTRUCTURED', 'IGNOREUNSTRUCTURED'],
            ['SUSPENDED', 'ACTIVE'],
          ],
        },
      ),
    },
  }),
  parameter('EXCLUDEFILE', LOGGER, 'built', {
    summary: 'Keeps these files out of the log, for every opener or for those named.',
    syntax: { files: filePattern, options: options(OPENERS) },
  }),
  toggle('COMPRESSUPDATES', LOGGER, 'built', {
    summary: 'Logs only the key and the changed bytes of an update.',
    initially: false,
  }),
  toggle('GETAUDITED', LOGGER, 'built', { summary: 'Logs audited files too.', initially: false }),
  toggle('GETBEFOREUPDATES', LOGGER, 'built', {
    summary: 'Logs the record as an update found it.',
    initially: false,
  }),
  toggle('GETBULKIO', LOGGER, 'built', {
    summary: 'Logs bulk writes, such as those of FUP LOAD.',
    initially: false,
  }),
  toggle('GETUNSTRUCTURED', LOGGER, 'built', {
    summary: 'Logs unstructured files too.',
    initially: false,
  }),
  parameter('RENAMEDELAY', LOGGER, 'inert', {
    summary: 'Holds back the renaming of an open file, so that the log learns the new name.',
    syntax: { ms: seconds },
  }),
  variants('SUSPENDED', LOGGER, 'built', {
    summary: 'Pauses or resumes the logging of the files that follow.',
    forms: { SUSPENDED: { on: constant(true) }, ACTIVE: { on: constant(false) } },
    scope: 'latest',
  }),
  parameter('LOGGERFLUSHRECS', ['logger', 'globals'], 'built', {
    summary: 'Sets the most records that Logger holds before it writes.',
    syntax: { records: positiveCount },
  }),
  variants('LOGGERFLUSHSECS', ['logger', 'globals'], 'built', {
    summary: 'Sets the longest that Logger holds a record before it writes.',
    forms: { LOGGERFLUSHSECS: { ms: seconds }, LOGGERFLUSHCSECS: { ms: centiseconds } },
  }),
  parameter('LOGGERTIMEOUTSECS', LOGGER, 'built', {
    summary: 'Has Manager raise an event when a write has waited so long for its Logger.',
    syntax: { ms: seconds },
  }),
  parameter('RECEIVEQWARN', LOGGER, 'built', {
    summary: 'Raises an event when more than so many messages wait for Logger.',
    syntax: { messages: positiveCount },
  }),
  parameter('HEARTBEAT', LOGGER, 'built', {
    summary: 'Writes a small record each minute, to show that the path is alive.',
  }),
  parameter('PRIORITY', LOGGER, 'built', {
    summary: 'Sets the priority at which this Logger runs.',
    syntax: { priority },
  }),
  parameter('NOTSTOPPABLE', LOGGER, 'built', {
    summary: 'Lets nothing but STOP LOGGER stop this Logger.',
  }),
  parameter('TRACEOPENS', LOGGER, 'built', { summary: 'Logs each open of a logged file.' }),
  parameter('TRACECLOSES', LOGGER, 'built', { summary: 'Logs each close of a logged file.' }),
  parameter('TRACEALLOPENS', LOGGER, 'built', {
    summary: 'Logs each open and close of any file.',
  }),
  parameter('TRACEPROCESSIOS', LOGGER, 'built', {
    summary: 'Logs with each change the process that made it.',
  }),
  parameter('TRACESTATS', LOGGER, 'built', {
    summary: 'Logs counts of the changes that each process makes.',
  }),
];
