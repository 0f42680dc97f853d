import { closeSync, constants, mkdirSync, openSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { parseFileName } from '@trailgate/layouts';
import type { Node } from '@trailgate/nsk-emulator';

/** A process, terminal or spooler: `$VHS`, `$ZTN0.#PTY1`, `$S.#GGS.LOG`. */
const DEVICE = /^\$([A-Z0-9]{1,7}(?:\.#[A-Z0-9]{1,7}(?:\.[A-Z0-9]{1,8})?)?)$/;
/** It may be a link to a terminal, or a pipe that nobody reads, which must not hold up its writer. */
const APPENDING =
  constants.O_WRONLY |
  constants.O_APPEND |
  constants.O_CREAT |
  constants.O_NONBLOCK |
  constants.O_NOCTTY;

/** The host file that receives what is written to a text file, process, terminal or spooler. */
export function devicePath(node: Node, name: string): string {
  const [, device] = DEVICE.exec(node.local(name.toUpperCase())) ?? [];
  if (device === undefined) return node.textPath(parseFileName(name));
  return join(node.home, 'devices', device.replace('#', ''));
}

export function appendToDevice(path: string, lines: readonly string[]): void {
  mkdirSync(dirname(path), { recursive: true });
  const descriptor = openSync(path, APPENDING);
  try {
    writeFileSync(descriptor, lines.map((line) => `${line}\n`).join(''));
  } finally {
    closeSync(descriptor);
  }
}
