// START, STOP, STATUS and SEND LOGGER.
import { Fault } from '@trailgate/diagnostics';
import { hasWildcard, matchesWildcard, parseFileName, withoutNode } from '@trailgate/layouts';
import { isAlive, type LogDefinition } from '@trailgate/nsk-emulator';
import type { CommandOf } from '@trailgate/params';
import {
  confirm,
  ensureStarted,
  hasEnded,
  loggerLaunch,
  loggerRunId,
  Loggers,
  stopped,
} from '@trailgate/runtime';
import type { Context, Outcome } from '../context.ts';
import { forEach } from '../for-each.ts';
import { askInTime } from '../processes.ts';
import { configurationInForce } from './segments.ts';

const STOP_WAIT_SECONDS = 60;
const INSTALLED_LOGGER = parseFileName('LOGGER');

interface Addressed {
  readonly process: string | undefined;
  readonly options: { readonly PROCESS?: { readonly value: string } };
}

export function startLoggers(context: Context, command: Addressed): Promise<Outcome> {
  return forEachLogger(context, command, (log) => start(context, log));
}

export async function stopLoggers(
  context: Context,
  command: CommandOf<'STOP LOGGER'>,
): Promise<Outcome> {
  const running = select(context, command).filter((log) => context.runs.active(loggerRunId(log)));
  if (running.length > 0 && !command.options['!']) {
    const question = `Stop ${running.map(loggerRunId).join(', ')}? Writes then wait in the queue.`;
    if (!(await confirm(context, question))) return { lines: ['Nothing is stopped.'] };
  }
  return forEachLogger(context, command, (log) => stop(context, log));
}

export function statusOfLoggers(context: Context, command: Addressed): Promise<Outcome> {
  return forEachLogger(context, command, (log) => {
    const { status, reason } = context.runs.statusOf(loggerRunId(log));
    return `${loggerRunId(log)}: ${status}${reason ? `: ${reason}` : ''}`;
  });
}

export function sendToLoggers(
  context: Context,
  { process, message }: CommandOf<'SEND LOGGER'>,
): Promise<Outcome> {
  const { node, runs } = context;
  const { options, text } = message;
  const { HOTSWAP } = options;
  if (HOTSWAP && node.local(HOTSWAP.value) !== INSTALLED_LOGGER) {
    throw new Fault('no-object', `a Logger runs only from the installed program`, {
      place: HOTSWAP.value,
      remedy: 'Install the new release of Trailgate, and give HOTSWAP LOGGER.',
    });
  }
  const addressed = { process, options };
  return forEachLogger(context, addressed, async (log) => {
    const id = loggerRunId(log);
    const run = runs.active(id);
    if (!run && hasWildcard(patternOf(addressed))) return `${id} is not running.`;
    if (!run)
      throw new Fault('not-running', `${id} is not running`, { remedy: 'Give START LOGGER.' });
    const reply = (await askInTime(context, run, ['send', { text }])).text;
    const lines = reply ? reply.split('\n') : [];
    if (HOTSWAP) lines.push(await stop(context, log), await start(context, log));
    return [id, ...lines.map((line) => `  ${line}`)].join('\n');
  });
}

/** The Loggers whose names start with `prefix`, as ADD MARKER picks them. */
export function loggersWithPrefix(context: Context, prefix: string): readonly LogDefinition[] {
  const found = select(context, { process: `${prefix}*`, options: {} });
  return found.length > 0 ? found : [new Loggers(context.node).get(prefix)];
}

async function start({ node }: Context, log: LogDefinition): Promise<string> {
  const { run, wasActive } = await ensureStarted(node, loggerLaunch(log));
  return `${run.id} ${wasActive ? 'is already running' : 'started'}.`;
}

async function stop({ node, runs }: Context, log: LogDefinition): Promise<string> {
  const id = loggerRunId(log);
  const run = runs.requestStop(id, 'soon');
  if (!run || hasEnded(run) || !isAlive(run.process)) return `${id} is not running.`;
  if (await stopped(node, run, 'soon', STOP_WAIT_SECONDS * 1000)) return `${id} stopped.`;
  throw new Fault('still-running', `${id} has not stopped within ${STOP_WAIT_SECONDS} s`, {
    remedy: 'It stops once it has logged what was queued. STATUS LOGGER shows when.',
  });
}

async function forEachLogger(
  context: Context,
  command: Addressed,
  work: (log: LogDefinition) => string | Promise<string>,
): Promise<Outcome> {
  const selected = select(context, command);
  if (selected.length === 0) return { lines: [`No Logger matches ${patternOf(command)}.`] };
  return forEach(selected, work);
}

function select(context: Context, command: Addressed): readonly LogDefinition[] {
  const pattern = patternOf(command);
  const { logs } = configurationInForce(context.node);
  if (!hasWildcard(pattern)) return [new Loggers(context.node).get(pattern)];
  return logs.filter(({ process }) => matchesWildcard(pattern, process));
}

function patternOf({ process, options }: Addressed): string {
  return withoutNode(options.PROCESS?.value ?? process ?? '*');
}
