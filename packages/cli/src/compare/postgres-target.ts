import { Fault } from '@trailgate/diagnostics';
import { rowFrom, spellingOf } from '@trailgate/layouts';
import type { QueryCall, QueryOutcome } from '@trailgate/mapping';
import {
  SourceDatabase,
  SqlError,
  type Connection,
  type DatabaseAddress,
  type SqlValue,
} from '@trailgate/postgres';
import {
  checkEntries,
  CheckpointRow,
  DatabaseQueries,
  Maps,
  openSession,
  PostgresWork,
  Setback,
  type Feed,
  type Position,
  type Table,
  type TargetOperation,
} from '@trailgate/replicat';
import type { GroupContext } from '@trailgate/runtime';
import type { RecordDefinition } from '@trailgate/trail-format';
import { cannot, describe } from './path.ts';
import { APPLICATION, PostgresSnapshot } from './postgres-snapshot.ts';
import { positionIn, type TargetFile, type TargetSide, type TargetView } from './sides.ts';

/** The server pads the first, and brings the second to UTC. */
const RESPELT = /^(?:character(?! varying)|timestamp.* with time zone)/;

/** The tables that a Replicat writes in PostgreSQL. */
export class PostgresTarget implements TargetSide {
  readonly maps: Maps;
  private readonly row: CheckpointRow;
  private readonly queries = new DatabaseQueries();
  /** A repair has its own, since `connection` answers questions in the middle of one. */
  private writer: Connection | undefined;

  private constructor(
    private readonly address: DatabaseAddress,
    private readonly replicat: GroupContext<'replicat'>,
    private readonly connection: Connection,
  ) {
    this.maps = new Maps(replicat, () => []);
    this.row = new CheckpointRow(replicat.node, replicat.group);
  }

  static async open(
    address: DatabaseAddress,
    replicat: GroupContext<'replicat'>,
  ): Promise<PostgresTarget> {
    const target = new PostgresTarget(address, replicat, await patientSession(address));
    try {
      await checkEntries(replicat, target.connection, target.queries);
      return target;
    } catch (error) {
      await target.close();
      throw error;
    }
  }

  routesOf(source: RecordDefinition): ReturnType<TargetSide['routesOf']> {
    return this.maps.routesOf(source, { open: (name) => this.ask((work) => work.open(name)) });
  }

  async position(connection = this.connection): Promise<Position | undefined> {
    return positionIn((await this.row.read(connection)).tenure, this.replicat.group);
  }

  async feedOf(file: TargetFile, source: string): Promise<Feed | undefined> {
    const { tenure } = await this.row.read(this.connection);
    return tenure && this.ask((work) => work.feedOf(file, source));
  }

  async look(files: readonly TargetFile[]): Promise<TargetView> {
    const database = new SourceDatabase(this.address, APPLICATION);
    const snapshot = await PostgresSnapshot.take(
      database,
      files.map(({ name }) => name),
    );
    try {
      const position = await this.position(snapshot.connection);
      return { position, rows: (file) => snapshot.rows(file), close: () => snapshot.close() };
    } catch (error) {
      await snapshot.close();
      throw error;
    }
  }

  select(call: QueryCall): Promise<QueryOutcome> {
    return this.ask((work) => work.query(call));
  }

  async asStored(file: TargetFile, images: readonly Buffer[]): Promise<readonly Buffer[]> {
    const { layout, columns } = file as Table;
    const respelt = new Map<unknown, SqlValue[]>();
    for (const column of columns) {
      if (column.hasOneSpelling && !RESPELT.test(column.sqlType)) continue;
      const values = images.map((image) => spellingOf(image, column)?.toString() ?? null);
      if (values.some((value) => value !== null))
        respelt.set(column, await this.cast(values, column.sqlType));
    }
    if (respelt.size === 0) return images;
    return images.map((image, at) =>
      rowFrom(
        layout,
        columns.map((each) => respelt.get(each)?.[at] ?? spellingOf(image, each)),
      ),
    );
  }

  async mend(choose: Parameters<TargetSide['mend']>[0]): Promise<Map<TargetOperation, Fault>> {
    if (!(await this.row.read(this.connection)).tenure) {
      const problem = `${describe(this.replicat)} has never run, so a repair cannot take turns with it`;
      throw cannot(problem, 'Start it first.');
    }
    const writer = (this.writer ??= await patientSession(this.address));
    const { tenure } = await this.row.begin(writer);
    const operations = await choose(positionIn(tenure, this.replicat.group));
    try {
      // The Replicat is waiting, so no application's lock is waited for at length.
      await writer.query(`SET LOCAL lock_timeout = '1s'`);
      const refusals = await applyEach(new PostgresWork(writer, this.queries), operations);
      await writer.query('COMMIT');
      return refusals;
    } catch (error) {
      if (!(error instanceof SqlError || error instanceof Setback)) throw error;
      await writer.query('ROLLBACK');
      const fault = error instanceof Setback ? faultOf(error) : error;
      return new Map(operations.map((operation) => [operation, fault]));
    }
  }

  async close(): Promise<void> {
    await Promise.all([this.connection.close(), this.writer?.close()]);
  }

  private async ask<T>(question: (work: PostgresWork) => Promise<T>): Promise<T> {
    await this.connection.query('BEGIN');
    try {
      return await question(new PostgresWork(this.connection, this.queries));
    } catch (error) {
      throw error instanceof Setback ? faultOf(error) : error;
    } finally {
      await this.connection.query('ROLLBACK');
    }
  }

  /** A value that the type refuses stays as it is, and so is like none that is stored. */
  private async cast(values: readonly SqlValue[], type: string): Promise<SqlValue[]> {
    try {
      const sql = `SELECT v::${type} AS v FROM unnest($1::text[]) WITH ORDINALITY given (v, n) ORDER BY n`;
      return (await this.connection.query(sql, [values])).map(({ v }) => v ?? null);
    } catch (error) {
      if (!(error instanceof SqlError && error.sqlState.startsWith('22'))) throw error;
      if (values.length === 1) return [...values];
      const half = values.length >> 1;
      const first = await this.cast(values.slice(0, half), type);
      return [...first, ...(await this.cast(values.slice(half), type))];
    }
  }
}

/** Unlike a Replicat's, it waits its turn. */
async function patientSession(address: DatabaseAddress): Promise<Connection> {
  const connection = await openSession(address, APPLICATION);
  await connection.query('SET lock_timeout = 0');
  return connection;
}

async function applyEach(
  work: PostgresWork,
  operations: readonly TargetOperation[],
): Promise<Map<TargetOperation, Fault>> {
  const refusals = new Map<TargetOperation, Fault>();
  for (const waiting = [...operations]; waiting.length > 0;) {
    waiting.splice(0, await work.applyAll(waiting));
    const refused = waiting.shift();
    if (!refused) break;
    await work.apply(refused).catch((error: unknown) => {
      if (!(error instanceof Fault)) throw error;
      refusals.set(refused, error);
    });
  }
  await work.finish();
  return refusals;
}

function faultOf({ fault }: Setback): Fault {
  return fault ?? cannot('a table of the target has just been altered', 'Compare again.');
}
