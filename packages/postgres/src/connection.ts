import { finished } from 'node:stream/promises';
import { Fault } from '@trailgate/diagnostics';
import type { Client, QueryResult } from 'pg';
import { clientFor, type ConnectOptions, type DatabaseAddress } from './client.ts';
import { describeStatement, type Description } from './description.ts';
import { connectingFault, statementFault } from './errors.ts';
import { SilenceWatch } from './silence.ts';

/** Every value travels as its text, so that none is rounded on the way. */
export type SqlValue = string | null;
export type Row = Readonly<Record<string, SqlValue>>;
/** A Buffer is sent in its type's binary form, and a list as an array. */
export type BoundValue = SqlValue | number | Buffer | readonly SqlValue[];

export interface Outcome {
  readonly rows: readonly (readonly SqlValue[])[];
  /** How many rows it gave or changed. */
  readonly count: number;
}

/** The server keeps each prepared statement's plan for as long as the session lasts. */
const MOST_PREPARED = 2000;

/** One spelling for each value, whatever the server, the database or the role prefers. */
const SESSION_SETTINGS = `
  SET client_encoding = 'UTF8';
  SET standard_conforming_strings = on;
  SET DateStyle = 'ISO, YMD';
  SET IntervalStyle = postgres;
  SET TimeZone = 'UTC';
  SET extra_float_digits = 3;
  SET bytea_output = hex;
  SET lc_monetary = 'C'`;

/** One session. Its methods throw a SqlError or a ConnectionLost. */
export class Connection {
  private readonly prepared = new Map<string, string>();
  private watch: SilenceWatch | undefined;

  private constructor(
    /** For streams. Pass what it throws through `faultOf`. */
    readonly client: Client,
    /** The database's URL with no password, for messages. */
    readonly name: string,
  ) {}

  /** Throws a ConnectionLost if trying again may help, and otherwise a Fault. */
  static async open(address: DatabaseAddress, options: ConnectOptions): Promise<Connection> {
    const client = await clientFor(address, options);
    const name = `postgresql://${client.user}@${client.host}:${client.port}/${client.database}`;
    const connection = new Connection(client, name);
    try {
      await client.connect();
      const watch = (connection.watch = new SilenceWatch(client, address, options));
      const opening = `${SESSION_SETTINGS}; ${options.settings ?? ''}\n; SELECT pg_backend_pid() AS pid`;
      watch.backendPid = Number(lastRows<Row>(await watch.over(client.query(opening)))[0]?.pid);
    } catch (error) {
      connection.destroy();
      throw error instanceof Fault ? error.at(name) : connectingFault(error, name);
    }
    return connection;
  }

  /** With no `values`, `sql` may be several statements, and the rows are those of the last. */
  async query<R = Row>(sql: string, values?: readonly BoundValue[]): Promise<R[]> {
    return lastRows(await this.guarded(this.client.query(sql, values && [...values])));
  }

  /**
   * Runs one statement. With an `edition` it is planned once, for all calls that give the same: so
   * give another when what it speaks of has been redefined.
   */
  async execute(sql: string, values: readonly BoundValue[], edition?: string): Promise<Outcome> {
    const name = edition === undefined ? undefined : this.nameOf(`${edition} ${sql}`);
    const query = { name, text: sql, values: [...values], rowMode: 'array' as const };
    const { rows, rowCount } = await this.guarded(this.client.query<SqlValue[]>(query));
    return { rows, count: rowCount ?? 0 };
  }

  /** What a statement takes and gives. It is not run. */
  async describe(sql: string): Promise<Description> {
    const { parameters, fields } = await this.guarded(describeStatement(this.client, sql));
    const { rows } = await this.execute('SELECT format_type(oid, -1) FROM unnest($1::oid[]) oid', [
      [...parameters, ...fields.map(({ dataTypeID }) => dataTypeID)].map(String),
    ]);
    const types = rows.map(([type]) => type ?? '');
    const columns = fields.map(({ name }, at) => ({
      name,
      sqlType: types[parameters.length + at] ?? '',
    }));
    return { parameterTypes: types.slice(0, parameters.length), columns };
  }

  /** Runs a `COPY ... FROM STDIN`, and says how many rows it took. */
  async copyIn(sql: string, data: Buffer): Promise<number> {
    const { from } = await import('pg-copy-streams');
    const stream = this.client.query(from(sql));
    await this.guarded(finished(stream.end(data)));
    return stream.rowCount;
  }

  /** For a stream: until it has `ended`, the connection is broken off if it falls silent. */
  watchUntil(ended: Promise<void>): void {
    void this.watch?.over(ended);
  }

  faultOf(error: unknown): Fault {
    return error instanceof Fault ? error : statementFault(error, this.name);
  }

  /** Says goodbye. What is not committed is undone. */
  close(): Promise<void> {
    return this.guarded(this.client.end());
  }

  /** Breaks the connection off, so that a statement under way throws. */
  destroy(): void {
    this.client.connection.stream.destroy();
  }

  private nameOf(statement: string): string | undefined {
    const { prepared } = this;
    if (!prepared.has(statement) && prepared.size < MOST_PREPARED)
      prepared.set(statement, `s${prepared.size}`);
    return prepared.get(statement);
  }

  private async guarded<T>(running: Promise<T>): Promise<T> {
    try {
      return await (this.watch?.over(running) ?? running);
    } catch (error) {
      throw this.faultOf(error);
    }
  }
}

function lastRows<R>(results: QueryResult | QueryResult[]): R[] {
  return ([results].flat().at(-1)?.rows ?? []) as R[];
}
