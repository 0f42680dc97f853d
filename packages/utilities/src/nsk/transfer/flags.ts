// What nsk load and nsk dump share.
import { advised, type Fault } from '@trailgate/diagnostics';
import { FRAMINGS, type Note } from '@trailgate/layouts';
import type { FileDefinition } from '@trailgate/nsk-emulator';
import { UsageFault, type ProgressLine } from '@trailgate/runtime';
import type { WriteOptions } from '../formats/format.ts';
import { FORMAT_NAMES, FORMATS, type FormatName } from '../formats/formats.ts';
import { encodingNamed } from '../formats/text/encodings.ts';

export const TRANSFER_OPTIONS = {
  format: { choices: FORMAT_NAMES, requiresArg: true, describe: 'How the records are written' },
  encoding: {
    type: 'string',
    requiresArg: true,
    coerce: encodingNamed,
    describe: 'Such as utf-8, utf-16, windows-1252, or EBCDIC: cp037, cp500, cp1047, cp1140',
  },
  framing: {
    choices: FRAMINGS,
    requiresArg: true,
    describe: 'Fixed: records are lines, end to end, after a 2-byte length, or after an IBM RDW',
  },
  syskeys: { type: 'boolean', describe: 'Fixed: each record starts with its SYSKEY, in 20 digits' },
} as const;

/** Refuses a flag that would have no effect. */
export function checkFlags(
  flags: Omit<WriteOptions, 'note'> & Record<string, unknown>,
  format: FormatName,
  use: 'reads' | 'writes',
  file: FileDefinition,
): void {
  const formatsFor = (option: string): FormatName[] =>
    FORMAT_NAMES.filter((name) => FORMATS[name][use].some((each) => each === option));
  for (const [option, value] of Object.entries(flags)) {
    const formats = formatsFor(option);
    if (value === undefined || formats.length === 0 || formats.includes(format)) continue;
    const flag = `--${value === false ? 'no-' : ''}${option.replace(/[A-Z]/g, '-$&').toLowerCase()}`;
    throw new UsageFault(
      `${flag} is not for the format ${format}`,
      `It is for ${formats.join(', ')}.`,
    );
  }
  const { syskeys, redefines, encoding } = flags;
  if (syskeys && !file.hasSyskey) throw new UsageFault(`${file.name} has no SYSKEYs`);
  if (redefines && format === 'fixed' && !(encoding?.kind === 'code-page' && encoding.ebcdic)) {
    throw new UsageFault(
      'fixed records hold every redefinition at once',
      'Only EBCDIC needs --redefines.',
    );
  }
}

const CHECK_THE_FORM = 'Check the layout, --format and --framing.';

/** For a fault that a load may meet, by its code: the flag that could settle it. */
const FLAG_ADVICE: Partial<Record<string, string>> = {
  'bad-encoding': 'Or name its encoding with --encoding.',
  'bad-framing': CHECK_THE_FORM,
  'invalid-field': 'Check the layout and --format. If the field is meant so, give --no-check.',
  'long-record': CHECK_THE_FORM,
  'short-record': CHECK_THE_FORM,
  'unknown-field': 'To leave it out, give --ignore and its name.',
};

export function withFlagAdvice(fault: Fault): Fault {
  const advice = FLAG_ADVICE[fault.code];
  return advice ? advised(fault, advice) : fault;
}

/** Prints each note the first time that it is made. */
export function notesOnce(progress: ProgressLine): Note {
  const printed = new Set<string>();
  return (sentence) => {
    if (printed.has(sentence)) return;
    printed.add(sentence);
    progress.clear();
    console.error(sentence);
  };
}
