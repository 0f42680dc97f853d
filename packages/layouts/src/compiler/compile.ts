import { Fault } from '@trailgate/diagnostics';
import { compileCopybook } from './copybook-entries.ts';
import { copybookLines } from './copybook-source.ts';
import { ddlLines } from './ddl-source.ts';
import { compileStatements } from './ddl-statements.ts';
import type { Compilation, CompileOptions, Language } from './dictionary.ts';
import { FaultLog } from '../fault-log.ts';
import { scan } from './scanner.ts';
import { Scope } from './scope.ts';

const MAX_SOURCE_CHARACTERS = 8_000_000;
const NO_CODE = /^(?:\s*(?:[*!?/]|$)|.{6}[*/]|\d{6}\s*$|\d{6}\s{66})/;
const DDL_START = /^\s*(?:DEF|DEFINITION|RECORD|CONSTANT|DELETE)(?:\s|$)/i;
const COBOL_START = /^(?:.{6})?\s*(?:\d\d?(?:\s|$)|>>|(?:COPY|REPLACE|EJECT|SKIP[123])\b)/i;

/**
 * Compiles NonStop DDL, or a COBOL copybook, into changes to a dictionary.
 * Throws a FaultList of everything that is wrong with it.
 */
export function compileDdl(source: string, options: CompileOptions): Compilation {
  const { file } = options;
  if (source.length > MAX_SOURCE_CHARACTERS) {
    const limit = MAX_SOURCE_CHARACTERS.toLocaleString('en-US');
    throw new Fault('too-large', `this source is over the limit of ${limit} characters`, {
      place: file,
      remedy: 'Split it. A part can use what earlier parts have put in the dictionary.',
    });
  }
  const text = source.replace(/^\ufeff/, '').replace(/\r\n?/g, '\n');
  const language = options.language ?? detectLanguage(text);
  const faults = new FaultLog();
  const scope = new Scope(options.known);

  const lines =
    language === 'ddl' ? ddlLines(text, file, faults) : copybookLines(text, options, faults);
  const parsing = { tokens: scan(lines, language, file, faults), language, scope, faults };
  if (language === 'ddl') compileStatements(parsing);
  else compileCopybook(parsing, options);

  if (faults.count === 0 && scope.changes.length === 0) {
    faults.add(
      new Fault('empty-source', 'it declares nothing', { place: { file, line: 1, column: 1 } }),
    );
  }
  faults.throwIfAny();
  return { language, changes: scope.changes };
}

/** DDL opens with a statement, and a copybook with a level number. */
function detectLanguage(text: string): Language {
  for (const line of text.split('\n')) {
    if (DDL_START.test(line)) return 'ddl';
    if (!NO_CODE.test(line)) return COBOL_START.test(line) ? 'cobol' : 'ddl';
  }
  return 'ddl';
}
