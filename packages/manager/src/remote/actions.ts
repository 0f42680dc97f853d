// All that a command amounts to, so that no rule is passed by another way of saying the same.
import { actionOf, systemsNamed, type Action } from '@trailgate/commands';
import type { Node } from '@trailgate/nsk-emulator';
import {
  markerCommandIn,
  parseCommand,
  type Command,
  type GroupSelection,
} from '@trailgate/params';
import { Groups, parameterHost, Runs } from '@trailgate/runtime';

const STOPS = /^(STOP|FORCESTOP|BREAK)$/;

export function actionsOf(node: Node, command: Command): Action[] {
  const named = actionOf(command.name);
  switch (command.name) {
    case 'HELP':
      return [];
    case 'SYSTEM':
      return done(
        'SYSTEM',
        systemsNamed(node, command).filter((name) => name !== node.name),
      );
    case 'ADD MARKER':
      return [named, ...done('ADD', [markerCommandIn(command.text)?.kind ?? []].flat())];
    case 'SEND': {
      const programs = programsOf(node, command);
      return [
        ...done('SEND', programs),
        ...done('STOP', STOPS.test(command.request.kind) ? programs : []),
      ];
    }
    case 'SEND SYNCFILE':
    case 'SEND COORDINATOR':
      return [named, ...done('STOP', STOPS.test(command.request.kind) ? [named.object] : [])];
    case 'SEND LOGGER': {
      const verbs = command.message.options.HOTSWAP ? ['STOP', 'START'] : [];
      return [named, ...verbs.map((verb) => ({ ...named, verb }))];
    }
    case 'SEND MANAGER': {
      const { request } = command;
      return [
        named,
        ...done('KILL', request.kind === 'KILL' ? programsNamed(node, request.value) : []),
      ];
    }
    case 'SEND PROCESS':
      return [
        named,
        ...programsNamed(node, command.process).flatMap((program) =>
          sentTo(node, program, command.request),
        ),
      ];
    default:
      return 'kind' in command ? done(named.verb, programsOf(node, command)) : [named];
  }
}

function done(verb: string, objects: readonly string[]): Action[] {
  return objects.map((object) => ({ verb, object }));
}

function programsOf(node: Node, { kind, group }: GroupSelection): string[] {
  if (kind !== 'ER') return [kind];
  const named = new Groups(node).all().find(({ name }) => name === group);
  return named ? [named.program] : ['EXTRACT', 'REPLICAT'];
}

/** The program of each run that has this process name. */
function programsNamed(node: Node, process: string): string[] {
  const runs = new Runs(node.control).all().filter(({ name }) => name === node.local(process));
  return runs.map(({ id }) => id.replace(/ .*/, ''));
}

/** As if the request had been sent to the program by its own kind of SEND. */
function sentTo(node: Node, program: string, request: string): Action[] {
  const addressee = {
    EXTRACT: 'EXTRACT *',
    REPLICAT: 'REPLICAT *',
    SYNCFILE: 'SYNCFILE *',
    COORDINATOR: 'COORDINATOR *',
    LOGGER: 'LOGGER',
    MANAGER: 'MANAGER',
  }[program];
  const command =
    addressee && parseCommand(`SEND ${addressee}, ${request}`, undefined, parameterHost(node));
  return command ? actionsOf(node, command) : done('SEND', [program]);
}
