// An RMTTRAIL on NATS JetStream.
import { trailFileName } from '@trailgate/layouts';
import { fileSizeOf } from '@trailgate/runtime';
import { streamEventWriter, streamTrailWriter } from '@trailgate/streams';
import type { Context } from '../context.ts';
import { refusal } from '../refusal.ts';
import type { Destination } from './destination.ts';
import { EventSink } from './event-sink.ts';
import { textOptionsOf } from './files/index.ts';
import { formatStatementOf } from './formats/choice.ts';
import type { StreamHost } from './remotes.ts';
import type { Section } from './sections.ts';
import { encodingOf } from './trails/encoding.ts';
import { TrailSink } from './trails/trail-sink.ts';

export function streamDestination(
  section: Section,
  { url, replicas }: StreamHost,
  context: Context,
): Destination {
  const { heading, binding } = section;
  if (!binding) {
    const remedy = 'Use RMTTRAIL, or put the RMTHOST of a node before it.';
    throw refusal(`${heading.name} cannot go to NATS`, remedy);
  }
  const target = { url, replicas, trail: binding.name };
  const fileName = (seqno: number): string => trailFileName(binding.name, seqno);
  const fileSizeBytes = fileSizeOf(binding);
  const format = formatStatementOf(section, context.statements);
  if (!format) {
    const open = streamTrailWriter(target);
    const options = { ...encodingOf(section, context), fileSizeBytes };
    return { fileName, open: async (...claim) => new TrailSink(await open(...claim), options) };
  }
  if (format.name !== 'FORMATJSON') {
    const remedy = 'Use FORMATJSON, or put this output before the FORMAT.';
    throw refusal(`${format.name} cannot go to NATS`, remedy).at(format.place);
  }
  const open = streamEventWriter(target);
  const options = { ...textOptionsOf(format, section, context), fileSizeBytes };
  return { fileName, open: async (...claim) => new EventSink(await open(...claim), options) };
}
