import { join } from 'node:path';
import { withoutUrlPasswords } from '@trailgate/diagnostics';
import type { Node } from '@trailgate/nsk-emulator';
import type { Logger } from 'pino';
import { appendToDevice, devicePath } from '../devices.ts';
import { asFault, describeError } from '../errors.ts';
import { globalsOf } from '../globals.ts';
import { formatTime } from '../time.ts';
import { eventLogPath } from './event-log.ts';
import { openJsonLog } from './json-log.ts';

/** The numbers under which operators know what happens. Those of faults stand with each fault. */
export const EVENT = {
  fileError: 103,
  auditUnreadable: 104,
  outOfMemory: 105,
  cannotStart: 107,
  sqlError: 109,
  trailDamaged: 112,
  trailFull: 115,
  userExit: 117,
  trailRewound: 118,
  columnNotAdded: 119,
  wrongVersion: 120,
  childNotStopped: 122,
  linkTrouble: 150,
  dupBrokeDown: 160,
  extractAbended: 190,
  replicatAbended: 191,
  managerAbended: 192,
  collectorAbended: 193,
  syncfileAbended: 194,
  commitFailed: 195,
  fileOperation: 200,
  auditCompressed: 204,
  auditCopyFailed: 209,
  fileNotAudited: 210,
  dumpRead: 211,
  dumpNeeded: 212,
  transactionAborted: 220,
  trailRollover: 224,
  trailPurged: 226,
  logFileRecycled: 229,
  logFileNotCreated: 230,
  managerStopped: 231,
  forcedStop: 233,
  dupSetFailed: 252,
  dupFileFailed: 253,
  collectorCannotOpen: 261,
  collectorCannotWrite: 262,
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
  childRunning: 310,
  childDown: 311,
  childAbended: 312,
  managerStarted: 313,
  auditCopied: 314,
  auditCopyPurged: 315,
  auditThreshold: 316,
  auditDiskThreshold: 317,
  logFileCreated: 318,
  logReaderBehind: 319,
  childRestarted: 320,
  lagThreshold: 321,
  columnAdded: 330,
  housekeeperTrouble: 332,
  childTrouble: 333,
  childAdopted: 340,
  childNotAdded: 341,
  standby: 350,
  standbyBack: 353,
  syncfileStarted: 360,
  syncfileStopped: 361,
  trailOpened: 370,
  trailClosed: 371,
  collectorStopped: 372,
  collectorListening: 373,
  waitBegun: 380,
  waitEnded: 381,
  sourceOpened: 382,
  sourceClosed: 383,
  task: 385,
  historyCleaned: 386,
  positioned: 387,
  filterNotPassed: 1280,
  loggerTrouble: 1000,
  loggerStopRequested: 1008,
  loggerStopped: 1009,
  loggerAbended: 1010,
  loggerStarted: 1011,
  // GoldenGate has none for Coordinator.
  coordinatorStarted: 1100,
  coordinatorStopped: 1101,
  coordinatorAbended: 1102,
  logTrailOpened: 1800,
  logTrailSwitched: 1801,
  loggingDisabled: 1802,
  loggingEnabled: 1803,
  programNotBound: 2000,
};

/** For the faults of layers that do not know who reads or writes through them. */
const EVENTS_BY_CODE: Readonly<Record<string, number>> = {
  host: EVENT.fileError,
  storage: EVENT.fileError,
  'file-error': EVENT.fileError,
  'cannot-start': EVENT.cannotStart,
  'newer-format': EVENT.wrongVersion,
};

/** The number under which a failure is raised, if it has one. */
export function eventOf(error: unknown): number | undefined {
  if (error instanceof RangeError && /allocation failed/i.test(error.message))
    return EVENT.outOfMemory;
  const fault = asFault(error);
  if (!fault || fault.details.event !== undefined) return fault?.details.event;
  if (fault.code !== 'damaged-block') return EVENTS_BY_CODE[fault.code];
  return fault.placedProblem.includes('.ZTMFAT.') ? EVENT.auditUnreadable : EVENT.trailDamaged;
}

const LEVELS = { info: 'INFO', warn: 'WARNING', error: 'ERROR' };
type Level = keyof typeof LEVELS;

/** What operators read. */
export interface Report {
  print(lines: readonly string[]): void;
  /** Whether it has grown so long that it should start afresh. */
  readonly isFull?: boolean;
  /** Starts afresh, and gives the name that the report so far now has. */
  roll(): string;
}

/** Where a daemon tells what happens: its report, the node's events, its JSON log and the home terminal. */
export class Journal {
  /** HOMETERMMESSAGES. */
  tellsHomeTerminal: boolean;
  private readonly homeTerminal: string | undefined;
  private readonly events: Logger;
  private readonly log: Logger | undefined;
  private report: Report | undefined;
  private heading: readonly string[] = [];

  constructor(
    private readonly node: Node,
    private readonly title: string,
  ) {
    const { collector, homeTerminal, tellsHomeTerminal } = globalsOf(node);
    // EMSLOG. The usual collector is a log for each daemon, and any other is one log for them all.
    const owner = collector === '$0' ? title : `ems ${collector.replace(/.*\$/, '')}`;
    const file = `${owner.toLowerCase().replaceAll(' ', '-')}.log`;
    this.log = collector === 'NONE' ? undefined : openJsonLog(join(node.logFolder, file), title);
    this.events = openJsonLog(eventLogPath(node), title);
    this.homeTerminal = homeTerminal;
    this.tellsHomeTerminal = tellsHomeTerminal;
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

  /** For a rollover that nobody waits on. If it fails, the old report goes on. */
  rollReportIfAble(): void {
    try {
      this.rollReport();
    } catch (error) {
      this.trouble('report', error);
    }
  }

  /** Adds lines to the report alone. */
  print(lines: readonly string[]): void {
    if (this.report?.isFull) this.rollReportIfAble();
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
    this.log?.warn({ peer }, describeError(error));
  }

  private record(level: Level, event: number | undefined, text: string): void {
    const message = withoutUrlPasswords(text);
    this.log?.[level]({ event }, message);
    const heading = [LEVELS[level], event].filter((part) => part !== undefined).join(' ');
    this.print([`${formatTime(Date.now())}  ${heading}  ${message}`]);
    // Plain news with no number is a trace, or the like, which would drown the events.
    if (level === 'info' && event === undefined) return;
    this.events[level]({ event }, message);
    this.tellHomeTerminal(`${formatTime(Date.now())}  ${heading}  ${this.title}: ${message}`);
  }

  private tellHomeTerminal(line: string): void {
    if (!this.tellsHomeTerminal || this.homeTerminal === undefined) return;
    try {
      appendToDevice(devicePath(this.node, this.homeTerminal), [line]);
    } catch (error) {
      this.trouble(this.homeTerminal, error);
    }
  }
}
