import { Fault } from '@trailgate/diagnostics';
import { THIS_PROCESS, type Node } from '@trailgate/nsk-emulator';
import { globalsOf } from '../globals.ts';
import { BAD_PARAMETER_EVENT } from '../parameter-files.ts';
import { titleOf, type Group } from '../registry/group.ts';
import { Groups } from '../registry/groups.ts';
import { MANAGER_RUN, Runs } from '../registry/runs.ts';

const PROCESS_NAME = /^\$[A-Z][A-Z0-9]{0,5}$/;

/** Throws unless GLOBALS lets the calling process run the group, and gives the process its name. */
export function admit(node: Node, group: Group, askedName: string | undefined): void {
  const { requiresManager, checksParameters } = globalsOf(node);
  const runs = new Runs(node.control);
  if (requiresManager && !runs.active(MANAGER_RUN)) {
    throw new Fault('no-manager', 'Manager is not running, and GLOBALS says MANAGERREQUIRED', {
      remedy: 'Start it with START MANAGER.',
    });
  }
  const id = titleOf(group);
  const own = group.placement?.process;
  const name = askedName?.toUpperCase() ?? own;
  if (name === undefined) return;
  if (name !== own) {
    if (!PROCESS_NAME.test(name)) throw refused(name, 'is no process name, such as $GG12');
    if (own && checksParameters) throw refused(name, `is not ${own}, the PROCESS of ${id}`);
  }
  node.control.write(() => {
    const holder =
      runs.all().find((run) => run.name === name && run.id !== id && runs.active(run.id))?.id ??
      new Groups(node).all().find((each) => each.placement?.process === name && name !== own)?.name;
    // Its own PROCESS is never refused: a name that Manager has lent must not keep a group down.
    if (holder && name !== own) throw refused(name, `is the name of ${holder}`);
    runs.update(id, THIS_PROCESS, { name });
  });
}

function refused(name: string, why: string): Fault {
  return new Fault('bad-process-name', `${name} ${why}`, {
    event: BAD_PARAMETER_EVENT,
    remedy: 'Give another with --name, or leave that out.',
  });
}
