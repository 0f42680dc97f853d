// The names of a database's tables, which stand wherever the name of a file can.
//
// Such a name has one spelling, as SQL would write it: `public.accounts`, `sales."Order Lines"`.
// No Guardian name looks like one, since those have three parts or more and are in upper case.
import { Fault } from '@trailgate/diagnostics';
import type { FileName } from './names.ts';

export interface TableNameParts {
  readonly schema: string;
  readonly table: string;
}

const QUOTED = '"(?:[^"\\0]|"")+"';
const BARE = '[a-z_*?][a-z0-9_$*?]*';
const WRITTEN = '[\\p{L}_*?][\\p{L}\\p{N}_$*?]*';
const twoParts = (part: string): RegExp =>
  new RegExp(`^(${QUOTED}|${part})\\.(${QUOTED}|${part})$`, 'u');
const STORED_NAME = twoParts(BARE);
const WRITTEN_NAME = twoParts(WRITTEN);

/** PostgreSQL cuts a longer name short. */
const SQL_NAME_BYTES = 63;

/** Whether a name or a pattern that has been parsed is of this kind. */
export function isTableName(name: string): boolean {
  return !name.startsWith('\\') && !name.startsWith('$') && STORED_NAME.test(name);
}

/** The name of the table that a catalog lists so. */
export function tableName(schema: string, table: string): FileName {
  return `${spelled(schema)}.${spelled(table)}` as FileName;
}

/** As the catalog lists them. */
export function tableNameParts(name: string): TableNameParts {
  const [schema, table] = spelledParts(name);
  return { schema: unquoted(schema), table: unquoted(table) };
}

/** Whether a user's text has the form `schema.table`. */
export function looksLikeTable(text: string): boolean {
  return WRITTEN_NAME.test(text);
}

/** As in SQL, a part is folded to lower case unless it is quoted. Quotes make `*` and `?` letters. */
export function parseTable(text: string): string {
  const parts = WRITTEN_NAME.exec(text)?.slice(1);
  if (!parts) {
    throw new Fault('bad-name', `${text} is not the name of a table`, {
      remedy: 'Write it as schema.table, and a part with capitals or spaces in double quotes.',
    });
  }
  return parts.map(parsePart).join('.');
}

function parsePart(written: string): string {
  const isQuoted = written.startsWith('"');
  const name = isQuoted ? unquoted(written) : written.replace(/[A-Z]/g, (c) => c.toLowerCase());
  if (Buffer.byteLength(name) > SQL_NAME_BYTES) {
    throw new Fault('bad-name', `${written} is longer than the ${SQL_NAME_BYTES} bytes of a name`);
  }
  if (isQuoted || !/[*?]/.test(name)) return spelled(name);
  if (/^[\w$*?]+$/.test(name)) return name;
  throw new Fault('bad-name', `${written} has a wildcard among letters that are not ASCII`, {
    remedy: 'Write ? in place of each.',
  });
}

/** The two parts, each still in its quotes if it has them. */
export function spelledParts(name: string): [schema: string, table: string] {
  const [, schema = '', table = ''] = STORED_NAME.exec(name) ?? [];
  return [schema, table];
}

function spelled(part: string): string {
  return /^[a-z_][a-z0-9_$]*$/.test(part) ? part : `"${part.replaceAll('"', '""')}"`;
}

export function unquoted(part: string): string {
  return part.startsWith('"') ? part.slice(1, -1).replaceAll('""', '"') : part;
}
