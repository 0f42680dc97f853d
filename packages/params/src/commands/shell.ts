// The commands that GGSCI runs itself, wherever the others go.
import { optional, type Syntax } from '../syntax/combinators.ts';
import { positiveCount, text } from '../syntax/values.ts';
import { command } from './declaration.ts';

const earlierCommand: Syntax<string | undefined> = {
  usage: '[<number> | -<number> | <start of a command>]',
  read: (scanner) => scanner.take(/.+/sy),
};

export const SHELL_COMMANDS = [
  command('OBEY', 'built', {
    summary: 'Runs the commands in a file of the node, or of the host.',
    syntax: { file: text('file') },
  }),
  command('HISTORY', 'built', {
    summary: 'Lists the last 20 commands, or as many as are asked for.',
    syntax: { count: optional(positiveCount) },
  }),
  command('!', 'built', {
    summary: 'Runs an earlier command again: by default, the last.',
    syntax: { earlier: earlierCommand },
  }),
  command('FC', 'built', {
    summary: 'Lets you correct an earlier command with D, I and R, and runs it.',
    syntax: { earlier: earlierCommand },
  }),
  command('LOG', 'built', {
    summary: 'Adds the commands that follow, and what they print, to a file.',
    syntax: { file: text('file, process or spooler') },
  }),
  command('LOG STOP', 'built', { summary: 'Ends the copying that LOG began.' }),
  command('EXIT', 'built', { summary: 'Leaves GGSCI, as QUIT does.' }),
];

export type ShellCommandName = (typeof SHELL_COMMANDS)[number]['name'];
