// How Extract reads the audit trail.
import { constant, list, optional, parenthesized } from '../syntax/combinators.ts';
import { flag, inert, options } from '../syntax/options.ts';
import { centiseconds, duration, seconds } from '../syntax/times.ts';
import { fileCode, integer } from '../syntax/values.ts';
import { EXTRACT, parameter, toggle, variants } from './declaration.ts';

const auxiliaryTrails = optional(list(integer('auxiliary trail number', 0, 15)));

export const CAPTURE_PARAMETERS = [
  variants('AUDITRETRYDELAY', EXTRACT, 'built', {
    summary: 'Sets the longest wait before Extract looks again at the end of the audit.',
    forms: { AUDITRETRYDELAY: { ms: seconds }, AUDITRETRYDELAYCSECS: { ms: centiseconds } },
  }),
  parameter('MAXTRANSMEM', EXTRACT, 'built', {
    summary:
      'Sets the bytes that one open transaction may hold in memory; a larger one is read twice.',
    syntax: { bytes: integer('number of bytes', 2_000_000, 100_000_000) },
  }),
  parameter('AUDSERVPARAM', EXTRACT, 'built', {
    summary: 'Chooses what is passed on from the audit trail.',
    syntax: {
      options: options(
        {
          ABENDONSECURITYCHECK: flag,
          NOABENDONSECURITYCHECK: flag,
          GETNONDATACHANGES: flag,
          NOGETNONDATACHANGES: flag,
          GETPURGEDATAS: flag,
          IGNOREPURGEDATAS: flag,
          // An alternate key is part of its file here, and has no audit of its own.
          GETALTFILES: inert(flag),
          IGNOREALTFILES: flag,
          EXCLUDEFILECODES: parenthesized(list(fileCode)),
          SQLCATCLOSEDELAY: inert(duration('seconds', 10, 3600)),
        },
        {
          exclusive: [
            ['ABENDONSECURITYCHECK', 'NOABENDONSECURITYCHECK'],
            ['GETNONDATACHANGES', 'NOGETNONDATACHANGES'],
            ['GETPURGEDATAS', 'IGNOREPURGEDATAS'],
            ['GETALTFILES', 'IGNOREALTFILES'],
          ],
          aliases: { IGNOREGETALTFILES: 'IGNOREALTFILES' },
        },
      ),
    },
  }),
  variants('GETAUXTRAILS', EXTRACT, 'built', {
    summary: 'Reads the auxiliary audit trails: all of them, or those listed.',
    forms: {
      GETAUXTRAILS: { on: constant(true), trails: auxiliaryTrails },
      IGNOREAUXTRAILS: { on: constant(false), trails: auxiliaryTrails },
    },
  }),
  parameter('OMITAUDITGAPCHECK', EXTRACT, 'built', {
    summary: 'Starts even though audit that it needs is missing, and waits for it there.',
  }),
  toggle('RESTORE', EXTRACT, 'built', {
    summary: 'Reads purged audit from its dump.',
    initially: true,
  }),
  toggle('PURGERESTORE', ['globals', 'extract'], 'built', {
    summary: 'Leaves no dump that was read restored in the audit.',
    initially: true,
  }),
  parameter('TMFTRAILTRACE', EXTRACT, 'built', {
    summary: 'Notes in the report each look for the next audit file.',
  }),
  parameter('HEARTBEAT', ['globals', 'extract'], 'built', {
    summary: 'Writes a small record at this interval, to show that the path is alive.',
    syntax: { ms: duration('seconds', 1, 120) },
  }),
  parameter('EXCLUDEGGSTRANSRECS', EXTRACT, 'built', {
    summary: 'Leaves out the records with which a Coordinator follows transactions across nodes.',
  }),
  toggle('GETROLLBACKS', EXTRACT, 'built', {
    summary: 'Takes a backed-out transaction, followed by the changes that undo it.',
    initially: false,
  }),
  toggle('GETMARKERS', EXTRACT, 'built', {
    summary: 'Takes the markers of ADD MARKER.',
    initially: true,
  }),
];
