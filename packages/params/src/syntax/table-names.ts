// Where a database's table may stand in place of a file. `CARD.TRAN` could be either.
import { advised, Fault, placed } from '@trailgate/diagnostics';
import {
  hasWildcard,
  looksLikeTable,
  parseFileName,
  parseFilePattern,
  parseTablePattern,
  type FileName,
  type FilePattern,
} from '@trailgate/layouts';
import type { Syntax } from './combinators.ts';
import { guardianName } from './names.ts';
import type { Context } from './scanner.ts';

const PART = `(?:"(?:[^"\\n]|"")+"|[^\\s,;()&!".]+)`;
/** Two parts of which one is quoted, which would otherwise be taken for a string. */
const WITH_QUOTES = new RegExp(`(?=[^\\s,;.]*\\.?")${PART}\\.${PART}`, 'y');

/** A set of files or tables. `parse` says which it is. */
export function filesOrTables<Name = FilePattern>(
  parse: (text: string, context: Context) => Name,
  label = 'file set',
): Syntax<Name> {
  return {
    usage: `<${label}>`,
    read(scanner) {
      const parseHere = (text: string): Name => parse(text, scanner.context);
      const quoted = scanner.peek(WITH_QUOTES);
      if (quoted === undefined) return guardianName(label, parseHere).read(scanner);
      const { place } = scanner;
      scanner.take(WITH_QUOTES);
      try {
        return parseHere(quoted);
      } catch (error) {
        throw placed(error, place);
      }
    },
  };
}

/** Two parts are left open, to match tables and files alike. */
export function eitherKind(text: string): FilePattern {
  return looksLikeTable(text) ? parseTablePattern(text) : parseFilePattern(text);
}

/** What an entry takes. With no database at hand, its records may still come from one by a trail. */
export const sourcePattern = filesOrTables((text, { subject, hasDatabase }) => {
  if (subject.startsWith('MAP')) return eitherKind(text);
  if (hasDatabase) return parseTablePattern(text);
  return subject.startsWith('FILE') ? parseFilePattern(text) : eitherKind(text);
});

/** The name that Extract sends records under. */
export const renamedPattern = filesOrTables((text, { subject, hasDatabase }) =>
  hasDatabase || subject === 'TABLE' ? eitherKind(text) : parseFilePattern(text),
);

/** What Replicat writes to. */
export const targetPattern = filesOrTables((text, { hasDatabase }) => {
  if (hasDatabase) return parseTablePattern(text);
  try {
    return parseFilePattern(text);
  } catch (error) {
    if (!(error instanceof Fault && looksLikeTable(text))) throw error;
    throw advised(error, 'For a table in PostgreSQL, put TARGETDB above the MAP.');
  }
});

/** One file of the target, or one table. */
export const targetName = filesOrTables((text, { hasDatabase }) => {
  if (!hasDatabase) return parseFileName(text);
  if (hasWildcard(text)) throw new Fault('bad-name', `${text} names more than one table`);
  return parseTablePattern(text) as string as FileName;
}, 'file name');
