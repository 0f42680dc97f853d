// Which files a duplication may touch. Its names may have come over the network.
import { realpathSync } from 'node:fs';
import { join, relative } from 'node:path';
import { parseFileName, type FileName } from '@trailgate/layouts';
import { FileError, type Node } from '@trailgate/nsk-emulator';
import { followed, isGuarded, isNodesOwn } from '@trailgate/runtime';

/** Whose names they are: this node's Syncfile's, or another node's. */
export type Asker = 'this-node' | 'another-node';

/** Why the file is out of bounds, if it is. */
export function barrierTo(node: Node, name: FileName, asker: Asker): string | undefined {
  if (isGuarded(node, name)) return "Only somebody on the node's own host may use it.";
  const path = node.textPath(name);
  const [home, real] = [realpathSync(node.home), followed(path)];
  const isLink = real !== join(home, relative(node.home, path));
  if (asker === 'this-node') {
    // A volume may be a link to another disk, but no name may be an alias of the node's own files.
    return isLink && real.startsWith(`${home}/`) ? 'It is a link to another file.' : undefined;
  }
  if (isLink) return 'It is a link, which another node may not follow.';
  return isNodesOwn(node, path) ? `It is one of ${node.name}'s own files.` : undefined;
}

export function reachableName(node: Node, text: string, asker: Asker): FileName {
  const name = node.local(parseFileName(text));
  const barrier = barrierTo(node, name, asker);
  if (barrier) throw new FileError(48, name, barrier);
  return name;
}
