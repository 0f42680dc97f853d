// What a table's rows are in a trail.
import { rowDefinition, tableNameParts, type Layout, type TableColumn } from '@trailgate/layouts';
import type { RecordDefinition } from '@trailgate/trail-format';
import { describeTable, type ListedTable } from '../catalog.ts';
import type { Connection } from '../connection.ts';

/** A column as the log describes it, which the catalog may no longer do. */
export interface LoggedColumn {
  readonly name: string;
  readonly typeOid: number;
  readonly typeModifier: number;
  /** An index that has it is the table's replica identity. */
  readonly isKey: boolean;
}

/** The names of the columns of the index `i`. */
export const INDEX_COLUMNS = `ARRAY(
  SELECT attname FROM pg_attribute
  WHERE attrelid = i.indrelid AND attnum = ANY (i.indkey[:i.indnkeyatts - 1]) ORDER BY attname)`;

/** A domain's values are those of the type underneath. */
const BASE_TYPES = `
  WITH RECURSIVE chain (oid, modifier, place, depth) AS (
    SELECT *, 0 FROM unnest($1::oid[], $2::int[]) WITH ORDINALITY
    UNION ALL
    SELECT typbasetype, typtypmod, place, depth + 1
    FROM chain JOIN pg_type USING (oid) WHERE typtype = 'd')
  SELECT DISTINCT ON (place) format_type(oid, modifier) AS name
  FROM chain ORDER BY place, depth DESC`;

/** As the table is now, or in the connection's snapshot. Nothing if it is not there. */
export async function currentDefinition(
  connection: Connection,
  { oid, name }: Pick<ListedTable, 'oid' | 'name'>,
): Promise<RecordDefinition | undefined> {
  const table = await describeTable(connection, oid);
  // The log holds no generated column.
  const columns = table?.columns.filter(({ isGenerated }) => !isGenerated);
  return columns && definitionOf(name, columns, await keyOf(connection, oid));
}

export async function loggedDefinition(
  connection: Connection,
  { oid, name }: Pick<ListedTable, 'oid' | 'name'>,
  logged: readonly LoggedColumn[],
): Promise<RecordDefinition> {
  const types = await connection.query<{ name: string }>(BASE_TYPES, [
    logged.map(({ typeOid }) => String(typeOid)),
    logged.map(({ typeModifier }) => String(typeModifier)),
  ]);
  const columns = logged.map(({ name }, index) => ({
    name,
    sqlType: types[index]?.name ?? 'text',
  }));
  const identity = logged.flatMap(({ name, isKey }) => (isKey ? name : []));
  return definitionOf(name, columns, identity.length > 0 ? identity : await keyOf(connection, oid));
}

/** Of a definition that was made here. */
export function layoutOf({ name, layout }: RecordDefinition): Layout {
  if (!layout) throw new Error(`${name} has no layout`);
  return layout;
}

function definitionOf(
  name: string,
  columns: readonly Omit<TableColumn, 'isKey'>[],
  key: readonly string[],
): RecordDefinition {
  const isWhole = key.every((part) => columns.some((column) => column.name === part));
  const described = columns.map(({ name, sqlType }) => ({
    name,
    sqlType,
    isKey: isWhole && key.includes(name),
  }));
  return { name, ...rowDefinition(tableNameParts(name).table, described) };
}

/** A deferrable key is none: two rows may share its value until the commit. */
async function keyOf(connection: Connection, oid: number): Promise<string[]> {
  const [index] = await connection.query<{ columns: string }>(`
    SELECT to_json(${INDEX_COLUMNS}) AS columns FROM pg_index i
    WHERE indrelid = ${oid} AND indimmediate AND (indisreplident OR indisprimary)
    ORDER BY indisreplident DESC LIMIT 1`);
  return index ? (JSON.parse(index.columns) as string[]) : [];
}
