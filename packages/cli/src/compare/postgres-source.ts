import { FaultList } from '@trailgate/diagnostics';
import {
  currentDefinition,
  logEnd,
  SourceDatabase,
  takenTables,
  type DatabaseAddress,
} from '@trailgate/postgres';
import type { GroupContext } from '@trailgate/runtime';
import type { RecordDefinition } from '@trailgate/trail-format';
import { APPLICATION, PostgresSnapshot } from './postgres-snapshot.ts';
import type { SourceSide, SourceView } from './sides.ts';

/** The tables that an Extract takes from PostgreSQL. */
export class PostgresSource implements SourceSide {
  private readonly database: SourceDatabase;

  constructor(
    address: DatabaseAddress,
    private readonly extract: GroupContext<'extract'>,
  ) {
    this.database = new SourceDatabase(address, APPLICATION);
  }

  definitions(): Promise<RecordDefinition[]> {
    return this.database.ask(async (connection) => {
      const { tables, faults } = await takenTables(connection, this.extract.statements);
      FaultList.throwIfAny(faults);
      const definitions = [];
      for (const table of tables) definitions.push(await currentDefinition(connection, table));
      return definitions.filter((each) => each !== undefined);
    });
  }

  /** A table that the log has only the inserts of is taken to get no more than those. */
  unlogged(): [] {
    return [];
  }

  async look(definitions: readonly RecordDefinition[]): Promise<SourceView> {
    const snapshot = await PostgresSnapshot.take(
      this.database,
      definitions.map(({ name }) => name),
    );
    try {
      const end = await this.database.ask(logEnd);
      return { logEnd: end, rows: (each) => snapshot.rows(each), close: () => snapshot.close() };
    } catch (error) {
      await snapshot.close();
      throw error;
    }
  }

  close(): Promise<void> {
    return Promise.resolve(this.database.close());
  }
}
