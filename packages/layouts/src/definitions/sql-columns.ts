import { leafColumns, type Column } from '../fields/columns.ts';
import { isRedefinition, type Layout } from '../layout.ts';
import { SQL_NAME_BYTES } from '../table-names.ts';

export interface SqlColumn {
  /** In lower case, and like no other of the layout. It may be a reserved word, so quote it. */
  readonly name: string;
  readonly column: Column;
  /** It describes again the bytes of another. */
  readonly isRedefinition: boolean;
}

/** PostgreSQL has these in every table, and the default map fills the last from the record's. */
const RESERVED = ['tableoid', 'xmin', 'cmin', 'xmax', 'cmax', 'ctid', 'syskey'];

/**
 * What a table calls each occurrence of each elementary field, in declared order. DDLGEN writes
 * these names and the default map looks for them: `TRAN-ID` is `tran_id` and `LINE[2].PRICE` is
 * `price_2`. Fields of one name take as many of their groups as tell them apart: `home_city`.
 */
export function sqlColumns(layout: Layout): SqlColumn[] {
  const all = leafColumns(layout, { redefinitions: true });
  const redefines = ({ path }: Column): boolean => path.some(({ field }) => isRedefinition(field));
  const taken = new Set(RESERVED);
  // The redefinitions come last, so that the rest have the same names in a table without them.
  const names = new Map([
    ...nameApart(
      all.filter((column) => !redefines(column)),
      taken,
    ),
    ...nameApart(all.filter(redefines), taken),
  ]);
  return all.map((column) => ({
    name: names.get(column) ?? '',
    column,
    isRedefinition: redefines(column),
  }));
}

function nameApart(columns: readonly Column[], taken: Set<string>): Map<Column, string> {
  const names = new Map<Column, string>();
  let unnamed = columns;
  for (let depth = 1; unnamed.length > 0; depth++) {
    const counts = new Map<string, number>();
    const proposals = unnamed.map((column) => ({ column, name: spell(column, depth) }));
    for (const { name } of proposals) counts.set(name, (counts.get(name) ?? 0) + 1);
    for (const { column, name } of proposals) {
      const isClear = counts.get(name) === 1 && !taken.has(name);
      if (isClear || depth >= column.path.length) names.set(column, claim(name, taken));
    }
    unnamed = unnamed.filter((column) => !names.has(column));
  }
  return names;
}

/** The field with the nearest of its groups, `depth` names in all, and then every subscript. */
function spell({ path }: Column, depth: number): string {
  const stem = path.slice(-depth).map(({ field }) => field.name);
  const subscripts = path.map(({ subscript }) => (subscript ? `_${subscript}` : '')).join('');
  return shortened(stem.join('_').toLowerCase().replace(/\W/g, '_'), subscripts);
}

function claim(wanted: string, taken: Set<string>): string {
  let name = wanted;
  for (let count = 2; taken.has(name); count++) name = shortened(wanted, `__${count}`);
  taken.add(name);
  return name;
}

function shortened(stem: string, ending: string): string {
  return stem.slice(0, SQL_NAME_BYTES - ending.length) + ending;
}
