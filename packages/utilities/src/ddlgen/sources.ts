// The layouts that tables are wanted for, wherever they are declared.
import { didYouMean, Fault } from '@trailgate/diagnostics';
import {
  compileDdl,
  matchesFile,
  parseFilePattern,
  readDefinitions,
  requireColumn,
  withoutNode,
  type ByteRange,
  type CompileOptions,
  type DefinitionEntry,
  type FileName,
  type Layout,
  type RecordEntry,
} from '@trailgate/layouts';
import { joinRanges } from '@trailgate/mapping';
import type { FileDefinition } from '@trailgate/nsk-emulator';

export interface Source {
  /** What comments and messages call it. */
  readonly title: string;
  /** What its table is named after. */
  readonly name: string;
  readonly layout: Layout;
  /** The bytes of its key, in order. */
  readonly key: readonly ByteRange[];
  readonly hasSyskey: boolean;
}

type Entry = RecordEntry | DefinitionEntry;

export function fileSource(file: FileDefinition, layout = file.layout): Source {
  const { name, key, hasSyskey } = file;
  if (layout)
    return { title: name, name: lastPart(name), layout, key: key ? [key] : [], hasSyskey };
  throw new Fault('no-layout', `${name} has no layout`, {
    remedy: 'Name one with --dict and --record.',
  });
}

/** Those that are named, or else the records, or else, as in a copybook, the definitions. */
export function entrySources(
  entries: readonly Entry[],
  names: readonly string[],
  place: string,
): Source[] {
  const records = entries.filter(({ kind }) => kind === 'record');
  const named = names.map((name) => {
    const entry = [...records, ...entries].find((each) => each.name === name.toUpperCase());
    if (entry) return entry;
    throw notThere(place, `record or definition ${name}`, name, entries);
  });
  const chosen = [named, records, entries].find(({ length }) => length > 0);
  if (!chosen) throw new Fault('no-definition', `${place} has no record or definition`);
  return chosen.map((entry) => {
    const { file, key = file?.key } = entry.kind === 'record' ? entry : {};
    return {
      title: file?.name ?? entry.name,
      name: lastPart(file?.name ?? entry.name),
      layout: entry.layout,
      key: key ? [key] : [],
      hasSyskey: file !== undefined && !(file.type === 'key-sequenced' && key),
    };
  });
}

/** What a copybook, or a file of DDL, declares. */
export function compiledEntries(text: string, options: CompileOptions): Entry[] {
  return compileDdl(text, options).changes.flatMap((change) =>
    change.action === 'store' && change.entry.kind !== 'constant' ? change.entry : [],
  );
}

/** The tables of a definitions file that have one of these names, or all if none is given. */
export function definedSources(text: string, file: string, names: readonly string[]): Source[] {
  const tables = readDefinitions(text, file);
  const named = names.flatMap((wanted) => {
    const matching = tables.filter(({ name }) => isMeant(wanted, name.toUpperCase()));
    if (matching.length > 0) return matching;
    throw notThere(file, `table ${wanted}`, wanted, tables);
  });
  return [...new Set(names.length > 0 ? named : tables)].map(
    ({ name, layout, keyColumns, syskey }) => ({
      title: name,
      name: lastPart(name),
      layout,
      key: keyOf(layout, keyColumns),
      hasSyskey: syskey,
    }),
  );
}

export function keyOf(layout: Layout, fields: readonly string[]): ByteRange[] {
  return joinRanges(fields.map((name) => requireColumn(layout, name)));
}

function isMeant(wanted: string, name: string): boolean {
  if (!wanted.includes('$')) return [name, lastPart(name)].includes(wanted.toUpperCase());
  const pattern = parseFilePattern(wanted);
  const isOfNode = name !== withoutNode(name);
  return (
    name.includes('$') && matchesFile(isOfNode ? pattern : withoutNode(pattern), name as FileName)
  );
}

function lastPart(name: string): string {
  return name.slice(name.lastIndexOf('.') + 1);
}

function notThere(
  place: string,
  what: string,
  name: string,
  known: readonly { name: string }[],
): Fault {
  const names = known.map((each) => each.name);
  const remedy = didYouMean(name, names) ?? `It has ${names.slice(0, 10).join(', ') || 'none'}.`;
  return new Fault('no-definition', `${place} has no ${what}`, { remedy });
}
