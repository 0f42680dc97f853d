import type { FileName } from '@trailgate/layouts';
import {
  describeTable,
  ownRowsOf,
  tableRows,
  type Connection,
  type ListedTable,
  type SourceDatabase,
} from '@trailgate/postgres';
import type { RecordDefinition } from '@trailgate/trail-format';
import { cannot } from './path.ts';
import type { Row } from './sides.ts';

export const APPLICATION = 'Trailgate compare';
const BATCH_ROWS = 500;

/** Tables as they all stood at one moment. It holds up only what would empty or alter them. */
export class PostgresSnapshot {
  private constructor(
    readonly connection: Connection,
    private readonly tables: ReadonlyMap<string, ListedTable>,
  ) {}

  static async take(database: SourceDatabase, names: readonly string[]): Promise<PostgresSnapshot> {
    const connection = await database.connect();
    try {
      const tables = new Map<string, ListedTable>();
      for (const name of new Set(names)) {
        const table = await describeTable(connection, name as FileName);
        if (!table) throw cannot(`${name} has just been dropped`, 'Compare again.');
        tables.set(name, table);
      }
      // The locks come first: to an older snapshot, a table looks empty once it has been rewritten.
      const locks = Array.from(
        tables.values(),
        (each) => `LOCK ${ownRowsOf(each)} IN ACCESS SHARE MODE;`,
      );
      await connection.query(
        `BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; ${locks.join(' ')} SELECT 1`,
      );
      return new PostgresSnapshot(connection, tables);
    } catch (error) {
      connection.destroy();
      throw error;
    }
  }

  async *rows(definition: RecordDefinition): AsyncGenerator<Row[]> {
    const table = this.tables.get(definition.name);
    if (!table) throw new Error(`${definition.name} is not in the snapshot`);
    for await (const run of tableRows(this.connection, table, definition)) {
      for (let at = 0; at < run.length; at += BATCH_ROWS)
        yield run.slice(at, at + BATCH_ROWS).map((image) => ({ image }));
    }
  }

  /** It may be in the middle of a table. */
  close(): Promise<void> {
    return Promise.resolve(this.connection.destroy());
  }
}
