import { Fault } from '@trailgate/diagnostics';
import type { GroupExit } from '@trailgate/runtime';
import type { Context } from '../context.ts';
import type { Selections } from '../selection/index.ts';
import { batchDestination } from './batches/index.ts';
import type { Destination } from './destination.ts';
import { fileDestination, writesFiles } from './files/index.ts';
import { Output } from './output.ts';
import type { Section } from './sections.ts';
import { streamDestination } from './streams.ts';
import { taskDestination } from './tasks.ts';
import { trailDestination } from './trails/index.ts';

export function outputOf(
  section: Section,
  context: Context,
  selections: Selections,
  exit: GroupExit | undefined,
): Output {
  const { group, groups } = context;
  const lastKnown = groups.progressOf(group).position;
  // An output that holds no position yet needs the whole of a load, or of a transaction.
  const start = group.source.kind === 'load' ? group.start : { ...lastKnown, partial: undefined };
  const isUntracked = context.statements.some(({ name }) => name === 'EXCLUDEGGSTRANSRECS');
  try {
    return new Output({
      name: section.name,
      destination: destinationOf(section, context),
      ...selections.of(section),
      exit,
      tracksNetwork: !!section.binding && !isUntracked,
      claim: { ...groups.claimOf(group), rank: section.remote?.rank },
      start: section.binding?.start ?? start,
      lastKnown,
      context,
    });
  } catch (error) {
    throw error instanceof Fault && !error.details.place ? error.at(section.heading.place) : error;
  }
}

function destinationOf(section: Section, context: Context): Destination {
  if (section.stream) return streamDestination(section, section.stream, context);
  if (writesFiles(section)) return fileDestination(section, context);
  if (section.heading.name === 'RMTTASK') return taskDestination(section, section.heading, context);
  if (section.binding) return trailDestination(section, section.binding, context);
  return batchDestination(section, context);
}
