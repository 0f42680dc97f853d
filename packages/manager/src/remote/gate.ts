// What a remote command must pass before it runs.
import { actionOf, parameterFileOf, Rules, systemsNamed, type Action } from '@trailgate/commands';
import { Fault, FaultList } from '@trailgate/diagnostics';
import { nameParts, type FileName } from '@trailgate/layouts';
import type { Node } from '@trailgate/nsk-emulator';
import { markerCommandIn, type Command } from '@trailgate/params';
import {
  CMDSEC,
  EXIT_SUBVOLUME,
  Groups,
  isGuarded,
  isInstalledExit,
  isInOpenFolder,
  readTextFile,
  Runs,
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

/** All that a command amounts to, so that no rule is passed by another way of saying the same. */
export function actionsOf(node: Node, command: Command): Action[] {
  if (command.name === 'HELP') return [];
  if (command.name === 'SYSTEM') {
    const others = systemsNamed(node, command).filter((name) => name !== node.name);
    return others.map((object) => ({ verb: 'SYSTEM', object }));
  }
  const named = actionOf(command.name);
  const request = 'request' in command ? command.request : '';
  const stops = /\b(STOP|FORCESTOP|BREAK)\b/i.test(
    typeof request === 'string' ? request : request.kind,
  );
  const objects = objectsOf(node, command, named.object);
  const verbs = stops ? [named.verb, 'STOP'] : [named.verb];
  return verbs.flatMap((verb) => objects.map((object) => ({ verb, object })));
}

function objectsOf(node: Node, command: Command, named: string): string[] {
  if (command.name === 'SEND PROCESS') {
    const runs = new Runs(node.control)
      .all()
      .filter(({ name }) => name === node.local(command.process));
    return [named, ...runs.map(({ id }) => id.replace(/ .*/, ''))];
  }
  if (command.name === 'ADD MARKER')
    return [named, markerCommandIn(command.text)?.kind ?? []].flat();
  if (!('kind' in command)) return [named];
  if (command.kind !== 'ER') return [command.kind];
  const group = new Groups(node).all().find(({ name }) => name === command.group);
  return group ? [group.program] : ['EXTRACT', 'REPLICAT'];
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
  const program = 'PROGRAM' in options ? options.PROGRAM?.value : undefined;
  if (typeof program === 'string' && !isInstalledExit(program)) {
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

function requireEditable(node: Node, file: FileName): void {
  if (isGuarded(node, file)) throw guarded(node, file);
  const name = node.local(file);
  if (nameParts(name).subvolume === 'GGSPARM') return;
  if (new Groups(node).all().some(({ parameterFile }) => parameterFile === name)) return;
  throw outOfBounds(`${name} is no parameter file`, 'Name a group, or a file in GGSPARM.');
}

function guarded(node: Node, file: FileName): Fault {
  const remedy = `Use ggsci --home on the host of ${node.name}.`;
  return outOfBounds(`${file} is not for a remote user to change`, remedy);
}

function outOfBounds(problem: string, remedy: string): Fault {
  return new Fault('out-of-bounds', problem, { remedy });
}
