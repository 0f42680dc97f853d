// What is done to whole files, by FUP and by TACL.
import { renameSync, truncateSync, unlinkSync } from 'node:fs';
import { dirname } from 'node:path';
import {
  hasWildcard,
  nameParts,
  parseFileName,
  resolveTarget,
  type FileName,
  type FilePattern,
} from '@trailgate/layouts';
import { FileError, flushed, makeFolder, partitionNames, type Node } from '@trailgate/nsk-emulator';
import {
  after,
  bracketed,
  convert,
  fields,
  flag,
  list,
  optional,
  shownAs,
  type Syntax,
} from '@trailgate/params';
import { confirm, counted } from '@trailgate/runtime';
import { command, type Command } from '../command.ts';
import {
  forEachFile,
  notSql,
  requireFree,
  selectFiles,
  textFile,
  type DiskFile,
} from '../disk-files.ts';
import type { Session } from '../session.ts';

/** How many names a question shows. */
const NAMES_SHOWN = 10;

/** `!`, which says not to ask, or to go ahead regardless. */
const force = shownAs('[!]', optional(after('!', flag), /!/y));

/** One file set, or several in parentheses. */
export function fileSets(session: Session): Syntax<readonly FilePattern[]> {
  const { fileSet } = session;
  return {
    usage: `{${fileSet.usage} | (${fileSet.usage}, ...)}`,
    read: (scanner) =>
      scanner.peek(/\(/y) ? bracketed(list(fileSet)).read(scanner) : [fileSet.read(scanner)],
  };
}

export function renameCommand(session: Session): Command {
  const { node } = session;
  return command(
    'RENAME',
    {
      summary: 'Gives files new names on the same volume. A * keeps that part of the old name.',
      example: 'RENAME BANK.*, OLDBANK.*',
      syntax: { sets: fileSets(session), target: session.fileSet },
      writes: true,
    },
    ({ sets, target }) =>
      forEachFile(session, selectFiles(node, sets), (file) =>
        rename(node, notSql(file), resolveTarget(target, file.name)),
      ),
  );
}

function rename(node: Node, file: DiskFile, name: FileName): string {
  if (nameParts(name).volume !== nameParts(file.name).volume) {
    throw new FileError(2, file.name, 'A file keeps its volume. Use FUP DUP, and then PURGE.');
  }
  requireFree(node, name, name === file.name ? 'That is its name now.' : undefined);
  if (file.type === 'text') {
    const { path } = textFile(node, name);
    makeFolder(dirname(path));
    renameSync(file.path, path);
    for (const end of [path, file.path]) flushed(dirname(end), 'r');
  } else {
    node.files.step((step) => step.files.rename(file, name));
  }
  return `Renamed ${file.name} to ${name}.`;
}

export function purgeCommand(session: Session): Command {
  return command(
    'PURGE',
    {
      summary: 'Deletes files. With a wildcard it asks first, unless ! is given.',
      example: 'PURGE $DATA01.SCRATCH.* !',
      syntax: { doomed: doomedFiles(session, 'Purge') },
      writes: true,
    },
    ({ doomed }) =>
      doomed((file) => {
        purge(session.node, file);
        return `Purged ${file.name}.`;
      }),
  );
}

export function purge(node: Node, file: DiskFile): void {
  if (file.type === 'text') unlinkSync(file.path);
  else node.files.step((step) => step.files.purge(notSql(file)));
}

export function purgeDataCommand(session: Session): Command {
  return command(
    'PURGEDATA',
    {
      summary:
        'Empties files, or with PARTONLY only the partitions named. With a wildcard it asks first, unless ! is given.',
      example: 'PURGEDATA $DATA01.BANK.LEDGER',
      syntax: {
        doomed: doomedFiles(session, 'Empty'),
        isPartOnly: optional(after('PARTONLY', flag), /PARTONLY/iy),
        isForced: shownAs('', force),
      },
      writes: true,
    },
    ({ doomed, isPartOnly, isForced }) =>
      doomed(
        (file) => {
          if (file.type === 'text') truncateSync(file.path);
          else if (isPartOnly) emptyPartition(session.node, notSql(file).name);
          else session.node.files.step((step) => step.files.purgeData(notSql(file)));
          return `Emptied ${file.name}${isPartOnly ? ', and no other partition' : ''}.`;
        },
        { isForced, select: isPartOnly ? selectPartitions : selectFiles },
      ),
  );
}

/** Like `selectFiles`, but a secondary partition may be named, and stands as its file does. */
function selectPartitions(node: Node, sets: readonly FilePattern[]): DiskFile[] {
  const { catalog } = node.files;
  return sets.flatMap((set) => {
    const name = hasWildcard(set) ? undefined : parseFileName(set);
    const primary = name && catalog.primaryOf(name);
    return primary ? { ...catalog.get(primary), name } : selectFiles(node, [set]);
  });
}

function emptyPartition({ files }: Node, name: FileName): void {
  files.step((step) => {
    const file = files.catalog.get(files.catalog.primaryOf(name) ?? name);
    const partition = partitionNames(file).indexOf(name) + 1;
    step.files.purgeData(file, file.partitions.length > 0 ? { partition } : {});
  });
}

interface Choosing {
  readonly isForced?: boolean | undefined;
  readonly select?: typeof selectFiles;
}

/** Reads a list of file sets, into what does something to them once the operator has agreed. */
function doomedFiles(
  session: Session,
  verb: string,
): Syntax<(work: (file: DiskFile) => string, choosing?: Choosing) => Promise<void>> {
  const sets = bracketed(list(session.fileSet, /(?!PARTONLY[\s!]*$)[^!)]/iy));
  const syntax = fields({ first: force, sets, last: force });
  return convert(
    shownAs('<file set>, ... [!]', syntax),
    ({ first, sets, last }) =>
      async (work, { isForced, select = selectFiles } = {}) => {
        const files = select(session.node, sets);
        if (files.length > 0 && sets.some(hasWildcard) && !first && !last && !isForced) {
          const names = files.slice(0, NAMES_SHOWN).map(({ name }) => name);
          const more = files.length - names.length;
          const rest = more > 0 ? ` and ${counted(more, 'other file')}` : '';
          const isAgreed = await confirm(session, `${verb} ${names.join(', ')}${rest}?`);
          if (!isAgreed) return session.print('Nothing is changed.');
        }
        forEachFile(session, files, work);
      },
  );
}
