import type { Place } from '@trailgate/diagnostics';
import { remainingWords } from '../syntax/combinators.ts';
import { COORDINATOR_COMMANDS, SYNCFILE_COMMANDS } from './companions.ts';
import { command, type CommandDeclaration } from './declaration.ts';
import { LAYOUT_COMMANDS, TRAIL_COMMANDS, VIEW_COMMANDS } from './files.ts';
import { GROUP_COMMANDS } from './groups.ts';
import { LOGGER_COMMANDS } from './loggers.ts';
import { AUDIT_COMMANDS, MANAGER_COMMANDS, REMOTE_CHECKPOINT_COMMANDS } from './manager.ts';
import { MARKER_COMMANDS } from './markers.ts';
import { MONITORING_COMMANDS } from './monitoring.ts';
import { REMOTE_COMMANDS } from './remote.ts';
import { SHELL_COMMANDS, type ShellCommandName } from './shell.ts';

const HELP = command('HELP', 'built', {
  summary: 'Explains a command, parameter or @function, or lists the commands.',
  syntax: { topic: remainingWords('topic') },
});

const DECLARED = {
  Manager: MANAGER_COMMANDS,
  'Extract and Replicat': GROUP_COMMANDS,
  Monitoring: MONITORING_COMMANDS,
  Logger: LOGGER_COMMANDS,
  Syncfile: SYNCFILE_COMMANDS,
  Coordinator: COORDINATOR_COMMANDS,
  Trails: TRAIL_COMMANDS,
  'Remote checkpoints': REMOTE_CHECKPOINT_COMMANDS,
  Audit: AUDIT_COMMANDS,
  Markers: MARKER_COMMANDS,
  Layouts: LAYOUT_COMMANDS,
  'Reports and parameter files': VIEW_COMMANDS,
  'Other nodes and passwords': REMOTE_COMMANDS,
  GGSCI: [HELP, ...SHELL_COMMANDS],
};

type Parsed<D> =
  D extends CommandDeclaration<infer Name, infer Value>
    ? { readonly name: Name; readonly place: Place } & Value
    : never;

/** A command that can be run: a union to switch over by `name`. */
export type Command = Parsed<(typeof DECLARED)[keyof typeof DECLARED][number]>;
export type CommandOf<Name extends Command['name']> = Extract<Command, { readonly name: Name }>;

export const COMMANDS_BY_SUBJECT: Readonly<Record<string, readonly CommandDeclaration[]>> =
  DECLARED;

export const COMMANDS = Object.values(COMMANDS_BY_SUBJECT).flat();

export const COMMANDS_BY_PHRASE = new Map(
  COMMANDS.flatMap((declared) =>
    Object.entries(declared.forms).map(([phrase, syntax]) => [phrase, { declared, syntax }]),
  ),
);

const SHORT_FORMS: Readonly<Record<string, string>> = {
  EXT: 'EXTRACT',
  REP: 'REPLICAT',
  MGR: 'MANAGER',
  AT: 'ATCONFIG',
  COORD: 'COORDINATOR',
  SYNC: 'SYNCFILE',
  PARAM: 'PARAMS',
  STAT: 'STATS',
  QUIT: 'EXIT',
};

export function spelledOut(word: string): string {
  return SHORT_FORMS[word.toUpperCase()] ?? word.toUpperCase();
}

export type ShellCommand = CommandOf<ShellCommandName>;

export function isShellCommand(command: Command): command is ShellCommand {
  return SHELL_COMMANDS.some(({ name }) => name === command.name);
}

/** By its verb alone: the rest of any other line may be for another node to make sense of. */
export function isShellLine(text: string): boolean {
  const verb = spelledOut(/^\s*(!|\w*)/.exec(text)?.[1] ?? '');
  return SHELL_COMMANDS.some(({ name }) => name.split(' ')[0] === verb);
}
