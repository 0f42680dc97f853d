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
import { built, flag, options } from '../syntax/options.ts';
import { streamUrl } from '../syntax/stream-urls.ts';
import { eitherKind, filesOrTables } from '../syntax/table-names.ts';
import { timestamp } from '../syntax/times.ts';
import { cpu, DIGIT, integer, priority, text } from '../syntax/values.ts';
import { command, groupCommand } from './declaration.ts';
import { requestTo } from './requests.ts';

const groupOptions = {
  PARAMS: built(installedName('file name', 'parameterSubvolume', parseFileName)),
  REPORT: built(installedName('file name', 'reportSubvolume', parseFileName)),
  DESC: built(text('description')),
  CPU: built(cpu),
  BACKUPCPU: built(cpu),
  PRI: built(priority),
  PROCESS: built(processName),
  PROGRAM: built(fileName),
};
const aliases = { PRIORITY: 'PRI', DESCRIPTION: 'DESC' } as const;

const sequenceNumber = integer('sequence number', 0, 999_999);
const rba = integer('relative byte address');

const extractOptions = {
  BEGIN: built(keywordOr(['NOW'], timestamp)),
  AUDSEQNO: built(sequenceNumber),
  AUDRBA: built(rba),
  EXTTRAILSOURCE: built(trailName),
  LOGTRAILSOURCE: built(trailName),
  EXTSEQNO: built(sequenceNumber),
  EXTRBA: built(rba),
  SOURCEISTABLE: built(flag),
  SOURCEISFILE: built(flag),
  FILETYPE: built(
    fields({
      type: oneOf('ENTRY', 'ACITLF', 'ACIPTLF', 'ACITLFX', 'ACIPTLFX', 'FIXED'),
      file: either(HOST_PATH, text('path'), fileName),
    }),
  ),
  LOAD: built(filesOrTables(eitherKind)),
  ...groupOptions,
  TRANLOG: built(flag),
  STREAM: built(streamUrl),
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
  EXTTRAIL: built(trailName),
  LOGTRAIL: built(trailName),
  ORACLETRAIL: built(text('path')),
  SPECIALRUN: built(flag),
  BEGIN: built(keywordOr(['NOW'], timestamp)),
  EXTSEQNO: built(sequenceNumber),
  EXTRBA: built(rba),
  ...groupOptions,
  STREAM: built(streamUrl),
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
      options: options(
        { ...extractOptions, ETROLLOVER: built(flag), ETPURGE: built(flag) },
        extractRules,
      ),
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
          WAIT: built(optional(integer('number of seconds'), DIGIT)),
          ATEND: built(flag),
          '!': built(flag),
        },
        { exclusive: [['ATEND', '!']] },
      ),
    },
  }),
  groupCommand('KILL', 'built', { summary: 'Ends the groups at once, with no restart.' }),
  groupCommand('DELETE', 'built', {
    summary: 'Removes stopped groups and their checkpoints.',
    syntax: { options: options({ '!': built(flag) }) },
  }),
  groupCommand('SEND', 'built', {
    summary: 'Puts a request to running groups.',
    syntax: (kind) => ({ request: requestTo(kind) }),
  }),
];
