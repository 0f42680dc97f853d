import { spawn, type ChildProcess } from 'node:child_process';
import { closeSync, mkdirSync, openSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { Fault } from '@trailgate/diagnostics';
import { identify, isAlive, type Node, type ProcessIdentity } from '@trailgate/nsk-emulator';
import { hasEnded, Runs, type Run, type RunId, type StopMode } from '../registry/runs.ts';
import { ask } from './contact.ts';

const POLL_MS = 10;
const START_TIMEOUT_MS = 60_000;
/** How long a start waits for a process that has been told to stop. */
const HANDOVER_TIMEOUT_MS = 10_000;
/** The signals by which a process dies of its own faults, as when it runs out of memory. */
const CRASH_SIGNALS = ['SIGABRT', 'SIGSEGV', 'SIGBUS', 'SIGILL', 'SIGTRAP'];
/**
 * A backlog streams through memory that is freed and wanted again at once. Huge pages, and keeping
 * up to 128 MiB of it, spare a daemon most of its page faults.
 */
const ALLOCATOR_SETTINGS = {
  GLIBC_TUNABLES: ['hugetlb=1', `trim_threshold=${2 ** 27}`, `mmap_threshold=${2 ** 25}`]
    .map((setting) => `glibc.malloc.${setting}`)
    .join(':'),
};
/** V8's helpers, by the number of cores. Node's four would crowd a small host while code warms up. */
const THREAD_POOL = `--v8-pool-size=${Math.min(4, Math.max(1, availableParallelism() - 1))}`;

export interface Launch extends Pick<Run, 'id' | 'name' | 'startedBy' | 'retriesAtMs'> {
  readonly program: string;
  readonly args?: readonly string[];
}

/** All of the programs are bundled side by side. */
export function programPath(program: string): string {
  return join(import.meta.dirname, `${program}.js`);
}

/** Starts a daemon in the background, where it outlives its launcher. */
export function launch(node: Node, { id, program, args = [], ...start }: Launch): Run {
  const runs = new Runs(node.control);
  const errorLog = join(node.logFolder, 'stderr.log');
  return runs.begin(id, () => {
    const argv = [programPath(program), '--home', node.home, '--run', id, ...args];
    const child = spawnDetached(argv, node, errorLog);
    const process = identify(child.pid);
    child.on('exit', (code, signal) => {
      const crashed = signal === null ? code !== 0 : CRASH_SIGNALS.includes(signal);
      const run = crashed ? runs.get(id) : undefined;
      if (!run || hasEnded(run)) return;
      const reason = `it crashed (${signal ?? `exit code ${code}`}). See ${errorLog}.`;
      runs.update(id, process, { status: 'ABENDED', endedAtMs: Date.now(), reason });
    });
    return { ...start, process, command: { program, args } };
  });
}

function spawnDetached(
  argv: string[],
  node: Node,
  errorLog: string,
): ChildProcess & { pid: number } {
  mkdirSync(node.logFolder, { recursive: true });
  const stderr = openSync(errorLog, 'a');
  try {
    const stdio = ['ignore', 'ignore', stderr] as ['ignore', 'ignore', number];
    const env = { ...ALLOCATOR_SETTINGS, ...process.env };
    const child = spawn(process.execPath, [THREAD_POOL, ...argv], {
      cwd: node.home,
      detached: true,
      stdio,
      env,
    });
    // A failure to spawn shows at once as a missing pid; the event only repeats it.
    child.on('error', () => undefined).unref();
    if (child.pid !== undefined) return child as ChildProcess & { pid: number };
    throw new Fault('cannot-start', 'the host refused to start another process', {
      remedy: 'Check its free memory, and its limits on processes and open files.',
    });
  } finally {
    closeSync(stderr);
  }
}

/** Launches a daemon unless it is running, and returns as `started` does. */
export async function ensureStarted(
  node: Node,
  wanted: Launch,
): Promise<{ run: Run; wasActive: boolean }> {
  const { id } = wanted;
  const runs = new Runs(node.control);
  const previous = runs.active(id);
  if (previous?.stopRequested && !(await ended(previous.process, HANDOVER_TIMEOUT_MS))) {
    throw new Fault('still-running', `${id} has been told to stop, and has yet to`, {
      remedy: 'Start it once it has gone.',
    });
  }
  // In one step, since another operator may be starting it too.
  const wasActive = node.control.write(() => {
    if (runs.active(id)) return true;
    launch(node, wanted);
    return false;
  });
  return { run: await started(runs, id), wasActive };
}

/** Waits until a daemon runs, or has found no need to. Throws with the reason if it fails. */
export async function started(runs: Runs, id: RunId): Promise<Run> {
  const deadlineMs = performance.now() + START_TIMEOUT_MS;
  for (; performance.now() < deadlineMs; await setTimeout(POLL_MS)) {
    const { status, reason } = runs.statusOf(id);
    const run = runs.get(id);
    if (status === 'STARTING') continue;
    // One that got as far as running did start, whatever befell it afterwards.
    if (run && (run.address ?? (status === 'STOPPED' && reason))) return run;
    throw endedFault('start-failed', `${id} did not start`, reason ?? 'it was stopped meanwhile.');
  }
  throw new Fault('start-failed', `${id} is still starting after ${START_TIMEOUT_MS / 1000} s`, {
    remedy: 'It may be waiting for a long write on this node. INFO shows when it runs.',
  });
}

/** A fault that quotes why a daemon ended. */
export function endedFault(code: string, what: string, reason = 'it gave no reason.'): Fault {
  return new Fault(code, what, {
    remedy: reason.replace(/^[a-z]/, (first) => first.toUpperCase()),
  });
}

/** Hurries a daemon whose stop is on record, and says whether it went in time. */
export async function stopped(
  node: Node,
  run: Run,
  when: StopMode,
  timeoutMs: number,
): Promise<boolean> {
  const done = new AbortController();
  // One that cannot answer now finds the request in the registry when it can.
  ask(node, run, ['stop', { when }], done.signal).catch(() => undefined);
  try {
    return await ended(run.process, timeoutMs);
  } finally {
    done.abort();
  }
}

/** Waits for a process to be gone, and says whether it went in time. */
export async function ended(process: ProcessIdentity, timeoutMs: number): Promise<boolean> {
  const deadlineMs = performance.now() + timeoutMs;
  while (isAlive(process)) {
    if (performance.now() >= deadlineMs) return false;
    await setTimeout(POLL_MS);
  }
  return true;
}
