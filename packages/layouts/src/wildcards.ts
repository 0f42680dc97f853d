import {
  checkNamePart,
  HOME_SUBVOLUME,
  nameParts,
  parseFileName,
  parseName,
  type FileName,
  type NamePart,
} from './names.ts';
import { isTableName, parseTable, spelledParts, tableName, unquoted } from './table-names.ts';

declare const pattern: unique symbol;

/** A file name whose parts may hold `*` (any run of characters) and `?` (any one). */
export type FilePattern = string & { readonly [pattern]: true };

export function hasWildcard(text: string): boolean {
  return /[*?]/.test(text.replace(/"[^"]*"/g, ''));
}

/** Every file, wherever it lies, and every table. */
export const EVERYTHING = '$*.*.*' as FilePattern;

export function parseTablePattern(text: string): FilePattern {
  return parseTable(text) as FilePattern;
}

export function parseFilePattern(text: string, defaults = HOME_SUBVOLUME): FilePattern {
  const kinds = ['volume', 'subvolume', 'file'] as const;
  return parseName(text, kinds, defaults, checkPatternPart) as FilePattern;
}

/** A part with wildcards is valid if the shortest name that it matches is. */
function checkPatternPart(part: NamePart, text: string, whole: string): void {
  const prefixed = part === 'volume' ? text.replace(/^\*/, '$*') : text;
  const shortest = prefixed
    .replace(/^([$\\]?)\*+(?![A-Z?*])/, '$1A')
    .replaceAll('*', '')
    .replaceAll('?', 'A');
  checkNamePart(part, shortest, whole);
}

/** Whether the single word `text` matches `wildcard`. Both are in upper case. */
export function matchesWildcard(wildcard: string, text: string): boolean {
  let at = 0;
  let lastStar = -1;
  let starredUpTo = 0;
  for (let index = 0; index < text.length;) {
    if (wildcard[at] === '*') {
      lastStar = at++;
      starredUpTo = index;
    } else if (wildcard[at] === '?' || wildcard[at] === text[index]) {
      at++;
      index++;
    } else if (lastStar >= 0) {
      at = lastStar + 1;
      index = ++starredUpTo;
    } else {
      return false;
    }
  }
  return /^\**$/.test(wildcard.slice(at));
}

/** What `text` has in place of the stars of `wildcard`, first to last, if it matches. */
export function starredPart(wildcard: string, text: string): string | undefined {
  const [start, end] = [wildcard.indexOf('*'), wildcard.lastIndexOf('*') + 1];
  if (start < 0 || !matchesWildcard(wildcard, text)) return undefined;
  return text.slice(start, text.length - (wildcard.length - end));
}

/** A pattern that names no node matches a file on any node. */
export function matchesFile(pattern: FilePattern, name: FileName): boolean {
  if (isTableName(name)) return pattern === EVERYTHING || matchesTable(pattern, name);
  const wanted = nameParts(inKindOf(name, pattern));
  const given = nameParts(name);
  return (
    (wanted.node === undefined || matchesWildcard(wanted.node, given.node ?? '')) &&
    matchesWildcard(wanted.volume, given.volume) &&
    matchesWildcard(wanted.subvolume, given.subvolume) &&
    matchesWildcard(wanted.file, given.file)
  );
}

/** Where `name` is a file's, a pattern of two parts is for files on the home volume. */
export function inKindOf(name: FileName, pattern: FilePattern): FilePattern {
  if (isTableName(name) || !isTableName(pattern)) return pattern;
  return `${nameParts(HOME_SUBVOLUME).volume}.${pattern.toUpperCase()}` as FilePattern;
}

function matchesTable(pattern: FilePattern, name: FileName): boolean {
  const given = spelledParts(name);
  const matches = (wanted: string, part = ''): boolean =>
    hasWildcard(wanted) ? matchesWildcard(wanted, unquoted(part)) : wanted === part;
  return spelledParts(pattern).every((wanted, index) => matches(wanted, given[index]));
}

/** The file that a TARGET names for `source`: each `*` stands for that whole part of the source. */
export function resolveTarget(target: FilePattern, source: FileName): FileName {
  if (isTableName(target)) return resolveTable(target, source);
  const { node, volume, subvolume, file } = nameParts(target);
  const from = nameParts(source);
  const parts = [
    volume.replace(/^\$?/, '$').replaceAll('*', from.volume.slice(1)),
    subvolume.replaceAll('*', from.subvolume),
    file.replaceAll('*', from.file),
  ];
  return parseFileName((node === undefined ? parts : [node, ...parts]).join('.'));
}

/** A file gives its subvolume for the schema and its own name for the table, in lower case. */
function resolveTable(target: FilePattern, source: FileName): FileName {
  const { subvolume, file } = nameParts(isTableName(source) ? source : source.toLowerCase());
  const filled = (part: string, from: string): string =>
    hasWildcard(part) ? part.replaceAll('*', () => from) : unquoted(part);
  const [schema, table] = spelledParts(target);
  return tableName(filled(schema, subvolume), filled(table, file));
}
