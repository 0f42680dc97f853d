import { oneLine } from '@trailgate/diagnostics';
import type { CommandOf } from '@trailgate/params';
import {
  describeMarker,
  EVENT,
  formatDuration,
  formatTable,
  formatTime,
  Journal,
  MarkerHistory,
  suppressesMarkerMessages,
} from '@trailgate/runtime';
import type { Context, Outcome } from './context.ts';
import { loggersWithPrefix } from './logging/logger-control.ts';

export async function addMarker(
  context: Context,
  { text, logger }: CommandOf<'ADD MARKER'>,
): Promise<Outcome> {
  const { node } = context;
  const isQuiet = suppressesMarkerMessages(node);
  await node.allowWriting('files');
  const { id, committedAtUs } = node.files.step((step) => {
    if (!logger) return step.mark(text);
    const trails = loggersWithPrefix(context, logger).map(({ trail }) => trail);
    return step.tellLoggers(trails, { type: 'marker', text });
  });
  const marker = { node: node.name, id, addedAtUs: committedAtUs, text };
  new MarkerHistory(node).record(marker, committedAtUs / 1000);
  if (!isQuiet)
    new Journal(node, 'GGSCI').info(EVENT.markerProcessed, `Processed ${describeMarker(marker)}`);
  return { lines: ['MARKER added.'] };
}

export function infoMarkers({ node }: Context, { options }: CommandOf<'INFO MARKER'>): Outcome {
  const data = new MarkerHistory(node).all().reverse().slice(0, options.COUNT?.value);
  if (data.length === 0) return { lines: ['No marker has been processed.'], data };
  const rows = data.map(({ processedAtMs, addedAtUs, program, group, node, text }) => [
    formatTime(processedAtMs),
    formatTime(addedAtUs / 1000),
    formatDuration((processedAtMs - addedAtUs / 1000) / 1000),
    program,
    group ?? 'N/A',
    oneLine(node),
    oneLine(text),
  ]);
  const heading = ['Processed', 'Added', 'Diff', 'Prog', 'Group', 'Node', 'Text'];
  return { lines: formatTable([heading, ...rows]), data };
}
