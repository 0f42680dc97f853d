// START, STOP, KILL and SEND, for Extract and Replicat.
import { Fault } from '@trailgate/diagnostics';
import { isAlive, kill } from '@trailgate/nsk-emulator';
import { checkAddressee, parseRequest, type CommandOf, type GroupRequest } from '@trailgate/params';
import {
  ask,
  ended,
  endedFault,
  REACHED_THE_END,
  stopped,
  titleOf,
  MANAGER_RUN,
  parameterHost,
  type Run,
  type StopMode,
} from '@trailgate/runtime';
import { forEachGroup, type Context, type Outcome } from './context.ts';
import { requireManager } from './manager-commands.ts';
import { askInTime, groupOf, processNamed, whileRunning } from './processes.ts';

export const DEFAULT_STOP_WAIT_SECONDS = 60;

export function startGroups(context: Context, command: CommandOf<'START'>): Promise<Outcome> {
  return forEachGroup(context, command, async ({ name }) => {
    const reply = await ask(context.node, requireManager(context), [
      'start-group',
      { group: name },
    ]);
    return reply.text;
  });
}

export function stopGroups(context: Context, command: CommandOf<'STOP'>): Promise<Outcome> {
  const { WAIT, ATEND, '!': forced } = command.options;
  const when = forced ? 'now' : ATEND ? 'at-end' : 'soon';
  const waitSeconds = WAIT ? (WAIT.value ?? Infinity) : DEFAULT_STOP_WAIT_SECONDS;
  return forEachGroup(context, command, (group) =>
    stop(context, titleOf(group), when, waitSeconds),
  );
}

export async function stop(
  context: Context,
  title: string,
  when: StopMode,
  waitSeconds: number,
): Promise<string> {
  const { node, runs } = context;
  // Judged as the request is recorded: a death just after that has cut the stop short.
  const run = node.control.write(() => {
    const wasRunning = runs.active(title) !== undefined;
    const told = runs.requestStop(title, when);
    return wasRunning ? told : undefined;
  });
  if (!run) return `${title} is not running.`;
  if (waitSeconds === 0) return `${title} is told to stop.`;
  if (!(await stopped(node, run, when, waitSeconds * 1000))) {
    throw new Fault('still-running', `${title} has not stopped within ${waitSeconds} s`, {
      remedy: `Wait for it, or end it with KILL ${title}, which loses nothing.`,
    });
  }
  const last = runs.get(title);
  if (last?.status === 'ABENDED') throw endedFault('abended', `${title} abended`, last.reason);
  if (when === 'at-end' && last?.reason !== REACHED_THE_END) {
    throw new Fault('cut-short', `${title} was ended before it reached the end of its source`, {
      remedy: last?.reason
        ? `It stopped because ${last.reason}.`
        : `START ${title} goes on from there.`,
    });
  }
  return `${title} stopped.`;
}

export function killGroups(context: Context, command: CommandOf<'KILL'>): Promise<Outcome> {
  return forEachGroup(context, command, (group) => killRun(context, titleOf(group)));
}

export async function killRun(context: Context, title: string): Promise<string> {
  // Recorded first, or Manager would take the death for an accident.
  const run = context.runs.requestStop(title, 'now');
  if (!run || !isAlive(run.process)) return `${title} is not running.`;
  kill(run.process);
  await ended(run.process, Infinity);
  return `${title} killed.`;
}

export function sendToGroups(context: Context, command: CommandOf<'SEND'>): Promise<Outcome> {
  const { request } = command;
  return forEachGroup(context, command, (group) => {
    checkAddressee(request.kind, group.program);
    return whileRunning(context, command, group, (run) => send(context, run, request));
  });
}

/** @param execute runs the SEND of a daemon that has a command of its own */
export async function sendToProcess(
  context: Context,
  { process: name, request }: CommandOf<'SEND PROCESS'>,
  execute: (line: string) => Outcome | Promise<Outcome>,
): Promise<Outcome> {
  const run = processNamed(context, name);
  const [program] = run.id.split(' ');
  if (program === 'EXTRACT' || program === 'REPLICAT') {
    const parsed = parseRequest(request, program, parameterHost(context.node));
    return { lines: [await send(context, run, parsed)] };
  }
  if (program === 'LOGGER' || program === 'SYNCFILE' || program === 'COORDINATOR')
    return execute(`SEND ${run.id} ${request}`);
  if (run.id === MANAGER_RUN) return execute(`SEND MANAGER ${request}`);
  throw new Fault('unknown-request', `${name} is a ${program}, which takes no request from here`);
}

async function send(context: Context, run: Run, request: GroupRequest): Promise<string> {
  switch (request.kind) {
    case 'STOP':
    case 'BREAK':
      return stop(context, run.id, 'soon', DEFAULT_STOP_WAIT_SECONDS);
    case 'FORCESTOP':
      return stop(context, run.id, 'now', DEFAULT_STOP_WAIT_SECONDS);
    case 'STATUS':
      return statusOf(context, run);
    default: {
      const { text } = await askInTime(context, run, ['send', { text: request.text }]);
      return `${run.id}${text.includes('\n') ? '\n' : ': '}${text}`;
    }
  }
}

async function statusOf(context: Context, run: Run): Promise<string> {
  const { groups } = context;
  const { activity, reached, end } = await askInTime(context, run, ['status', {}]);
  // Read afresh: a task that has only just started has named its trail since.
  const group = groupOf(context, run);
  const file = group && groups.progressOf(group).position.file;
  const describe = (at: typeof reached): string | undefined =>
    group
      ? groups.describe(group, at, at.seqno === reached.seqno ? file : 'a later file,')
      : `seqno ${at.seqno} RBA ${at.rba}`;
  const places = [
    ['Delivered through ', describe(reached)],
    ['Its source ends at', end && describe(end)],
  ];
  return [
    `${run.id} (process ${run.process.pid}) is ${activity}.`,
    ...places.flatMap(([label, place]) => (place ? `  ${label} ${place}` : [])),
  ].join('\n');
}
