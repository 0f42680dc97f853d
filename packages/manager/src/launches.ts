import { Fault } from '@trailgate/diagnostics';
import { isSameProcess } from '@trailgate/nsk-emulator';
import { launch, titleOf, type Group, type Launch, type Run } from '@trailgate/runtime';
import type { Office } from './office.ts';

/** A group's start at an operator's wish, by START or by AUTOSTART. */
export function groupLaunch(group: Group): Launch {
  return {
    id: titleOf(group),
    program: `gg-${group.program.toLowerCase()}`,
    args: ['--group', group.name],
    name: group.placement?.process,
    startedBy: 'operator',
    retriesAtMs: [],
  };
}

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
