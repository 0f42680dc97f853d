import { statSync } from 'node:fs';
import { dirname } from 'node:path';
import { parseFileName } from '@trailgate/layouts';
import type { GroupExit } from '@trailgate/runtime';
import type { Context } from '../../context.ts';
import { refusal } from '../../refusal.ts';
import type { Source } from '../source.ts';
import { EntryFiles } from './entry-files.ts';
import { FileReader } from './file-reader.ts';
import { FixedCutter } from './fixed-cutter.ts';
import { fixedFormOf } from './fixed-form.ts';
import { HostFolder } from './host-folder.ts';
import { membershipOf } from './membership.ts';
import { SequenceSource } from './sequence-source.ts';
import { settingsOf, type Sequence } from './settings.ts';
import type { Shelf } from './shelf.ts';
import { Surveyor } from './surveyor.ts';

export { marksOf } from './marks.ts';
export { refuseSequenceParameters } from './settings.ts';

/** FILETYPE: entry-sequenced files of the node, or files of fixed records on the host. */
export function sequenceSource(
  sequence: Sequence,
  context: Context,
  exit: GroupExit | undefined,
): Source {
  const { node, group, journal, statements } = context;
  const warned = new Set<string>();
  const warnOnce = (news: string): void => {
    if (!warned.has(news)) journal.warn(undefined, news);
    warned.add(news);
  };
  const settings = settingsOf(sequence, statements);
  const membership = membershipOf(sequence, settings.options, node);
  const shelf =
    sequence.type === 'FIXED'
      ? new HostFolder(
          folderOf(sequence, context),
          new FixedCutter(fixedFormOf(context, settings.options, warnOnce)),
          node.idOfHostFile,
        )
      : entryFilesOf(sequence, context);
  const shared = { sequence, settings, shelf, warnOnce };
  const surveyor = new Surveyor({ ...shared, group, membership });
  const reader = new FileReader(context, settings, warnOnce);
  return new SequenceSource({ ...shared, surveyor, reader, exit }, context);
}

function folderOf({ first }: Sequence, { group }: Context): string {
  if (!statSync(first, { throwIfNoEntry: false })?.isDirectory()) return dirname(first);
  const command = `ALTER EXTRACT ${group.name}, FILETYPE FIXED ${first}/<file>`;
  throw refusal(`${first} is a folder`, `Name the first file in it: ${command}`);
}

function entryFilesOf({ first }: Sequence, { node }: Context): Shelf {
  const type = node.files.catalog.find(parseFileName(first))?.type ?? 'entry-sequenced';
  if (type === 'entry-sequenced') return new EntryFiles(node);
  throw refusal(`${first} is ${type}`, 'Only entry-sequenced files can be read directly.');
}
