// Syncfile, which copies whole files on a schedule, and Coordinator, which joins up transactions.
import {
  after,
  checked,
  either,
  fields,
  keywordOr,
  list,
  oneOf,
  parenthesized,
  shownAs,
} from '../syntax/combinators.ts';
import { fileName, filePattern, groupName, processName, trailName } from '../syntax/names.ts';
import { flag, options, repeatable, required } from '../syntax/options.ts';
import { centiseconds, duration, period, seconds, timeOfDay, weekday } from '../syntax/times.ts';
import {
  count,
  cpu,
  DIGIT,
  fileCode,
  integer,
  priority,
  quoted,
  text,
  value,
} from '../syntax/values.ts';
import { parameter, REPLICAT, SYNCFILE } from './declaration.ts';

const month = oneOf(
  'JANUARY',
  'FEBRUARY',
  'MARCH',
  'APRIL',
  'MAY',
  'JUNE',
  'JULY',
  'AUGUST',
  'SEPTEMBER',
  'OCTOBER',
  'NOVEMBER',
  'DECEMBER',
);
const date = checked(
  fields({ month: shownAs('<month>', month), day: integer('day', 1, 31) }),
  // In a leap year, a day that its month lacks runs over into the next.
  ({ month, day }) =>
    new Date(`${month} ${day}, 2000`).getDate() !== day && `${month} has no day ${day}`,
);
const dateOrWeekday = either(/[A-Z]+\s+\d/iy, date, weekday);
const daily = fields({ day: keywordOr(['DAY'], dateOrWeekday), at: after('AT', timeOfDay) });
const recurrence = either(DIGIT, fields({ ms: period }), daily);

/** An event's name may be several words, as in `DAILY 1330`, so long as the later ones are numbers. */
const eventName = value(
  'event',
  (name) => name.toUpperCase().replace(/\s+/g, ' '),
  /[\w-]+(?:[ \t]+\d+\b)*/y,
);
const fileCodes = parenthesized(list(fileCode));
const DELAYS = { exclusive: [['DELAYSECS', 'DELAYCSECS']] } as const;

export const SYNCFILE_PARAMETERS = [
  parameter('SYNCFILE', SYNCFILE, 'built', {
    summary: 'Names the Syncfile group that this file belongs to.',
    syntax: { group: groupName },
  }),
  parameter('EVENT', SYNCFILE, 'built', {
    summary: 'Gives a name to a schedule, for DUP to use.',
    syntax: {
      event: eventName,
      options: options({ EVERY: required(recurrence), EXCLUDE: repeatable(dateOrWeekday) }),
    },
    runsOn: true,
  }),
  parameter('DUP', SYNCFILE, 'built', {
    summary: 'Copies these files to a target whenever one of the events falls due.',
    syntax: {
      source: filePattern,
      options: options(
        {
          TARGET: required(filePattern),
          EVENT: repeatable(eventName),
          NAME: text('label'),
          EXCLUDE: repeatable(filePattern),
          INCLUDEFILECODE: fileCodes,
          EXCLUDEFILECODE: fileCodes,
          CHANGED: flag,
          ALWAYS: flag,
          FUPOPTIONS: quoted('list of FUP options'),
          GETAUDITED: flag,
          IGNOREAUDITED: flag,
          TACLCMD: quoted('command'),
        },
        {
          needsOneOf: ['EVENT'],
          exclusive: [
            ['CHANGED', 'ALWAYS'],
            ['FUPOPTIONS', 'TACLCMD'],
            ['GETAUDITED', 'IGNOREAUDITED'],
          ],
        },
      ),
    },
    runsOn: true,
  }),
  parameter('DUPONLYAFTEREVENT', SYNCFILE, 'built', {
    summary: 'Does not make up at the start for an event that fell due earlier that day.',
  }),
  parameter('CHECKINTERVAL', SYNCFILE, 'built', {
    summary: 'Sets how often Syncfile looks for events that are due.',
    syntax: { ms: period },
  }),
  parameter('ABORTDUPERRWINDOW', SYNCFILE, 'built', {
    summary: 'Sets the time within which a fourth breakdown of a link or TACL abends Syncfile.',
    syntax: { ms: period },
  }),
  parameter('VERBOSE', SYNCFILE, 'built', { summary: 'Shows the output of FUP and TACL.' }),
  parameter('TRACE', SYNCFILE, 'built', { summary: 'Notes each step in the report.' }),
];

export const COORDINATOR_PARAMETERS = [
  parameter('COORDINATOR', ['coordinator'], 'built', {
    summary: 'Names the Coordinator group that this file belongs to.',
    syntax: { group: groupName },
  }),
  parameter('READER', ['coordinator'], 'built', {
    summary: 'Has a Reader watch a trail for the parts of transactions that span nodes.',
    syntax: {
      options: options({
        EXTTRAIL: required(trailName),
        PROCESS: processName,
        CPU: cpu,
        BACKUPCPU: cpu,
        PRI: priority,
        PROGRAM: fileName,
      }),
    },
  }),
  parameter('COORDINATOR', REPLICAT, 'built', {
    summary: 'Holds back a transaction that spans nodes until this Coordinator has all its parts.',
    syntax: {
      process: processName,
      options: options({ MAXRETRIES: count, DELAYSECS: seconds, DELAYCSECS: centiseconds }, DELAYS),
    },
  }),
  parameter('NETWORKCHECKPOINTS', REPLICAT, 'built', {
    summary:
      'Lets Replicat write targets and partitions on other nodes, with a checkpoint on each.',
    syntax: {
      options: options(
        {
          MAXRETRIES: integer('number of retries', 0, 100),
          DELAYSECS: duration('seconds', 0, 60),
          DELAYCSECS: centiseconds,
        },
        DELAYS,
      ),
    },
  }),
];
