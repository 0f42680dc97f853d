// What a remote command must pass before it runs.
import { parameterFileOf, Rules, type Action } from '@trailgate/commands';
import { Fault, FaultList } from '@trailgate/diagnostics';
import type { FileName } from '@trailgate/layouts';
import type { Node } from '@trailgate/nsk-emulator';
import type { Command } from '@trailgate/params';
import {
  CMDSEC,
  EXIT_SUBVOLUME,
  globalsOf,
  everyGroup,
  isGuarded,
  isInstalledExit,
  isInOpenFolder,
  isOpenToRemoteUsers,
  readTextFile,
} from '@trailgate/runtime';

/** Throws unless CMDSEC, as it is now, allows each of the users each of the actions. */
export function requireAllowed(
  node: Node,
  users: readonly string[],
  actions: readonly Action[],
): void {
  const rules = new Rules(readTextFile(node, CMDSEC) ?? '');
  FaultList.throwIfAny(rules.faults);
  for (const user of users) {
    for (const action of actions) {
      const place = rules.denial(user, action);
      if (!place) continue;
      const what = `${action.verb} ${action.object}`.trim();
      throw new Fault('denied', `the CMDSEC of ${node.name} denies ${what} to ${user}`, {
        remedy: `Its line ${place.line} says so.`,
      });
    }
  }
}

/** Throws if a command names a file that is not for a remote user to choose. */
export function requireConfined(node: Node, command: Command): void {
  if (command.name === 'EDIT PARAMS')
    return requireEditable(node, parameterFileOf(node, command.params));
  if (!('options' in command)) return;
  const { options } = command;
  const source = 'FILETYPE' in options ? options.FILETYPE?.value : undefined;
  if (source?.type === 'FIXED' && !isInOpenFolder(node, source.file)) {
    const remedy = "Name a file in a folder of its own within the node's, such as incoming/feed1.";
    throw outOfBounds(`${source.file} is outside ${node.name}, or among its own files`, remedy);
  }
  const trail = 'ORACLETRAIL' in options ? options.ORACLETRAIL?.value : undefined;
  if (trail !== undefined && !isOpenToRemoteUsers(node, trail)) {
    const remedy = "Name a trail in a folder of its own within the node's, such as incoming/tr.";
    throw outOfBounds(`${trail} is outside ${node.name}, or among its own files`, remedy);
  }
  const program = exitNamedBy(command);
  if (program && !isInstalledExit(program)) {
    const remedy = `An exit runs on the host, so its owner must first put it in ${EXIT_SUBVOLUME}.`;
    throw outOfBounds(`${program} is not an installed user exit`, remedy);
  }
  for (const option of [
    'PARAMS' in options && options.PARAMS,
    'REPORT' in options && options.REPORT,
  ]) {
    if (option && isGuarded(node, option.value)) throw guarded(node, option.value);
  }
}

function exitNamedBy(command: Command): FileName | undefined {
  // Other commands have a PROGRAM too, which names an application or asks for a display.
  if (!('group' in command && 'options' in command && 'PROGRAM' in command.options))
    return undefined;
  const program = command.options.PROGRAM?.value;
  return typeof program === 'string' ? program : undefined;
}

function requireEditable(node: Node, file: FileName): void {
  if (isGuarded(node, file)) throw guarded(node, file);
  const name = node.local(file);
  const { parameterSubvolume } = globalsOf(node);
  if (name.startsWith(`${parameterSubvolume}.`)) return;
  if (everyGroup(node).some(({ parameterFile }) => parameterFile === name)) return;
  throw outOfBounds(
    `${name} is no parameter file`,
    `Name a group, or a file in ${parameterSubvolume}.`,
  );
}

function guarded(node: Node, file: FileName): Fault {
  const remedy = `Use ggsci --home on the host of ${node.name}.`;
  return outOfBounds(`${file} is not for a remote user to change`, remedy);
}

function outOfBounds(problem: string, remedy: string): Fault {
  return new Fault('out-of-bounds', problem, { remedy });
}
