// Replicat's own two tables in the target database, which commit with the rows that they speak of.
import { advised, Fault } from '@trailgate/diagnostics';
import type { NodeName } from '@trailgate/layouts';
import { admit, checkEpoch, type Tenure } from '@trailgate/nsk-emulator';
import { OWN_SCHEMA, quoteText, SqlError, type Connection } from '@trailgate/postgres';
import { streamOf, type Group } from '@trailgate/runtime';
import type { Checkpoint } from '../target.ts';
import { succeed, type Candidacy, type SharedTenure } from './succession.ts';

const FORMAT = 1;
const CHECKPOINTS = `${OWN_SCHEMA}.checkpoints`;
export const FEEDS = `${OWN_SCHEMA}.feeds`;

const TABLES = `
  CREATE TABLE IF NOT EXISTS ${CHECKPOINTS} (
    node_id text, group_name text, PRIMARY KEY (node_id, group_name),
    node_name text NOT NULL,
    format integer NOT NULL,
    holder json,
    session text,
    commits bigint NOT NULL DEFAULT 0,
    checkpoint json,
    committed_at timestamptz) WITH (fillfactor = 10);
  CREATE TABLE IF NOT EXISTS ${FEEDS} (
    target regclass, source text, part text, PRIMARY KEY (target, source, part),
    state json NOT NULL) WITH (fillfactor = 50)`;

/** With its start, since the server uses a process id again. */
const SESSION = `pid || ' ' || extract(epoch FROM backend_start)`;
/** The row does not name a claim's session until that commits, so nobody else would end it if it were cut off. */
const CLAIM_TERMS = `SET LOCAL idle_in_transaction_session_timeout = '2s';`;

export interface Stored {
  readonly tenure: SharedTenure | undefined;
  /** How many commits have been made under this name, by any run. */
  readonly commits: number;
}

export interface Held extends Stored {
  readonly tenure: SharedTenure;
  /** The group of another node that has just lost it. */
  readonly predecessor: string | undefined;
}

/** One group's row: who may write, and how far it has come. */
export class CheckpointRow {
  /** Whose row it is: the node's, or that of a trail on a stream. */
  private readonly owner: string;
  private readonly where: string;

  constructor(
    private readonly node: { readonly id: string; readonly name: NodeName },
    private readonly group: Group,
  ) {
    const stream = streamOf(group);
    this.owner = stream ? `stream ${stream.trail}` : node.id;
    this.where = `node_id = ${quoteText(this.owner)} AND group_name = ${quoteText(group.name)}`;
  }

  /** What the last commit stored. */
  async read(connection: Connection): Promise<Stored> {
    if (!(await hasTables(connection))) return { tenure: undefined, commits: 0 };
    return this.select(connection, '', '');
  }

  /** Begins a transaction that no Extract takes for an application's, between two of the group's commits. */
  begin(connection: Connection, terms = ''): Promise<Stored> {
    const opening = `BEGIN ISOLATION LEVEL READ COMMITTED; ${terms}
      SELECT pg_logical_emit_message(true, 'trailgate', ${quoteText(this.group.name)})
      WHERE current_setting('wal_level') = 'logical';`;
    return this.select(connection, opening, 'FOR UPDATE');
  }

  /** Makes this session the group's one writer. A claim with an epoch goes on with a run's tenure. */
  async claim(connection: Connection, claim: Candidacy): Promise<Held> {
    if (claim.epoch === undefined) await this.create(connection);
    const what = this.describe(connection);
    const granted = (current: SharedTenure | undefined): SharedTenure =>
      streamOf(this.group)
        ? succeed(claim, current, what, !!this.group.isRepositioned)
        : admit(claim, current, what);
    // Before anything else, so that a run which is fenced does the one after it no harm.
    granted((await this.read(connection)).tenure);
    // A session that was cut off may linger, with the row locked and a commit undecided.
    await connection.query(`
      SELECT pg_terminate_backend(pid) FROM pg_stat_activity, ${CHECKPOINTS}
      WHERE ${this.where} AND session = ${SESSION} AND pid <> pg_backend_pid()`);
    const { tenure: current, commits } = await this.begin(connection, CLAIM_TERMS);
    const tenure = granted(current);
    await connection.query(
      `UPDATE ${CHECKPOINTS} SET holder = $1, checkpoint = $2, node_name = ${quoteText(this.node.name)},
        session = (SELECT ${SESSION} FROM pg_stat_activity WHERE pid = pg_backend_pid())
      WHERE ${this.where}`,
      [JSON.stringify(tenure.holder), tenure.checkpoint ? JSON.stringify(tenure.checkpoint) : null],
    );
    await connection.query('COMMIT');
    const predecessor = current?.holder.nodeId === claim.nodeId ? undefined : current?.holder.name;
    return { tenure, commits, predecessor };
  }

  /** Begins a commit of the run that holds `epoch`, unless that is fenced. */
  async hold(connection: Connection, epoch: number): Promise<Stored> {
    const stored = await this.begin(connection);
    checkEpoch(epoch, stored.tenure, this.describe(connection));
    return stored;
  }

  async advance(connection: Connection, checkpoint: Checkpoint): Promise<void> {
    const sql = `UPDATE ${CHECKPOINTS} SET checkpoint = $1, commits = commits + 1, committed_at = now()
      WHERE ${this.where}`;
    await connection.execute(sql, [JSON.stringify(checkpoint)], CHECKPOINTS);
  }

  describe({ name }: Connection): string {
    return `the checkpoint of ${this.group.name} in ${name}`;
  }

  private async select(connection: Connection, before: string, after: string): Promise<Stored> {
    const [row] = await connection.query(
      `${before} SELECT format, holder, checkpoint, commits FROM ${CHECKPOINTS} WHERE ${this.where} ${after}`,
    );
    if (Number(row?.format) > FORMAT) {
      throw new Fault('newer-version', `${this.describe(connection)} is of a later Trailgate`, {
        remedy: 'Run that release here too.',
      });
    }
    const tenure = row?.holder && {
      holder: JSON.parse(row.holder) as Tenure<Checkpoint>['holder'],
      checkpoint: row.checkpoint ? (JSON.parse(row.checkpoint) as Checkpoint) : undefined,
    };
    return { tenure: tenure || undefined, commits: Number(row?.commits ?? 0) };
  }

  private async create(connection: Connection): Promise<void> {
    try {
      if (!(await hasTables(connection))) await createTables(connection);
      // Not ON CONFLICT, which would wait for a commit that is under way.
      await connection.query(
        `INSERT INTO ${CHECKPOINTS} (node_id, node_name, group_name, format)
        SELECT $1, $2, $3, ${FORMAT} WHERE NOT EXISTS (SELECT FROM ${CHECKPOINTS} WHERE ${this.where})`,
        [this.owner, this.node.name, this.group.name],
      );
    } catch (error) {
      if (!(error instanceof SqlError && error.sqlState === '42501')) throw error;
      const remedy = `Replicat keeps its position in the schema ${OWN_SCHEMA}. Let its user create that, or have it made: CREATE SCHEMA ${OWN_SCHEMA} AUTHORIZATION <user>.`;
      throw advised(error, remedy).at(connection.name);
    }
  }
}

async function hasTables(connection: Connection): Promise<boolean> {
  const sql = `SELECT FROM pg_tables WHERE schemaname || '.' || tablename = '${FEEDS}'`;
  return (await connection.query(sql)).length > 0;
}

/** IF NOT EXISTS asks for the privilege even where it has nothing to do, and lets two collide. */
async function createTables(connection: Connection): Promise<void> {
  const [schema] = await connection.query(`
    BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL lock_timeout = 0;
    SELECT pg_advisory_xact_lock(hashtext('${OWN_SCHEMA}'));
    SELECT FROM pg_namespace WHERE nspname = '${OWN_SCHEMA}'`);
  await connection.query(`${schema ? '' : `CREATE SCHEMA ${OWN_SCHEMA};`} ${TABLES}; COMMIT`);
}
