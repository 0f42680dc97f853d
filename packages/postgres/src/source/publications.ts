// PostgreSQL refuses the application's updates and deletes of a table that has no replica identity,
// once a publication asks for them. So a group has two, and such a table goes in the one that does not.
import { Fault } from '@trailgate/diagnostics';
import { tableName } from '@trailgate/layouts';
import type { Connection } from '../connection.ts';
import { SqlError } from '../errors.ts';
import { quoteName, quoteText } from '../quoting.ts';
import type { SourceTable } from './tables.ts';

/**
 * The application's own DDL queues behind us. This outlasts the second after which autovacuum makes
 * way, and ends before a later waiter's search for a deadlock, which would undo that waiter.
 */
const LOCK_TIMEOUT = `SET LOCAL lock_timeout = '1500ms'`;
/** A lock that is not to be had, a deadlock, or a table or schema that has just lost its name. */
const DDL_IN_THE_WAY = ['55P03', '40P01', '42P01', '42704', '3F000'];

interface PublishedTable {
  readonly oid: string;
  readonly schema: string;
  readonly table: string;
  readonly publication: string;
}

/** What it takes to bring the publications in line with the tables that are taken. */
export interface Amendment {
  /** None of their changes has been published. */
  readonly joining: readonly SourceTable[];
  /** Only their inserts have been published, and now all their changes are. */
  readonly widening: readonly SourceTable[];
  /** The present names of those that no entry takes any more. */
  readonly leaving: readonly string[];
  readonly statements: readonly string[];
}

export class Publications {
  /** That of all changes, and that of inserts and TRUNCATE alone. */
  readonly names: readonly [string, string];

  constructor(slot: string) {
    this.names = [slot, `${slot}_inserts`];
  }

  get dropping(): string {
    return `DROP PUBLICATION IF EXISTS ${this.names.join(', ')}`;
  }

  /** In place of any that were there. */
  async create(connection: Connection, tables: readonly SourceTable[]): Promise<void> {
    const [all, inserts] = this.names;
    await this.amend(connection, [
      this.dropping,
      `CREATE PUBLICATION ${all} WITH (publish_via_partition_root)`,
      `CREATE PUBLICATION ${inserts} WITH (publish_via_partition_root, publish = 'insert, truncate')`,
      ...tables.map((table) => this.adding(table)),
    ]);
  }

  async exist(connection: Connection): Promise<boolean> {
    const found = await connection.query(`SELECT FROM pg_publication WHERE ${this.condition}`);
    return found.length === this.names.length;
  }

  async amendmentFor(connection: Connection, tables: readonly SourceTable[]): Promise<Amendment> {
    const published = await connection.query<PublishedTable>(`
      SELECT c.oid, n.nspname AS schema, c.relname AS table, pubname AS publication
      FROM pg_publication p JOIN pg_publication_rel ON prpubid = p.oid
        JOIN pg_class c ON c.oid = prrelid JOIN pg_namespace n ON n.oid = c.relnamespace
      WHERE ${this.condition}`);
    const wanted = new Map(tables.map((table) => [String(table.oid), this.nameFor(table)]));
    const actual = new Map(published.map(({ oid, publication }) => [oid, publication]));
    const misplaced = published.filter(({ oid, publication }) => wanted.get(oid) !== publication);
    const missing = tables.filter((table) => actual.get(String(table.oid)) !== this.nameFor(table));
    return {
      joining: missing.filter(({ oid }) => !actual.has(String(oid))),
      widening: missing.filter(({ oid }) => actual.get(String(oid)) === this.names[1]),
      leaving: misplaced.flatMap(({ oid, schema, table }) =>
        wanted.has(oid) ? [] : tableName(schema, table),
      ),
      statements: [
        ...misplaced.map(
          ({ publication, schema, table }) =>
            `ALTER PUBLICATION ${publication} DROP TABLE ONLY ${quoteName(schema, table)}`,
        ),
        ...missing.map((table) => this.adding(table)),
      ],
    };
  }

  /** In one transaction, so that a table which moves from one to the other loses no insert. */
  async amend(
    connection: Connection,
    statements: readonly string[],
    beforeCommit?: () => Promise<void>,
  ): Promise<void> {
    try {
      await connection.query(['BEGIN', LOCK_TIMEOUT, ...statements].join(';\n'));
    } catch (error) {
      if (!(error instanceof SqlError && DDL_IN_THE_WAY.includes(error.sqlState))) throw error;
      throw new Fault(
        'table-locked',
        'a table cannot be published while DDL or a VACUUM holds it',
        {
          remedy: 'Try again once that has ended. pg_locks shows which it is.',
        },
      );
    }
    await beforeCommit?.();
    await connection.query('COMMIT');
  }

  private get condition(): string {
    return `pubname IN (${this.names.map(quoteText).join(', ')})`;
  }

  private nameFor(table: SourceTable): string {
    const [all, inserts] = this.names;
    return wantsEdits(table) && table.unidentified.length === 0 ? all : inserts;
  }

  /** ONLY leaves out the tables that inherit from it, and not its partitions. */
  private adding(table: SourceTable): string {
    const name = quoteName(table.schema, table.table);
    return `ALTER PUBLICATION ${this.nameFor(table)} ADD TABLE ONLY ${name}`;
  }
}

/** Whether its entries ask for updates or deletes, which the log cannot give. */
export function losesEdits(table: SourceTable): boolean {
  return wantsEdits(table) && table.unidentified.length > 0;
}

export function identityWarnings(tables: readonly SourceTable[]): string[] {
  return tables.flatMap((table) => {
    if (losesEdits(table)) return lackOfIdentity(table);
    const isInherited = table.kind !== 'partitioned' || table.replicaIdentity === 'default';
    return isInherited || !wantsEdits(table)
      ? []
      : `A new partition of ${table.name} does not inherit its REPLICA IDENTITY, so set that in the transaction that makes the partition. ` +
          'Otherwise the server may refuse its updates, or they are not captured.';
  });
}

function lackOfIdentity({ name, unidentified }: SourceTable): string {
  const cures = unidentified.map((each) => `ALTER TABLE ${each} REPLICA IDENTITY FULL;`);
  return (
    `${name} has no replica identity, so its updates and deletes are not captured. ` +
    `Give it a primary key, or in the database: ${cures.join(' ')} ` +
    'If it only ever gets inserts, write IGNOREUPDATES and IGNOREDELETES above its entry.'
  );
}

export function notOwned({ name }: SourceTable, user: string): Fault {
  return new Fault('no-privilege', `${user} does not own ${name}, and so may not publish it`, {
    remedy: `Make it a member of the owner's role: GRANT <owner> TO ${quoteName(user)};`,
  });
}

function wantsEdits({ entries }: SourceTable): boolean {
  return entries.some(({ settings }) => settings.GETUPDATES || settings.GETDELETES);
}
