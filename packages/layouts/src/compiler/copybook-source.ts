import { Fault } from '@trailgate/diagnostics';
import { checkDirectives } from './ddl-source.ts';
import type { CompileOptions } from './dictionary.ts';
import type { FaultLog } from '../fault-log.ts';
import type { SourceLine } from './scanner.ts';

// Fixed form: six columns for a sequence number, one for an indicator, and code up to column 72.
const INDICATOR = 6;
const CODE_END = 72;
const CARD_END = 80;
const TAB_STOP = 8;

const FORM_DIRECTIVE = /^.{0,6}\s*>>\s*SOURCE\s+(?:FORMAT\s+)?(?:IS\s+)?(FIXED|FREE)\s*$/i;
const LISTING_CONTROL = /^\s*(?:EJECT|SKIP[123])\s*(?:\.\s*)?$/i;

export function copybookLines(
  text: string,
  options: CompileOptions,
  faults: FaultLog,
): SourceLine[] {
  const lines = text.split('\n').map(expandTabs);
  const [declared] = lines.flatMap((line) => FORM_DIRECTIVE.exec(line)?.[1]?.toLowerCase() ?? []);
  const fixed = (options.form ?? declared ?? detectForm(lines)) === 'fixed';
  const code: SourceLine[] = [];

  lines.forEach((line, index) => {
    const place = { file: options.file, line: index + 1, column: fixed ? INDICATOR + 1 : 1 };
    if (line.startsWith('?')) return checkDirectives(line, { ...place, column: 1 }, faults);
    const { indicator, text } = fixed ? splitFixed(line) : splitFree(line);
    if ('*/Dd'.includes(indicator) || text.trim() === '') return;
    if (LISTING_CONTROL.test(text) || FORM_DIRECTIVE.test(line)) return;
    const previous = code.at(-1);
    if (indicator === ' ') {
      code.push({ number: index + 1, text });
    } else if (indicator === '-' && previous) {
      code[code.length - 1] = { ...previous, text: continueLine(previous.text, text) };
    } else {
      const remedy =
        'In fixed form it holds a blank, * or / for a comment, or - to continue a line.';
      faults.add(
        new Fault('syntax', `${indicator} cannot stand in this column`, { place, remedy }),
      );
    }
  });
  return code;
}

function splitFixed(line: string): { indicator: string; text: string } {
  return {
    indicator: line.startsWith('*') ? '*' : (line[INDICATOR] ?? ' '),
    text: (' '.repeat(INDICATOR + 1) + line.slice(INDICATOR + 1, CODE_END)).padEnd(CODE_END),
  };
}

/** NonStop's own format, with the indicator in column 1, reads as free form. */
function splitFree(line: string): { indicator: string; text: string } {
  const [, indicator = ' '] = /^\s*([*/]|-(?=\s))/.exec(line) ?? [];
  return { indicator, text: line.replace(indicator, ' ') };
}

function detectForm(lines: readonly string[]): 'fixed' | 'free' {
  const code = lines.filter((line) => !/^(?:\?|\s*\*|.{6}[*/]|\s*$)/.test(line));
  const numbered = code.some((line) => /^\d{6}/.test(line));
  const looksFree = (line: string): boolean =>
    /^ {0,5}\d\d?\s+[A-Z]/i.test(line) ||
    /^.{6}(?:[^ D-]|D[A-Z])/i.test(line) ||
    line.trimEnd().length > CARD_END ||
    line.slice(CODE_END).trimEnd().endsWith('.');
  return !numbered && code.some(looksFree) ? 'free' : 'fixed';
}

/** An open string runs to the end of its line, and goes on after the next line's first quote. */
function continueLine(previous: string, continuation: string): string {
  const openQuote = /["']/.exec(previous.replace(/^(?:[^"']|"[^"]*"|'[^']*')*/, ''))?.[0];
  const rest = continuation.trimStart();
  if (openQuote === undefined) return previous.trimEnd() + rest;
  return previous + (rest.startsWith(openQuote) ? rest.slice(1) : rest);
}

function expandTabs(line: string): string {
  return line
    .split('\t')
    .reduce((done, piece) => done + ' '.repeat(TAB_STOP - (done.length % TAB_STOP)) + piece);
}
