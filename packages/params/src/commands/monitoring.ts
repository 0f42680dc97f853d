// The commands that show how groups and the node fare.
import { checked, either, oneOf, type Syntax } from '../syntax/combinators.ts';
import { groupPattern, processName } from '../syntax/names.ts';
import { flag, options, repeatable } from '../syntax/options.ts';
import { period, timestamp } from '../syntax/times.ts';
import { fileCode, positiveCount, text } from '../syntax/values.ts';
import { command, groupCommand } from './declaration.ts';
import { fileSet } from './requests.ts';

const scope = { TASKS: flag, ALLPROCESSES: flag };
const ONE_SCOPE = ['TASKS', 'ALLPROCESSES'] as const;
const detailAndScope = { options: options({ DETAIL: flag, ...scope }, { exclusive: [ONE_SCOPE] }) };

const request: Syntax<string> = {
  usage: '{<request of SEND> | WAKE | BREAK}',
  read(scanner) {
    const written = scanner.take(/.+/sy);
    if (written === undefined) throw scanner.expected('a request, such as STATUS');
    return written;
  },
};

export const EVENT_PROGRAMS = [
  'EXTRACT',
  'REPLICAT',
  'COLLECTOR',
  'LOGGER',
  'SYNCFILE',
  'COORDINATOR',
  'MANAGER',
  'GGSCI',
] as const;
const EVENT_KINDS = ['START', 'STOP', 'ABEND'] as const;
const flags = <const Names extends readonly string[]>(
  names: Names,
): Record<Names[number], typeof flag> =>
  Object.fromEntries(names.map((name) => [name, flag])) as Record<Names[number], typeof flag>;

export const MONITORING_COMMANDS = [
  command('INFO ALL', 'built', {
    summary: 'Shows a line for each process of the node, with its status and lag.',
    syntax: detailAndScope,
  }),
  groupCommand('INFO', 'built', {
    summary: 'Shows the status, position and lag of the groups, and with DETAIL their runs.',
    syntax: {
      options: options(
        {
          BRIEF: flag,
          DETAIL: flag,
          UP: flag,
          DOWN: flag,
          LAG: period,
          SHOWCH: flag,
          ...scope,
          PROGRAM: flag,
        },
        { exclusive: [['BRIEF', 'DETAIL'], ['UP', 'DOWN'], ONE_SCOPE] },
      ),
    },
  }),
  groupCommand('STATUS', 'built', {
    summary: 'Shows whether the groups run, and with DETAIL the files that they still need.',
    syntax: detailAndScope,
  }),
  groupCommand('LAG', 'built', {
    summary: 'Asks running groups, or a process by its name, how far behind they are.',
    syntax: { group: either(/[$\\]/y, processName, groupPattern) },
  }),
  groupCommand('STATS', 'built', {
    summary: 'Asks running groups for their counts of operations, by file and by period.',
    syntax: {
      options: options(
        {
          ...flags(['TOTAL', 'DAILY', 'HOURLY', 'LATEST', 'RESET']),
          TABLE: fileSet,
          TOTALSONLY: fileSet,
          REPORTRATE: oneOf('HR', 'MIN', 'SEC'),
          ...flags(['REPORTDETAIL', 'NOREPORTDETAIL']),
        },
        {
          aliases: { FILE: 'TABLE', TOTALS: 'TOTAL' },
          exclusive: [
            ['TABLE', 'TOTALSONLY'],
            ['REPORTDETAIL', 'NOREPORTDETAIL'],
          ],
        },
      ),
    },
  }),
  groupCommand('CLEANUP', 'built', {
    summary: "Deletes the groups' history of runs, but for the last, or as many as SAVE says.",
    syntax: { options: options({ SAVE: positiveCount }) },
  }),
  command('SEND PROCESS', 'built', {
    summary: 'Puts a request to a process by its name. WAKE ends its wait, and BREAK stops it.',
    syntax: { process: processName, request },
  }),
  command('VIEW GGSEVT', 'built', {
    summary: "Shows the node's events: by default the last 1,000, newest first.",
    syntax: {
      options: options(
        {
          ...flags(['ASC', 'DESC']),
          TIME: timestamp,
          ...flags(EVENT_PROGRAMS),
          ...flags(EVENT_KINDS),
          SEARCH: repeatable(
            checked(text('text'), (given) => !given && 'there is nothing to seek'),
          ),
          COUNT: positiveCount,
        },
        {
          aliases: { EXT: 'EXTRACT', REP: 'REPLICAT', MGR: 'MANAGER' },
          exclusive: [['ASC', 'DESC'], EVENT_PROGRAMS, EVENT_KINDS],
        },
      ),
    },
  }),
  command('INFO FILES', 'built', {
    summary: 'Lists the structured files and tables that match, and are of the kinds given.',
    syntax: {
      files: fileSet,
      options: options(
        {
          FILES: repeatable(fileSet),
          ...flags(['TMF', 'NONTMF', 'ENSCRIBE', 'SQL', 'EXCLUDELASTDIGIT']),
          CODE: repeatable(fileCode),
          ...flags(['TANDEMFILES', 'UNSTRUCT']),
        },
        {
          exclusive: [
            ['TMF', 'NONTMF'],
            ['ENSCRIBE', 'SQL'],
          ],
        },
      ),
    },
  }),
  command('ENV', 'built', { summary: 'Shows the settings and defines of the node.' }),
];
