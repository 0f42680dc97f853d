// Where Extract's output goes, and how it gets there.
import { convert, either, keywordOr, oneOf } from '../syntax/combinators.ts';
import { identifier, processName, trailName } from '../syntax/names.ts';
import { flag, options, required } from '../syntax/options.ts';
import { STREAM_SCHEME, streamUrl } from '../syntax/stream-urls.ts';
import { centiseconds, seconds, timeOfDay, weekday } from '../syntax/times.ts';
import {
  bytes,
  count,
  cpu,
  errorNumber,
  hostName,
  integer,
  port,
  priority,
  quoted,
  text,
} from '../syntax/values.ts';
import { EXTRACT, parameter, REPLICAT, toggle, variants } from './declaration.ts';

const DEFAULT_MANAGER_PORT = 7809;

const managerPort = convert(keywordOr(['DEFAULT'], port), (given) =>
  given === 'DEFAULT' ? DEFAULT_MANAGER_PORT : given,
);

export const TRAIL_PARAMETERS = [
  parameter('EXTTRAIL', EXTRACT, 'built', {
    summary: 'Sends the FILE entries that follow to a trail on this node.',
    syntax: { trail: trailName },
  }),
  parameter('EXTTRAIL', REPLICAT, 'built', {
    summary: 'Names the trail that a one-time run reads.',
    syntax: { trail: trailName },
  }),
  parameter('ORACLETRAIL', REPLICAT, 'built', {
    summary:
      'Names the trail that a one-time run reads, if GoldenGate wrote it on Windows or UNIX.',
    syntax: { path: text('path') },
  }),
  parameter('RMTHOST', EXTRACT, 'built', {
    summary:
      'Names where the remote trails that follow go: a Manager, a static Collector, or NATS servers.',
    syntax: {
      host: either(STREAM_SCHEME, streamUrl, hostName),
      options: options(
        {
          MGRPORT: managerPort,
          PORT: port,
          COMPRESS: flag,
          NOCOMPRESS: flag,
          COMPRESSTHRESHOLD: bytes,
          ENCRYPT: oneOf('NONE', 'GGS', 'BLOWFISH'),
          KEYNAME: identifier,
          PARAMS: quoted('list of Collector flags'),
          CPU: cpu,
          PRI: priority,
          NAME: processName,
          REPLICAS: integer('number of replicas', 1, 5),
        },
        {
          exclusive: [
            ['MGRPORT', 'PORT'],
            ['COMPRESS', 'NOCOMPRESS'],
          ],
        },
      ),
    },
  }),
  parameter('RMTTRAIL', EXTRACT, 'built', {
    summary: 'Sends the FILE entries that follow to a trail on the node that RMTHOST names.',
    syntax: { trail: trailName },
  }),
  parameter('RMTHOSTALT', EXTRACT, 'built', {
    summary: 'Names a second static Collector, for when that of RMTHOST cannot be reached.',
    syntax: { host: hostName, options: options({ PORT: required(port) }) },
  }),
  parameter('ROLLOVER', EXTRACT, 'built', {
    summary: 'Starts a new file in every trail at a set time.',
    syntax: {
      options: options(
        { AT: keywordOr(['END'], timeOfDay), ON: weekday, REPORT: flag },
        { needsOneOf: ['AT', 'ON'] },
      ),
    },
  }),
  variants('FLUSHSECS', EXTRACT, 'built', {
    summary: 'Sets the longest that a record waits in memory before it is written to the trail.',
    forms: { FLUSHSECS: { ms: seconds }, FLUSHCSECS: { ms: centiseconds } },
  }),
  parameter('TCPFLUSHBYTES', EXTRACT, 'built', {
    summary: 'Sets the most that is handed to the network in one write.',
    syntax: { bytes: integer('number of bytes', 100) },
  }),
  parameter('TCPIPSWITCHERRS', EXTRACT, 'built', {
    summary: 'Sets how many failures in a row send Extract to its RMTHOSTALT.',
    syntax: { retries: count },
    aliases: { TCPSWITCHERRS: 'TCPIPSWITCHERRS', TCPIPSWTICHERRS: 'TCPIPSWITCHERRS' },
  }),
  toggle('TCPSOURCETIMER', EXTRACT, 'built', {
    summary: 'Tells the remote node how its clock differs, so that lag is true.',
    initially: true,
  }),
  parameter('RETRYERR', EXTRACT, 'built', {
    summary: 'Tries a failed write to a trail again.',
    syntax: {
      error: keywordOr(['DEFAULT', 'EXPAND'], errorNumber),
      options: options({ MAXRETRIES: count, DELAY: seconds }),
    },
  }),
  toggle('DISPLAYTRAILSWITCH', EXTRACT, 'built', {
    summary: 'Notes in the report each move to the next trail file.',
    initially: true,
  }),
];
