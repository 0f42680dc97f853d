import { withoutSecrets } from '@trailgate/diagnostics';
import type { FileName } from '@trailgate/layouts';
import { FileError, type Node } from '@trailgate/nsk-emulator';
import { commandInput, isGuarded } from '@trailgate/runtime';
import { Interpreter } from '../interpreter.ts';
import { Session } from '../session.ts';
import { TACL } from './tacl.ts';

const MAY_HOLD_A_PASSWORD = /\b(LOGON|SETENV)\b|:\/\//i;
const MOST_LINES_A_STATEMENT = 20;

/** Runs one line of TACL for a daemon, where nobody answers questions. Throws if it fails. */
export function runTacl(node: Node, line: string, print: (line: string) => void): Promise<void> {
  // It goes to a report, and may be a copy of a parameter file.
  const masked = statementMasker();
  const session = new Session(fenced(node), {
    input: commandInput([line]),
    print: (text) => print(masked(text)),
    complain: ({ message }) => print(message),
  });
  return new Interpreter(TACL, session).converse();
}

/** Masks each line as part of the statement that it continues, and leaves prose alone. */
function statementMasker(): (line: string) => string {
  let earlier: string[] = [];
  return (line) => {
    if (earlier.length === 0 && !MAY_HOLD_A_PASSWORD.test(line)) return line;
    const shown = withoutSecrets([...earlier, line].join('\n'))
      .split('\n')
      .slice(earlier.length);
    earlier.push(...line.replace(/--.*/g, '').split('\n'));
    if (!goesOn(earlier.join('\n')) || earlier.length > MOST_LINES_A_STATEMENT) earlier = [];
    return shown.join('\n');
  };
}

function goesOn(statement: string): boolean {
  return (
    /[&,]$/.test(statement.trimEnd()) || statement.lastIndexOf('(') > statement.lastIndexOf(')')
  );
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
