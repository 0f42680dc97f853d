import { randomBytes } from 'node:crypto';
import { Fault } from '@trailgate/diagnostics';
import type { LogAddress, RecordDefinition } from '@trailgate/trail-format';
import type { Connection } from '../connection.ts';
import { SqlError } from '../errors.ts';
import { quoteName, quoteText } from '../quoting.ts';
import type { SourceDatabase } from './database.ts';
import { currentDefinition } from './definitions.ts';
import { parseLsn } from './lsn.ts';
import { withSlotRemedy } from './server.ts';
import { ownRowsOf } from './table-rows.ts';
import type { SourceTable } from './tables.ts';

const [NO_PRIVILEGE, NO_TABLE] = ['42501', '42P01'];

export interface SnapshotTable {
  readonly table: SourceTable;
  readonly definition: RecordDefinition;
}

/** Tables as they all stood at one place in the log. It lasts until its connection is closed. */
export interface Snapshot {
  readonly connection: Connection;
  /** Every transaction that committed before this is in it, and no other. */
  readonly at: LogAddress;
  /** By the server's clock. */
  readonly takenAtUs: number;
  /** Each comes after those that it refers to. */
  readonly tables: readonly SnapshotTable[];
}

/** It waits for the transactions that are open to end, and tries again if DDL gets in the way. */
export async function takeSnapshot(
  database: SourceDatabase,
  tablesNow: () => Promise<readonly SourceTable[]>,
  signal: AbortSignal,
): Promise<Snapshot> {
  for (;;) {
    const tables = await tablesNow();
    const connection = await database.connect();
    try {
      const snapshot = await interruptibly(connection, signal, async () => {
        const at = await enterSnapshot(connection, database, signal);
        return (await holdUnchanged(connection, tables)) && describe(connection, at, tables);
      });
      if (snapshot) return snapshot;
    } catch (error) {
      const isGone = error instanceof SqlError && error.sqlState === NO_TABLE;
      connection.destroy();
      if (!isGone) throw error;
    }
    connection.destroy();
  }
}

/** Only a new slot ties a snapshot to a place in the log. It goes once the snapshot is taken over. */
async function enterSnapshot(
  reader: Connection,
  database: SourceDatabase,
  signal: AbortSignal,
): Promise<LogAddress> {
  const exporter = await database.connect({ replication: true });
  try {
    const name = `trailgate_load_${randomBytes(8).toString('hex')}`;
    const [slot] = await interruptibly(exporter, signal, () =>
      exporter.query<{ consistent_point: string; snapshot_name: string }>(
        `CREATE_REPLICATION_SLOT ${name} TEMPORARY LOGICAL pgoutput EXPORT_SNAPSHOT`,
      ),
    );
    await reader.query(`
      BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY;
      SET TRANSACTION SNAPSHOT ${quoteText(slot?.snapshot_name ?? '')}`);
    return parseLsn(slot?.consistent_point ?? '');
  } catch (error) {
    throw withSlotRemedy(error);
  } finally {
    await exporter.close();
  }
}

/**
 * To an older snapshot, a table looks empty after a TRUNCATE or an ALTER that rewrites it. So this
 * locks those out, and says whether none has come first.
 */
async function holdUnchanged(
  connection: Connection,
  tables: readonly SourceTable[],
): Promise<boolean> {
  for (const table of tables) {
    await connection
      .query(`LOCK ${ownRowsOf(table)} IN ACCESS SHARE MODE`)
      .catch((error: unknown) => {
        if (!(error instanceof SqlError && error.sqlState === NO_PRIVILEGE)) throw error;
        const user = quoteName(connection.client.user ?? '');
        throw new Fault('no-privilege', `${table.name} cannot be loaded: ${error.problem}`, {
          remedy: `In the database: GRANT SELECT ON ${table.name} TO ${user};`,
        });
      });
  }
  // The catalog's rows are those of the snapshot, and the function looks at the present.
  const rewritten = await connection.query(
    'SELECT FROM pg_class WHERE oid = ANY ($1) AND relfilenode <> pg_relation_filenode(oid)',
    [tables.flatMap(({ stores }) => stores.map(({ oid }) => String(oid)))],
  );
  return rewritten.length === 0;
}

async function describe(
  connection: Connection,
  at: LogAddress,
  tables: readonly SourceTable[],
): Promise<Snapshot> {
  const described: SnapshotTable[] = [];
  for (const table of await parentsFirst(connection, tables)) {
    const definition = await currentDefinition(connection, table);
    if (definition) described.push({ table, definition });
  }
  const [clock] = await connection.query<{ us: string }>(
    'SELECT (extract(epoch FROM clock_timestamp()) * 1e6)::int8 AS us',
  );
  return { connection, at, takenAtUs: Number(clock?.us), tables: described };
}

/** For a target that checks the same foreign keys. A cycle of them is cut anywhere. */
async function parentsFirst(
  connection: Connection,
  tables: readonly SourceTable[],
): Promise<SourceTable[]> {
  const links = await connection.query<{ child: string; parent: string }>(
    `SELECT conrelid AS child, confrelid AS parent FROM pg_constraint WHERE contype = 'f'`,
  );
  const unplaced = new Map(tables.map((table) => [String(table.oid), table]));
  const place = (oid: string): SourceTable[] => {
    const table = unplaced.get(oid);
    if (!table) return [];
    unplaced.delete(oid);
    return [...links.flatMap(({ child, parent }) => (child === oid ? place(parent) : [])), table];
  };
  return [...unplaced.keys()].flatMap(place);
}

async function interruptibly<T>(
  connection: Connection,
  signal: AbortSignal,
  work: () => Promise<T>,
): Promise<T> {
  const interrupt = (): void => connection.destroy();
  if (signal.aborted) interrupt();
  signal.addEventListener('abort', interrupt);
  try {
    return await work();
  } finally {
    signal.removeEventListener('abort', interrupt);
  }
}
