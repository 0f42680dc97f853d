import { Fault } from '@trailgate/diagnostics';
import type { CommandOf } from '@trailgate/params';
import {
  consoleTokenOf,
  formatAddress,
  localAddress,
  parseUserName,
  SUPER_USER,
} from '@trailgate/runtime';
import type { Context, Outcome } from './context.ts';
import { requireManager } from './manager-commands.ts';
import { askInTime } from './processes.ts';

export async function infoConsole(
  context: Context,
  { options }: CommandOf<'INFO CONSOLE'>,
): Promise<Outcome> {
  const { node, user: caller = SUPER_USER } = context;
  const named = options.USER?.value.toUpperCase() ?? caller;
  const user = named === SUPER_USER ? named : parseUserName(named);
  if (user !== caller && caller !== SUPER_USER) {
    throw new Fault('denied', `${caller} cannot have the token of ${user}`, {
      remedy: 'Leave out USER.',
    });
  }
  const token = consoleTokenOf(node, user);
  if (!token) {
    throw new Fault('no-key', `${user} has no key on ${node.name}`, {
      remedy: `A token comes from the user's key: run trailgate key issue ${user}.`,
    });
  }
  const address = await askInTime(context, requireManager(context), ['find-console', {}]);
  const url = `http://${formatAddress(localAddress(address))}/?token=${token}`;
  return {
    lines: [`The console of ${node.name}, for ${user}, is at ${url}`],
    data: { url, token, user, ...address },
  };
}
