// BACKUPCPU: a second process that becomes Manager if the first dies.
import { setTimeout } from 'node:timers/promises';
import { isAlive, kill, THIS_PROCESS, type Node } from '@trailgate/nsk-emulator';
import {
  contact,
  EVENT,
  Journal,
  launch,
  MANAGER_RUN,
  Runs,
  STANDBY_RUN,
  type Run,
} from '@trailgate/runtime';
import { HEALTH_INTERVAL_MS, HealthChecks } from './health-checks.ts';
import type { Office } from './office.ts';

const LOOK_INTERVAL_MS = 200;

/** Manager's side: there is a standby for as long as BACKUPCPU asks for one. */
export function keepStandby({ node, runs, journal, settings: { backupCpu } }: Office): void {
  const earlier = runs.get(STANDBY_RUN);
  if (backupCpu === undefined) {
    if (earlier && dismissStandby(runs)) journal.info(EVENT.standby, 'The standby is stopped.');
    return;
  }
  if (runs.active(STANDBY_RUN)) return;
  if (earlier)
    journal.warn(EVENT.standby, `The standby, process ${earlier.process.pid}, has died.`);
  const { process } = launch(node, {
    id: STANDBY_RUN,
    program: 'gg-manager',
    args: ['--standby'],
    startedBy: 'manager',
    retriesAtMs: [],
  });
  const event = earlier ? EVENT.standbyBack : EVENT.standby;
  journal.info(event, `Started a standby for CPU ${backupCpu}, as process ${process.pid}.`);
}

/** Says whether there was one. It holds nothing, so it is simply killed. */
function dismissStandby(runs: Runs): boolean {
  const standby = runs.active(STANDBY_RUN);
  runs.remove(STANDBY_RUN);
  if (standby) kill(standby.process);
  return standby !== undefined;
}

/**
 * The standby's side. Once this process is on record as Manager, it gives the run that it has taken
 * over from. It gives nothing if Manager was stopped on purpose.
 */
export async function standBy(node: Node): Promise<Run | undefined> {
  const runs = new Runs(node.control);
  if (!runs.update(STANDBY_RUN, THIS_PROCESS, { status: 'RUNNING' })) return undefined;
  const health = new HealthChecks({
    journal: new Journal(node, STANDBY_RUN),
    kill,
    ping: async (run) => (await contact(node, run)).close(),
  });
  const checks = setInterval(() => {
    const manager = runs.active(MANAGER_RUN);
    if (manager) void health.check([manager]);
  }, HEALTH_INTERVAL_MS);
  try {
    for (; ; await setTimeout(LOOK_INTERVAL_MS)) {
      if (isManagerAlive(runs)) continue;
      const outcome = node.control.write(() => takeOver(runs));
      if (outcome !== 'too-late') return outcome;
    }
  } finally {
    clearInterval(checks);
  }
}

/** One that has said its last word keeps its port until it has gone. */
function isManagerAlive(runs: Runs): boolean {
  const manager = runs.get(MANAGER_RUN);
  return manager !== undefined && isAlive(manager.process);
}

/** Call it while writing, since START MANAGER and STOP MANAGER may come at the same moment. */
function takeOver(runs: Runs): Run | undefined | 'too-late' {
  if (isManagerAlive(runs)) return 'too-late';
  if (!runs.own(STANDBY_RUN)) return undefined;
  runs.remove(STANDBY_RUN);
  const last = runs.get(MANAGER_RUN);
  if (!last || last.stopRequested || last.status === 'STOPPED') return undefined;
  runs.begin(MANAGER_RUN, () => ({ process: THIS_PROCESS, startedBy: 'manager', retriesAtMs: [] }));
  return last;
}
