// The process that does one round of housekeeping, and tells Manager its events on standard output.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';
import type { Node } from '@trailgate/nsk-emulator';
import { EVENT, managerTerms, programPath } from '@trailgate/runtime';
import { officeOf, type Office } from '../office.ts';
import { settingsOf } from '../settings.ts';
import { hasChores, keepHouse } from './round.ts';

interface News {
  readonly level: keyof Office['journal'];
  readonly event?: number;
  readonly message: string;
}

/** Manager's side. A round may be cut off anywhere, as each of its steps is one commit. */
export async function sendHousekeeper(office: Office, stopping: AbortSignal): Promise<void> {
  const { node, journal } = office;
  if (!hasChores(office)) return;
  const argv = [programPath('gg-manager'), '--home', node.home, '--housekeeper'];
  const child = spawn(process.execPath, argv, { stdio: ['ignore', 'pipe', 'pipe'] });
  const dismiss = (): boolean => child.kill('SIGKILL');
  stopping.addEventListener('abort', dismiss);
  try {
    const [lastWords] = await Promise.all([
      text(child.stderr),
      relay(child.stdout, journal),
      once(child, 'close'),
    ]);
    if (child.exitCode === 0 || stopping.aborted) return;
    const why = lastWords.trim() || `it ended by ${child.signalCode}.`;
    journal.warn(EVENT.housekeeperTrouble, `Housekeeping was cut short: ${why}`);
  } finally {
    stopping.removeEventListener('abort', dismiss);
  }
}

async function relay(input: NodeJS.ReadableStream, journal: Office['journal']): Promise<void> {
  for await (const line of createInterface({ input })) {
    const { level, event, message } = JSON.parse(line) as News;
    journal[level](event, message);
  }
}

/** The housekeeper's side. */
export function runHousekeeper(node: Node): Promise<void> {
  const teller =
    (level: News['level']) =>
    (event: number | undefined, message: string): void =>
      console.log(JSON.stringify({ level, event, message }));
  const journal = { info: teller('info'), warn: teller('warn') };
  const settings = settingsOf(managerTerms(node.control));
  return keepHouse(officeOf(node, { journal, nowMs: Date.now }, settings));
}
