// What is wrong with the entries of an output, for this Extract's source, before a record is read.
import type { Fault, Place } from '@trailgate/diagnostics';
import { hasWildcard } from '@trailgate/layouts';
import { callsUserExit, FaultLog } from '@trailgate/mapping';
import type { FileEntry, Option, ToggleName } from '@trailgate/params';
import type { Context } from '../context.ts';
import { isHeading, type Section } from '../outputs/sections.ts';
import { refusal } from '../refusal.ts';
import { targetOf } from './compiled-entry.ts';
import type { EntryFiles } from './entry-files.ts';
import { feedOf, writtenAbove, type Feed } from './feed.ts';
import { fetches } from './fetcher.ts';
import { LocalDefinition } from './local-files.ts';
import { isFormatted } from './makers.ts';
import { requirePartitions } from './partitions.ts';

const FEEDS: Record<Feed, string> = {
  audit: 'reads the audit',
  load: 'is an initial load',
  trail: 'reads a trail',
  files: 'reads a sequence of files',
  postgres: 'reads PostgreSQL',
};

/** The parameters and options that mean something for only some sources. */
const FEEDS_OF: Record<string, readonly Feed[]> = {
  PASSTHRU: ['trail'],
  ALTNAME: ['trail', 'files'],
  AUTOTRUNCATE: ['load', 'audit', 'trail', 'postgres'],
  PARTITIONS: ['audit', 'load'],
  FILERESOLVE: ['audit', 'load'],
  VERSIONERR: ['audit', 'trail'],
  COMPRESSDELETES: ['audit', 'trail', 'postgres'],
  GETNETCHANGES: ['audit', 'trail', 'postgres'],
  FETCHCOMPS: ['audit', 'trail'],
  FETCHLASTIMAGE: ['audit', 'trail'],
};

/** The toggles that have an entry alter records, or look at their files. */
const REWORKING: readonly ToggleName[] = [
  'COMPRESSDELETES',
  'GETNETCHANGES',
  'FETCHCOMPS',
  'FETCHLASTIMAGE',
  'FILLSHORTRECS',
];

/** A parameter that is in force for an entry, or an option of the entry. */
interface Wish {
  readonly name: string;
  readonly place: Place;
}

type Check = (entry: FileEntry, setting: Setting) => Fault[];

interface Setting {
  readonly section: Section;
  readonly files: EntryFiles;
  readonly context: Context;
}

const CHECKS: readonly Check[] = [
  unfitForFeed,
  unfitForPassThru,
  unfitForFormat,
  contradictions,
  unfitForFiles,
];

export function faultsOfSection(setting: Setting): readonly Fault[] {
  const { section, files } = setting;
  const found = [
    ...section.entries.flatMap((entry) => CHECKS.flatMap((check) => check(entry, setting))),
    ...idleParameters(setting),
    ...idleExclusions(section, files),
  ];
  // A parameter above several entries is at fault just once.
  return [...new Map(found.map((fault) => [fault.message, fault])).values()];
}

function optionsOf({ options }: FileEntry): Wish[] {
  const given: [string, Option<unknown> | readonly Option<unknown>[]][] = Object.entries(options);
  return given.flatMap(([name, option]) => [option].flat().map(({ place }) => ({ name, place })));
}

function togglesOf(entry: FileEntry, names: readonly ToggleName[], context: Context): Wish[] {
  return names.flatMap(
    (name) => (entry.settings[name] && writtenAbove(entry, name, context)) || [],
  );
}

function unfitForFeed(entry: FileEntry, { context }: Setting): Fault[] {
  const { FILERESOLVE, PASSTHRU } = entry.settings;
  const feed = feedOf(context);
  return [
    ...optionsOf(entry),
    ...togglesOf(entry, ['PASSTHRU', ...REWORKING], context),
    ...(FILERESOLVE && FILERESOLVE.when !== 'DYNAMIC' ? [FILERESOLVE] : []),
    ...(PASSTHRU ? [] : context.statements.filter(({ name }) => name === 'VERSIONERR')),
  ].flatMap(({ name, place }) => {
    const feeds = FEEDS_OF[name];
    if (!feeds || feeds.includes(feed)) return [];
    return refusal(
      `${name} means nothing to an Extract that ${FEEDS[feed]}`,
      `Remove it: it is for one that ${feeds.map((each) => FEEDS[each]).join(' or ')}.`,
    ).at(place);
  });
}

function unfitForPassThru(entry: FileEntry, { context }: Setting): Fault[] {
  if (!entry.settings.PASSTHRU) return [];
  const remedy = 'Remove it, or give NOPASSTHRU above the entry.';
  return [
    ...optionsOf(entry),
    ...togglesOf(entry, REWORKING, context),
    ...context.statements.filter(callsUserExit),
  ].map(({ name, place }) =>
    refusal(`${name} cannot go with PASSTHRU, which leaves records as they are`, remedy).at(place),
  );
}

function unfitForFormat(entry: FileEntry): Fault[] {
  const { AUTOTRUNCATE, SQLNAME } = entry.options;
  const misfit = isFormatted(entry) ? AUTOTRUNCATE : SQLNAME;
  if (!misfit) return [];
  const fault = isFormatted(entry)
    ? refusal('AUTOTRUNCATE is for Replicat, which reads no formatted output', 'Remove it.')
    : refusal('SQLNAME is only for formatted output', 'To rename records, give TARGETNAME.');
  return [fault.at(misfit.place)];
}

function contradictions(entry: FileEntry, { files, context }: Setting): Fault[] {
  const { settings, place } = entry;
  if (fetches(entry) && settings.GETNETCHANGES) {
    const problem = 'GETNETCHANGES would cut out what this entry fetches';
    return [refusal(problem, 'Give IGNORENETCHANGES or NOFETCHCOMPS above it.').at(place)];
  }
  const view = files.viewOf(entry);
  const takesCompressed = view?.table.auditCompress && (settings.GETCOMPS || fetches(entry));
  return view?.needsWholeUpdates && takesCompressed && feedOf(context) === 'audit'
    ? [
        refusal(
          `compressed updates do not tell which rows enter or leave ${view.definition.name}`,
          `In SQLCI: ALTER TABLE ${view.table.name} NO AUDITCOMPRESS;`,
        ).at(place),
      ]
    : [];
}

/** Tries the entry on those of its files that the general check of parameters does not know. */
function unfitForFiles(entry: FileEntry, { files, context }: Setting): Fault[] {
  const { node, mapper } = context;
  const { PARTITIONS } = entry.options;
  const log = new FaultLog();
  const existing = files.existing(entry);
  if (PARTITIONS) {
    log.attempt(PARTITIONS.place, () => requirePartitions(PARTITIONS.value, existing, node));
  }
  for (const file of resolvesAtStart(entry) ? existing : []) {
    const source = new LocalDefinition(node, file);
    log.attempt(entry.place, () => mapper.check(entry, source, targetOf(entry, source, node)));
  }
  return log.faults;
}

export function resolvesAtStart({ source, settings: { FILERESOLVE } }: FileEntry): boolean {
  return hasWildcard(source) && FILERESOLVE !== undefined && FILERESOLVE.when !== 'DYNAMIC';
}

function idleParameters({ context: { statements } }: Setting): Fault[] {
  const entries = statements.filter((statement) => statement.name === 'FILE');
  return statements.flatMap((statement) => {
    const { name, place } = statement;
    if (statement.name === 'READTHRULOCKS' && statement.on && !entries.some(fetches)) {
      const remedy = 'Give FETCHCOMPS or FETCHLASTIMAGE, or remove it.';
      return refusal('READTHRULOCKS does nothing where no entry fetches', remedy).at(place);
    }
    if (name === 'VERSIONERR' && entries.every(({ settings }) => settings.PASSTHRU)) {
      return refusal('VERSIONERR does nothing under PASSTHRU', 'Remove one of the two.').at(place);
    }
    return [];
  });
}

function idleExclusions({ preceding, entries }: Section, { exclusions }: EntryFiles): Fault[] {
  const isFirst = !preceding.some(isHeading);
  return [
    ...(isFirst ? preceding.filter(({ name }) => name === 'FILEEXCLUDE') : []),
    ...(entries.some(({ source }) => hasWildcard(source)) ? [] : exclusions),
  ].map(({ place }) =>
    refusal(
      'there is no wildcard here to exclude files from',
      'Put it under the trail or file whose entries it is to narrow.',
    ).at(place),
  );
}
