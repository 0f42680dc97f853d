import { Fault, FaultList, type Place } from '@trailgate/diagnostics';
import type { Node } from '@trailgate/nsk-emulator';
import { isShellCommand, parseCommand } from '@trailgate/params';
import { Groups, parameterHost, Runs } from '@trailgate/runtime';
import { failedWith, type Context, type Operator, type Outcome } from './context.ts';
import { DumpTable } from './dump-table.ts';
import { execute } from './execute.ts';

/** Runs GGSCI commands on one node. */
export class Interpreter {
  private readonly context: Context;

  /** @param node one that may write its control store */
  constructor(
    node: Node,
    ask: Context['ask'] = () => Promise.resolve(undefined),
    operator: Operator = {},
  ) {
    this.context = {
      node,
      groups: new Groups(node),
      runs: new Runs(node.control),
      dumps: new DumpTable(node),
      ask,
      ...operator,
    };
  }

  /** What came of one line of input: nothing for a blank or a comment. */
  async run(line: string, place?: Place): Promise<Outcome | undefined> {
    try {
      const command = parseCommand(line, place, parameterHost(this.context.node));
      if (command && isShellCommand(command)) {
        throw new Fault('shell-command', `${command.name} is for the ggsci program itself to run`);
      }
      if (command) this.context.onCommand?.(line);
      return command && (await execute(this.context, command));
    } catch (error) {
      return failedWith(error);
    }
  }

  /** Runs commands in turn, and throws at the first that fails. */
  async obey(...lines: readonly string[]): Promise<Outcome[]> {
    const outcomes: Outcome[] = [];
    for (const line of lines) {
      const outcome = await this.run(line);
      if (!outcome) continue;
      FaultList.throwIfAny(outcome.faults ?? []);
      outcomes.push(outcome);
    }
    return outcomes;
  }
}
