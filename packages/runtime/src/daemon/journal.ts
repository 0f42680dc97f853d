import { join } from 'node:path';
import { withoutUrlPasswords } from '@trailgate/diagnostics';
import type { Node } from '@trailgate/nsk-emulator';
import type { Logger } from 'pino';
import { appendToDevice, devicePath } from '../devices.ts';
import { describeError } from '../errors.ts';
import { globalsOf } from '../globals.ts';
import { formatTime } from '../time.ts';
import { eventLogPath } from './event-log.ts';
import { openJsonLog } from './json-log.ts';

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
