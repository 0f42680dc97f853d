// A node's files as an operator sees them: structured and text files, under one set of names.
import { isUtf8 } from 'node:buffer';
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { decodeText, didYouMean, Fault, FaultList } from '@trailgate/diagnostics';
import {
  hasWildcard,
  matchesFile,
  parseFileName,
  type FileName,
  type FilePattern,
} from '@trailgate/layouts';
import {
  readTextAt,
  readWhole,
  FileError,
  type FileDefinition,
  type Node,
} from '@trailgate/nsk-emulator';
import { asFault } from '@trailgate/runtime';
import type { Session } from './session.ts';

/** The file code of Guardian's text files. */
export const EDIT_CODE = 101;
const UTF_16_START = /\xff\xfe|\xfe\xff|\0/;

export interface TextFile {
  readonly type: 'text';
  readonly name: FileName;
  readonly path: string;
}

export type DiskFile = FileDefinition | TextFile;

export function textFile(node: Node, name: FileName): TextFile {
  return { type: 'text', name, path: node.textPath(name) };
}

export function findFile(node: Node, name: FileName): DiskFile | undefined {
  const structured = node.files.catalog.find(name);
  if (structured) return structured;
  const text = textFile(node, name);
  return statSync(text.path, { throwIfNoEntry: false })?.isFile() ? text : undefined;
}

/** Like `findFile`, with error 11 for a file that is not there. */
export function getFile(node: Node, name: FileName, otherwise?: string): DiskFile {
  const file = findFile(node, name);
  if (file) return file;
  const primary = node.files.catalog.primaryOf(name);
  if (primary)
    throw new FileError(
      72,
      name,
      `Name ${primary}. Only PURGEDATA with PARTONLY takes a partition.`,
    );
  const near = `${name.slice(0, name.lastIndexOf('.'))}.`;
  const neighbours = namesOn(node).flatMap((other) =>
    other.startsWith(near) ? [other.slice(near.length)] : [],
  );
  const remedy = otherwise ?? didYouMean(name.slice(near.length), neighbours);
  throw new FileError(11, name, remedy ?? 'FUP INFO $*.*.* lists those that do.');
}

/** Error 10 if a file of either kind has the name. */
export function requireFree(node: Node, name: FileName, remedy = 'Purge it first.'): void {
  if (findFile(node, name)) throw new FileError(10, name, remedy);
}

/** In the order of their names. Only a wildcard may match nothing. */
export function selectFiles(node: Node, sets: readonly FilePattern[]): DiskFile[] {
  const names = sets.flatMap((set) =>
    hasWildcard(set) ? namesOn(node).filter((name) => matchesFile(set, name)) : parseFileName(set),
  );
  return [...new Set(names)].sort().map((name) => getFile(node, name));
}

/** Prints what `work` says of each file. A failure for one does not stop the others. */
export function forEachFile(
  session: Session,
  files: readonly DiskFile[],
  work: (file: DiskFile) => string | readonly string[],
): void {
  if (files.length === 0) session.print('No file matches.');
  const faults: Fault[] = [];
  for (const file of files) {
    try {
      session.print(work(file));
    } catch (error) {
      const fault = asFault(error);
      if (!fault) throw error;
      faults.push(fault);
    }
  }
  FaultList.throwIfAny(faults);
}

export function readText(node: Node, name: FileName): string {
  return readTextAt(requireText(getFile(node, name)).path);
}

/** The lines as records. A code page is not converted: that would move the fields after an accent. */
export function readLines({ path }: TextFile): Buffer[] {
  const bytes = readWhole(path);
  const isUnicode = isUtf8(bytes) || UTF_16_START.test(bytes.toString('latin1', 0, 2));
  const lines = decodeText(isUnicode ? bytes : Buffer.from(bytes.toString('latin1'))).split('\n');
  if (lines.at(-1) === '') lines.pop();
  return lines.map((line) => Buffer.from(line, isUnicode ? 'utf8' : 'latin1'));
}

export function requireText(file: DiskFile): TextFile {
  if (file.type === 'text') return file;
  throw new FileError(2, file.name, 'It is not a text file.');
}

/** Refuses an SQL table, which only SQL may change or copy. */
export function notSql<File extends DiskFile>(file: File): File {
  if (file.type === 'text' || file.sql === undefined) return file;
  const problem = `${file.name} is an SQL ${file.sql.kind}, on which FUP gives only INFO`;
  throw new Fault('sql-table', problem, {
    remedy: 'Use SQLCI, or nsk dump and nsk load.',
  });
}

/** Refuses all but a structured file that is no SQL table. */
export function enscribe(file: DiskFile): FileDefinition {
  if (file.type !== 'text') return notSql(file);
  throw new FileError(2, file.name, 'It is a text file, and has no such attributes.');
}

function namesOn(node: Node): FileName[] {
  return [
    ...node.files.catalog.all().map(({ name }) => name),
    ...textFileNames(node).filter((name) => isWithinReach(node, name)),
  ];
}

/** A wildcard passes over the files that are kept from a daemon's TACL. */
function isWithinReach(node: Node, name: FileName): boolean {
  try {
    return node.textPath(name) !== '';
  } catch (error) {
    if (error instanceof FileError) return false;
    throw error;
  }
}

/** What lies under disk/ with any other kind of name, such as an editor's backup, is not a file. */
function textFileNames(node: Node): FileName[] {
  const entries = (
    kind: 'isDirectory' | 'isFile',
    form: RegExp,
    ...folders: string[]
  ): string[] => {
    const folder = join(node.home, 'disk', ...folders);
    return readdirSync(folder).filter(
      (name) =>
        form.test(name) && statSync(join(folder, name), { throwIfNoEntry: false })?.[kind](),
    );
  };
  const [volumeForm, nameForm] = [/^[A-Z][A-Z0-9]{0,6}$/, /^[A-Z][A-Z0-9]{0,7}$/];
  return entries('isDirectory', volumeForm).flatMap((volume) =>
    entries('isDirectory', nameForm, volume).flatMap((subvolume) =>
      entries('isFile', nameForm, volume, subvolume).map((file) =>
        parseFileName(`$${volume}.${subvolume}.${file}`),
      ),
    ),
  );
}
