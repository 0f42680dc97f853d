// Which changes the FILE and MAP entries take.
import { constant, list, oneOf, optional } from '../syntax/combinators.ts';
import { sourcePattern } from '../syntax/table-names.ts';
import { BOTH, EXTRACT, parameter, REPLICAT, toggle, variants } from './declaration.ts';

const fileOperations = optional(
  list(
    oneOf('CREATE', 'ALTER', 'PURGE', 'PURGEDATA', 'RENAME', 'SETMODE', 'CONTROL', 'CHANGELABEL'),
  ),
);

export const SELECTION_PARAMETERS = [
  toggle('GETINSERTS', BOTH, 'built', { summary: 'Takes inserts.', initially: true }),
  toggle('GETUPDATES', BOTH, 'built', { summary: 'Takes updates.', initially: true }),
  toggle('GETDELETES', BOTH, 'built', { summary: 'Takes deletes.', initially: true }),
  toggle('GETUPDATEAFTERS', BOTH, 'built', {
    summary: 'Takes the record as an update left it.',
    initially: true,
  }),
  toggle('GETUPDATEBEFORES', BOTH, 'built', {
    summary: 'Takes the record as an update found it.',
    initially: false,
  }),
  toggle('GETCOMPS', EXTRACT, 'built', {
    summary: 'Takes updates that hold only part of the record.',
    initially: true,
  }),
  toggle('GETNETCHANGES', EXTRACT, 'built', {
    summary: 'Cuts an update down to its key and the fields that it changed.',
    initially: false,
  }),
  toggle('COMPRESSDELETES', EXTRACT, 'built', {
    summary: 'Cuts a delete down to its key.',
    initially: false,
  }),
  toggle('FETCHCOMPS', EXTRACT, 'built', {
    summary: 'Fills the gaps of a compressed update from the file.',
    initially: false,
  }),
  toggle('FETCHLASTIMAGE', EXTRACT, 'built', {
    summary: 'Replaces a compressed update with the record as the file has it now.',
    initially: false,
  }),
  toggle('READTHRULOCKS', EXTRACT, 'built', {
    summary: 'Fetches a record without waiting for its lock.',
    initially: false,
  }),
  toggle('FILLSHORTRECS', EXTRACT, 'built', {
    summary: 'Pads a short record to the length of its layout.',
    initially: false,
  }),
  toggle('FILTERVIEW', EXTRACT, 'built', {
    summary: "Drops an update that touches none of a view's columns.",
    initially: true,
  }),
  toggle('GETAPPLOPS', EXTRACT, 'built', {
    summary: 'Takes the changes that programs other than Replicat made.',
    initially: true,
  }),
  toggle('GETREPLICATES', EXTRACT, 'built', {
    summary: 'Takes the changes that Replicat made.',
    initially: false,
  }),
  toggle('GETNEWCOLUMNS', BOTH, 'built', {
    summary: 'Takes the news that a table has gained a column.',
    initially: true,
  }),
  variants('GETFILEOPS', BOTH, 'built', {
    summary: 'Takes operations on whole files: all kinds, or those listed.',
    forms: {
      GETFILEOPS: { on: constant(true), operations: fileOperations },
      IGNOREFILEOPS: { on: constant(false), operations: fileOperations },
    },
    scope: 'all',
  }),
  toggle('GETCREATES', BOTH, 'built', {
    summary: 'Takes the creation of a file.',
    initially: false,
  }),
  toggle('GETALTKEYS', EXTRACT, 'built', {
    summary: 'Follows the creation of a file with that of its alternate key files.',
    initially: true,
  }),
  toggle('GETALTERS', BOTH, 'built', {
    summary: "Takes a change of a file's attributes.",
    initially: false,
  }),
  toggle('GETSETMODES', BOTH, 'built', {
    summary: "Takes a change of a file's security alone. GETALTERS includes it.",
    initially: false,
  }),
  toggle('GETCHANGELABELS', BOTH, 'built', {
    summary: "Takes a change of a file's code, auditing or extents alone. GETALTERS includes it.",
    initially: false,
  }),
  toggle('GETRENAMES', BOTH, 'built', {
    summary: 'Takes the renaming of a file.',
    initially: false,
  }),
  toggle('GETPURGES', BOTH, 'built', {
    summary: 'Takes the removal of a file.',
    initially: false,
  }),
  toggle('GETPURGEDATAS', BOTH, 'built', {
    summary: 'Takes the emptying of a file.',
    initially: true,
  }),
  toggle('GETPARTONLYPURGEDATAS', BOTH, 'built', {
    summary: 'Takes the emptying of a single partition.',
    initially: false,
  }),
  parameter('GETDEFAULTS', BOTH, 'built', {
    summary: 'Puts the toggles for kinds of change back as they were at the top of the file.',
  }),
  variants('FILEEXCLUDE', EXTRACT, 'built', {
    summary: 'Keeps these files out of the wildcards of the current trail.',
    forms: { FILEEXCLUDE: { files: sourcePattern }, TABLEEXCLUDE: { files: sourcePattern } },
  }),
  parameter('MAPEXCLUDE', REPLICAT, 'built', {
    summary: 'Keeps these source files out of the wildcards of every MAP.',
    syntax: { files: sourcePattern },
  }),
  parameter('FILERESOLVE', EXTRACT, 'built', {
    summary:
      'Chooses whether wildcards match the files that exist at the start, later ones, or both.',
    syntax: { when: oneOf('DYNAMIC', 'IMMEDIATE', 'BOTH') },
    scope: 'latest',
  }),
];
