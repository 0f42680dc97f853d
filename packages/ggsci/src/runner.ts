import { Interpreter, logCommand, type Outcome } from '@trailgate/commands';
import type { Place } from '@trailgate/diagnostics';
import type { Node } from '@trailgate/nsk-emulator';
import { Groups, hostEnvironment, type Asker, type Group } from '@trailgate/runtime';
import { runEditor } from './editor.ts';

/** Where the shell sends each command that is not its own. */
export interface Runner {
  /** What the prompt calls it: `\NY`, or `\LA, \NY`. */
  readonly systems: string;
  /** What came of one line: nothing for a blank or a comment. A failure is among its faults. */
  run(line: string, place?: Place): Promise<Outcome | undefined>;
  /** The text of an OBEY file on the node, where that node's folder is not at hand. */
  readonly fetchObeyFile?: ((name: string) => Promise<string>) | undefined;
  /** The groups that Tab offers. It must not wait. */
  groups(): readonly Pick<Group, 'program' | 'name'>[];
}

export function localRunner(node: Node, asker: Asker): Runner {
  const interpreter = new Interpreter(node, (question) => asker.ask(question), {
    edit: (file) => runEditor(node.textPath(file)),
    onCommand: (line) => logCommand(node, `${hostEnvironment().userName} on this host`, line),
  });
  return {
    systems: node.name,
    run: (line, place) => interpreter.run(line, place),
    groups: () => new Groups(node).all(),
  };
}
