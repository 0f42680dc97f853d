// Loads of a PostgreSQL database's tables: among its changes, or by themselves.
import { FaultList } from '@trailgate/diagnostics';
import type { FilePattern } from '@trailgate/layouts';
import {
  currentDefinition,
  describeServer,
  requireDecoding,
  tableRows,
  takenTables,
  takeSnapshot,
  type Snapshot,
  type SourceDatabase,
  type SourceTable,
} from '@trailgate/postgres';
import { formatLsn, LOAD_TRANSACTION_ID, type RecordDefinition } from '@trailgate/trail-format';
import type { Context } from '../../context.ts';
import type { Output } from '../../outputs/output.ts';
import { chosenForLoad, originTaken } from '../load/load-choice.ts';
import type { Load, LoadedFile, Row } from '../load/load-pieces.ts';
import type { WholeLoader } from '../load/load-source.ts';
import type { Loader } from '../load/loading-source.ts';

export class TableLoads implements Loader, WholeLoader {
  /** @param published the tables whose changes the group takes, if it takes changes */
  constructor(
    private readonly database: SourceDatabase,
    private readonly context: Context,
    private readonly outputs: readonly Output[],
    private readonly published?: () => Promise<readonly SourceTable[]>,
  ) {}

  async namesOf(patterns: readonly FilePattern[]): Promise<string[]> {
    return (await this.chosen(patterns)).map(({ name }) => name);
  }

  async open(patterns: readonly FilePattern[], signal: AbortSignal): Promise<Load> {
    const snapshot = await takeSnapshot(this.database, () => this.chosen(patterns), signal);
    const { at, takenAtUs, connection } = snapshot;
    return {
      at,
      transaction: { id: LOAD_TRANSACTION_ID, committedAtUs: takenAtUs, commit: at },
      files: () => snapshot.tables.flatMap((each) => this.loaded(snapshot, each) ?? []),
      close: () => void connection.close(),
    };
  }

  openWhole(_: unknown, signal: AbortSignal): Promise<Load> {
    return this.open(['*.*' as FilePattern], signal);
  }

  /** Throws what is wrong with the entries, for the tables as they are now. */
  async check(): Promise<void> {
    const isPlain = ({ entries }: SourceTable): boolean =>
      entries.every(({ options }) => Object.values(options).flat().length === 0);
    const tables = (await this.tables()).filter((table) => !isPlain(table));
    for (const { definition } of await this.described(tables))
      originTaken(definition, this.outputs);
  }

  close(): void {
    this.database.close();
  }

  private async chosen(patterns: readonly FilePattern[]): Promise<SourceTable[]> {
    const candidates = await this.described(await this.tables());
    return chosenForLoad(patterns, candidates, this.outputs).map(({ table }) => table);
  }

  private tables(): Promise<readonly SourceTable[]> {
    return (
      this.published?.() ??
      this.database.ask(async (connection) => {
        requireDecoding(await describeServer(connection));
        const { tables, faults } = await takenTables(connection, this.context.statements);
        FaultList.throwIfAny(faults);
        return tables;
      })
    );
  }

  private described(tables: readonly SourceTable[]): Promise<Snapshot['tables']> {
    return this.database.ask(async (connection) => {
      const described: { table: SourceTable; definition: RecordDefinition }[] = [];
      for (const table of tables) {
        const definition = await currentDefinition(connection, table);
        if (definition) described.push({ table, definition });
      }
      return described;
    });
  }

  private loaded(snapshot: Snapshot, each: Snapshot['tables'][number]): LoadedFile | undefined {
    const { definition } = each;
    const origin = originTaken(definition, this.outputs);
    if (!origin) return undefined;
    this.context.journal.print([
      `Loading ${definition.name}, as it stood at LSN ${formatLsn(snapshot.at)}.`,
    ]);
    return { definition, origin, runs: this.runsOf(snapshot, each) };
  }

  private async *runsOf(
    { connection }: Snapshot,
    { table, definition }: Snapshot['tables'][number],
  ): AsyncGenerator<Row[]> {
    const { statements, journal } = this.context;
    const limit = statements.findLast((each) => each.name === 'LIMITRECS')?.records;
    let count = 0;
    for await (const rows of tableRows(connection, table, definition, limit)) {
      count += rows.length;
      yield rows.map((record) => ({ record }));
    }
    journal.print([`Records read from ${table.name}: ${count}`]);
  }
}
