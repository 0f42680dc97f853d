// What the fields of a record are called in a table. DDLGEN writes these names, and the default
// map reads them, so a change here would cut existing tables off from their sources.
import { createHash } from 'node:crypto';
import { isRedefinition, type Layout } from '../layout.ts';
import { columnAt, leafColumns, type Column, type PathStep } from './columns.ts';

/** The column for a key that whole fields do not make up: all of its bytes. */
export const RECORD_KEY = 'GGS_RECORD_KEY';

const DIGEST_LENGTH = 6;
export const SHORTEST_SQL_NAME = 12;

export interface SqlColumn {
  /** In upper case, of any length, and like no other of its layout. */
  readonly name: string;
  readonly column: Column;
}

/**
 * Every occurrence of every elementary field, in declared order. A name has only as many of its
 * groups as tell it from the others: `TRAN_ID`, `OPENED_YY`, `RATE_2`, `LINE_2_PRICE`.
 */
export function sqlColumns(layout: Layout): SqlColumn[] {
  const all = leafColumns(layout, { redefinitions: true });
  const plain = all.filter(({ path }) => !path.some(({ field }) => isRedefinition(field)));
  const names = new Map<Column, string>();
  const taken = new Set<string>();
  // Redefinitions come second, so that no other name depends on whether they are wanted.
  for (const columns of [plain, all]) {
    const spelt = columns.map((column) => ({ column, spellings: spellingsOf(column) }));
    const uses = new Map<string, number>();
    for (const each of spelt.flatMap(({ spellings }) => spellings))
      uses.set(each, (uses.get(each) ?? 0) + 1);
    for (const { column, spellings } of spelt.sort((a, b) => depthOf(a) - depthOf(b))) {
      if (names.has(column)) continue;
      const stem = spellings.find((each) => uses.get(each) === 1) ?? spellings.at(-1) ?? '';
      let name = stem;
      for (let count = 2; taken.has(name); count++) name = `${stem}_${count}`;
      taken.add(name);
      names.set(column, name);
    }
  }
  return all.map((column) => ({ name: names.get(column) ?? '', column }));
}

/** The outermost arrays, each as one column of all its bytes, for a table with no room for more. */
export function sqlArrays(layout: Layout): SqlColumn[] {
  const arrays = new Map<string, Column>();
  for (const { path } of leafColumns(layout, { redefinitions: true })) {
    const depth = path.findIndex(({ field }) => field.occurs);
    const field = path[depth]?.field;
    const column = field && columnAt([...path.slice(0, depth), { field }]);
    if (column) arrays.set(`${spellingsOf(column).at(-1)}_ALL`, column);
  }
  return Array.from(arrays, ([name, column]) => ({ name, column }));
}

/** A name that is too long keeps its two ends, and a digest of the whole stands for the rest. */
export function fitSqlName(name: string, maxLength: number): string {
  if (name.length <= maxLength) return name;
  const digest = createHash('sha256').update(name).digest('hex').slice(0, DIGEST_LENGTH);
  const room = maxLength - DIGEST_LENGTH - 2;
  const [head, tail] = [name.slice(0, Math.ceil(room / 2)), name.slice(-Math.floor(room / 2))];
  return `${head}_${digest.toUpperCase()}_${tail}`;
}

/** Finds the column that DDLGEN would give a name to, for any database. */
export function sqlColumnFinder(layout: Layout): (name: string) => Column | undefined {
  const named = [...sqlArrays(layout), ...sqlColumns(layout)];
  const byLimit = new Map<number, Map<string, Column>>();
  const find = (wanted: string): Column | undefined => {
    // A name that was cut is as long as its database allows.
    const limit = Math.max(wanted.length, SHORTEST_SQL_NAME);
    const columns =
      byLimit.get(limit) ??
      new Map(named.map(({ name, column }) => [fitSqlName(name, limit), column]));
    byLimit.set(limit, columns);
    return columns.get(wanted);
  };
  // An underscore follows a word that the database keeps for itself.
  return (name) => find(name.toUpperCase()) ?? find(name.toUpperCase().replace(/_$/, ''));
}

/** Its own name, and then that name with one group after another before it. */
function spellingsOf({ path }: Column): string[] {
  const words = path.filter((step, depth) => !isWrapper(step, path[depth + 1])).map(wordOf);
  return words.map((_, index) =>
    words
      .slice(-1 - index)
      .join('_')
      .replace(/^(?![A-Z])/, 'C_'),
  );
}

function wordOf({ field, subscript }: PathStep): string {
  return field.name.toUpperCase().replace(/\W/g, '_') + (subscript ? `_${subscript}` : '');
}

/** A definitions file has an array as a group: LINE, around LINE-1, LINE-2 and so on. */
function isWrapper(step: PathStep, next: PathStep | undefined): boolean {
  return !!next && wordOf({ field: next.field }).replace(/_\d+$/, '_') === `${wordOf(step)}_`;
}

/** A field that is really called LINE-1 has that name before the first occurrence of LINE. */
function depthOf({ column: { path } }: { column: Column }): number {
  return path.length + path.filter(({ subscript }) => subscript).length;
}
