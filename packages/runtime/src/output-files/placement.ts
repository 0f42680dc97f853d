// Where the name of an output file leads. It may have come over the network.
import { existsSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, join, relative, resolve } from 'node:path';
import { Fault } from '@trailgate/diagnostics';
import { parseFileName } from '@trailgate/layouts';
import type { Node } from '@trailgate/nsk-emulator';
import { globalsOf } from '../globals.ts';
import { everyGroup } from '../registry/companions.ts';

const GUARDIAN_NAME = /^(\\\w+\.)?\$[^\\/]*$/;
const LONGEST_PATH_BYTES = 200;
const NODES_OWN = [
  /^(secret|node\.json|db|log|dumps|devices)(\/|$)/i,
  /^disk\/DATA01\/(GGSPARM|GGSRPT|GGSEXIT)(\/|$)/i,
  /^disk\/DATA01\/GGS\/(MGRPARM|MGRRPT\d?|GLOBALS|CMDSEC|ENCKEYS|TCPERRS)(\/|$)/i,
];
const DISCARDS = /^disk\/DATA01\/GGSDISC(\/|$)/i;

/** The host's path for a Guardian name, or for a Unix or Windows path, which starts at the node's folder. */
export function placeOutputFile(node: Node, name: string): string {
  const path = GUARDIAN_NAME.test(name) ? guardianPath(node, name) : hostPath(node, name);
  if (isNodesOwn(node, path)) throw refused(name, `is one of ${node.name}'s own files`);
  if (DISCARDS.test(relative(node.home, path))) throw refused(name, 'lies among the discard files');
  return path;
}

/** Whether the node's secret, stores, parameters, reports or user exits lie there. */
export function isNodesOwn(node: Node, path: string): boolean {
  const within = relative(node.home, path);
  if (isReserved(node, within)) return true;
  return everyGroup(node)
    .flatMap((group) => [
      group.parameterFile,
      group.reportFile,
      'exitProgram' in group ? group.exitProgram : undefined,
    ])
    .some((file) => file && node.textPath(file).toUpperCase() === path.toUpperCase());
}

/**
 * Whether a file lies in a folder within the node's that holds none of the node's own. The folder
 * is what counts, since an Extract goes on from a file to its neighbours.
 */
export function isInOpenFolder(node: Node, file: string): boolean {
  const path = resolve(node.home, file);
  return [followed(dirname(path)), dirname(followed(path))].every((folder) => {
    const within = relative(realpathSync(node.home), folder);
    const isOutOfBounds = /^(\.\.(\/|$)|$|disk\/DATA01\/GGS$)/i.test(within);
    return !isOutOfBounds && !isReserved(node, within);
  });
}

/** @param within a path from the node's folder */
function isReserved(node: Node, within: string): boolean {
  if (NODES_OWN.some((pattern) => pattern.test(within))) return true;
  // Defines can move these two.
  const { parameterSubvolume, reportSubvolume } = globalsOf(node);
  const [disk, volume, subvolume] = within.toUpperCase().split('/');
  const name = `$${volume}.${subvolume}`;
  return disk === 'DISK' && (name === parameterSubvolume || name === reportSubvolume);
}

function guardianPath(node: Node, text: string): string {
  const name = node.local(parseFileName(text));
  if (node.files.catalog.find(name)) throw refused(name, 'is a structured file or a table');
  return node.textPath(name);
}

function hostPath(node: Node, name: string): string {
  if (/\p{Cc}/u.test(name) || Buffer.byteLength(name) > LONGEST_PATH_BYTES) {
    throw refused(JSON.stringify(name), 'is too long for a path, or holds a control character');
  }
  // A drive becomes a folder.
  const steps = name.replace(/^([a-z]):/i, (_, drive: string) => `${drive.toLowerCase()}/`);
  const path = join(node.home, ...steps.split(/[\\/]/));
  const within = relative(realpathSync(node.home), followed(path));
  if (/^\.\.(\/|$)/.test(within)) throw refused(name, `leads outside the folder of ${node.name}`);
  const isFolder = statSync(path, { throwIfNoEntry: false })?.isDirectory();
  if (isFolder || /[\\/]$/.test(name)) throw refused(name, 'is a folder');
  if (basename(within).startsWith('.')) throw refused(name, 'is a hidden file');
  return join(node.home, within);
}

/** With the symbolic links followed, as far as it exists. */
export function followed(path: string): string {
  return existsSync(path) ? realpathSync(path) : join(followed(dirname(path)), basename(path));
}

function refused(name: string, why: string): Fault {
  return new Fault('bad-output-name', `${name} ${why}`, {
    remedy: 'Give the output another name, such as $DATA01.OUT.FILE1.',
  });
}
