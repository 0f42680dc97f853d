import type { Stats } from 'node:fs';
import type { Collection, Documents } from '../storage/documents.ts';

type Control = Pick<Documents, 'collection'>;
/** For each file that the last restore made: from its id on this host, to the one that it had. */
type FormerIds = Record<string, string>;

/** What a file of the host is known by under any name. */
export type IdOfFile = (stats: Stats) => string;

/**
 * A restored file has another inode, but keeps its id. Or one that had been renamed since it was read
 * would pass for new, and be read again.
 */
export function fileIdsIn(control: Control): IdOfFile {
  const former = formerIdsIn(control).get('last') ?? {};
  return (stats) => former[idOnHost(stats)] ?? idOnHost(stats);
}

/** Call it while writing. */
export function keepFileIds(control: Control, restored: readonly [Stats, id: string][]): void {
  const pairs = restored.map(([stats, id]) => [idOnHost(stats), id] as const);
  formerIdsIn(control).put('last', Object.fromEntries(pairs));
}

function formerIdsIn(control: Control): Collection<FormerIds> {
  return control.collection('restored-files');
}

/** With its birth, since the host gives the inode of a removed file to the next. */
function idOnHost({ ino, birthtimeMs }: Stats): string {
  return `${ino}.${Math.floor(birthtimeMs)}`;
}
