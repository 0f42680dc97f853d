// The commands for Extract and Replicat groups.
import { parseFileName } from '@trailgate/layouts';
import { either, fields, keywordOr, oneOf, optional } from '../syntax/combinators.ts';
import {
  fileName,
  groupName,
  HOST_PATH,
  installedName,
  processName,
  trailName,
} from '../syntax/names.ts';
import { flag, options } from '../syntax/options.ts';
import { streamUrl } from '../syntax/stream-urls.ts';
import { eitherKind, filesOrTables } from '../syntax/table-names.ts';
import { timestamp } from '../syntax/times.ts';
import { cpu, DIGIT, integer, priority, text } from '../syntax/values.ts';
import { command, groupCommand } from './declaration.ts';
import { requestTo } from './requests.ts';

/** What a group of any kind has. */
export const groupOptions = {
  PARAMS: installedName('file name', 'parameterSubvolume', parseFileName),
  REPORT: installedName('file name', 'reportSubvolume', parseFileName),
  DESC: text('description'),
  CPU: cpu,
  BACKUPCPU: cpu,
  PRI: priority,
  PROCESS: processName,
  PROGRAM: fileName,
};
export const aliases = { PRIORITY: 'PRI', DESCRIPTION: 'DESC' } as const;

export const sequenceNumber = integer('sequence number', 0, 999_999);
export const rba = integer('relative byte address');

const extractOptions = {
  BEGIN: keywordOr(['NOW'], timestamp),
  AUDSEQNO: sequenceNumber,
  AUDRBA: rba,
  EXTTRAILSOURCE: trailName,
  LOGTRAILSOURCE: trailName,
  EXTSEQNO: sequenceNumber,
  EXTRBA: rba,
  SOURCEISTABLE: flag,
  SOURCEISFILE: flag,
  FILETYPE: fields({
    type: oneOf('ENTRY', 'ACITLF', 'ACIPTLF', 'ACITLFX', 'ACIPTLFX', 'FIXED'),
    file: either(HOST_PATH, text('path'), fileName),
  }),
  LOAD: filesOrTables(eitherKind),
  ...groupOptions,
  TRANLOG: flag,
  STREAM: streamUrl,
};
const LOADS = ['SOURCEISTABLE', 'SOURCEISFILE'] as const;
const extractRules = {
  aliases,
  exclusive: [
    ['EXTTRAILSOURCE', 'LOGTRAILSOURCE', 'FILETYPE', 'TRANLOG', ...LOADS],
    ...(['AUDSEQNO', 'AUDRBA', 'EXTSEQNO', 'EXTRBA'] as const).map(
      (place) => ['BEGIN', place] as const,
    ),
  ],
} as const;

const replicatOptions = {
  EXTTRAIL: trailName,
  LOGTRAIL: trailName,
  ORACLETRAIL: text('path'),
  SPECIALRUN: flag,
  BEGIN: keywordOr(['NOW'], timestamp),
  EXTSEQNO: sequenceNumber,
  EXTRBA: rba,
  ...groupOptions,
  STREAM: streamUrl,
};
const replicatRules = {
  aliases,
  exclusive: [
    ['EXTTRAIL', 'LOGTRAIL', 'ORACLETRAIL', 'SPECIALRUN'],
    ['BEGIN', 'EXTSEQNO'],
    ['BEGIN', 'EXTRBA'],
    ['STREAM', 'SPECIALRUN'],
  ],
} as const;

export const GROUP_COMMANDS = [
  command('ADD EXTRACT', 'built', {
    summary:
      'Creates an Extract group. By default it captures what commits in the audit from now on.',
    syntax: { group: groupName, options: options(extractOptions, extractRules) },
  }),
  command('ALTER EXTRACT', 'built', {
    summary: "Changes a stopped Extract's options, source or position.",
    syntax: {
      group: groupName,
      options: options({ ...extractOptions, ETROLLOVER: flag, ETPURGE: flag }, extractRules),
    },
  }),
  command('ADD REPLICAT', 'built', {
    summary: 'Creates a Replicat group, which applies a trail, or with SPECIALRUN a task.',
    syntax: {
      group: groupName,
      options: options(replicatOptions, {
        ...replicatRules,
        needsOneOf: ['EXTTRAIL', 'LOGTRAIL', 'ORACLETRAIL', 'SPECIALRUN'],
      }),
    },
  }),
  command('ALTER REPLICAT', 'built', {
    summary: 'Changes a stopped Replicat. With no option, it goes back to the start of its trail.',
    syntax: { group: groupName, options: options(replicatOptions, replicatRules) },
  }),
  groupCommand('START', 'built', { summary: 'Has Manager start the groups.' }),
  groupCommand('STOP', 'built', {
    summary: 'Stops the groups cleanly: now, or with ATEND once their input runs out.',
    syntax: {
      options: options(
        {
          WAIT: optional(integer('number of seconds'), DIGIT),
          ATEND: flag,
          '!': flag,
        },
        { exclusive: [['ATEND', '!']] },
      ),
    },
  }),
  groupCommand('KILL', 'built', { summary: 'Ends the groups at once, with no restart.' }),
  groupCommand('DELETE', 'built', {
    summary: 'Removes stopped groups and their checkpoints.',
    syntax: { options: options({ '!': flag }) },
  }),
  groupCommand('SEND', 'built', {
    summary: 'Puts a request to running groups.',
    syntax: (kind) => ({ request: requestTo(kind) }),
  }),
];
