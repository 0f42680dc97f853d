// The parameters that act on the parameter file itself.
import { parseFileName } from '@trailgate/layouts';
import { after, bracketed, fields, remainingWords, shownAs } from '../syntax/combinators.ts';
import { installedName } from '../syntax/names.ts';
import { value } from '../syntax/values.ts';
import { BOTH, parameter, PROGRAMS, toggle, variants } from './declaration.ts';

const variableName = value('variable', (name) => (/^\w+$/.test(name) ? name : undefined), /\w+/y);
const variableValue = value('value', (given) => given, /[^\s)]+/y);

/** Where the file may be: a name with no subvolume is looked for in GGSPARM, then in GGS. */
const library = {
  candidates: installedName('file name', 'parameterSubvolume', (name, subvolume) => [
    ...new Set([parseFileName(name, subvolume), parseFileName(name)]),
  ]),
};

export const LANGUAGE_PARAMETERS = [
  parameter('COMMENT', PROGRAMS, 'built', {
    summary: 'Makes a comment of the rest of the line, as -- does.',
    syntax: { text: remainingWords('text') },
  }),
  variants('INCLUDE', PROGRAMS, 'built', {
    summary: 'Reads the parameters and macros of another file at this point.',
    forms: { INCLUDE: library, OBEY: library },
  }),
  parameter('MACRO', PROGRAMS, 'built', {
    summary: 'Gives a name to text that later lines call as #name (<argument>, ...).',
    syntax: {
      definition: shownAs('#<name> [PARAMS (#<name>, ...)] BEGIN <text> END;', remainingWords('')),
    },
  }),
  parameter('MACROCHAR', PROGRAMS, 'built', {
    summary: 'Replaces # as the mark of a macro.',
    syntax: {
      mark: value(
        'punctuation mark',
        (mark) => (/^[^\w\s(),;&"'.-]$/.test(mark) ? mark : undefined),
        /\S+/y,
      ),
    },
  }),
  toggle('EMBEDDEDMACROS', PROGRAMS, 'built', {
    summary: 'Expands macros and their parameters inside strings too.',
    initially: false,
  }),
  toggle('LIST', PROGRAMS, 'built', {
    summary: 'Copies the lines that follow into the report.',
    initially: true,
  }),
  parameter('SETENV', BOTH, 'built', {
    summary: 'Sets a variable, which later lines use as ?NAME.',
    syntax: {
      variable: bracketed(fields({ name: variableName, value: after('=', variableValue) })),
    },
  }),
  parameter('GETENV', BOTH, 'built', {
    summary: 'Shows the value of a variable in the report.',
    syntax: { variable: bracketed(variableName) },
  }),
  parameter('CHECKPARAMS', BOTH, 'built', {
    summary: 'Checks the parameters, and stops before any data is read.',
  }),
];
