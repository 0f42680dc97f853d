import { tableNameParts } from '@trailgate/layouts';
import { FileError } from '@trailgate/nsk-emulator';
import { quoteName, SqlError, type Connection } from '@trailgate/postgres';
import { CommitRefusal } from '../rejection.ts';
import type { FileAction } from '../target.ts';
import { LOCK_NOT_AVAILABLE } from './refusals.ts';
import type { Savepoints } from './savepoints.ts';
import { LOCK_WAIT } from './session.ts';
import { additionsOf, definitionOf } from './table-designs.ts';
import type { Table } from './table.ts';

/** Autovacuum makes way only for one who has waited a second. */
const TABLE_LOCK_WAIT = `'1500ms'`;
const IS_REFERENCED = '0A000';

/** The errors that REPERROR's FILEOP can answer, by SQLSTATE. */
const FILE_ERRORS: Readonly<Record<string, FileError['error']>> = {
  '42P07': 10,
  '42701': 10,
  '42P01': 11,
  '3F000': 11,
  [LOCK_NOT_AVAILABLE]: 12,
  '2BP01': 2,
  '42501': 48,
};

/** Acts on whole tables, within a commit. */
export class TableEditor {
  /** Those that are to be empty, since the last row was written. */
  private emptied: Table[] = [];
  /** A table that foreign keys lead to can be emptied only together with those that they are in. */
  private obstacle: SqlError | undefined;

  constructor(
    private readonly connection: Connection,
    private readonly savepoints: Savepoints,
  ) {}

  async operate(action: FileAction): Promise<void> {
    if (action.op === 'purgedata') return this.truncate(action.file as Table);
    this.requireAllDone();
    const { name } = action.op === 'create' ? action.attributes : action.file;
    await this.run(name, statementFor(action));
  }

  /** Call it before anything else is written: no further table is to be emptied with the last. */
  requireAllDone(): void {
    if (!this.obstacle) return void (this.emptied = []);
    const remedy = 'Replicate the tables that refer to it too, or empty them all yourself.';
    throw new CommitRefusal('postgres', this.obstacle.problem, { remedy });
  }

  private async truncate(table: Table): Promise<void> {
    const together = [...this.emptied, table];
    if (!this.obstacle) this.obstacle = await this.tryTruncate([table]);
    if (this.obstacle && together.length > 1) this.obstacle = await this.tryTruncate(together);
    this.emptied = together;
  }

  /** Gives the error if a foreign key is in the way. */
  private async tryTruncate(tables: readonly Table[]): Promise<SqlError | undefined> {
    const names = tables.map(({ name }) => name).join(', ');
    try {
      await this.run(names, `TRUNCATE ${tables.map(({ ownRows }) => ownRows).join(', ')}`);
      return undefined;
    } catch (error) {
      if (error instanceof SqlError && error.sqlState === IS_REFERENCED) return error;
      throw error;
    }
  }

  private async run(subject: string, sql: string): Promise<void> {
    const waiting = (time: string): string => `SET LOCAL lock_timeout = ${time}`;
    try {
      await this.savepoints.guard(() =>
        this.connection.query(`${waiting(TABLE_LOCK_WAIT)}; ${sql}; ${waiting(LOCK_WAIT)}`),
      );
    } catch (error) {
      const number = error instanceof SqlError ? FILE_ERRORS[error.sqlState] : undefined;
      if (!number) throw error;
      throw new FileError(number, subject, `PostgreSQL says: ${(error as SqlError).problem}.`);
    }
  }
}

function statementFor(action: Exclude<FileAction, { op: 'purgedata' }>): string {
  if (action.op === 'create') {
    const { schema, table } = tableNameParts(action.attributes.name);
    const like = action.like && `LIKE ${(action.like as Table).sqlName} INCLUDING ALL`;
    return `CREATE TABLE ${quoteName(schema, table)} (${like ?? definitionOf(action.attributes)})`;
  }
  const { sqlName, name } = action.file as Table;
  switch (action.op) {
    case 'purge':
      return `DROP TABLE ${sqlName}`;
    case 'alter':
      if (!action.added) throw new TypeError('a table can only gain columns');
      return `ALTER TABLE ${sqlName} ${additionsOf(action.added)}`;
    case 'rename': {
      const [from, to] = [tableNameParts(name), tableNameParts(action.name)];
      const moving = `ALTER TABLE ${sqlName} SET SCHEMA ${quoteName(to.schema)}`;
      const renaming = `ALTER TABLE ${quoteName(to.schema, from.table)} RENAME TO ${quoteName(to.table)}`;
      return [from.schema !== to.schema && moving, from.table !== to.table && renaming]
        .filter(Boolean)
        .join('; ');
    }
  }
}
