// SQLEXEC's way of writing a statement, turned into PostgreSQL's.
import { Fault } from '@trailgate/diagnostics';
import type { QueryShape } from '@trailgate/mapping';

/** Strings, quoted names and comments, in which nothing counts; then parameters; then words. */
const TOKENS =
  /E'(?:[^'\\]|\\.|'')*'|'[^']*'|"[^"]*"|(\$\w*\$).*?\1|--[^\n]*|\/\*.*?\*\/|\?[|&](?!\|)|(\?\w*)|([a-z_][\w$]*)|(;)/gis;

const READING = ['SELECT', 'VALUES', 'TABLE', 'WITH'];
const WRITING = ['INSERT', 'UPDATE', 'DELETE', 'MERGE', 'CALL'];
const LOCKING = / FOR (?:NO KEY UPDATE|UPDATE|(?:KEY )?SHARE) /g;

export interface Translation extends Pick<QueryShape, 'parameters' | 'effect'> {
  /** With $1 for the first of `parameters`, and so on. */
  readonly sql: string;
}

export function translate(text: string): Translation {
  const parameters: string[] = [];
  const words: string[] = [];
  let bare = 0;
  let isOver = false;
  const replace = (
    token: string,
    _: unknown,
    mark?: string,
    word?: string,
    end?: string,
  ): string => {
    if (word && isOver)
      throw badQuery('it holds more than one statement', 'Give each its own SQLEXEC.');
    if (word) words.push(word.toUpperCase());
    isOver ||= end !== undefined;
    if (!mark) return end ? ' ' : token;
    const name = mark.slice(1).toUpperCase() || String(++bare);
    return `$${parameters.indexOf(name) + 1 || parameters.push(name)}`;
  };
  const sql = text.replace(TOKENS, replace);
  const effect = effectOf(words);
  // Only the first row is wanted, of however many there are.
  return {
    parameters,
    effect,
    sql: effect === 'writes' ? sql : `SELECT * FROM (${sql}\n) query LIMIT 1`,
  };
}

function effectOf(words: readonly string[]): Translation['effect'] {
  const [verb = ''] = words;
  if (WRITING.includes(verb)) return 'writes';
  if (!READING.includes(verb)) {
    throw badQuery(
      `it cannot run ${verb || 'this'}`,
      `A query is a SELECT, ${WRITING.join(', ')}.`,
    );
  }
  const all = ` ${words.join(' ')} `;
  const plain = all.replace(LOCKING, ' ');
  if (verb === 'WITH' && WRITING.some((word) => plain.includes(` ${word} `))) return 'writes';
  return plain === all ? 'reads' : 'locks';
}

function badQuery(problem: string, remedy: string): Fault {
  return new Fault('bad-query', problem, { remedy });
}
