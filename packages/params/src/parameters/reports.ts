// Reports, statistics and discard files.
import { afterOptional, either, fields, keywordOr, oneOf } from '../syntax/combinators.ts';
import { fileName } from '../syntax/names.ts';
import { flag, inert, options } from '../syntax/options.ts';
import { period, timeOfDay, weekday } from '../syntax/times.ts';
import {
  extents,
  fileMegabytes,
  owner,
  positiveCount,
  security,
  switchedOn,
} from '../syntax/values.ts';
import { BOTH, EXTRACT, parameter, REPLICAT, toggle } from './declaration.ts';
import { lagSettings } from './lag.ts';

const moments = { AT: timeOfDay, ON: weekday };
const schedule = { options: options(moments, { needsOneOf: ['AT', 'ON'] }) };

const recordsOrPeriod = either(
  /\d+\s+RECORDS\b/iy,
  fields({ records: positiveCount, unit: oneOf('RECORDS') }),
  fields({ ms: period }),
);

const zeroCounts = { ZEROSUPPRESS: flag, NOZEROSUPPRESS: flag };
const zeroCountRules = { exclusive: [['ZEROSUPPRESS', 'NOZEROSUPPRESS']] } as const;

const discardFile = {
  summary: 'Names the file that receives the records that could not be processed.',
  syntax: {
    file: fileName,
    options: options(
      {
        APPEND: flag,
        PURGE: flag,
        ROLLOVER: flag,
        MEGABYTES: fileMegabytes,
        EXTENTS: extents,
        OWNER: inert(owner),
        SECURE: security,
      },
      { exclusive: [['APPEND', 'PURGE', 'ROLLOVER']] },
    ),
  },
};

const discardRollover = { summary: 'Starts a new discard file at a set time.', syntax: schedule };

export const REPORT_PARAMETERS = [
  parameter('REPORT', BOTH, 'built', {
    summary: 'Adds the counts for each file to the report at a set time, as well as at the end.',
    syntax: { options: options({ AT: keywordOr(['END'], timeOfDay), ON: weekday, END: flag }) },
  }),
  parameter('REPORTCOUNT', BOTH, 'built', {
    summary: 'Adds the number of records so far to the report, at an interval.',
    syntax: { every: afterOptional('EVERY', recordsOrPeriod), options: options({ RATE: flag }) },
  }),
  parameter('REPORTROLLOVER', ['globals', 'extract', 'replicat', 'syncfile'], 'built', {
    summary: 'Starts a new report at a set time.',
    syntax: schedule,
  }),
  parameter('STATOPTIONS', EXTRACT, 'built', {
    summary: 'Chooses whether statistics show counts of zero.',
    syntax: { options: options(zeroCounts, zeroCountRules) },
  }),
  parameter('STATOPTIONS', REPLICAT, 'built', {
    summary: 'Chooses whether statistics show counts of zero, and the time that operations take.',
    syntax: { options: options({ ...zeroCounts, PROGSTATS: flag }, zeroCountRules) },
  }),
  parameter('LAGSTATS', BOTH, 'built', {
    summary:
      'Gathers figures on lag for each interval, with the share of records under each threshold.',
    syntax: { lag: lagSettings },
  }),
  parameter('DISCARDFILE', BOTH, 'built', discardFile),
  parameter('DISCARDROLLOVER', BOTH, 'built', discardRollover),
  toggle('SUPPRESSALTERMESSAGES', EXTRACT, 'built', {
    summary: 'Reports only the first ALTER of each table.',
    initially: false,
  }),
  toggle('SUPPRESSFILEOPMESSAGES', BOTH, 'built', {
    summary: 'Keeps quiet about operations on whole files.',
    initially: false,
  }),
  parameter('SUPPRESSMARKERMESSAGES', ['globals', 'extract', 'replicat'], 'built', {
    summary: 'Keeps quiet about markers.',
    syntax: { on: switchedOn },
  }),
  parameter('HOMETERMMESSAGES', ['globals', 'extract', 'replicat', 'syncfile'], 'built', {
    summary: 'Chooses whether events go to the home terminal as well as the event log.',
    syntax: { on: switchedOn },
  }),
];
