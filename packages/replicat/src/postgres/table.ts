// A table of the target, as Replicat must know it to write to it.
import { Fault } from '@trailgate/diagnostics';
import {
  leafColumns,
  rowDefinition,
  tableNameParts,
  type Column,
  type FileName,
  type Layout,
} from '@trailgate/layouts';
import { FileError, type FileDefinition } from '@trailgate/nsk-emulator';
import {
  describeTable,
  quoteName,
  type CatalogColumn,
  type CatalogTable,
  type Connection,
} from '@trailgate/postgres';
import type { Operation } from '@trailgate/trail-format';

export interface TableColumn extends Column, Omit<CatalogColumn, 'name'> {
  /** Its name in SQL. */
  readonly sql: string;
  /** Two of its values are equal only if they are spelt alike. */
  readonly hasOneSpelling: boolean;
}

/** To the maps and the rules it is a file like any other, with unique indexes as alternate keys. */
export interface Table extends FileDefinition {
  readonly layout: Layout;
  /** Its name in SQL. */
  readonly sqlName: string;
  /** The same, for a statement that must leave alone the tables that inherit from it. */
  readonly ownRows: string;
  readonly columns: readonly TableColumn[];
  readonly uniqueKeys: readonly (readonly TableColumn[])[];
  /** The writes that set off a trigger, a rule, a cascade or a policy, which may read any table. */
  readonly firesOn: ReadonlySet<Operation>;
  /** More than that of any table that its foreign keys lead to. */
  readonly depth: number;
  readonly fingerprint: string | undefined;
}

const ONE_SPELLING =
  /^(?:smallint|integer|bigint|numeric\(.*\)|text|character[\w ()]*|bytea|uuid|date|timestamp.* zone)$/;

/** It changes with the columns, indexes, constraints, triggers and rules of the table named $1. */
export const FINGERPRINT = `(
  SELECT c.oid || ' ' || c.relrowsecurity || ' ' || ARRAY(
    SELECT xmin::text FROM pg_attribute WHERE attrelid = c.oid AND attnum > 0
    UNION ALL SELECT xmin::text FROM pg_index WHERE indrelid = c.oid
    UNION ALL SELECT xmin::text FROM pg_trigger WHERE tgrelid = c.oid
    UNION ALL SELECT xmin::text FROM pg_rewrite WHERE ev_class = c.oid ORDER BY 1)::text
  FROM pg_class c WHERE c.oid = to_regclass($1))`;

const BEHAVIOUR = `
  WITH RECURSIVE
    members AS (SELECT $1::regclass::oid AS oid UNION SELECT relid FROM pg_partition_tree($1::regclass)),
    enabled (state) AS (VALUES ('A'),
      (CASE current_setting('session_replication_role') WHEN 'replica' THEN 'R' ELSE 'O' END)),
    referenced (oid) AS (SELECT $1::regclass::oid
      UNION SELECT confrelid FROM pg_constraint JOIN referenced r ON conrelid = r.oid WHERE contype = 'f')
  SELECT json_build_object(
    'depth', (SELECT count(*) FROM referenced),
    'folding', ARRAY(SELECT attname FROM pg_attribute JOIN pg_collation l ON l.oid = attcollation
      WHERE attrelid = $1::regclass AND NOT collisdeterministic),
    'firesOn', ARRAY(
      SELECT op FROM (VALUES ('insert', 4, '3'), ('delete', 8, '4'), ('update', 16, '2')) ops (op, bit, event)
      WHERE row_security_active($1::regclass)
        OR EXISTS (SELECT FROM pg_rewrite WHERE ev_class = $1::regclass AND ev_type::text = event
          AND ev_enabled::text IN (TABLE enabled))
        OR EXISTS (SELECT FROM pg_trigger WHERE tgrelid IN (TABLE members) AND tgtype & bit <> 0
          AND tgenabled::text IN (TABLE enabled)
          AND NOT (tgisinternal AND tgfoid::regproc::text ~ 'RI_FKey_(check|noaction|restrict)|key_recheck')))
  ) AS behaviour`;

interface Behaviour {
  readonly depth: number;
  /** The columns whose collation takes different texts for equal. */
  readonly folding: readonly string[];
  readonly firesOn: readonly Operation[];
}

export function noSuchTable(name: FileName): FileError {
  return new FileError(11, name, 'Create the table. DDLGEN writes the SQL for it.');
}

/** Nothing if there is none of that name. */
export async function describeTarget(
  connection: Connection,
  name: FileName,
): Promise<Table | undefined> {
  const { schema, table } = tableNameParts(name);
  const sqlName = quoteName(schema, table);
  // First, so that a change in between makes the description look stale, and not fresh.
  const [seen] = await connection.query(`SELECT ${FINGERPRINT} AS fingerprint`, [sqlName]);
  const listed = await describeTable(connection, name);
  if (!listed) return undefined;
  if (listed.kind === 'view' || listed.kind === 'foreign') {
    const kind = listed.kind === 'view' ? 'a view' : 'a foreign table';
    throw new Fault('bad-map', `${name} is ${kind}`, { remedy: 'Name a table as the TARGET.' });
  }
  const [found] = await connection.query(BEHAVIOUR, [sqlName]);
  const behaviour = JSON.parse(found?.behaviour ?? '') as Behaviour;
  return {
    ...recordsOf(listed, behaviour),
    ...{ name, sqlName, fileId: listed.oid, definitionId: listed.oid },
    ownRows: listed.kind === 'table' ? `ONLY ${sqlName}` : sqlName,
    firesOn: new Set(behaviour.firesOn),
    depth: behaviour.depth,
    fingerprint: seen?.fingerprint ?? undefined,
    ...AS_A_FILE,
  };
}

/** It is not `audited`, so that NOAUDITREPS can write to it too. */
const AS_A_FILE = {
  type: 'key-sequenced',
  sql: { kind: 'table' },
  audited: false,
  hasSyskey: false,
  recordSizeBytes: Infinity,
  partitions: [],
  code: 0,
  auditCompress: false,
  security: 'NNNN',
} as const;

function recordsOf(
  { name, columns: all, uniqueIndexes }: CatalogTable,
  { folding }: Behaviour,
): Pick<Table, 'layout' | 'key' | 'columns' | 'uniqueKeys' | 'alternateKeys'> {
  const isKeyWritten = all.every(({ isKey, isGenerated }) => !(isKey && isGenerated));
  const written = all
    .filter(({ isGenerated }) => !isGenerated)
    .map((column) => ({ ...column, isKey: column.isKey && isKeyWritten }));
  const { layout, key } = rowDefinition(name, written);
  const slots = leafColumns(layout);
  const columns = written.flatMap((column, index): TableColumn[] => {
    const hasOneSpelling = ONE_SPELLING.test(column.sqlType) && !folding.includes(column.name);
    const slot = slots[index];
    return slot ? [{ ...column, ...slot, sql: quoteName(column.name), hasOneSpelling }] : [];
  });
  const indexes = uniqueIndexes.flatMap(({ name, columns: names }) => {
    const ranges = columns.filter((column) => names.includes(column.name));
    return ranges.length === names.length ? [{ name, ranges }] : [];
  });
  return {
    ...{ layout, key, columns },
    uniqueKeys: indexes.map(({ ranges }) => ranges),
    // Any number of rows may have a NULL there.
    alternateKeys: indexes.map((index, indexId) => ({
      ...{ ...index, indexId },
      unique: index.ranges.every(({ isNullable }) => !isNullable),
    })),
  };
}
