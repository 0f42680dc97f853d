// The commands for Manager, and for the audit and checkpoints that it looks after.
import { hasWildcard, parseFileName } from '@trailgate/layouts';
import { dumpCount } from '../parameters/globals.ts';
import { checked, convert, oneOf, optional } from '../syntax/combinators.ts';
import { fileName, guardianName, processName, subvolumeName } from '../syntax/names.ts';
import { choice, flag, options, repeatable } from '../syntax/options.ts';
import { days, seconds } from '../syntax/times.ts';
import { cpu, matching, positiveCount, priority, text } from '../syntax/values.ts';
import { command } from './declaration.ts';

export const MANAGER_COMMANDS = [
  command('START MANAGER', 'built', {
    summary: "Starts the node's Manager, and with BACKUPCPU a standby.",
    syntax: {
      options: options(
        { CPU: cpu, BACKUPCPU: cpu, PRI: priority },
        { aliases: { PRIORITY: 'PRI' } },
      ),
    },
  }),
  command('STOP MANAGER', 'built', {
    summary: 'Stops Manager; with ! it does not ask first.',
    syntax: { options: options({ '!': flag }) },
  }),
  command('INFO MANAGER', 'built', { summary: 'Shows whether Manager runs, and on which port.' }),
  command('STATUS MANAGER', 'built', { summary: 'Does the same as INFO MANAGER.' }),
  command('INFO CONSOLE', 'built', {
    summary: "Prints the address of Manager's web page, with your token or that of a user.",
    syntax: { options: options({ USER: text('user') }) },
  }),
  command('REFRESH MANAGER', 'built', {
    summary: 'Has Manager read MGRPARM again, and begin a round of housekeeping.',
  }),
  command('SEND MANAGER', 'built', {
    summary: 'Asks Manager about its children, ports or purge rules, or has it kill a child.',
    syntax: {
      request: choice({
        CHILDSTATUS: flag,
        GETPORTINFO: optional(oneOf('DETAIL')),
        GETPURGEOLDEXTRACTS: flag,
        KILL: processName,
      }),
    },
  }),
];

const auditTrails = matching('audit trail', /^(MAT|AUX\d\d|[A-Z\d]*[*?][A-Z\d*?]*)$/);

const AT_OPTIONS = ['ALTLOC', 'DUP', 'DUPFILES', 'PURGE'] as const;
const atOptions = options(
  {
    ALTLOC: subvolumeName,
    DUP: flag,
    DUPFILES: positiveCount,
    PURGE: flag,
    NO: repeatable(oneOf(...AT_OPTIONS)),
    NOALTLOC: flag,
    NODUP: flag,
    NODUPFILES: flag,
    NOPURGE: flag,
  },
  { exclusive: [['DUP', 'DUPFILES']] },
);
/** `NO DUP` is `NODUP`. */
const atChanges = checked(
  convert(atOptions, (given) => ({
    given,
    withdrawn: AT_OPTIONS.filter(
      (name) => given[`NO${name}`] ?? given.NO.some(({ value }) => value === name),
    ),
  })),
  ({ given, withdrawn }) => {
    const both = withdrawn.find((name) => given[name]);
    return both !== undefined && `${both} cannot go with NO ${both}`;
  },
);

export const AUDIT_COMMANDS = [
  command('ADD ATCONFIG', 'built', {
    summary: 'Has Manager keep duplicates of the files of an audit trail.',
    syntax: { trails: auditTrails, changes: atChanges },
  }),
  command('ALTER ATCONFIG', 'built', {
    summary: 'Changes how Manager looks after an audit trail. NO before an option takes it back.',
    syntax: { trails: auditTrails, changes: atChanges },
  }),
  command('DELETE ATCONFIG', 'built', {
    summary: "Ends Manager's care of an audit trail. Its duplicates stay.",
    syntax: { trails: auditTrails },
  }),
  command('INFO ATCONFIG', 'built', {
    summary: 'Shows how Manager looks after an audit trail.',
    syntax: { trails: optional(auditTrails) },
  }),
  command('STATUS AUDITTRAIL', 'built', {
    summary: 'Lists the audit files that some Extract still needs, and where each is.',
    syntax: { trails: optional(auditTrails) },
  }),
  command('TMFTRAILINFO', 'built', { summary: 'Shows the audit trails and their settings.' }),
  command('TMFDUMPINFO', 'built', { summary: 'Lists the dumps of audit files.' }),
  command('TMFDUMPAGE', 'built', {
    summary: 'Has TMFDUMPINFO leave out older dumps, for this session.',
    syntax: { ms: days },
  }),
  command('TMFDUMPTABLEENTRIES', 'built', {
    summary: 'Has TMFDUMPINFO list only so many of the newest dumps, for this session.',
    syntax: { dumps: dumpCount },
  }),
  command('TMFREFRESHINTERVAL', 'built', {
    summary: 'Has this session keep its list of dumps for so long before it reads it again.',
    syntax: { ms: seconds },
  }),
  command('REFRESHTMFINFO', 'built', { summary: "Reads this session's list of dumps afresh." }),
];

const checkpointFiles = guardianName<string>('checkpoint file', (text) =>
  hasWildcard(text) ? text.toUpperCase() : parseFileName(text),
);

export const REMOTE_CHECKPOINT_COMMANDS = [
  command('ADD REMOTECHKPT', 'built', {
    summary: "Has purging wait for another node's Replicats (REPCTXT) or Extracts (EXTCTXT).",
    syntax: { file: fileName },
  }),
  command('DELETE REMOTECHKPT', 'built', {
    summary: 'Ends the wait for the readers on another node.',
    syntax: { files: checkpointFiles },
  }),
  command('INFO REMOTECHKPT', 'built', {
    summary: 'Lists the remote checkpoints, and what their groups last needed.',
    syntax: { files: optional(checkpointFiles) },
  }),
];
