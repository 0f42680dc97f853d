import { spawnSync } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { parameterFileOf, type Outcome } from '@trailgate/commands';
import { Fault } from '@trailgate/diagnostics';
import { nameParts, type FileName } from '@trailgate/layouts';
import type { Node } from '@trailgate/nsk-emulator';
import { inferProgram, parseParameters, type ViewedFile } from '@trailgate/params';
import { parameterHost, readTextFile } from '@trailgate/runtime';

/** EDIT PARAMS. It ends by telling what is wrong with the file, while that is fresh in mind. */
export function editParameters(
  node: Node,
  params: ViewedFile,
  edit: (path: string) => void,
): Outcome {
  const name = parameterFileOf(node, params);
  const before = readTextFile(node, name);
  edit(node.textPath(name));
  const text = readTextFile(node, name);
  if (text === undefined) return { lines: [`${name} was not written.`] };
  const verdict = `${name} is ${text === before ? 'unchanged' : 'saved'}.`;
  return { lines: [verdict], faults: faultsIn(node, name, text) };
}

export function runEditor(path: string): void {
  const editor = process.env.VISUAL || process.env.EDITOR || 'vi';
  mkdirSync(dirname(path), { recursive: true });
  const { stdin } = process;
  const isRaw = stdin.isTTY && stdin.isRaw;
  // Ctrl-C is the editor's own affair while it has the terminal.
  const ignore = (): void => undefined;
  process.on('SIGINT', ignore);
  if (isRaw) stdin.setRawMode(false);
  // Through the shell, since the variable may hold flags. The path is an argument, and stays text.
  const { status, signal } = spawnSync('/bin/sh', ['-c', `${editor} "$1"`, 'ggsci', path], {
    stdio: 'inherit',
  });
  if (isRaw) stdin.setRawMode(true);
  process.off('SIGINT', ignore);
  if (status === 0) return;
  throw new Fault('editor-failed', `the editor ${editor} failed (${signal ?? `exit ${status}`})`, {
    remedy: `Name another in $EDITOR, or edit ${path} yourself.`,
  });
}

function faultsIn(node: Node, name: FileName, text: string): Fault[] {
  const { file } = nameParts(name);
  const program = /^(CMDSEC|ENCKEYS)$/.test(file) ? undefined : inferProgram(text, name);
  if (!program) return [];
  const parsed = parseParameters(text, { file, program, host: parameterHost(node) });
  return [...parsed.faults, ...parsed.unsupported];
}
