import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { Fault } from '@trailgate/diagnostics';
import { readTextAt } from '@trailgate/nsk-emulator';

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

/** Has the operator edit a copy of another node's file. Nothing comes back if none was written. */
export function editedCopy(file: string, text: string | undefined): string | undefined {
  const folder = mkdtempSync(join(tmpdir(), 'ggsci-'));
  // The name comes from the network, and only its last word is taken.
  const path = join(folder, /\w+$/.exec(file)?.[0] ?? 'PARAMS');
  try {
    if (text !== undefined) writeFileSync(path, text);
    runEditor(path);
    return existsSync(path) ? readTextAt(path) : undefined;
  } finally {
    rmSync(folder, { recursive: true });
  }
}
