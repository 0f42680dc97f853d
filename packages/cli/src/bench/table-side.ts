import { createHash } from 'node:crypto';
import { setTimeout } from 'node:timers/promises';
import type { Connection } from '@trailgate/postgres';
import type { Fingerprint } from '../sandbox.ts';
import type { Server } from './postgres-server.ts';
import type { Side } from './side.ts';
import { inRunsOf, type RowChange } from './workload.ts';

const ROWS_A_MESSAGE = 20_000;
const POLL_MS = 20;
const UNPROMPTED_LOOK_MS = 250;

interface Field {
  readonly name: string;
  readonly type: string;
  readonly sizeBytes: number;
  /** Of a number. */
  readonly scale?: number;
}

const text = (name: string, sizeBytes: number): Field => ({
  name,
  type: `varchar(${sizeBytes})`,
  sizeBytes,
});

/** The record of the workload's DDL. */
const FIELDS: readonly Field[] = [
  { name: 'tran_id', type: 'bigint', sizeBytes: 16, scale: 0 },
  text('kind', 2),
  { name: 'category', type: 'smallint', sizeBytes: 4, scale: 0 },
  text('channel', 10),
  text('details', 120),
  { name: 'amount', type: 'numeric(11,2)', sizeBytes: 11, scale: 2 },
  { name: 'merchant_id', type: 'integer', sizeBytes: 9, scale: 0 },
  text('merchant_name', 50),
  text('merchant_city', 50),
  text('merchant_zip', 10),
  text('card_num', 16),
  text('made_at', 26),
  text('posted_at', 26),
];

const COLUMNS = FIELDS.map(({ name, type }) => `${name} ${type} NOT NULL`).join();
const NAMES = FIELDS.map(({ name }) => name);
const namesIn = (row: string, names = NAMES): string =>
  names.map((name) => `${row}.${name}`).join();

/** A row, as the record that it stands for. */
const RECORD = FIELDS.map(({ name, sizeBytes, scale }) =>
  scale === undefined
    ? `rpad(${name}, ${sizeBytes})`
    : `lpad(replace(${name}::text, '.', ''), ${sizeBytes}, '0')`,
).join(' || ');

/** The server makes the backlog's transactions itself, which spares a round trip for each row. */
const playBacklog = (rowsATransaction: number): string => `
  DO $$ DECLARE change record; made bigint := 0; BEGIN
    SET synchronous_commit = off;
    FOR change IN TABLE backlog LOOP
      CASE change.op
        WHEN 'insert' THEN INSERT INTO card.tran VALUES (${namesIn('change')});
        WHEN 'update' THEN UPDATE card.tran SET (${NAMES.slice(1).join()}) =
          (${namesIn('change', NAMES.slice(1))}) WHERE tran_id = change.tran_id;
        ELSE DELETE FROM card.tran WHERE tran_id = change.tran_id;
      END CASE;
      made := made + 1;
      IF made % ${rowsATransaction} = 0 THEN COMMIT; END IF;
    END LOOP;
    RESET synchronous_commit;
  END $$`;

const ANNOUNCE_ROWS = `
  CREATE FUNCTION announce() RETURNS trigger LANGUAGE plpgsql
    AS $$ BEGIN PERFORM pg_notify('arrived', NEW.tran_id::text); RETURN NULL; END $$;
  CREATE TRIGGER announce AFTER INSERT ON card.tran FOR EACH ROW EXECUTE FUNCTION announce();
  ALTER TABLE card.tran ENABLE ALWAYS TRIGGER announce;
  LISTEN arrived`;

/** The rows in a table of a PostgreSQL server. */
export class TableSide implements Side {
  readonly pattern = 'card.*';
  readonly url: string;
  readonly connection: Connection;
  private announced: Set<number> | undefined;
  private wake: (() => void) | undefined;

  private constructor(readonly server: Server) {
    ({ url: this.url, connection: this.connection } = server);
  }

  static async create(server: Server): Promise<TableSide> {
    const table = `CREATE TABLE card.tran (${COLUMNS}, PRIMARY KEY (tran_id))`;
    await server.connection.query(`CREATE SCHEMA card; ${table}`);
    return new TableSide(server);
  }

  async fill(rows: Iterable<RowChange>): Promise<void> {
    await this.copy('card.tran', rows, ({ image }) => valuesOf(image));
    await this.settle();
  }

  async write(changes: Iterable<RowChange>, rowsATransaction: number): Promise<void> {
    await this.connection.query(`CREATE TEMPORARY TABLE backlog (op text, ${COLUMNS})`);
    await this.copy('backlog', changes, ({ op, image }) => [op, ...valuesOf(image)]);
    await this.connection.query(playBacklog(rowsATransaction));
    await this.connection.query('DROP TABLE backlog');
    await this.settle();
  }

  async commit({ image }: RowChange): Promise<void> {
    const parameters = FIELDS.map((_, index) => `$${index + 1}`).join();
    const sql = `INSERT INTO card.tran VALUES (${parameters})`;
    await this.connection.execute(sql, valuesOf(image), 'prepared');
  }

  /** From now on the server tells of each row as it commits. To poll would add to a short delay. */
  async announceRows(): Promise<void> {
    const announced = (this.announced = new Set());
    this.connection.client.on('notification', ({ payload }) => {
      announced.add(Number(payload));
      this.wake?.();
    });
    await this.connection.query(ANNOUNCE_ROWS);
  }

  async has(key: Buffer): Promise<boolean> {
    const id = Number(key.toString('latin1'));
    if (this.announced) return this.announced.has(id);
    const sql = 'SELECT FROM card.tran WHERE tran_id = $1';
    return (await this.connection.execute(sql, [id], 'prepared')).count > 0;
  }

  changed(): Promise<void> {
    if (!this.announced) return setTimeout(POLL_MS);
    const announcement = new Promise<void>((resolve) => (this.wake = resolve));
    return Promise.race([announcement, setTimeout(UNPROMPTED_LOOK_MS)]);
  }

  async fingerprint(): Promise<Fingerprint> {
    const { connection } = this;
    const hash = createHash('sha256');
    let count = 0;
    const records = `SELECT ${RECORD} FROM card.tran ORDER BY tran_id`;
    await connection.query(`BEGIN; DECLARE records CURSOR FOR ${records}`);
    for (let isFull = true; isFull;) {
      const { rows } = await connection.execute(`FETCH ${ROWS_A_MESSAGE} FROM records`, []);
      hash.update(rows.map(([record]) => record).join(''), 'latin1');
      count += rows.length;
      isFull = rows.length === ROWS_A_MESSAGE;
    }
    await connection.query('COMMIT');
    return { count, sha256: hash.digest('hex') };
  }

  private async copy(
    table: string,
    changes: Iterable<RowChange>,
    cellsOf: (change: RowChange) => string[],
  ): Promise<void> {
    for (const run of inRunsOf(ROWS_A_MESSAGE, changes)) {
      const lines = run.map((change) => `${cellsOf(change).join('\t')}\n`);
      await this.connection.copyIn(`COPY ${table} FROM STDIN`, Buffer.from(lines.join('')));
    }
  }

  /** Does now what autovacuum and the checkpointer would do in the middle of the measurement. */
  private async settle(): Promise<void> {
    await this.connection.query('VACUUM ANALYZE card.tran');
    await this.connection.query('CHECKPOINT');
  }
}

function valuesOf(image: Buffer): string[] {
  const record = image.toString('latin1');
  let at = 0;
  return FIELDS.map(({ sizeBytes, scale }) => {
    const value = record.slice(at, (at += sizeBytes));
    return scale ? `${value.slice(0, -scale)}.${value.slice(-scale)}` : value.trimEnd();
  });
}
