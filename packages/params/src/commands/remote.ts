// The commands for other nodes, and for passwords.
import { parseNodeName } from '@trailgate/layouts';
import { password, passwordKey } from '../parameters/runs.ts';
import { keywordOr, list, optional } from '../syntax/combinators.ts';
import { options } from '../syntax/options.ts';
import { value } from '../syntax/values.ts';
import { command } from './declaration.ts';

/** A node's name, or the number that NODENUM gives it. */
const system = value('system', (text) =>
  /^\\?\d{1,3}$/.test(text) ? Number(text.replace('\\', '')) : parseNodeName(text),
);

export const REMOTE_COMMANDS = [
  command('SYSTEM', 'built', {
    summary: 'Sends the commands that follow to these nodes. Alone, it goes back to the first.',
    syntax: { systems: optional(keywordOr(['ALL'], list(system))) },
  }),
  command('ENCRYPT PASSWORD', 'built', {
    summary: 'Prints a password in the form that LOGON takes with ENCRYPTKEY.',
    syntax: { password, options: options({ ENCRYPTKEY: passwordKey }) },
  }),
];
