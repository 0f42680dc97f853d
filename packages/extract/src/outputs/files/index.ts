import { Fault } from '@trailgate/diagnostics';
import type { FileName } from '@trailgate/layouts';
import { localFileWriter, remoteFileWriter, routeTo } from '@trailgate/runtime';
import type { FileSpecification, OpenFileWriter } from '@trailgate/runtime';
import type { LogAddress } from '@trailgate/trail-format';
import type { Context } from '../../context.ts';
import { isFormatted } from '../../selection/makers.ts';
import type { Destination } from '../destination.ts';
import { formatStatementOf, type FormatStatement } from '../formats/choice.ts';
import { formatOf } from '../formats/index.ts';
import { surroundingsOf } from '../formats/surroundings.ts';
import type { Section } from '../sections.ts';
import { encodingOf, refuseEncryption } from '../trails/encoding.ts';
import { BlockSink } from './block-sink.ts';
import { checkNaming, warnOfReaders } from './checks.ts';
import { planOf, sizesOf, type FileSizes } from './specification.ts';
import { TextSink, type TextOptions } from './text-sink.ts';

/** Whether a section's output is ordinary files: EXTFILE, RMTFILE, or a trail under a FORMAT. */
export function writesFiles({ heading, entries }: Section): boolean {
  return ['EXTFILE', 'RMTFILE'].includes(heading.name) || entries.some(isFormatted);
}

export function fileDestination(section: Section, context: Context): Destination {
  checkNaming(section, context);
  const format = formatStatementOf(section, context.statements);
  const plan = planOf(section, format?.name);
  const [{ specification }, sizes] = [plan, sizesOf(plan)];
  const openWriter = writerOf(specification, section, context);
  const { name, isNumbered } = specification;
  const fileName = (seqno: number): string =>
    isNumbered ? name + String(seqno).padStart(6, '0') : name;
  const open: OpenFileWriter = async (claim, signal) => {
    const writer = await openWriter(claim, signal).catch((error: unknown) => {
      const isMisnamed = error instanceof Fault && error.code === 'bad-output-name';
      throw isMisnamed ? error.at(section.heading.place) : error;
    });
    const gone = writer.state.movedAway;
    if (gone) context.journal.info(undefined, newsOfMove(fileName(gone.seqno), gone));
    return writer;
  };
  if (!format) {
    const options = { ...encodingOf(section, context), ...sizes };
    return { fileName, open: async (...claim) => new BlockSink(await open(...claim), options) };
  }
  const options = { ...textOptionsOf(format, section, context), ...sizes };
  return { fileName, open: async (...claim) => new TextSink(await open(...claim), options) };
}

/** After a crash the file may be longer, and it is no longer Extract's to cut back. */
function newsOfMove(file: string, { rba }: LogAddress): string {
  const news = `${file} was moved away with ${rba} bytes committed.`;
  return `${news} Whatever it holds beyond them comes again in the next file.`;
}

function writerOf(
  specification: FileSpecification,
  { remote }: Section,
  { node }: Context,
): OpenFileWriter {
  if (remote) return remoteFileWriter(specification, (signal) => remote.connect(signal));
  const connect = routeTo(node, specification.name as FileName);
  return connect ? remoteFileWriter(specification, connect) : localFileWriter(node, specification);
}

export function textOptionsOf(
  statement: FormatStatement,
  section: Section,
  context: Context,
): Omit<TextOptions, keyof FileSizes> {
  const { name } = statement;
  refuseEncryption(section, name);
  warnOfReaders(section, name, context);
  const surroundings = surroundingsOf(section, context);
  return {
    format: formatOf(statement, surroundings, context),
    leftOut(operation, file) {
      const note = surroundings.counter(`Left out of ${section.name}: ${operation} of ${file}`);
      note(() => `${name} has no way to write the ${operation} of ${file}.`);
    },
  };
}
