// SYSTEM and ENCRYPT PASSWORD, and the record of who gave which command.
import { Fault, oneLine, withoutSecrets } from '@trailgate/diagnostics';
import type { Node } from '@trailgate/nsk-emulator';
import type { CommandOf } from '@trailgate/params';
import {
  encryptPassword,
  EVENT,
  globalsOf,
  hostsOf,
  Journal,
  openHostLink,
} from '@trailgate/runtime';
import type { Context, Outcome } from './context.ts';

/** Makes sure of the nodes, and gives their names as its data. It is for GGSCI to turn to them. */
export async function chooseSystems(
  { node }: Context,
  command: CommandOf<'SYSTEM'>,
): Promise<Outcome> {
  const names = systemsNamed(node, command);
  // ALL is how one looks over a network, in which some node may well be down.
  const probed = command.systems === 'ALL' ? [] : names.filter((name) => name !== node.name);
  await Promise.all(probed.map(async (name) => (await openHostLink(node, name)).close()));
  return { lines: [`Commands go to ${names.join(', ')}.`], data: names };
}

export function systemsNamed(node: Node, { systems }: CommandOf<'SYSTEM'>): string[] {
  if (!systems) return [node.name];
  const hosts = hostsOf(node);
  const nameOf = (number: number): string => {
    const host = hosts.find((each) => each.number === number);
    if (host) return host.name;
    throw new Fault('unknown-node', `no node has the number ${number}`, {
      remedy: `Give it one in GLOBALS: HOST <system>, NODENUM ${number}`,
    });
  };
  const names =
    systems === 'ALL'
      ? [node.name, ...hosts.filter(({ manager }) => manager).map(({ name }) => name)]
      : systems.map((system) => (typeof system === 'number' ? nameOf(system) : system));
  return [...new Set(names)];
}

export function showEncryptedPassword(
  { node }: Context,
  { password, options }: CommandOf<'ENCRYPT PASSWORD'>,
): Outcome {
  const key = options.ENCRYPTKEY?.value ?? 'DEFAULT';
  const encrypted = encryptPassword(node, password, key);
  const lines = [`Encrypted password: ${encrypted}`, `Give it to LOGON with ENCRYPTKEY ${key}.`];
  return { lines, data: { encrypted, key } };
}

/** Puts a command among the node's events, unless LOGGGSCICOMMANDS says no. */
export function logCommand(node: Node, who: string, text: string): void {
  const setting = globalsOf(node).statements.findLast((each) => each.name === 'LOGGGSCICOMMANDS');
  if (setting?.on === false) return;
  new Journal(node, 'GGSCI').info(
    EVENT.commandReceived,
    `Command from ${who}: ${shownCommand(text)}`,
  );
}

export function shownCommand(text: string): string {
  return oneLine(withoutSecrets(text.trim()));
}
