import { createWriteStream, existsSync, realpathSync, renameSync, rmSync } from 'node:fs';
import { dirname, sep } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { Fault, placed } from '@trailgate/diagnostics';
import { Backup, checkBackup, flushed, restoreNode } from '@trailgate/nsk-emulator';
import type { BackupLabel } from '@trailgate/nsk-emulator';
import { counted, formatTime, homeOf, inputName, openInput } from '@trailgate/runtime';
import { ProgressLine, toItsEnd, UsageFault } from '@trailgate/runtime';
import type { NskCommand } from '../command.ts';

const FILE_ARGUMENT = {
  type: 'string',
  demandOption: true,
  describe: 'A host file, or -',
} as const;

export const backupCommand: NskCommand = (nsk) =>
  nsk.command(
    'backup <file>',
    'Copy a node, running or not, into one file',
    (command) =>
      command
        .positional('file', FILE_ARGUMENT)
        .nargs('file', 1)
        .option('dumps', {
          type: 'boolean',
          default: true,
          describe: 'Take the dumps of audit files too. --no-dumps leaves them out',
        })
        .epilogue("The file holds the node's secret and all its data.")
        .example('$0 backup ny.backup --home ny', '')
        .example('$0 backup - --home ny | gpg --encrypt -r ops > ny.backup.gpg', ''),
    async ({ file, dumps, ...flags }) => {
      const home = homeOf(flags);
      checkDestination(file, home);
      const backup = new Backup(home, { withDumps: dumps });
      try {
        const bytes = withProgress(backup.bytes());
        await toItsEnd(
          file === '-' ? pipeline(bytes, process.stdout, { end: false }) : save(bytes, file),
        );
      } finally {
        await backup.close();
      }
      for (const link of backup.links) {
        console.error(`${link} is a link. The backup holds what it leads to, in its place.`);
      }
      const title = titleOf({ ...backup.identity, takenAtMs: backup.takenAtMs });
      if (file !== '-') console.log(`Backed up ${title} to ${file}.`);
    },
  );

export const restoreCommand: NskCommand = (nsk) =>
  nsk.command(
    'restore <file>',
    'Make the node of a backup again, in the new folder --home',
    (command) =>
      command
        .positional('file', FILE_ARGUMENT)
        .nargs('file', 1)
        .option('check', { type: 'boolean', describe: 'Only check that the backup is whole' })
        .epilogue('It is the same node as before to all others. Do not run both.')
        .example('$0 restore ny.backup --home ny', '')
        .example('$0 restore ny.backup --check', ''),
    async ({ file, check, ...flags }) => {
      const home = check ? undefined : homeOf(flags);
      const input = withProgress(openInput(file));
      const label = await (home ? restoreNode(home, input) : checkBackup(input)).catch(
        (error: unknown) => {
          const isOfBackup = error instanceof Fault && /backup|format/.test(error.code);
          throw isOfBackup ? placed(error, inputName(file)) : error;
        },
      );
      if (!home) return console.log(`${inputName(file)} is a whole backup of ${titleOf(label)}.`);
      console.log(`Restored ${titleOf(label)} in ${home}.`);
      console.log('START MANAGER starts the groups that were running then.');
    },
  );

function checkDestination(file: string, home: string): void {
  if (file === '-') {
    if (process.stdout.isTTY) throw new UsageFault('a backup is not text', 'Name a file.');
  } else if (existsSync(file)) {
    throw new Fault('file-exists', `${file} exists already`, { remedy: 'Choose another name.' });
  } else if (existsSync(home) && realFolder(dirname(file)).startsWith(realFolder(home))) {
    throw new Fault('bad-backup-name', `${file} lies in the node that it would hold`, {
      remedy: 'Choose a place outside its folder, best on another disk.',
    });
  }
}

function realFolder(path: string): string {
  return realpathSync(path) + sep;
}

/** Until it is whole and on disk, it goes by another name. */
async function save(bytes: AsyncIterable<Buffer>, file: string): Promise<void> {
  const draft = `${file}.${process.pid}.part`;
  try {
    await pipeline(bytes, createWriteStream(draft, { flags: 'wx', mode: 0o600, flush: true }));
    renameSync(draft, file);
    flushed(dirname(file), 'r');
  } finally {
    rmSync(draft, { force: true });
  }
}

async function* withProgress(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const progress = new ProgressLine();
  let sizeBytes = 0;
  try {
    for await (const chunk of chunks) {
      sizeBytes += chunk.length;
      progress.show(() => counted(sizeBytes, 'byte'));
      yield chunk;
    }
  } finally {
    progress.clear();
  }
}

function titleOf({ name, takenAtMs }: BackupLabel): string {
  return `node ${name} as of ${formatTime(takenAtMs)}`;
}
