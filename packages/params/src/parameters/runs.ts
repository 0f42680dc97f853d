// Which group a file belongs to, and where a run starts and ends.
import { keywordOr, oneOf, shownAs } from '../syntax/combinators.ts';
import { fileName, groupName, identifier, trailName } from '../syntax/names.ts';
import { flag, inert, options, required } from '../syntax/options.ts';
import { seconds, timestamp } from '../syntax/times.ts';
import { positiveCount, quoted, value } from '../syntax/values.ts';
import { BOTH, EXTRACT, parameter, REPLICAT, variants } from './declaration.ts';

const load = {
  options: options(
    { USEKEY: flag, SELECTVIEW: flag, FASTUNLOAD: inert(flag), FASTUNLOADSHARED: inert(flag) },
    { exclusive: [['FASTUNLOAD', 'FASTUNLOADSHARED']] },
  ),
};

const connectionUrl = value(
  'postgresql:// URL',
  (url) => (/^postgres(ql)?:\/\//i.test(url) ? url : undefined),
  /\S+/y,
);

/** `255,255`, or a name in its own letter case, which a database may go by. */
const logonUser = value('user', (name) => name || undefined, /\d+,\d+\b|[^\s,;&]+/y);
export const password = value('password', (given) => given || undefined, /[^\s,]+/y);
export const passwordKey = keywordOr(['DEFAULT'], shownAs('<key name>', identifier));

export const RUN_PARAMETERS = [
  parameter('EXTRACT', EXTRACT, 'built', {
    summary: 'Names the Extract group that this file belongs to.',
    syntax: { group: groupName },
  }),
  parameter('REPLICAT', REPLICAT, 'built', {
    summary: 'Names the Replicat group that this file belongs to.',
    syntax: { group: groupName },
  }),
  parameter('SPECIALRUN', EXTRACT, 'built', {
    summary: 'Makes a one-time run from BEGIN to END, with no group and no checkpoints.',
    syntax: {
      options: options(
        { EXTTRAILSOURCE: trailName, EXTFILESOURCE: fileName },
        { exclusive: [['EXTTRAILSOURCE', 'EXTFILESOURCE']] },
      ),
    },
  }),
  parameter('SPECIALRUN', REPLICAT, 'built', {
    summary: 'Makes a one-time run over an EXTTRAIL or an EXTFILE, from BEGIN to END.',
  }),
  variants('SOURCEISFILE', EXTRACT, 'built', {
    summary: 'Reads the records that the files hold now, for an initial load.',
    forms: { SOURCEISFILE: load, SOURCEISTABLE: load },
  }),
  parameter('LIMITRECS', EXTRACT, 'built', {
    summary: 'Stops an initial load of each file after so many records.',
    syntax: { records: positiveCount },
  }),
  parameter('BEGIN', BOTH, 'built', {
    summary: 'Starts a one-time run at the first transaction committed at or after this time.',
    syntax: { time: timestamp },
  }),
  parameter('END', BOTH, 'built', {
    summary:
      'Stops before the first transaction committed at or after this time; RUNTIME is when the run began.',
    syntax: { time: keywordOr(['RUNTIME'], timestamp) },
  }),
  parameter('CHECKPOINTSECS', BOTH, 'built', {
    summary: 'Sets the longest time between two checkpoints.',
    syntax: { ms: seconds },
  }),
  parameter('LOGON', BOTH, 'built', {
    summary: 'Names the user that the process works as, and the password for a database.',
    syntax: {
      user: logonUser,
      options: options({ PASSWORD: password, ENCRYPTKEY: passwordKey }),
    },
  }),
  parameter('CUSEREXIT', BOTH, 'built', {
    summary: "Calls the user exit that the group's PROGRAM names.",
  }),
  parameter('COBOLUSEREXIT', BOTH, 'built', { summary: 'Does the same as CUSEREXIT.' }),
  parameter('TALUSEREXIT', BOTH, 'built', { summary: 'Does the same as CUSEREXIT.' }),
  parameter('SOURCEDB', EXTRACT, 'built', {
    summary: 'Captures the changes of a PostgreSQL database.',
    syntax: { url: connectionUrl },
  }),
  parameter('TARGETDB', REPLICAT, 'built', {
    summary: 'Applies changes to a PostgreSQL database.',
    syntax: { url: connectionUrl },
  }),
  parameter('RMTTASK', EXTRACT, 'built', {
    summary: 'Has a Replicat task on the node that RMTHOST names apply a load or a one-time run.',
    syntax: {
      task: oneOf('REPLICAT'),
      options: options({ GROUP: required(groupName), PARAMS: quoted('list of NAME=value') }),
    },
  }),
];
