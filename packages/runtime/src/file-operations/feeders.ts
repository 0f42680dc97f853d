// Works back from a target to the sources that an entry would feed it with.
import {
  HOME_SUBVOLUME,
  inKindOf,
  isTableName,
  matchesWildcard,
  nameParts,
  starredPart,
  tableName,
  hasWildcard,
  type FileName,
  type FilePattern,
} from '@trailgate/layouts';
import type { Entry } from '@trailgate/mapping';
import type { Statement } from '@trailgate/params';

/** What an entry would deliver to `target`, if anything: a name or a wildcard, with no node. */
export function sourcesFeeding(entry: Entry, target: FileName): FilePattern | undefined {
  const naming = (entry.name === 'FILE' && entry.options.TARGETNAME) || entry.options.TARGET;
  const written = naming?.value ?? ((isTableName(target) ? '*.*' : '$*.*.*') as FilePattern);
  const pattern = entry.name === 'FILE' ? inKindOf(target, written) : written;
  const [takesTables, isTable] = [isTableName(entry.source), isTableName(target)];
  if (isTableName(pattern) !== isTable) return undefined;
  // A name changes its case on the way between files and tables.
  const asSource = (part: string): string => {
    if (takesTables === isTable) return part;
    return takesTables ? part.toLowerCase() : part.toUpperCase();
  };
  const [from, to] = [partsOf(entry.source), partsOf(pattern)];
  const parts = partsOf(target).map((part, at) => {
    const [wanted = '', made = ''] = [from[at], to[at]];
    if (!made.includes('*')) return made === part ? wanted : undefined;
    const original = starredPart(made, part);
    const source = original && (at === 0 ? original : asSource(original));
    return source && matchesWildcard(wanted, source) ? source : undefined;
  });
  if (parts.includes(undefined)) return undefined;
  if (!takesTables) return `$${parts.join('.')}` as FilePattern;
  const [, schema = '', table = ''] = parts;
  const spelt = hasWildcard(schema + table) ? `${schema}.${table}` : tableName(schema, table);
  return spelt as FilePattern;
}

/** A name of two parts may be that of a file on the home volume. */
function partsOf(name: string): string[] {
  const { volume, subvolume, file } = nameParts(name);
  return [(volume || nameParts(HOME_SUBVOLUME).volume).replace('$', ''), subvolume, file];
}

/** A host has many names, so only the database's own name tells two apart. */
export function mayBeOneDatabase(
  ours: readonly Statement[],
  theirs: readonly Statement[],
): boolean {
  const [one, other] = [ours, theirs].map((statements) => {
    const given = statements.find((each) => each.name === 'TARGETDB' || each.name === 'SOURCEDB');
    return given && /\/\/[^/]*\/([^?]+)/.exec(given.url)?.[1];
  });
  return !one || !other || one === other;
}
