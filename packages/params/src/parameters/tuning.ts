// Parameters that tune NonStop's hardware and system software, of which we have none.
import { Fault } from '@trailgate/diagnostics';
import { after, constant, list, type Syntax } from '../syntax/combinators.ts';
import { fileName, processName, volumeName } from '../syntax/names.ts';
import { NO_EFFECT } from '../syntax/status.ts';
import { centiseconds, duration, minutes } from '../syntax/times.ts';
import {
  count,
  cpu,
  extents,
  hostName,
  integer,
  matching,
  positiveCount,
} from '../syntax/values.ts';
import {
  BOTH,
  EXTRACT,
  GLOBALS,
  LOGGER,
  MANAGER,
  parameter,
  REPLICAT,
  SYNCFILE,
  toggle,
  variants,
} from './declaration.ts';

const cpus = { cpus: list(cpu) };
/** `$ZTC1`, or `$ZTC1@10.10.10.20`, read as the address if it has one. */
const stackAddress: Syntax<string | undefined> = {
  usage: '<process>[@<host>]',
  read(scanner) {
    const { place } = scanner;
    if (!scanner.take(/(?:\\\w+\.)?\$\w+@/y)) return void processName.read(scanner);
    const note = 'the address after its @ does count, as an IPINTERFACE';
    scanner.context.remark(new Fault(NO_EFFECT, note, { place }));
    return hostName.read(scanner);
  },
};

export const TUNING_PARAMETERS = [
  parameter('NUMFILES', BOTH, 'inert', {
    summary: 'Sizes the table of files at the start.',
    syntax: { files: positiveCount },
  }),
  parameter('ALLOCFILES', BOTH, 'inert', {
    summary: 'Sets the step by which the table of files grows.',
    syntax: { files: positiveCount },
  }),
  parameter('FILEAGEDAYS', BOTH, 'inert', {
    summary: 'Drops idle files from the table of files.',
    syntax: { ms: duration('days', 1, 365) },
  }),
  parameter('MAXWILDCARDENTRIES', ['globals', 'extract', 'replicat'], 'inert', {
    summary: 'Sizes the table of wildcards.',
    syntax: { entries: integer('number of entries', 100, 32780) },
  }),
  parameter('NUMEXTRACTS', EXTRACT, 'inert', {
    summary: 'Sizes the table of trails.',
    syntax: { trails: positiveCount },
  }),
  parameter('FUNCTIONSTACKSIZE', BOTH, 'inert', {
    summary: 'Sizes the stack on which functions run.',
    syntax: { size: integer('stack size', 50, 5000) },
  }),
  parameter('VERBOSE', EXTRACT, 'inert', {
    summary: 'Has Extract take its memory in large pieces.',
  }),
  parameter('SWAPVOL', GLOBALS, 'inert', {
    summary: 'Names the volume that processes swap to.',
    syntax: { volume: volumeName },
  }),
  parameter('REPORTFILEEXTENTS', ['globals', 'extract', 'replicat'], 'inert', {
    summary: 'Sets the disk extents of reports.',
    syntax: { extents },
  }),
  parameter('AUDSERVCACHEBLOCKS', EXTRACT, 'inert', {
    summary: "Sizes Audserv's cache of table definitions.",
    syntax: { blocks: count },
  }),
  variants('AUDSERVCPU', EXTRACT, 'inert', {
    summary: 'Places each Audserv on a processor.',
    forms: { AUDSERVCPU: cpus, AUDSERVCPUS: cpus },
  }),
  parameter('AUDSERVPREFIX', EXTRACT, 'inert', {
    summary: 'Sets how the names of Audserv processes start.',
    syntax: { prefix: matching('prefix', /^\$[A-Z][A-Z0-9]{0,2}$/) },
  }),
  parameter('AUDSERVPROCESS', EXTRACT, 'inert', {
    summary: 'Names each Audserv process.',
    syntax: { processes: list(processName) },
  }),
  parameter('AUDSERVPROGRAM', EXTRACT, 'inert', {
    summary: 'Names the program that is run as Audserv.',
    syntax: { program: fileName },
  }),
  toggle('ALTFILERESOLVE', EXTRACT, 'inert', {
    summary: 'Looks for alternate key files at the start.',
    initially: true,
  }),
  parameter('DYNAMICPARTITIONS', EXTRACT, 'inert', {
    summary: 'Notices partitions that are added during a run.',
  }),
  toggle('FASTPOSITION', EXTRACT, 'inert', {
    summary: 'Finds the starting point in the audit by bisection.',
    initially: true,
  }),
  toggle('INITAUXPOSITION', EXTRACT, 'inert', {
    summary: 'Positions auxiliary audit trails from the master trail.',
    initially: true,
  }),
  parameter('TMFREFRESHINTERVAL', ['globals', 'manager', 'extract'], 'inert', {
    summary: "Sets how often TMF's catalogue is read.",
    syntax: { ms: minutes },
  }),
  parameter('FASTIO', EXTRACT, 'inert', { summary: 'Writes a local trail in large blocks.' }),
  toggle('FASTREADS', ['extract', 'replicat', 'coordinator'], 'inert', {
    summary: 'Reads a trail in large blocks.',
    initially: false,
  }),
  variants('ETNEWFORMAT', EXTRACT, 'inert', {
    summary: 'Chooses between the trail formats of two generations of GoldenGate.',
    forms: { ETNEWFORMAT: { on: constant(true) }, ETOLDFORMAT: { on: constant(false) } },
  }),
  parameter('FORMATLOCAL', EXTRACT, 'inert', {
    summary: 'Formats text output on the sending node.',
  }),
  parameter('TCPIPPROCESSNAME', MANAGER, 'inert', {
    summary: 'Names the TCP/IP stack to use. An address after @ does the work of IPINTERFACE.',
    syntax: { host: stackAddress },
  }),
  parameter('TCPIPPROCESSNAME', EXTRACT, 'inert', {
    summary: 'Names the TCP/IP stack to use.',
    syntax: { process: processName },
  }),
  toggle('BULKIOLOAD', REPLICAT, 'inert', {
    summary: 'Applies unstructured writes in large blocks.',
    initially: false,
  }),
  toggle('FLUSHCHECKPOINT', REPLICAT, 'inert', {
    summary: 'Flushes target files at each checkpoint.',
    initially: false,
  }),
  variants('OPENTIMEOUT', REPLICAT, 'inert', {
    summary: 'Closes a target file that has been idle this long.',
    forms: { OPENTIMEOUT: { ms: minutes }, OPENTIMEOUTMINUTES: { ms: minutes } },
  }),
  parameter('CPU', LOGGER, 'inert', {
    summary: 'Places a Logger and its backup on processors.',
    syntax: { primary: cpu, backup: cpu },
  }),
  parameter('DEBUGONSTACKCHECK', LOGGER, 'inert', {
    summary: "Enters the debugger when an application's stack runs low.",
  }),
  parameter('FORCESTOPDELAY', LOGGER, 'inert', {
    summary: 'Holds back the stop of an application until Logger has its messages.',
    syntax: { ms: after('STOPDELAYCSECS', centiseconds) },
  }),
  parameter('LOGFILEOPENS', ['logger', 'globals'], 'inert', {
    summary: 'Sets how many times Logger opens its current file.',
    syntax: { opens: integer('number of opens', 1, 8) },
  }),
  parameter('LOGGERFILENUM', LOGGER, 'inert', {
    summary: "Keeps Logger's file number above those that an application uses.",
    syntax: { number: count },
  }),
  parameter('RENAMEBUMPDELAY', ['chgnote'], 'inert', {
    summary: 'Sets how long applications keep checking for a renamed file.',
    syntax: { ms: duration('seconds', 1, 15) },
  }),
  parameter('DUPPROCESS', SYNCFILE, 'inert', {
    summary: 'Names the process that does the copying.',
    syntax: { process: processName },
  }),
];
