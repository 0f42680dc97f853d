// Between a session and whoever gives it commands. All that it prints goes through here.
import { FaultList, type Fault } from '@trailgate/diagnostics';
import { asFault, type CommandInput } from '@trailgate/runtime';
import { answerTo } from './commands.ts';
import { isOfTheFile } from './entry.ts';
import { jsonOf } from './json-view.ts';
import { faultAt, type Session } from './session.ts';
import { visible } from './text-view.ts';

const COMMENT = /^\s*(--|#|COMMENT\b|$)/i;
const LINES_A_WRITE = 500;

export interface Terminal {
  /** Returns once there is room for more. */
  write(text: string): Promise<void>;
  complain(message: string): void;
}

export class Dialogue {
  private lines: string[] = [];

  constructor(
    private readonly session: Session,
    private readonly terminal: Terminal,
  ) {}

  /** Says whether all went well. Away from a terminal, the first failure ends it unless it `keepsGoing`. */
  async obey(
    input: CommandInput,
    { json, keepsGoing }: Record<'json' | 'keepsGoing', boolean>,
  ): Promise<boolean> {
    let isWell = true;
    for (let number = 1; !this.session.hasEnded; number++) {
      const line = await input.next(`Logdump ${number}> `);
      if (!line) break;
      if (COMMENT.test(line.text)) continue;
      const fault = await (json ? this.answerInJson(line.text) : this.answer(line.text));
      await this.flush();
      if (!fault) continue;
      for (const each of faultsIn(fault)) this.complain(line.place ? each.at(line.place) : each);
      if (input.isInteractive) continue;
      isWell = false;
      if (!keepsGoing) break;
    }
    return isWell;
  }

  /** Prints each change of the open file as JSON. Says whether all of it could be read. */
  async dump(): Promise<boolean> {
    const { session } = this;
    let isWell = true;
    for (const entry of session.entries()) {
      const { op, refusal } = entry;
      if (isOfTheFile(entry)) continue;
      // The update that follows a before image holds that too.
      const isChange = op !== 'damage' && op !== 'before';
      if (isChange) await this.print([JSON.stringify(jsonOf(entry))]);
      if (!refusal) continue;
      isWell = false;
      this.complain(faultAt(session.file, entry, refusal));
      if (refusal.code === 'encrypted') break;
    }
    await this.flush();
    return isWell;
  }

  private answer(text: string): Promise<Fault | undefined> {
    return faultOf(async () => {
      for (const { lines } of answerTo(this.session, text).shown) await this.print(lines);
    });
  }

  private async answerInJson(command: string): Promise<Fault | undefined> {
    const [lines, items]: [string[], unknown[]] = [[], []];
    let data: () => unknown = () => items[0] ?? null;
    const fault = await faultOf(() => {
      const { lists, shown } = answerTo(this.session, command);
      if (lists) data = () => items;
      for (const each of shown) {
        lines.push(each.lines.join('\n'));
        if (each.data) items.push(each.data());
      }
    });
    const text = [...lines, ...(fault ? [fault.message] : [])].join('\n');
    await this.print([JSON.stringify({ command, ok: !fault, text, data: data() })]);
    return fault;
  }

  private async print(lines: readonly string[]): Promise<void> {
    for (const line of lines) this.lines.push(`${visible(line)}\n`);
    if (this.lines.length >= LINES_A_WRITE) await this.flush();
  }

  private async flush(): Promise<void> {
    this.session.progress.clear();
    await this.terminal.write(this.lines.splice(0).join(''));
  }

  private complain({ message }: Fault): void {
    this.terminal.complain(visible(message));
  }
}

async function faultOf(work: () => unknown): Promise<Fault | undefined> {
  try {
    await work();
    return undefined;
  } catch (error) {
    const fault = asFault(error);
    if (fault) return fault;
    throw error;
  }
}

function faultsIn(fault: Fault): readonly Fault[] {
  return fault instanceof FaultList ? fault.faults : [fault];
}
