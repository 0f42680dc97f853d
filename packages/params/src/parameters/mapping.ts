// FILE, TABLE and MAP, and the parameters that shape their column maps.
import { column, expression } from '../expressions/grammar.ts';
import {
  after,
  bracketed,
  checked,
  either,
  fields,
  keywordOr,
  list,
  oneOf,
  optional,
  parenthesized,
} from '../syntax/combinators.ts';
import {
  definitionName,
  fileName,
  subvolumeName,
  volumeName,
  volumePattern,
} from '../syntax/names.ts';
import { choice, flag, inert, options, repeatable, required } from '../syntax/options.ts';
import { renamedPattern, sourcePattern, targetName, targetPattern } from '../syntax/table-names.ts';
import { character, integer, matching, quoted, text, value } from '../syntax/values.ts';
import { columnMap, filter, keyColumns, namedValues, query, range } from './clauses.ts';
import { columnsByOperation, conflictRule } from './conflicts.ts';
import { BOTH, EXTRACT, parameter, REPLICAT, toggle, variants } from './declaration.ts';
import { errorRule } from './errors.ts';

const sharedOptions = {
  DEF: definitionName,
  DICTIONARY: subvolumeName,
  TARGETDEF: definitionName,
  TARGETDICT: subvolumeName,
  WHERE: parenthesized(expression),
  FILTER: repeatable(filter),
  RANGE: range,
  COLMAP: columnMap,
  NOCOLMAP: flag,
  KEYCOLS: keyColumns,
  SQLEXEC: repeatable(query),
  EXITPARAM: quoted('text'),
  USESOURCERECLENGTH: flag,
  USETARGETDEFLENGTH: flag,
};

const sharedConflicts = [
  ['COLMAP', 'NOCOLMAP'],
  ['USETARGETDEFLENGTH', 'NOCOLMAP'],
  ['USESOURCERECLENGTH', 'USETARGETDEFLENGTH'],
] as const;

/** `0`, `2 - 5` or `10 - L`, where L is the last partition. */
const partitionNumbers = value(
  'partition range',
  (written) => {
    const [first = 0, last = first] = written
      .split('-')
      .map((end) => (/l/i.test(end) ? Infinity : Number(end)));
    return first <= last ? { first, last } : undefined;
  },
  /(?:\d+|L)(?:\s*-\s*(?:\d+|L))?/iy,
);

const fileEntry = {
  source: sourcePattern,
  options: options(
    {
      TARGET: renamedPattern,
      ...sharedOptions,
      TOKENS: namedValues,
      GETBEFORECOLS: columnsByOperation,
      ALTNAME: fileName,
      AUTOTRUNCATE: flag,
      COMPRESSDELETES: flag,
      EXITMAP: flag,
      PARTITIONS: parenthesized(list(either(/[\\$]/y, volumeName, partitionNumbers))),
      SQLNAME: text('table alias'),
      TARGETNAME: renamedPattern,
    },
    {
      exclusive: [
        ...sharedConflicts,
        ['EXITMAP', 'COLMAP'],
        ['EXITMAP', 'NOCOLMAP'],
        ['EXITMAP', 'USETARGETDEFLENGTH'],
        ['EXITMAP', 'USESOURCERECLENGTH'],
      ],
      aliases: { EXITPARAMS: 'EXITPARAM' },
    },
  ),
};

export const partitionMap = { from: volumePattern, to: volumePattern };

const mapLabel = checked(
  text('label'),
  (label) => Buffer.byteLength(label) > 32 && 'a MAPID holds up to 32 bytes',
);

const mapOptions = {
  TARGET: required(targetPattern),
  ...sharedOptions,
  ALTFILECHAR: integer('position', 2, 8),
  COMPENSCRIBEMAPS: flag,
  NOCOMPENSCRIBEMAPS: flag,
  CREATETEMPLATE: targetName,
  DEFERREDRESOLUTION: flag,
  DETECTLOCKS: flag,
  EXCEPTIONSONLY: flag,
  HANDLECOLLISIONS: flag,
  NOHANDLECOLLISIONS: flag,
  INSERTALLRECORDS: flag,
  MAPID: mapLabel,
  PARTIALCOLSOK: flag,
  PARTMAP: repeatable(bracketed(fields(partitionMap))),
  REPERROR: repeatable(errorRule),
  RESOLVECONFLICT: repeatable(conflictRule),
  COMPARECOLS: columnsByOperation,
  SHOWSYNTAX: flag,
  SQLNAME: text('table alias'),
  UNMAPPEDALTFILECREATES: oneOf('ALTFILEVOL', 'PRIMARYVOL'),
  USEALTKEY: bracketed(text('key specifier')),
};

const mapRules = {
  exclusive: [
    ...sharedConflicts,
    ['COMPENSCRIBEMAPS', 'NOCOMPENSCRIBEMAPS'],
    ['HANDLECOLLISIONS', 'NOHANDLECOLLISIONS'],
    ['KEYCOLS', 'USEALTKEY'],
  ],
  aliases: { EXITPARAMS: 'EXITPARAM' },
} as const;

/** How arrays and repeated names become columns. `onLength` gives the options on long names a status. */
const expansionWith = (onLength: typeof inert) =>
  options(
    {
      USEDASH: flag,
      USEBRACKETS: flag,
      USEUNDERSCORE: flag,
      USETWOUNDERSCORES: flag,
      NOEXPANSION: flag,
      ZEROFILL: keywordOr(['ARRAYWIDTH'], integer('width', 1, 30)),
      ARRAYWIDTH: flag,
      INCLUDEREDEFS: flag,
      OMITREDEFS: flag,
      EXPANDGROUPARRAYS: flag,
      NOEXPANDGROUPARRAYS: flag,
      RESOLVEDUPINDEX: flag,
      RESOLVEDUPALPHAINDEX: flag,
      RESOLVEDUPGROUP: flag,
      RESOLVEDUPFULLNAME: flag,
      NORESOLVEDUPS: flag,
      MAXCOLNAMELEN: onLength(integer('length', 1)),
      FIXLONGNAMES: onLength(flag),
      NOFIXLONGNAMES: onLength(flag),
    },
    {
      exclusive: [
        ['USEDASH', 'USEBRACKETS', 'USEUNDERSCORE', 'USETWOUNDERSCORES', 'NOEXPANSION'],
        ['ZEROFILL', 'ARRAYWIDTH'],
        ['RESOLVEDUPINDEX', 'RESOLVEDUPALPHAINDEX', 'RESOLVEDUPGROUP', 'NORESOLVEDUPS'],
        ['RESOLVEDUPINDEX', 'RESOLVEDUPALPHAINDEX', 'RESOLVEDUPFULLNAME', 'NORESOLVEDUPS'],
        ['INCLUDEREDEFS', 'OMITREDEFS'],
        ['EXPANDGROUPARRAYS', 'NOEXPANDGROUPARRAYS'],
        ['FIXLONGNAMES', 'NOFIXLONGNAMES'],
      ],
      aliases: { INCLUDREDEFS: 'INCLUDEREDEFS' },
    },
  );

export const expansion = expansionWith((syntax) => syntax);

const affix = matching('text', /^[\w$#^-]+$/);

const exactNumber = matching('number', /^-?\d+(\.\d+)?$/);

/** After a replacement, NULL keeps it for the columns that cannot be NULL. */
const nullWherePossible = optional(oneOf('NULL'));

export const MAPPING_PARAMETERS = [
  variants('FILE', EXTRACT, 'built', {
    summary: 'Sends the changes of these files or tables to the trail named above.',
    forms: { FILE: fileEntry, TABLE: fileEntry },
    runsOn: true,
  }),
  parameter('MAP', REPLICAT, 'built', {
    summary: 'Applies the changes of these source files to a target.',
    syntax: {
      source: sourcePattern,
      options: options(
        { ...mapOptions, MAPEXCEPTION: parenthesized(options(mapOptions, mapRules)) },
        mapRules,
      ),
    },
    runsOn: true,
  }),
  parameter('ASSUMETARGETDEFS', REPLICAT, 'built', {
    summary:
      'States that each source has the layout of its target; optional, as trails carry layouts.',
  }),
  parameter('SOURCEDEFS', BOTH, 'built', {
    summary: 'Takes the layouts of source files from a file that DEFGEN wrote.',
    syntax: { file: fileName },
    scope: 'all',
  }),
  parameter('DICTIONARY', BOTH, 'built', {
    summary: 'Names the DDL dictionary in which later DEF and TARGETDEF options are looked up.',
    syntax: { subvolume: subvolumeName },
    scope: 'latest',
  }),
  parameter('EXPANDDDL', BOTH, 'built', {
    summary: 'Chooses how the elements of an array are named, and whether redefinitions count.',
    // A map or a format takes names of any length.
    syntax: { options: expansionWith(inert) },
    scope: 'latest',
  }),
  parameter('COLMATCH', BOTH, 'built', {
    summary: 'Pairs columns whose names differ, for the default maps of the entries that follow.',
    syntax: {
      rule: choice({
        NAMES: fields({ target: column, source: after('=', column) }),
        PREFIX: affix,
        SUFFIX: affix,
        RESET: flag,
      }),
    },
    scope: 'all',
  }),
  parameter('REPLACEBADCHAR', BOTH, 'built', {
    summary: 'Chooses what stands in for a character that cannot be printed.',
    syntax: {
      replacement: keywordOr(['SPACE', 'NULL', 'NONE', 'UNPRINTABLE'], character),
      orNull: nullWherePossible,
    },
  }),
  parameter('REPLACEBADNUM', BOTH, 'built', {
    summary: 'Chooses what stands in for a numeric field that holds no number.',
    syntax: {
      replacement: keywordOr(['NULL', 'UNPRINTABLE'], exactNumber),
      orNull: nullWherePossible,
    },
  }),
  toggle('Y2KCENTURYADJUSTMENT', BOTH, 'built', {
    summary: 'Reads a century of 00 as 19 or 20, going by the year.',
    initially: true,
  }),
];
