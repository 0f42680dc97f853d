import { Interpreter, type Outcome } from '@trailgate/commands';
import type { Place } from '@trailgate/diagnostics';
import type { Node } from '@trailgate/nsk-emulator';
import type { ViewedFile } from '@trailgate/params';
import { Groups, type Asker, type Group } from '@trailgate/runtime';
import { editParameters } from './editor.ts';

/** Where the shell sends each command that is not its own. */
export interface Runner {
  /** What the prompt calls it: `\NY`, or `\LA, \NY`. */
  readonly systems: string;
  /** What came of one line: nothing for a blank or a comment. A failure is among its faults. */
  run(line: string, place?: Place): Promise<Outcome | undefined>;
  /** EDIT PARAMS. `edit` has the operator change a file of this host, and returns when that is done. */
  editParameters(params: ViewedFile, edit: (path: string) => void): Outcome | Promise<Outcome>;
  /** The groups that Tab offers. It must not wait. */
  groups(): readonly Pick<Group, 'program' | 'name'>[];
}

export function localRunner(node: Node, asker: Asker): Runner {
  const interpreter = new Interpreter(node, (question) => asker.ask(question));
  return {
    systems: node.name,
    editParameters: (params, edit) => editParameters(node, params, edit),
    run: (line, place) => interpreter.run(line, place),
    groups: () => new Groups(node).all(),
  };
}
