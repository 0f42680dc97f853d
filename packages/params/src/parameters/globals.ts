// GLOBALS: what holds for every program of a node.
import { either, keywordOr, oneOf, refused, shownAs } from '../syntax/combinators.ts';
import { deviceName, nodeName, subvolumeName } from '../syntax/names.ts';
import { built, options, planned } from '../syntax/options.ts';
import { days, seconds } from '../syntax/times.ts';
import { hostName, integer, matching, port, switchedOn } from '../syntax/values.ts';
import { GLOBALS, parameter } from './declaration.ts';

/** These defines move parts of the installation, which takes more than standing for a name. */
const RESERVED_DEFINE = /=GGS_(?:PARAMS|REPORT|AUDCFG|DB_SUBVOL|PREFIX)\b/iy;
const defineName = either(
  RESERVED_DEFINE,
  refused('a define that changes a default of the installation'),
  shownAs('=<name>', matching('define', /^=[A-Z_][\w^-]{0,22}$/)),
);

export const GLOBAL_PARAMETERS = [
  parameter('ADD DEFINE', GLOBALS, 'built', {
    summary: 'Lets parameter files write =NAME for a file or subvolume.',
    syntax: {
      define: defineName,
      options: options(
        {
          CLASS: built(oneOf('MAP', 'CATALOG', 'DEFAULTS')),
          FILE: built(shownAs('<file name>', deviceName)),
          SUBVOL: built(subvolumeName),
          VOLUME: planned(subvolumeName),
        },
        { needsOneOf: ['FILE', 'SUBVOL', 'VOLUME'], exclusive: [['FILE', 'SUBVOL', 'VOLUME']] },
      ),
    },
  }),
  parameter('HOST', GLOBALS, 'built', {
    summary: 'Declares another node, and how its Manager is reached.',
    syntax: {
      node: nodeName,
      options: options({
        GGSSUBVOL: built(subvolumeName),
        NODENUM: built(integer('node number', 0, 255)),
        ADDRESS: built(hostName),
        MGRPORT: built(port),
      }),
    },
  }),
  parameter('AUDITING', GLOBALS, 'planned', {
    summary: "States whether the node's files are audited, not audited, or of both kinds.",
    syntax: { files: oneOf('TMF', 'NONTMF', 'ALL') },
  }),
  parameter('EMSLOG', GLOBALS, 'planned', {
    summary: 'Names the collector that receives events.',
    syntax: { collector: keywordOr(['NONE'], deviceName) },
  }),
  parameter('HOMETERM', GLOBALS, 'planned', {
    summary: 'Names the terminal that processes write their messages to.',
    syntax: { terminal: deviceName },
  }),
  parameter('ERREPLYTIMEOUT', GLOBALS, 'planned', {
    summary: 'Sets how long GGSCI waits for a process to answer.',
    syntax: { ms: seconds },
  }),
  parameter('IGNOREPARAMERROR', GLOBALS, 'planned', {
    summary: 'Lets programs start despite a fault in GLOBALS.',
    syntax: { on: switchedOn },
  }),
  parameter('LOGGGSCICOMMANDS', GLOBALS, 'built', {
    summary: 'Chooses whether commands are recorded among the events.',
    syntax: { on: switchedOn },
  }),
  parameter('MANAGERREQUIRED', GLOBALS, 'planned', {
    summary: 'Keeps Extract and Replicat from running without Manager.',
    syntax: { on: switchedOn },
  }),
  parameter('OLDGROUPNAMING', GLOBALS, 'planned', {
    summary: 'Allows group names of up to 10 characters.',
    syntax: { on: switchedOn },
  }),
  parameter('PARAMCHECK', GLOBALS, 'planned', {
    summary: 'Has a process make sure that its parameter file and name are those of its group.',
    syntax: { on: switchedOn },
  }),
  parameter('IGNORETMFDUMPS', GLOBALS, 'planned', {
    summary: 'Leaves the dumps of audit out of account.',
    syntax: { on: switchedOn },
  }),
  parameter('TMFDUMPAGE', ['globals', 'manager'], 'planned', {
    summary: 'Leaves out the audit dumps that are older than this.',
    syntax: { ms: days },
  }),
  parameter('TMFDUMPTABLEENTRIES', ['globals', 'manager'], 'planned', {
    summary: 'Caps the number of audit dumps that are listed.',
    syntax: { dumps: integer('number of dumps', 1, 6000) },
  }),
];
