// DUP, which copies whole files with their attributes and SYSKEYs.
import { closeSync, openSync, readSync, statSync, unlinkSync } from 'node:fs';
import {
  nodeOf,
  parseFilePattern,
  resolveTarget,
  type FileName,
  type FilePattern,
} from '@trailgate/layouts';
import { FileError, syskeyOf, type FileDefinition, type Step } from '@trailgate/nsk-emulator';
import { guardianName } from '@trailgate/params';
import { counted } from '@trailgate/runtime';
import { command, type Command } from '../command.ts';
import { beginCopy } from '../copying/copies.ts';
import { copyFile } from '../copying/copy-file.ts';
import { Disks } from '../copying/disks.ts';
import { modeOf } from '../copying/originals.ts';
import { ifExistsOf, replaceable, structured } from '../copying/replacing.ts';
import { findFile, forEachFile, notSql, selectFiles, type DiskFile } from '../disk-files.ts';
import type { Session } from '../session.ts';
import { duplicateOptions, type DuplicateOptions } from './duplicate-options.ts';
import { attributesOf, settingsOf } from './settings.ts';
import { fileSets } from './upkeep.ts';

export function duplicateCommand(session: Session): Command {
  const { node } = session;
  const given = duplicateOptions(session);
  const target = guardianName('file set', (text) => parseFilePattern(text, session.volume));
  return command(
    'DUP',
    {
      summary:
        'Makes copies of whole files, here or on another node. A * keeps that part of the old name.',
      example: 'DUP $DATA01.BANK.*, $DATA02.SAVED.*, PURGE, SAVEALL',
      syntax: { sets: fileSets(session), target, given },
      writes: true,
    },
    ({ sets, target, given }) => {
      const sources = selectFiles(node, sets);
      if ((nodeOf(target) ?? node.name) !== node.name) {
        return duplicateAfar(session, sources, target, given);
      }
      const taken = new Set(sources.map(({ name }) => name));
      return forEachFile(session, sources, (file) => {
        const name = resolveTarget(node.local(target), file.name);
        if (taken.has(name)) {
          throw new FileError(
            12,
            name,
            `This DUP reads or writes it, so ${file.name} cannot go there.`,
          );
        }
        taken.add(name);
        return duplicate(session, notSql(file), name, given);
      });
    },
  );
}

/** It ends at the first file that fails. */
async function duplicateAfar(
  session: Session,
  sources: readonly DiskFile[],
  targets: FilePattern,
  options: DuplicateOptions,
): Promise<void> {
  if (sources.length === 0) return session.print('No file matches.');
  const taken = new Set<FileName>();
  const disks = new Disks(session.node, new AbortController().signal);
  try {
    for (const { name: source } of sources) {
      const target = resolveTarget(targets, source);
      if (taken.has(target)) throw new FileError(12, target, 'This DUP has written it already.');
      taken.add(target);
      const disk = await disks.of(target);
      if (options.KEEP && (await disk.request('list-files', { set: target })).files.length > 0) {
        session.print(`Kept ${target}.`);
      } else {
        await copyFile(disks, { source, target, options });
        session.print(`Duplicated ${source} to ${target}.`);
      }
    }
  } finally {
    disks.close();
  }
}

function* partsOf(path: string): Generator<Buffer> {
  const descriptor = openSync(path, 'r');
  const room = Buffer.allocUnsafe(2 ** 20);
  try {
    for (let length; (length = readSync(descriptor, room)) > 0;) yield room.subarray(0, length);
  } finally {
    closeSync(descriptor);
  }
}

function duplicate(
  session: Session,
  file: DiskFile,
  name: FileName,
  given: DuplicateOptions,
): string {
  const { node } = session;
  if (given.KEEP && findFile(node, name)) return `Kept ${name}.`;
  const ifExists = ifExistsOf(given);
  const done = `Duplicated ${file.name} to ${name}`;
  if (file.type === 'text') {
    const keepsSecurity = given.SAVEALL !== undefined;
    const copy = beginCopy(node, { name, ifExists, keepsSecurity, mode: modeOf(file) });
    for (const part of partsOf(file.path)) copy.write({ records: [part], syskeys: [] });
    copy.finish((given.SAVEALL ?? given.SOURCEDATE) ? statSync(file.path).mtimeMs : undefined);
    return `${done}.`;
  }
  const old = replaceable(node, name, ifExists, file);
  // Unlike a copy between nodes, it is one step. So OLD can refill an audited file, in its audit.
  const { copy, count } = node.files.step((step) => {
    const copy = emptyCopy(step, file, name, structured(old), given);
    const count = fill(session, step, file, copy);
    // Last, since the source's security may forbid writing.
    if (given.SAVEALL) step.files.alter(copy, { security: file.security });
    return { copy, count };
  });
  if (old?.type === 'text') unlinkSync(old.path);
  const wasAudited = file.audited || structured(old)?.audited;
  const note = wasAudited && !copy.audited ? ' The copy is not audited.' : '';
  return `${done}: ${counted(count, 'record')}.${note}`;
}

function emptyCopy(
  { files }: Step,
  file: FileDefinition,
  name: FileName,
  old: FileDefinition | undefined,
  { OLD, PART }: DuplicateOptions,
): FileDefinition {
  if (old && OLD) {
    files.purgeData(old);
    return old;
  }
  if (old) files.purge(old);
  const settings = PART.reduce((soFar, { value }) => value(soFar), settingsOf(file));
  return files.create({ ...attributesOf(name, settings), audited: false });
}

function fill({ terminal }: Session, step: Step, from: FileDefinition, to: FileDefinition): number {
  const transaction = step.beginBulk();
  let count = 0;
  const progress = (): string => `${to.name}: ${counted(count, 'record')}`;
  for (const { key, record } of transaction.scan(from)) {
    transaction.insert(to, record, syskeyOf(from, key));
    count++;
    terminal.progress?.(progress);
  }
  transaction.commit();
  return count;
}
