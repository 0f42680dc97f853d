import { failedWith, type Outcome } from '@trailgate/commands';
import { Fault, withoutSecrets } from '@trailgate/diagnostics';
import type { Node } from '@trailgate/nsk-emulator';
import { isShellCommand, isShellLine, parseCommand, type ShellCommand } from '@trailgate/params';
import { parameterHost, type InputLine } from '@trailgate/runtime';
import { corrected } from './fix-command.ts';
import type { History } from './history.ts';
import type { Inputs } from './inputs.ts';
import { page } from './pager.ts';
import type { Printer } from './printer.ts';
import type { Runner } from './runner.ts';
import { logPath, readObeyFile } from './session-files.ts';

const COMMANDS_LISTED = 20;
const IS_A_VIEW = /^VIEW\b/i;
const NOTHING: Outcome = { lines: [] };

export interface ShellParts {
  readonly runner: Runner;
  readonly inputs: Inputs;
  readonly history: History;
  readonly printer: Printer;
  /** The node that GGSCI was started on. It has the Guardian files that OBEY and LOG name. */
  readonly home: Node | undefined;
  /** Whether a script, or an OBEY file, goes on after a command has failed. */
  readonly keepsGoing: boolean;
}

/** Reads commands, runs those that concern the session itself, and hands the rest to a runner. */
export class Shell {
  private isLeaving = false;

  constructor(private readonly parts: ShellParts) {}

  /** Runs until EXIT or the end of the input. Says whether a script has had no failure. */
  async run(): Promise<boolean> {
    const { inputs, keepsGoing } = this.parts;
    let isSound = true;
    for (let line; !this.isLeaving && (line = await inputs.next(`${this.lead}> `));) {
      if (await this.take(line)) continue;
      if (!inputs.isAtTerminal) isSound = false;
      if (keepsGoing) continue;
      if (!inputs.isAtTerminal) break;
      inputs.closeFiles();
    }
    return isSound;
  }

  private get lead(): string {
    return `GGSCI (${this.parts.runner.systems}) ${this.parts.history.nextNumber}`;
  }

  /** Says whether the line has succeeded. */
  private async take(typed: InputLine): Promise<boolean> {
    const { inputs, history, printer } = this.parts;
    let shown = withoutSecrets(typed.text.trim());
    let outcome: Outcome | undefined;
    try {
      const line = await this.recalled(typed);
      if (!line?.text.trim()) return true;
      shown = withoutSecrets(line.text.trim());
      printer.command(`${this.lead}> ${shown}`, !inputs.isObeying && !line.isEchoed);
      if (!inputs.isObeying) history.add(shown);
      outcome = await this.execute(line);
    } catch (error) {
      outcome = failedWith(error);
    }
    if (outcome) await this.show(shown, outcome);
    return !outcome?.faults?.length;
  }

  /** The line itself, or the earlier one that it calls for. */
  private async recalled(
    line: InputLine,
  ): Promise<(InputLine & { isEchoed?: boolean }) | undefined> {
    const { inputs, history, printer } = this.parts;
    const command = /^\s*(!|FC\b)/i.test(line.text) ? this.ownCommand(line) : undefined;
    if (command?.name !== '!' && command?.name !== 'FC') return line;
    const earlier = history.find(command.earlier);
    if (command.name === '!') return { text: whole(earlier), isEchoed: true };
    const text = await corrected(earlier, this.lead, inputs, (draft) => {
      if (!printer.isJson) console.log(draft);
    });
    return text === undefined ? undefined : { text: whole(text) };
  }

  private ownCommand({ text, place }: InputLine): ShellCommand | undefined {
    const { home } = this.parts;
    const command = isShellLine(text) && parseCommand(text, place, home && parameterHost(home));
    return command && isShellCommand(command) ? command : undefined;
  }

  private async execute(line: InputLine): Promise<Outcome | undefined> {
    const { runner, inputs, history, printer, home } = this.parts;
    const command = this.ownCommand(line);
    switch (command?.name) {
      case undefined:
        return runner.run(line.text, line.place);
      case 'OBEY':
        inputs.obey(command.file, await readObeyFile(command.file, home, runner));
        return NOTHING;
      case 'HISTORY':
        return { lines: history.lines(command.count ?? COMMANDS_LISTED) };
      case 'LOG': {
        const path = logPath(command.file, home);
        printer.startLog(path);
        return { lines: [`This session is copied to ${path}.`] };
      }
      case 'LOG STOP':
        return { lines: [`The copying to ${printer.stopLog()} is stopped.`] };
      case 'EXIT':
        this.isLeaving = true;
        return undefined;
      case '!':
      case 'FC':
        throw new Fault('bad-recall', `${command.name} cannot be what ! or FC leads to`);
    }
  }

  private async show(command: string, outcome: Outcome): Promise<void> {
    const { inputs, printer } = this.parts;
    const { isTTY, rows } = process.stdout;
    const isWatched = inputs.isAtTerminal && !inputs.isObeying && isTTY && !printer.isJson;
    const isPaged =
      isWatched && IS_A_VIEW.test(command) && rows > 2 && outcome.lines.length >= rows;
    if (isPaged)
      await page(outcome.lines, rows - 2, inputs, (each) => console.log(each.join('\n')));
    printer.outcome(command, outcome, isPaged);
  }
}

/** The history has only the mask of a password, which must not be taken for the password itself. */
function whole(recalled: string): string {
  if (!/\*{8}/.test(recalled)) return recalled;
  throw new Fault('secret-forgotten', 'that command held a password, which is not remembered', {
    remedy: 'Type it anew.',
  });
}
