import { join } from 'node:path';
import type { Node } from '@trailgate/nsk-emulator';
import type { Logger } from 'pino';
import { describeError } from '../errors.ts';
import { formatTime } from '../time.ts';
import { openJsonLog } from './json-log.ts';

/** The numbers under which operators know what happens. Those of faults stand with each fault. */
export const EVENT = {
  trailFull: 115,
  userExit: 117,
  trailRewound: 118,
  extractAbended: 190,
  replicatAbended: 191,
  managerAbended: 192,
  collectorAbended: 193,
  fileOperation: 200,
  auditCompressed: 204,
  fileNotAudited: 210,
  dumpRead: 211,
  dumpNeeded: 212,
  trailRollover: 224,
  managerStopped: 231,
  forcedStop: 233,
  waitBypassed: 280,
  waitOverdue: 281,
  markerProcessed: 300,
  commandReceived: 301,
  replicatStarted: 302,
  extractStarted: 303,
  fileRecovered: 304,
  linkRecovered: 305,
  extractFinished: 306,
  extractStopped: 307,
  replicatFinished: 308,
  replicatStopped: 309,
  childAbended: 312,
  managerStarted: 313,
  childRestarted: 320,
  childTrouble: 333,
  childAdopted: 340,
  trailOpened: 370,
  trailClosed: 371,
  collectorStopped: 372,
  collectorListening: 373,
  historyCleaned: 386,
};

const LEVELS = { info: 'INFO', warn: 'WARNING', error: 'ERROR' };
type Level = keyof typeof LEVELS;

/** What operators read. */
export interface Report {
  print(lines: readonly string[]): void;
  /** Starts afresh, and gives the name that the report so far now has. */
  roll(): string;
}

/** Where a daemon tells what happens: its report, if it has one, and its JSON log. */
export class Journal {
  private readonly log: Logger;
  private report: Report | undefined;
  private heading: readonly string[] = [];

  constructor(node: Node, title: string) {
    const file = `${title.toLowerCase().replaceAll(' ', '-')}.log`;
    this.log = openJsonLog(join(node.logFolder, file), title);
  }

  reportTo(report: Report, heading: readonly string[] = []): void {
    this.report = report;
    this.heading = heading;
    this.print(heading);
  }

  /** Starts a new report, and gives the name that the old one now has. */
  rollReport(): string {
    if (!this.report) throw new Error('there is no report to roll');
    const aged = this.report.roll();
    this.print([...this.heading, `${formatTime(Date.now())}  This report goes on from ${aged}.`]);
    return aged;
  }

  /** Adds lines to the report alone. */
  print(lines: readonly string[]): void {
    this.report?.print(lines);
  }

  info(event: number | undefined, message: string): void {
    this.record('info', event, message);
  }

  warn(event: number | undefined, message: string): void {
    this.record('warn', event, message);
  }

  error(event: number | undefined, message: string): void {
    this.record('error', event, message);
  }

  /** Records a failure that the daemon outlives in the log alone, as callers can cause any number. */
  trouble(peer: string, error: unknown): void {
    this.log.warn({ peer }, describeError(error));
  }

  private record(level: Level, event: number | undefined, message: string): void {
    this.log[level]({ event }, message);
    const heading = [LEVELS[level], event].filter((part) => part !== undefined).join(' ');
    this.print([`${formatTime(Date.now())}  ${heading}  ${message}`]);
  }
}
