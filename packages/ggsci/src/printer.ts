import type { Outcome } from '@trailgate/commands';
import { Fault } from '@trailgate/diagnostics';
import { appendToDevice, describeError, formatTime } from '@trailgate/runtime';

/** Shows what commands give, as text or JSON, and copies it to the file that LOG has named. */
export class Printer {
  private logPath: string | undefined;

  constructor(readonly isJson: boolean) {}

  /** @param isSeen whether the operator has it on the screen already, or typed it in a script */
  command(promptedLine: string, isSeen: boolean): void {
    if (!isSeen && !this.isJson) console.log(promptedLine);
    this.log([promptedLine]);
  }

  /** @param isPaged its lines have been shown already */
  outcome(command: string, { lines, data = null, faults = [] }: Outcome, isPaged = false): void {
    const errors = faults.map(({ message }) => `ERROR: ${message}`);
    if (this.isJson) {
      const text = [...lines, ...faults.map(({ message }) => message)].join('\n');
      console.log(JSON.stringify({ command, ok: faults.length === 0, text, data }));
    } else {
      if (lines.length > 0 && !isPaged) console.log(lines.join('\n'));
      for (const error of errors) console.error(error);
    }
    this.log([...lines, ...errors]);
  }

  startLog(path: string): void {
    appendToDevice(path, [`GGSCI log, from ${formatTime(Date.now())}`]);
    this.logPath = path;
  }

  /** Gives the path that it has closed. */
  stopLog(): string {
    const path = this.logPath;
    this.logPath = undefined;
    if (path !== undefined) return path;
    throw new Fault('no-log', 'no LOG is open', { remedy: 'LOG <file> opens one.' });
  }

  private log(lines: readonly string[]): void {
    try {
      if (this.logPath !== undefined) appendToDevice(this.logPath, lines);
    } catch (error) {
      // The command has had its effect, so it must not seem to have failed.
      console.error(`WARNING: the LOG to ${this.stopLog()} is stopped: ${describeError(error)}`);
    }
  }
}
