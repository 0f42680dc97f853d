import {
  after,
  checked,
  fields,
  meaning,
  oneOf,
  optional,
  shownAs,
  type Syntax,
} from '../syntax/combinators.ts';
import { groupPattern, processPattern } from '../syntax/names.ts';
import { options } from '../syntax/options.ts';
import type { Scanner } from '../syntax/scanner.ts';
import { positiveCount } from '../syntax/values.ts';
import { endOfString, QUOTE, stringValue } from '../text/lexical.ts';
import { command } from './declaration.ts';

const LONGEST_TEXT = 1000;

const MARKER_COMMAND = /^(TACLCMD|GROUPCMD) (EXTRACT|REPLICAT) ([A-Z0-9*?]+) (.+)$/;

/** What a marker tells the groups that it names to do. */
export interface MarkerCommand {
  readonly kind: 'TACLCMD' | 'GROUPCMD';
  readonly program: 'EXTRACT' | 'REPLICAT';
  /** A name or a wildcard. */
  readonly group: string;
  readonly line: string;
}

/** A command travels as its marker's text, in the one spelling that ADD MARKER gives it. */
export function markerCommandIn(text: string): MarkerCommand | undefined {
  const [, kind, program, group, line] = MARKER_COMMAND.exec(text) ?? [];
  const isSound = kind === 'TACLCMD' || (program === 'REPLICAT' && line === 'CLOSEFILES');
  return isSound ? ({ kind, program, group, line } as MarkerCommand) : undefined;
}

const taclLine: Syntax<string> = {
  usage: '<TACL command>',
  read(scanner) {
    const { text } = restOfLine(scanner);
    if (text.trim()) return text;
    throw scanner.expected('a TACL command');
  },
};

const COMMAND_FORMS = {
  TACLCMD: fields({
    program: shownAs(
      '{EXTRACT | REPLICAT}',
      meaning({ EXTRACT: 'EXTRACT', REPLICAT: 'REPLICAT', EXT: 'EXTRACT', REP: 'REPLICAT' }),
    ),
    group: groupPattern,
    line: taclLine,
  }),
  GROUPCMD: fields({
    program: shownAs('REPLICAT', meaning({ REPLICAT: 'REPLICAT', REP: 'REPLICAT' })),
    group: groupPattern,
    line: oneOf('CLOSEFILES'),
  }),
};

const markerText: Syntax<string> = {
  usage: '[<text> | <option>]',
  options: COMMAND_FORMS,
  read(scanner) {
    const form = scanner.acceptKeyword(['TACLCMD', 'GROUPCMD']);
    if (form) {
      const { program, group, line } = COMMAND_FORMS[form].read(scanner);
      return `${form} ${program} ${group} ${line}`;
    }
    const { typed, text } = restOfLine(scanner);
    // Text stays text: it keeps its quotes if without them it would be taken for a command.
    return markerCommandIn(text) ? typed : text;
  },
};

/** Its `text` is what it says if it is all one string, and otherwise as it was typed. */
function restOfLine(scanner: Scanner): { typed: string; text: string } {
  const opensString = scanner.peek(QUOTE) !== undefined;
  const typed = scanner.take(/.*/sy) ?? '';
  const isString = opensString && endOfString(typed, 0) === typed.length;
  return { typed, text: isString ? stringValue(typed) : typed };
}

export const MARKER_COMMANDS = [
  command('ADD MARKER', 'built', {
    summary: 'Puts a marker among the changes, to be noticed or acted on downstream.',
    syntax: {
      logger: optional(after('LOGGER', processPattern), /LOGGER\b/iy),
      text: checked(
        markerText,
        ({ length }) =>
          length > LONGEST_TEXT && `a marker takes at most ${LONGEST_TEXT} characters`,
      ),
    },
  }),
  command('INFO MARKER', 'built', {
    summary: 'Lists the markers that the programs of this node have processed, newest first.',
    syntax: { options: options({ COUNT: positiveCount }) },
  }),
];
