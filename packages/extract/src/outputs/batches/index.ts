import { hasWildcard } from '@trailgate/layouts';
import { askOrClose, EVENT, makesGenerations } from '@trailgate/runtime';
import type { Context } from '../../context.ts';
import { refusal } from '../../refusal.ts';
import type { Destination } from '../destination.ts';
import type { Section } from '../sections.ts';
import { refuseEncryption } from '../trails/encoding.ts';
import { BatchSink, type BatchRules } from './batch-sink.ts';
import { recordFormOf } from './record-form.ts';
import { laneOf, targetOf } from './targets.ts';

/** RMTBATCH: a plain file on another node for each source file. */
export function batchDestination(section: Section, context: Context): Destination {
  const { heading, remote } = section;
  if (heading.name !== 'RMTBATCH' || !remote) throw new Error(`${section.name} is no RMTBATCH`);
  const { destination, options } = heading;
  const { group, nowMs } = context;
  const { AUTOTRUNCATE, CLOSEWIN, CLOSEACTION } = options;
  refuseEncryption(section, 'RMTBATCH');
  if (CLOSEACTION && !hasCompleteFiles(context)) {
    const remedy = 'Use it with FILETYPE, in a load, or in a run that has an END.';
    throw refusal('no file of this source is ever complete', remedy).at(CLOSEACTION.place);
  }
  const specification = {
    destination,
    truncates: AUTOTRUNCATE !== undefined,
    closeAfterMs: CLOSEWIN?.value,
    closeAction: CLOSEACTION?.value,
  };
  const rules: BatchRules = {
    form: recordFormOf(options, group.source.kind === 'files'),
    laneOf: (file) => laneOf(destination, file),
    targetOf: (file, position) => targetOf(destination, file, position, group),
    ...emptying(destination, section, context),
    nowMs,
  };
  return {
    fileName: () => destination,
    async open(claim, signal) {
      const link = await remote.connect(signal);
      const opening = link.request('open-batch', { specification, claim });
      return new BatchSink(link, await askOrClose(link, signal, opening), rules);
    },
  };
}

function hasCompleteFiles({ group, statements }: Context): boolean {
  return (
    ['files', 'load'].includes(group.source.kind) || statements.some(({ name }) => name === 'END')
  );
}

/** A batch file is emptied only if it holds the records of no other file. */
function emptying(
  destination: string,
  { entries }: Section,
  { journal }: Context,
): Pick<BatchRules, 'empties' | 'replaces'> {
  const sources = new Set(entries.map(({ source }) => source));
  const hasOneSource = sources.size === 1 && ![...sources].some(hasWildcard);
  const isOwn = hasOneSource || destination.includes('*') || makesGenerations(destination);
  return {
    empties({ op, definition, partition }) {
      if (op === 'purgedata' && partition === undefined && isOwn) return true;
      const news = `The ${op} of ${definition.name} is not done to its batch file in ${destination}.`;
      journal.warn(EVENT.fileOperation, news);
      return false;
    },
    replaces(file) {
      if (isOwn) return true;
      const news = `The load of ${file} does not empty ${destination}, which other files share.`;
      journal.warn(EVENT.fileOperation, `${news} Records that are there already come again.`);
      return false;
    },
  };
}
