import type { FileEntry, ToggleName } from '@trailgate/params';
import type { Context } from '../context.ts';

/** Where an Extract's records come from. Only those of `audit` and `load` are of this node's files. */
export type Feed = 'audit' | 'load' | 'trail' | 'files' | 'postgres';

export function feedOf({ group: { source }, statements }: Context): Feed {
  if (statements.some(({ name }) => name === 'SOURCEDB')) return 'postgres';
  // An Extract is a task only under EXTFILESOURCE, whose file holds the blocks of a trail.
  return source.kind === 'task' || source.kind === 'oracle' ? 'trail' : source.kind;
}

export function isLocal(feed: Feed): boolean {
  return feed === 'audit' || feed === 'load';
}

/** The toggle as it was last written above an entry, for those whose default goes by the feed. */
export function writtenAbove(
  entry: FileEntry,
  toggle: ToggleName,
  { statements }: Context,
): Context['statements'][number] | undefined {
  return statements.slice(0, statements.indexOf(entry)).findLast(({ name }) => name === toggle);
}
