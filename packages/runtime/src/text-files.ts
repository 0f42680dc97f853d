import { existsSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { Fault } from '@trailgate/diagnostics';
import { parseFileName, type FileName } from '@trailgate/layouts';
import { readTextAt, flushed, makeFolder, type Node } from '@trailgate/nsk-emulator';

export const ENCKEYS = parseFileName('$DATA01.GGS.ENCKEYS');

/** A text file of the node, if it exists. Never ENCKEYS: a report or a display would show it. */
export function readTextFile(node: Node, name: FileName): string | undefined {
  if (node.local(name) !== ENCKEYS) return textAt(node.textPath(name));
  throw new Fault(
    'secret-file',
    `${name} holds keys, and is never shown or read as anything else`,
    {
      remedy: "EDIT PARAMS ENCKEYS opens it, on the node's own host.",
    },
  );
}

export function readKeysFile(node: Node): string | undefined {
  return textAt(node.textPath(ENCKEYS));
}

function textAt(path: string): string | undefined {
  return existsSync(path) ? readTextAt(path) : undefined;
}

/** Replaces the file whole, so that a daemon which is starting never reads half of it. */
export function writeTextFile(node: Node, name: FileName, text: string | Buffer): void {
  const path = node.textPath(name);
  const draft = `${path}.${process.pid}`;
  makeFolder(dirname(path));
  // It may hold a password, and must not become easier to read.
  const mode = statSync(path, { throwIfNoEntry: false })?.mode;
  writeFileSync(draft, text, { flush: true, mode });
  renameSync(draft, path);
  flushed(dirname(path), 'r');
}
