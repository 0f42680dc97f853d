import { Fault } from '@trailgate/diagnostics';
import { kill } from '@trailgate/nsk-emulator';
import type { CommandOf } from '@trailgate/params';
import {
  backupCpuOf,
  confirm,
  contact,
  ended,
  ensureStarted,
  MANAGER_RUN,
  managerTerms,
  STANDBY_RUN,
  stopped,
  type Run,
} from '@trailgate/runtime';
import type { Context, Outcome } from './context.ts';
import { askInTime } from './processes.ts';

const STOP_TIMEOUT_MS = 10_000;

export async function startManager(
  { node }: Context,
  { options }: CommandOf<'START MANAGER'>,
): Promise<Outcome> {
  const flags = { cpu: options.CPU, 'backup-cpu': options.BACKUPCPU, priority: options.PRI };
  const { run, wasActive } = await ensureStarted(node, {
    id: MANAGER_RUN,
    program: 'gg-manager',
    args: Object.entries(flags).flatMap(([flag, given]) =>
      given ? `--${flag}=${given.value}` : [],
    ),
    startedBy: 'operator',
    retriesAtMs: [],
  });
  // By the time that it answers, it has launched all that AUTOSTART names.
  if (!wasActive && run.status === 'RUNNING') (await contact(node, run)).close();
  return { lines: [`Manager ${wasActive ? 'is already running' : 'started'} (${describe(run)}).`] };
}

export async function stopManager(
  context: Context,
  { options }: CommandOf<'STOP MANAGER'>,
): Promise<Outcome> {
  const { node, runs } = context;
  const question = 'Without Manager, nothing is started or restarted. Stop it?';
  const isUp = runs.active(MANAGER_RUN) ?? runs.active(STANDBY_RUN);
  if (!isUp) return { lines: ['Manager is not running.'] };
  if (!options['!'] && !(await confirm(context, question))) return { lines: ['Manager runs on.'] };
  // With this on record, the standby leaves too.
  const run = runs.requestStop(MANAGER_RUN, 'soon');
  if (run && !(await stopped(node, run, 'soon', STOP_TIMEOUT_MS))) {
    // It holds no data, so one that will not stop is simply killed.
    kill(run.process);
    await ended(run.process, Infinity);
  }
  const standby = runs.get(STANDBY_RUN);
  if (standby) await ended(standby.process, STOP_TIMEOUT_MS);
  return { lines: ['Manager stopped.'] };
}

export async function infoManager({ node, runs }: Context): Promise<Outcome> {
  const { status, reason } = runs.statusOf(MANAGER_RUN);
  const run = runs.active(MANAGER_RUN);
  const data = { status, pid: run?.process.pid ?? null, port: run?.address?.port ?? null };
  if (!run) return { lines: [`Manager is not running${reason ? `: ${reason}` : '.'}`], data };
  if (!run.address) return { lines: ['Manager is starting.'], data };
  (await contact(node, run)).close();

  const terms = managerTerms(node.control);
  const { cpu, priority } = terms.placement;
  const backupCpu = backupCpuOf(terms);
  const standbyPid = runs.active(STANDBY_RUN)?.process.pid;
  const details = Object.entries({
    CPU: cpu,
    Priority: priority,
    'Backup CPU': backupCpu,
    'Backup Process': standbyPid,
  }).flatMap(([label, value]) => (value === undefined ? [] : `  ${label.padEnd(16)}${value}`));
  // Read again: it has named itself by the time that it answers.
  const name = runs.get(MANAGER_RUN)?.name;
  return {
    lines: [`Manager process ${name} is running (${describe(run)}).`, ...details],
    data: { ...data, name, cpu, priority, backupCpu, standbyPid },
  };
}

export function refreshManager(context: Context): Promise<Outcome> {
  return askInTime(context, requireManager(context), ['refresh', {}]);
}

export function sendToManager(
  context: Context,
  { request }: CommandOf<'SEND MANAGER'>,
): Promise<Outcome> {
  const manager = requireManager(context);
  switch (request.kind) {
    case 'CHILDSTATUS':
      return askInTime(context, manager, ['list-children', {}]);
    case 'GETPORTINFO':
      return askInTime(context, manager, [
        'list-ports',
        { includesFree: request.value === 'DETAIL' },
      ]);
    case 'GETPURGEOLDEXTRACTS':
      return askInTime(context, manager, ['list-purge-rules', {}]);
    case 'KILL':
      return askInTime(context, manager, ['kill-child', { name: request.value }]);
  }
}

export function requireManager({ node, runs }: Context): Run {
  const run = runs.active(MANAGER_RUN);
  if (run) return run;
  throw new Fault('no-manager', `the Manager of ${node.name} is not running`, {
    remedy: 'Start it with START MANAGER.',
  });
}

function describe({ process, address }: Run): string {
  return `${address ? `IP ${address.host} port ${address.port}, ` : ''}pid ${process.pid}`;
}
