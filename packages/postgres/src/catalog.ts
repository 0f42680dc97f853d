// What a database says of its tables. No query here binds a value, so any connection can ask.
import { tableName, tableNameParts, type FileName } from '@trailgate/layouts';
import type { Connection } from './connection.ts';
import { quoteText } from './quoting.ts';

export interface CatalogColumn {
  readonly name: string;
  /** Such as `numeric(12,2)`. For a domain it is the type underneath. */
  readonly sqlType: string;
  /** `sqlType` with no length or scale. A cast to it cuts and rounds nothing. */
  readonly castType: string;
  /** It is part of the primary key. */
  readonly isKey: boolean;
  readonly isNullable: boolean;
  /** The server computes it, so it is neither published nor written. */
  readonly isGenerated: boolean;
  /** GENERATED ALWAYS AS IDENTITY: an insert may overrule it, and an update may not. */
  readonly isAlwaysIdentity: boolean;
}

/** A unique index on whole columns and every row. */
export interface UniqueIndex {
  readonly name: string;
  readonly columns: readonly string[];
  readonly isPrimary: boolean;
}

export interface ListedTable {
  readonly oid: number;
  readonly name: FileName;
  readonly schema: string;
  readonly table: string;
  readonly kind: 'table' | 'partitioned' | 'view' | 'foreign';
  /** Otherwise it is UNLOGGED, and its changes cannot be captured. */
  readonly isLogged: boolean;
  readonly replicaIdentity: 'default' | 'nothing' | 'full' | 'index';
}

export interface CatalogTable extends ListedTable {
  /** In the table's order, without those that were dropped. */
  readonly columns: readonly CatalogColumn[];
  readonly uniqueIndexes: readonly UniqueIndex[];
}

/** Holds Trailgate's own tables. No wildcard matches them. */
export const OWN_SCHEMA = 'trailgate';

const LISTED = `
  c.oid::int8, n.nspname AS schema, c.relname AS table,
  CASE c.relkind WHEN 'r' THEN 'table' WHEN 'p' THEN 'partitioned' WHEN 'v' THEN 'view'
    ELSE 'foreign' END AS kind,
  c.relpersistence = 'p' AS "isLogged",
  CASE c.relreplident WHEN 'd' THEN 'default' WHEN 'n' THEN 'nothing' WHEN 'f' THEN 'full'
    ELSE 'index' END AS "replicaIdentity"`;

const COLUMNS = `
  SELECT a.attname AS name, format_type(base.oid, base.typmod) AS "sqlType",
    format_type(base.oid, -1) AS "castType",
    EXISTS (SELECT FROM pg_constraint k
      WHERE k.conrelid = c.oid AND k.contype = 'p' AND a.attnum = ANY (k.conkey)) AS "isKey",
    NOT a.attnotnull AS "isNullable", a.attgenerated <> '' AS "isGenerated",
    a.attidentity = 'a' AS "isAlwaysIdentity"
  FROM pg_attribute a, LATERAL (
    WITH RECURSIVE chain (oid, typmod, depth) AS (
      SELECT a.atttypid, a.atttypmod, 0
      UNION ALL
      SELECT t.typbasetype, t.typtypmod, depth + 1
      FROM chain JOIN pg_type t USING (oid) WHERE t.typtype = 'd')
    SELECT * FROM chain ORDER BY depth DESC LIMIT 1) base
  WHERE a.attrelid = c.oid AND a.attnum > 0 AND NOT a.attisdropped
  ORDER BY a.attnum`;

const UNIQUE_INDEXES = `
  SELECT x.relname AS name, i.indisprimary AS "isPrimary",
    ARRAY(SELECT a.attname FROM unnest(i.indkey) WITH ORDINALITY k (attnum, n)
      JOIN pg_attribute a ON a.attrelid = c.oid AND a.attnum = k.attnum
      WHERE k.n <= i.indnkeyatts ORDER BY k.n) AS columns
  FROM pg_index i JOIN pg_class x ON x.oid = i.indexrelid
  WHERE i.indrelid = c.oid AND i.indisunique AND i.indisvalid
    AND i.indpred IS NULL AND i.indexprs IS NULL
  ORDER BY i.indisprimary DESC, x.relname`;

/** Every table and view of the users' schemas, in order of name. */
export function listTables(connection: Connection): Promise<ListedTable[]> {
  const isUsers = `n.nspname !~ '^pg_' AND n.nspname NOT IN ('information_schema', '${OWN_SCHEMA}')`;
  return select(connection, LISTED, isUsers);
}

/** By its name or its oid. Nothing if there is none. */
export async function describeTable(
  connection: Connection,
  which: FileName | number,
): Promise<CatalogTable | undefined> {
  const list = (query: string): string => `(SELECT coalesce(json_agg(x), '[]') FROM (${query}) x)`;
  const facts = `${LISTED}, ${list(COLUMNS)} AS columns, ${list(UNIQUE_INDEXES)} AS "uniqueIndexes"`;
  const [table] = await select<CatalogTable>(connection, facts, conditionFor(which));
  return table;
}

function conditionFor(which: FileName | number): string {
  if (typeof which === 'number') return `c.oid = ${which}`;
  const { schema, table } = tableNameParts(which);
  return `n.nspname = ${quoteText(schema)} AND c.relname = ${quoteText(table)}`;
}

async function select<Table extends ListedTable>(
  connection: Connection,
  facts: string,
  condition: string,
): Promise<Table[]> {
  const rows = await connection.query<{ json: string }>(`
    SELECT to_json(listed) AS json FROM (
      SELECT ${facts} FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
      WHERE c.relkind IN ('r', 'p', 'v', 'f') AND ${condition}
      ORDER BY n.nspname, c.relname) listed`);
  return rows.map(({ json }) => {
    const table = JSON.parse(json) as Table;
    return { ...table, name: tableName(table.schema, table.table) };
  });
}
