import { withoutSecrets } from '@trailgate/diagnostics';
import type { FileName } from '@trailgate/layouts';
import { FileError, type Node } from '@trailgate/nsk-emulator';
import { commandInput, isGuarded } from '@trailgate/runtime';
import { Interpreter } from '../interpreter.ts';
import { Session } from '../session.ts';
import { TACL } from './tacl.ts';

/** Runs one line of TACL for a daemon, where nobody answers questions. Throws if it fails. */
export function runTacl(node: Node, line: string, print: (line: string) => void): Promise<void> {
  const session = new Session(fenced(node), {
    input: commandInput([line]),
    // It goes to a report, and may be a copy of a parameter file.
    print: (text) => print(/\bLOGON\b|:\/\//i.test(text) ? withoutSecrets(text) : text),
    complain: ({ message }) => print(message),
  });
  return new Interpreter(TACL, session).converse();
}

/** The line may have come from a trail or a remote user, so it reaches no file that guards the node. */
function fenced(node: Node): Node {
  const textPath = (name: FileName): string => {
    if (!isGuarded(node, name)) return node.textPath(name);
    throw new FileError(48, name, "Only somebody on the node's own host may use it.");
  };
  return new Proxy(node, {
    get: (target, key): unknown => (key === 'textPath' ? textPath : Reflect.get(target, key)),
  });
}
