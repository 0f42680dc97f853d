import { isDeepStrictEqual } from 'node:util';
import { SqlError, type Connection } from '@trailgate/postgres';
import { Setback } from '../rejection.ts';
import type { Feed } from '../target.ts';
import { FEEDS } from './bookkeeping.ts';
import { FINGERPRINT, type Table } from './table.ts';

/** The `part` that holds a feed's load. Each of the others is a group's. */
const LOAD = '';
const NO_SUCH_TABLE = /^(?:42P01|3F000)$/;

const READ = `
  SELECT ${FINGERPRINT},
    (SELECT json_object_agg(part, state) FROM ${FEEDS} WHERE target = $2::oid AND source = $3)`;
const WRITE = `
  INSERT INTO ${FEEDS} SELECT target::regclass, source, part, state
  FROM json_to_recordset($1) AS given (target oid, source text, part text, state json)
  ON CONFLICT (target, source, part) DO UPDATE SET state = excluded.state`;

/**
 * The tables that one commit writes to, and their feeds. Each group has a row of its own in a feed,
 * so that those which share a table do not wait for each other.
 */
export class TableFeeds {
  private readonly entered = new Set<Table>();
  private readonly read = new Map<string, Readonly<Record<string, unknown>>>();
  private readonly changed: object[] = [];

  constructor(private readonly connection: Connection) {}

  has(table: Table): boolean {
    return this.entered.has(table);
  }

  /** Keeps the table as it was described until the commit ends, or throws a Setback if it is so no more. */
  async open(table: Table, source = ''): Promise<Feed | undefined> {
    const isNew = !this.entered.has(table);
    if (isNew) await this.lock(table);
    const { rows } = await this.connection.execute(
      READ,
      [table.sqlName, table.fileId, source],
      FEEDS,
    );
    const [fingerprint, json] = rows[0] ?? [];
    if (isNew && fingerprint !== table.fingerprint) throw new Setback();
    this.entered.add(table);
    if (!json) return undefined;
    const parts = JSON.parse(json) as Record<string, unknown>;
    this.read.set(`${table.fileId} ${source}`, parts);
    const { [LOAD]: load, ...reached } = parts;
    return { load, reached } as Feed;
  }

  set({ fileId: target }: Table, source: string, { load, reached }: Feed): void {
    const stored = this.read.get(`${target} ${source}`);
    for (const [part, state] of Object.entries({ [LOAD]: load, ...reached })) {
      if (state && !isDeepStrictEqual(state, stored?.[part]))
        this.changed.push({ target, source, part, state });
    }
  }

  async save(): Promise<void> {
    if (this.changed.length === 0) return;
    await this.connection.execute(WRITE, [JSON.stringify(this.changed.splice(0))], FEEDS);
  }

  private async lock({ sqlName }: Table): Promise<void> {
    try {
      await this.connection.query(`LOCK TABLE ONLY ${sqlName} IN ROW EXCLUSIVE MODE`);
    } catch (error) {
      throw error instanceof SqlError && NO_SUCH_TABLE.test(error.sqlState) ? new Setback() : error;
    }
  }
}
