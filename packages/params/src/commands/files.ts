// The commands for trails, layouts, reports and parameter files.
import { parseFileName, parseGroupName, type FileName, type GroupName } from '@trailgate/layouts';
import { expansion } from '../parameters/mapping.ts';
import type { Syntax } from '../syntax/combinators.ts';
import {
  definitionName,
  fileName,
  groupName,
  installedName,
  subvolumeName,
  trailName,
  trailPattern,
} from '../syntax/names.ts';
import { flag, options, repeatable, required } from '../syntax/options.ts';
import { streamUrl } from '../syntax/stream-urls.ts';
import {
  extents,
  matching,
  megabytes,
  owner,
  positiveCount,
  security,
  text,
} from '../syntax/values.ts';
import { command } from './declaration.ts';

const writer = { EXTRACT: required(groupName) };
const size = { MEGABYTES: megabytes };
const attributes = {
  ...size,
  EXTENTS: extents,
  MAXFILES: positiveCount,
  OWNER: owner,
  SECURE: security,
};
const stream = { STREAM: required(streamUrl) };
const ONE_SIZE = { exclusive: [['EXTENTS', 'MEGABYTES']] } as const;

export const TRAIL_COMMANDS = [
  command('ADD EXTTRAIL', 'built', {
    summary: 'Creates a trail on this node, and names the Extract that writes it.',
    syntax: {
      trail: trailName,
      options: options({ ...writer, ...attributes }, ONE_SIZE),
    },
  }),
  command('ADD RMTTRAIL', 'built', {
    summary: 'Registers a trail on another node, and names the Extract that writes it.',
    syntax: { trail: trailName, options: options({ ...writer, ...size }) },
  }),
  command('ALTER EXTTRAIL', 'built', {
    summary: "Changes a local trail's options.",
    syntax: {
      trail: trailName,
      options: options({ EXTRACT: groupName, ...attributes }, ONE_SIZE),
    },
  }),
  command('ALTER RMTTRAIL', 'built', {
    summary: "Changes the size of a remote trail's files.",
    syntax: { trail: trailName, options: options(size) },
  }),
  command('INFO EXTTRAIL', 'built', {
    summary: 'Shows the writer, size and position of local trails.',
    syntax: { trail: trailPattern },
  }),
  command('INFO RMTTRAIL', 'built', {
    summary: 'Shows the writer, size and position of remote trails.',
    syntax: { trail: trailPattern },
  }),
  command('DELETE EXTTRAIL', 'built', {
    summary: 'Unregisters local trails, and with ! deletes their files too.',
    syntax: { trail: trailPattern, options: options({ '!': flag }) },
  }),
  command('DELETE RMTTRAIL', 'built', {
    summary: 'Unregisters remote trails, and leaves their files.',
    syntax: { trail: trailPattern },
  }),
  command('INFO HOLDS', 'built', {
    summary: 'Lists the readers of a trail on NATS, and the first file that each needs.',
    syntax: { trail: trailName, options: options(stream) },
  }),
  command('DELETE HOLD', 'built', {
    summary: 'Has a trail on NATS keep no files for a reader that is gone, or stands by.',
    syntax: {
      trail: trailName,
      options: options({ ...stream, ID: required(text('hold')) }),
    },
  }),
];

const definitionPattern = matching('definition', /^[\w^*?-]+$/);

export const LAYOUT_COMMANDS = [
  command('CAPTURE TABLEDEFS', 'built', {
    summary: 'Shows the columns of a table, or of a file as a dictionary record describes it.',
    syntax: {
      file: fileName,
      options: options(
        {
          DICTIONARY: subvolumeName,
          RECORD: definitionName,
          OPTIONS: options(
            { EXCLUDESYSTEM: flag, INCLUDESYSTEM: flag, EXPANDDDL: expansion },
            { exclusive: [['EXCLUDESYSTEM', 'INCLUDESYSTEM']], nested: true },
          ),
        },
        { aliases: { DICT: 'DICTIONARY' } },
      ),
    },
  }),
  command('INFO DDLDEFS', 'built', {
    summary: 'Lists the definitions and records of a dictionary that match the names.',
    syntax: {
      definition: definitionPattern,
      options: options(
        {
          DICT: required(subvolumeName),
          DDLDEFS: repeatable(definitionPattern),
          DEFSONLY: flag,
          RECSONLY: flag,
        },
        { exclusive: [['DEFSONLY', 'RECSONLY']], aliases: { DICTIONARY: 'DICT' } },
      ),
    },
  }),
];

const LONGEST_FILE_NAME = 8;

/** What VIEW names. Only the node knows which groups exist, so each reading is given. */
export interface ViewedFile {
  /** The group of that name, whose own PARAMS or REPORT comes first. */
  readonly group: GroupName | undefined;
  /** For `EXTCARD3`: the group EXTCARD, and its aged report number 3. */
  readonly aged: { readonly group: GroupName; readonly generation: number } | undefined;
  /** The file of that name, if there is no such group. */
  readonly file: FileName;
}

function groupOrFileIn(place: 'parameterSubvolume' | 'reportSubvolume'): Syntax<ViewedFile> {
  return installedName('group or file name', place, (name, subvolume) => {
    const [, group, generation] = /^([A-Z][A-Z0-9]{0,9})(\d)$/i.exec(name) ?? [];
    const isGroup = /^[A-Z][A-Z0-9]{0,9}$/i.test(name);
    return {
      file: parseFileName(isGroup || group ? name.slice(0, LONGEST_FILE_NAME) : name, subvolume),
      group: isGroup ? parseGroupName(name) : undefined,
      aged: group ? { group: parseGroupName(group), generation: Number(generation) } : undefined,
    };
  });
}

const parameterFile = groupOrFileIn('parameterSubvolume');

export const VIEW_COMMANDS = [
  command('VIEW REPORT', 'built', {
    summary: "Shows a group's report; a digit after the name picks that of an earlier run.",
    syntax: { report: groupOrFileIn('reportSubvolume') },
  }),
  command('EDIT PARAMS', 'built', {
    summary: 'Opens a parameter file in the editor that $VISUAL or $EDITOR names, and checks it.',
    syntax: { params: parameterFile },
  }),
  command('VIEW PARAMS', 'built', {
    summary: 'Shows a parameter file.',
    syntax: { params: parameterFile },
  }),
];
