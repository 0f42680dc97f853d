// The SQL that writes rows. Names are quoted, and no value is ever part of the text.
import { spellingOf } from '@trailgate/layouts';
import type { BoundValue } from '@trailgate/postgres';
import { textArrays } from './encodings.ts';
import type { RowWrite, Shape } from './row-writes.ts';
import type { TableColumn } from './table.ts';

export interface Statement {
  readonly sql: string;
  readonly values: readonly BoundValue[];
}

export function copyStatement({ table, written }: Shape): string {
  return `COPY ${table.sqlName} (${namesOf(written)}) FROM STDIN`;
}

/** Updates or deletes rows that are told apart by a unique key. */
export function setStatement(shape: Shape, rows: readonly RowWrite[]): Statement {
  const { written, matched } = shape;
  const columns = [...written, ...matched];
  const images = rows.map(({ image }) => image);
  const arrays = columns.map((_, index) => `$${index + 1}::text[]`).join(', ');
  const from = `unnest(${arrays}) AS given (${namesOf(columns)})`;
  // With its length, a cast would cut a value short. The column refuses it.
  const given = ({ sql, castType }: TableColumn): string => `given.${sql}::${castType}`;
  // No hash or merge can join by ANY, so the planner must use the key, and not read the whole table.
  const where = matched
    .map((column) => `t.${column.sql} = ANY (ARRAY[${given(column)}])`)
    .join(' AND ');
  const sql = changing(shape, given, where, from);
  return { sql, values: textArrays(images, columns) };
}

export function rowStatement({ shape, image, sought }: RowWrite): Statement {
  const { table, op, written, takesAny } = shape;
  const values = new Values();
  const given = (column: TableColumn): string => values.bind(image, column);
  if (op === 'insert') {
    const row = `(${namesOf(written)}) OVERRIDING SYSTEM VALUE VALUES (${written.map(given).join(', ')})`;
    return values.of(`INSERT INTO ${table.sqlName} ${written.length > 0 ? row : 'DEFAULT VALUES'}`);
  }
  const where = values.match(shape, sought);
  if (!takesAny) return values.of(changing(shape, given, where));
  const one = `(SELECT tableoid, ctid FROM ${table.ownRows} t WHERE ${where} LIMIT 1) one`;
  return values.of(changing(shape, given, 't.ctid = one.ctid AND t.tableoid = one.tableoid', one));
}

/** Up to two of the rows that match. It locks them, so that they are still so when they are written. */
export function findStatement({ shape, sought }: Pick<RowWrite, 'shape' | 'sought'>): Statement {
  const { table } = shape;
  const values = new Values();
  const rows = `${table.ownRows} t WHERE ${values.match(shape, sought)}`;
  return values.of(`SELECT ${namesOf(table.columns)} FROM ${rows} LIMIT 2 FOR NO KEY UPDATE`);
}

/** Gives a row if those that match are not all alike. */
export function doubtStatement({ shape, sought }: RowWrite): Statement {
  const values = new Values();
  const rows = `${shape.table.ownRows} t WHERE ${values.match(shape, sought)}`;
  return values.of(`SELECT FROM ${rows} HAVING count(DISTINCT ROW(t.*)::text) > 1`);
}

function changing(
  { table, op, written }: Shape,
  valueOf: (column: TableColumn) => string,
  where: string,
  others?: string,
): string {
  const beside = (keyword: string): string => (others ? ` ${keyword} ${others}` : '');
  if (op === 'delete') return `DELETE FROM ${table.ownRows} t${beside('USING')} WHERE ${where}`;
  // With nothing to set, the row must still be there.
  if (written.length === 0) return `SELECT FROM ${table.ownRows} t${beside(',')} WHERE ${where}`;
  const set = written.map((column) => `${column.sql} = ${valueOf(column)}`).join(', ');
  return `UPDATE ${table.ownRows} t SET ${set}${beside('FROM')} WHERE ${where}`;
}

function namesOf(columns: readonly TableColumn[]): string {
  return columns.map(({ sql }) => sql).join(', ');
}

class Values {
  private readonly values: BoundValue[] = [];

  of(sql: string): Statement {
    return { sql, values: this.values };
  }

  bind(row: Buffer, column: TableColumn): string {
    return `$${this.values.push(spellingOf(row, column)?.toString() ?? null)}::${column.castType}`;
  }

  match({ matched, takesAny }: Shape, row: Buffer): string {
    const conditions = matched.map((column) => {
      // IS NULL would hold for a composite value of NULLs too.
      if (spellingOf(row, column) === null) return `t.${column.sql} IS NOT DISTINCT FROM NULL`;
      // Some types have no equality, and that of others takes 1.0 for 1.00.
      const as = takesAny && !column.hasOneSpelling ? '::text' : '';
      return `t.${column.sql}${as} = ${this.bind(row, column)}${as}`;
    });
    return conditions.join(' AND ');
  }
}
