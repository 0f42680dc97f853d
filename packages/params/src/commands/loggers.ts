// The commands for Loggers, and for the programs that feed them.
import { parseFileName } from '@trailgate/layouts';
import { OPENERS } from '../parameters/logger.ts';
import { checked, fields, optional, withText } from '../syntax/combinators.ts';
import { fileName, filePattern, installedName, processPattern } from '../syntax/names.ts';
import { flag, inert, options } from '../syntax/options.ts';
import { count, matching } from '../syntax/values.ts';
import { command } from './declaration.ts';

const parameterFile = installedName('file name', 'parameterSubvolume', parseFileName);

const process = optional(processPattern, /[\\$*]/y);
const byName = { aliases: { NAME: 'PROCESS' } } as const;
const loggers = { process, options: options({ PROCESS: processPattern }, byName) };
const configuration = { options: options({ PARAMS: parameterFile }) };

const REQUESTS = {
  ADJUSTPRIORITY: flag,
  NOADJUSTPRIORITY: flag,
  ROLLOVER: flag,
  REFRESH: flag,
  PROCESSINFO: flag,
  LOGINFO: flag,
  FLUSHSTATS: flag,
  GETSTATS: flag,
  HOTSWAP: fileName,
};
const FILTERS = {
  FILTERPROCESS: processPattern,
  FILTERPROGRAM: filePattern,
  FILTERLIBRARY: filePattern,
};
const keysOf = <S extends object>(shape: S) => Object.keys(shape) as (keyof S & string)[];

const requestOptions = checked(
  options(
    { PROCESS: processPattern, ...REQUESTS, DETAIL: flag, ...FILTERS, RESET: flag },
    {
      ...byName,
      exclusive: [['ADJUSTPRIORITY', 'NOADJUSTPRIORITY'], keysOf(FILTERS)],
      needsOneOf: keysOf(REQUESTS),
    },
  ),
  (given) => {
    if (given.DETAIL && !(given.ROLLOVER ?? given.PROCESSINFO ?? given.LOGINFO)) {
      return 'DETAIL goes with ROLLOVER, PROCESSINFO or LOGINFO';
    }
    const stray = [...keysOf(FILTERS), 'RESET'].find((name) => name in given);
    const isStray = stray !== undefined && !(given.GETSTATS ?? given.FLUSHSTATS);
    return isStray && `${stray} goes with GETSTATS or FLUSHSTATS`;
  },
);

const binding = {
  PARAMS: parameterFile,
  REPORT: installedName('file name', 'reportSubvolume', parseFileName),
  ERRORS: count,
  CHANGELIB: flag,
};

export const LOGGER_COMMANDS = [
  command('ADD LOGGER', 'built', {
    summary: 'Puts LOGPARM in force: from now on, bound programs queue their changes for Logger.',
    syntax: configuration,
  }),
  command('ALTER LOGGER', 'built', {
    summary: 'Puts a changed LOGPARM in force, in running programs and Loggers too.',
    syntax: configuration,
  }),
  command('DELETE LOGGER', 'built', {
    summary: 'Ends all logging; with ! it also deletes the log trails that no group reads.',
    syntax: { options: options({ '!': flag }) },
  }),
  command('INFO LOGGER', 'built', {
    summary: 'Shows the Loggers and their settings, or with SHOWLOGGED which of them takes a file.',
    syntax: {
      options: options({
        AUDCFG: matching('segment', /^[\\$A-Z][\w$.]*$/),
        SHOWLOGGED: filePattern,
        ...OPENERS,
        BRIEF: flag,
      }),
    },
  }),
  command('START LOGGER', 'built', {
    summary: 'Starts the Loggers that are down.',
    syntax: loggers,
  }),
  command('STATUS LOGGER', 'built', { summary: 'Shows whether the Loggers run.', syntax: loggers }),
  command('STOP LOGGER', 'built', {
    summary: 'Stops Loggers once they have logged what is queued; with ! it does not ask first.',
    syntax: { process, options: options({ PROCESS: processPattern, '!': flag }, byName) },
  }),
  command('SEND LOGGER', 'built', {
    summary: 'Puts a request to running Loggers.',
    syntax: { process, message: withText(fields({ options: requestOptions })) },
  }),
  command('BIND PROGRAMS', 'built', {
    summary: 'Has GGSLIB intercept the writes of the programs that you then name, up to GO.',
    syntax: {
      options: options(
        {
          ...binding,
          GGSLIB: fileName,
          FORCEBIND: flag,
          AXCEL: inert(flag),
          NOAXCEL: inert(flag),
          NOLIBBIND: inert(flag),
        },
        { exclusive: [['AXCEL', 'NOAXCEL']] },
      ),
    },
  }),
  command('LINK PROGRAMS', 'built', {
    summary: 'Does the same as BIND PROGRAMS, under the name of the native library.',
    syntax: { options: options({ ...binding, GGSSRL: fileName }) },
  }),
  command('INFO PROGRAMS', 'built', {
    summary: 'Shows which programs are bound, and which have changed a logged file without.',
    syntax: {
      programs: filePattern,
      options: options({ BOUND: flag, UNBOUND: flag }, { exclusive: [['BOUND', 'UNBOUND']] }),
    },
  }),
];
