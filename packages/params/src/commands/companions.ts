// The commands for the groups that are no Extract or Replicat.
import { parseFileName } from '@trailgate/layouts';
import { constant, convert, type Syntax } from '../syntax/combinators.ts';
import {
  fileName,
  filePattern,
  groupName,
  groupPattern,
  installedName,
  processName,
} from '../syntax/names.ts';
import { choice, flag, options } from '../syntax/options.ts';
import { cpu, priority, text } from '../syntax/values.ts';
import { command } from './declaration.ts';

const attributes = options(
  {
    PARAMS: installedName('file name', 'parameterSubvolume', parseFileName),
    REPORT: installedName('file name', 'reportSubvolume', parseFileName),
    PROGRAM: fileName,
    PROCESS: processName,
    CPU: cpu,
    BACKUPCPU: cpu,
    PRI: priority,
    DESC: text('description'),
  },
  { aliases: { PRIORITY: 'PRI', DESCRIPTION: 'DESC' } },
);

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

/** With its text, which the process reads again. */
function withText<T>(syntax: Syntax<T>): Syntax<T & { readonly text: string }> {
  return {
    ...syntax,
    read: (scanner) => ({ text: scanner.peek(/.*/sy) ?? '', ...syntax.read(scanner) }),
  };
}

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
