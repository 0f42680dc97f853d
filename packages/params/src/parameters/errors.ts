// What a process does about an error.
import {
  after,
  bracketed,
  either,
  fields,
  keywordOr,
  oneOf,
  optional,
} from '../syntax/combinators.ts';
import { choice, flag, options } from '../syntax/options.ts';
import { centiseconds, duration, seconds } from '../syntax/times.ts';
import {
  count,
  errorNumber,
  integer,
  matching,
  positiveCount,
  switchedOn,
} from '../syntax/values.ts';
import { EXTRACT, parameter, REPLICAT, toggle, variants } from './declaration.ts';

const retries = {
  MAXRETRIES: integer('number of retries', -1),
  DELAYSECS: seconds,
  DELAYCSECS: centiseconds,
};
const DELAYS = ['DELAYSECS', 'DELAYCSECS'] as const;
const retrying = options(retries, { exclusive: [DELAYS], nested: true });

const sqlState = after('SQLSTATE', matching('state', /^[0-9A-Z]{5}$/));

/** `(10, DISCARD)`: REPERROR as a parameter, and as an option of MAP. */
export const errorRule = bracketed(
  fields({
    error: keywordOr(['DEFAULT', 'DEFAULT2'], either(/SQLSTATE\b/iy, sqlState, errorNumber)),
    response: choice({
      ABEND: flag,
      DISCARD: flag,
      EXCEPTION: flag,
      IGNORE: flag,
      RETRYOP: options(
        { ...retries, INSERT: flag, UPDATE: flag, DELETE: flag },
        { exclusive: [DELAYS], nested: true },
      ),
      RETRYOPEN: retrying,
      TRANSABORT: retrying,
      FILEOP: options(
        {
          ...retries,
          ABEND: flag,
          WARN: flag,
          IGNORE: flag,
          CREATE: flag,
          ALTER: flag,
          RENAME: flag,
          PURGE: flag,
          SETMODE: flag,
          CONTROL: flag,
          CHANGELABEL: flag,
        },
        {
          exclusive: [
            DELAYS,
            ['ABEND', 'WARN', 'IGNORE'],
            ['CREATE', 'ALTER', 'RENAME', 'PURGE', 'SETMODE', 'CONTROL', 'CHANGELABEL'],
          ],
          nested: true,
        },
      ),
    }),
  }),
);

const reaction = oneOf('ABEND', 'IGNORE', 'WARN');
const onExpiry = optional(oneOf('ABENDEXPIREDWINDOW', 'DISCARDEXPIREDWINDOW'));

export const ERROR_PARAMETERS = [
  parameter('REPERROR', REPLICAT, 'built', {
    summary:
      'Sets the response to an error for the maps that follow; RESET forgets all such rules.',
    syntax: { rule: { ...keywordOr(['RESET'], errorRule), options: errorRule.options } },
    scope: 'all',
  }),
  parameter('RETRYDELAY', REPLICAT, 'built', {
    summary: 'Sets the pause before RETRYOP tries a change again.',
    syntax: { ms: seconds },
  }),
  toggle('HANDLECOLLISIONS', REPLICAT, 'built', {
    summary:
      'Overwrites a duplicate record and passes over a missing one, as after an initial load.',
    initially: false,
  }),
  toggle('RESTARTCOLLISIONS', REPLICAT, 'built', {
    summary: 'Handles collisions from the start of a run until its first checkpoint.',
    initially: false,
  }),
  toggle('OVERRIDEDUPS', REPLICAT, 'built', {
    summary: 'Lets an insert replace the record that already has its key.',
    initially: false,
  }),
  toggle('TMFEXCEPTIONS', REPLICAT, 'built', {
    summary: 'Puts right the changes to one record that arrive out of order within a transaction.',
    initially: false,
  }),
  parameter('REPORTTMFEXCEPTIONS', REPLICAT, 'built', {
    summary: 'Notes in the report each change that TMFEXCEPTIONS holds back.',
    syntax: { on: switchedOn },
  }),
  variants('REVERSEWINDOW', REPLICAT, 'built', {
    summary: 'Sets how long a non-audited update waits for the insert that it overtook.',
    forms: {
      REVERSEWINDOWSECS: { ms: duration('seconds', 1, 30), onExpiry },
      REVERSEWINDOWCSECS: { ms: duration('centiseconds', 10, 100), onExpiry },
    },
  }),
  parameter('FILEOPWARNING', REPLICAT, 'built', {
    summary: 'Chooses what happens when a file that is to be purged does not exist.',
    syntax: { reaction },
  }),
  parameter('OPENWARNINGS', REPLICAT, 'built', {
    summary:
      'Chooses what happens when an alternate key file or a partition has no place on the target.',
    syntax: { reaction },
  }),
  parameter('MAXDISCARDRECS', REPLICAT, 'built', {
    summary: 'Caps the records that each map writes to the discard file.',
    syntax: { records: count },
  }),
  parameter('WARNRATE', REPLICAT, 'built', {
    summary: 'Warns once for every so many SQL errors on a table.',
    syntax: { errors: positiveCount },
  }),
  parameter('VERSIONERR', EXTRACT, 'built', {
    summary: 'Chooses what happens to a record that does not fit the layout that Extract knows.',
    syntax: {
      mismatch: oneOf('OLD', 'NEW', 'OUTOFSYNC'),
      reaction: oneOf('CONTINUE', 'WARN', 'DISCARD', 'ABEND'),
    },
  }),
];
