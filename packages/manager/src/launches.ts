import { Fault } from '@trailgate/diagnostics';
import { isSameProcess } from '@trailgate/nsk-emulator';
import { launch, type Run } from '@trailgate/runtime';
import type { Office } from './office.ts';

/** Starts a dead process's command again, unless START, STOP, KILL or DELETE has come meanwhile. */
export function restart({ node, runs }: Office, dead: Run, retriesAtMs: readonly number[]): void {
  const { id, name, command } = dead;
  if (!command) {
    throw new Fault('no-command', 'nothing records how it was started', { remedy: 'START it.' });
  }
  node.control.write(() => {
    const latest = runs.get(id);
    if (!latest || latest.stopRequested || !isSameProcess(latest.process, dead.process)) return;
    launch(node, { id, name, ...command, startedBy: 'manager', retriesAtMs });
  });
}
