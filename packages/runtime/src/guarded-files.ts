// The files that decide who may do what on a node, and what runs on its host. Only somebody at the
// node's folder may change them: never a remote user, nor a command that came in a trail.
import { nameParts, parseFileName, parseSubvolumeName, type FileName } from '@trailgate/layouts';
import { MANAGER_PARAMETERS, type Node } from '@trailgate/nsk-emulator';
import { GLOBALS } from './parameter-files.ts';
import { Groups } from './registry/groups.ts';
import { ENCKEYS } from './text-files.ts';

export const CMDSEC = parseFileName('$DATA01.GGS.CMDSEC');
/** Where the user exits lie that a remote user may give to a group. */
export const EXIT_SUBVOLUME = parseSubvolumeName('$DATA01.GGSEXIT');

const SETTINGS = [MANAGER_PARAMETERS, CMDSEC, ENCKEYS, GLOBALS];

export function isGuarded(node: Node, file: FileName): boolean {
  const name = node.local(file);
  return (
    SETTINGS.includes(name) ||
    isInstalledExit(name) ||
    new Groups(node).all().some(({ exitProgram }) => exitProgram === name)
  );
}

export function isInstalledExit(file: FileName): boolean {
  const { volume, subvolume } = nameParts(file);
  return `${volume}.${subvolume}` === EXIT_SUBVOLUME;
}
