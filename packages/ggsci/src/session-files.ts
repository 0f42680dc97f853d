// The files that OBEY and LOG name: those of the node that GGSCI was started on, or of the host.
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { Fault } from '@trailgate/diagnostics';
import { readTextAt, type Node } from '@trailgate/nsk-emulator';
import { devicePath, parameterHost } from '@trailgate/runtime';
import type { Runner } from './runner.ts';

const CERTAINLY_GUARDIAN = /^[\\$=]/;
const PERHAPS_GUARDIAN = /^([A-Z][A-Z0-9]{0,7}\.)?[A-Z][A-Z0-9]{0,7}$/i;

/** A name that could be either is sought on the node first. */
export async function readObeyFile(
  name: string,
  home: Node | undefined,
  runner: Runner,
): Promise<{ path: string; text: string }> {
  const fetched = CERTAINLY_GUARDIAN.test(name) ? await runner.fetchObeyFile?.(name) : undefined;
  if (fetched !== undefined) return { path: name.toUpperCase(), text: fetched };
  const candidates = pathsOf(name, home);
  const path = candidates.find((each) => existsSync(each));
  if (path !== undefined) return { path, text: readTextAt(path) };
  throw new Fault('no-file', `${name} does not exist`, {
    remedy: `It was sought at ${candidates.join(' and ')}.`,
  });
}

/** A name that could be either is one of the node. */
export function logPath(name: string, home: Node | undefined): string {
  return pathsOf(name, home)[0];
}

function pathsOf(name: string, home: Node | undefined): [string, ...string[]] {
  if (!CERTAINLY_GUARDIAN.test(name)) {
    const isAmbiguous = home && PERHAPS_GUARDIAN.test(name);
    return isAmbiguous ? [devicePath(home, name), resolve(name)] : [resolve(name)];
  }
  if (home) return [devicePath(home, parameterHost(home).define?.(name.toUpperCase()) ?? name)];
  throw new Fault('no-home', `${name} would be a file of a node, and this GGSCI runs on none`, {
    remedy: 'Give a path of this host.',
  });
}
