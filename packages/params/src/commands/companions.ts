// The commands for the groups that are no Extract or Replicat.
import { constant, convert, keywordOr, withText } from '../syntax/combinators.ts';
import { filePattern, groupName, groupPattern, trailName } from '../syntax/names.ts';
import { choice, flag, options } from '../syntax/options.ts';
import { timestamp } from '../syntax/times.ts';
import { matching } from '../syntax/values.ts';
import { command } from './declaration.ts';
import { aliases, groupOptions, rba, sequenceNumber } from './groups.ts';

const attributes = options(groupOptions, { aliases });

const PERIODS = ['REPORT', 'TOTALS', 'DAILY', 'HOURLY', 'RECENT'] as const;

const report = convert(
  options(
    {
      ...{ REPORT: flag, TOTALS: flag, DAILY: flag, HOURLY: flag, RECENT: flag },
      ...{ RESET: flag, FILE: filePattern },
    },
    { exclusive: [PERIODS, ['RESET', 'FILE']], aliases: { TABLE: 'FILE' } },
  ),
  (given) => ({
    period: PERIODS.find((period) => given[period]) ?? 'REPORT',
    resets: given.RESET !== undefined,
    files: given.FILE?.value,
  }),
);

const groups = { program: constant('SYNCFILE'), group: groupPattern };

export const SYNCFILE_COMMANDS = [
  command('ADD SYNCFILE', 'built', {
    summary: 'Creates a Syncfile group, which duplicates whole files on a schedule.',
    syntax: { ...groups, group: groupName, options: attributes },
  }),
  command('ALTER SYNCFILE', 'built', {
    summary: 'Changes the options of stopped Syncfile groups.',
    syntax: { ...groups, options: attributes },
  }),
  command('DELETE SYNCFILE', 'built', {
    summary: 'Removes stopped Syncfile groups. For a wildcard it asks first, unless ! is given.',
    syntax: { ...groups, options: options({ '!': flag }) },
  }),
  command('INFO SYNCFILE', 'built', {
    summary: 'Shows the status of Syncfile groups, and with DETAIL their options and last DUPs.',
    syntax: { ...groups, options: options({ DETAIL: flag }) },
  }),
  command('STATUS SYNCFILE', 'built', {
    summary: 'Shows whether Syncfile groups run.',
    syntax: groups,
  }),
  command('START SYNCFILE', 'built', {
    summary: 'Has Manager start Syncfile groups.',
    syntax: groups,
  }),
  command('STOP SYNCFILE', 'built', {
    summary: 'Stops Syncfile groups after the file in hand, or with ! without it.',
    syntax: { ...groups, options: options({ '!': flag }) },
  }),
  command('KILL SYNCFILE', 'built', {
    summary: 'Ends Syncfile groups at once, with no restart.',
    syntax: groups,
  }),
  command('SEND SYNCFILE', 'built', {
    summary: 'Puts a request to running Syncfile groups.',
    syntax: {
      ...groups,
      request: withText(choice({ STATUS: flag, STOP: flag, REPORT: report, ROLLREPORT: flag })),
    },
  }),
];

const coordinators = { program: constant('COORDINATOR'), group: groupPattern };

const readerStart = {
  EXTTRAIL: trailName,
  BEGIN: keywordOr(['NOW'], timestamp),
  EXTSEQNO: sequenceNumber,
  EXTRBA: rba,
};

export const COORDINATOR_COMMANDS = [
  command('ADD COORDINATOR', 'built', {
    summary: 'Creates a Coordinator group, which keeps transactions that span nodes together.',
    syntax: { ...coordinators, group: groupName, options: attributes },
  }),
  command('ALTER COORDINATOR', 'built', {
    summary: "Changes a stopped Coordinator's options, or where one of its Readers starts.",
    syntax: {
      ...coordinators,
      options: options(
        { ...groupOptions, ...readerStart },
        {
          aliases: { ...aliases, EXTTRAILSOURCE: 'EXTTRAIL' },
          exclusive: [
            ['BEGIN', 'EXTSEQNO'],
            ['BEGIN', 'EXTRBA'],
          ],
        },
      ),
    },
  }),
  command('DELETE COORDINATOR', 'built', {
    summary: 'Removes stopped Coordinator groups, or only their checkpoint for one trail.',
    syntax: { ...coordinators, options: options({ EXTTRAIL: trailName, '!': flag }) },
  }),
  command('INFO COORDINATOR', 'built', {
    summary: 'Shows the status, options and checkpoints of Coordinator groups.',
    syntax: { ...coordinators, options: options({ DETAIL: flag, SHOWCH: flag, PROGRAM: flag }) },
  }),
  command('STATUS COORDINATOR', 'built', {
    summary: 'Shows whether Coordinator groups run, and with DETAIL their checkpoints.',
    syntax: { ...coordinators, options: options({ DETAIL: flag }) },
  }),
  command('START COORDINATOR', 'built', {
    summary: 'Has Manager start Coordinator groups.',
    syntax: coordinators,
  }),
  command('STOP COORDINATOR', 'built', {
    summary: 'Stops Coordinator groups. Their Replicats then apply nothing new.',
    syntax: { ...coordinators, options: options({ '!': flag }) },
  }),
  command('KILL COORDINATOR', 'built', {
    summary: 'Ends Coordinator groups at once, with no restart.',
    syntax: coordinators,
  }),
  command('SEND COORDINATOR', 'built', {
    summary: 'Puts a request to running Coordinator groups.',
    syntax: {
      ...coordinators,
      request: withText(
        choice({
          GETREADERINFO: flag,
          GETTRANSINFO: flag,
          FORCECOMMIT: matching('transaction id', /^[\w-]+$/),
          STATUS: flag,
          STOP: flag,
        }),
      ),
    },
  }),
];
