// GLOBALS: what holds for every program of a node.
import { fields, keywordOr, oneOf, shownAs } from '../syntax/combinators.ts';
import { deviceName, nodeName, subvolumeName } from '../syntax/names.ts';
import { options } from '../syntax/options.ts';
import { days, duration } from '../syntax/times.ts';
import { hostName, integer, matching, port, switchedOn } from '../syntax/values.ts';
import { GLOBALS, parameter } from './declaration.ts';

const defineName = shownAs('=<name>', matching('define', /^=[A-Z_][\w^-]{0,22}$/));

const defineSyntax = fields({
  define: defineName,
  options: options(
    {
      CLASS: oneOf('MAP', 'CATALOG', 'DEFAULTS'),
      FILE: shownAs('<file name>', deviceName),
      SUBVOL: subvolumeName,
      VOLUME: subvolumeName,
    },
    { needsOneOf: ['FILE', 'SUBVOL', 'VOLUME'], exclusive: [['FILE', 'SUBVOL', 'VOLUME']] },
  ),
});

/** The defines that move parts of the installation each take one form. */
const definition: typeof defineSyntax = {
  ...defineSyntax,
  read(scanner) {
    const { place } = scanner;
    const given = defineSyntax.read(scanner);
    const { define, options } = given;
    if (define === '=GGS_DB_SUBVOL') scanner.remark('inert', `the define ${define}`, place);
    if (
      define === '=GGS_PREFIX' &&
      !/^(\\\w+\.)?\$[A-Z][A-Z0-9]$/.test(options.FILE?.value ?? '')
    ) {
      throw scanner.fault(`${define} is a $ and two characters`, 'Write FILE $XY.', place);
    }
    if (/^=GGS_(PARAMS|REPORT)$/.test(define) && options.FILE) {
      throw scanner.fault(`${define} is a subvolume`, 'Write VOLUME $VOL.SUBVOL.', place);
    }
    return given;
  },
};

export const dumpCount = integer('number of dumps', 1, 6000);

export const GLOBAL_PARAMETERS = [
  parameter('ADD DEFINE', GLOBALS, 'built', {
    summary:
      'Lets =NAME stand for a file or subvolume. =GGS_PARAMS, =GGS_REPORT and =GGS_PREFIX set defaults.',
    syntax: { definition },
  }),
  parameter('HOST', GLOBALS, 'built', {
    summary: 'Declares another node, and how its Manager is reached.',
    syntax: {
      node: nodeName,
      options: options({
        GGSSUBVOL: subvolumeName,
        NODENUM: integer('node number', 0, 255),
        ADDRESS: hostName,
        MGRPORT: port,
      }),
    },
  }),
  parameter('AUDITING', GLOBALS, 'built', {
    summary: "States whether the node's files are audited, not audited, or of both kinds.",
    syntax: { files: oneOf('TMF', 'NONTMF', 'ALL') },
  }),
  parameter('EMSLOG', GLOBALS, 'built', {
    summary: 'Names the collector that receives events.',
    syntax: {
      collector: keywordOr(['NONE'], matching('collector', /^(\\\w+\.)?\$[A-Z0-9]{1,6}$/)),
    },
  }),
  parameter('HOMETERM', GLOBALS, 'built', {
    summary: 'Names the terminal that processes write their messages to.',
    syntax: { terminal: deviceName },
  }),
  parameter('ERREPLYTIMEOUT', GLOBALS, 'built', {
    summary: 'Sets how long GGSCI waits for a process to answer.',
    syntax: { ms: duration('seconds', 0.01, 86_400) },
  }),
  parameter('IGNOREPARAMERROR', GLOBALS, 'built', {
    summary: 'Lets programs start despite a fault in GLOBALS.',
    syntax: { on: switchedOn },
  }),
  parameter('LOGGGSCICOMMANDS', GLOBALS, 'built', {
    summary: 'Chooses whether commands are recorded among the events.',
    syntax: { on: switchedOn },
  }),
  parameter('MANAGERREQUIRED', GLOBALS, 'built', {
    summary: 'Keeps Extract and Replicat from running without Manager.',
    syntax: { on: switchedOn },
  }),
  parameter('OLDGROUPNAMING', GLOBALS, 'built', {
    summary: 'Allows group names of up to 10 characters.',
    syntax: { on: switchedOn },
  }),
  parameter('PARAMCHECK', GLOBALS, 'built', {
    summary: 'Has a process make sure that its parameter file and name are those of its group.',
    syntax: { on: switchedOn },
  }),
  parameter('IGNORETMFDUMPS', GLOBALS, 'built', {
    summary: 'Leaves the dumps of audit out of account.',
    syntax: { on: switchedOn },
  }),
  parameter('TMFDUMPAGE', ['globals', 'manager'], 'built', {
    summary: 'Leaves out the audit dumps that are older than this.',
    syntax: { ms: days },
  }),
  parameter('TMFDUMPTABLEENTRIES', ['globals', 'manager'], 'built', {
    summary: 'Caps the number of audit dumps that are listed.',
    syntax: { dumps: dumpCount },
  }),
];
