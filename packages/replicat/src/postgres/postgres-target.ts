import { Fault } from '@trailgate/diagnostics';
import type { FileName } from '@trailgate/layouts';
import type { Claim } from '@trailgate/nsk-emulator';
import {
  ConnectionLost,
  listTables,
  SqlError,
  type Connection,
  type DatabaseAddress,
} from '@trailgate/postgres';
import { crashPoint, titleOf, type GroupContext } from '@trailgate/runtime';
import { pauseAfter, Setback } from '../rejection.ts';
import type { Checkpoint, Target, TargetWork } from '../target.ts';
import { CheckpointRow, type Held } from './bookkeeping.ts';
import { DatabaseQueries } from './database-queries.ts';
import { PostgresWork } from './postgres-work.ts';
import { endOfCommit } from './refusals.ts';
import { openSession } from './session.ts';
import { checkEntries } from './start-checks.ts';
import { rangesOf, type Candidacy } from './succession.ts';
import type { Table } from './table.ts';

/** The tables of one PostgreSQL database. */
export class PostgresTarget implements Target {
  catalogVersion = 0;
  private readonly row: CheckpointRow;
  private readonly queries = new DatabaseQueries();
  private readonly opened = new Map<FileName, Table>();
  private connection: Connection | undefined;
  private names: readonly FileName[] = [];
  private holder: Held['tenure']['holder'] | undefined;
  /** How many commits the checkpoint's row has counted, as far as this run knows. */
  private commits = 0;

  constructor(
    private readonly context: GroupContext<'replicat'>,
    private readonly address: DatabaseAddress,
  ) {
    this.row = new CheckpointRow(context.node, context.group);
  }

  get ousted(): Target['ousted'] {
    return this.holder?.ousted;
  }

  /** Throws every fault of the entries that only the database can show. It writes nothing. */
  async check(): Promise<void> {
    const connection = await this.connect();
    try {
      // It holds nothing yet, so it can wait longer than a commit may.
      await connection.query(`SET lock_timeout = '10s'`);
      await checkEntries(this.context, connection, this.queries);
      this.names = (await listTables(connection)).map(({ name }) => name);
    } finally {
      await connection.close();
    }
  }

  fileNames(): readonly FileName[] {
    return [...new Set([...this.names, ...this.opened.keys()])];
  }

  async claim(claim: Claim): Promise<Checkpoint | undefined> {
    const ranges = rangesOf(this.context.statements.filter((each) => each.name === 'MAP'));
    const { tenure, commits, predecessor } = await this.join({ ...claim, ranges });
    [this.holder, this.commits] = [tenure.holder, commits];
    if (predecessor) this.context.journal.info(undefined, `Taking over from ${predecessor}.`);
    return tenure.checkpoint;
  }

  async commit<Done extends { checkpoint: Checkpoint }>(
    work: (target: TargetWork) => Promise<Done>,
    signal: AbortSignal,
  ): Promise<Done> {
    const breakOff = (): void => this.disconnect();
    signal.throwIfAborted();
    signal.addEventListener('abort', breakOff);
    try {
      const connection = this.connection ?? (await this.rejoin()).connection;
      const done = await this.prepare(connection, work);
      crashPoint('replicat-before-commit');
      await connection.query('COMMIT').catch((error: unknown) => this.learnOutcome(error));
      this.commits++;
      return done;
    } catch (error) {
      signal.throwIfAborted();
      throw endOfCommit(error);
    } finally {
      signal.removeEventListener('abort', breakOff);
    }
  }

  async close(): Promise<void> {
    await this.connection?.close();
  }

  /** Does all of a commit but end it. If it throws, that is undone. */
  private async prepare<Done extends { checkpoint: Checkpoint }>(
    connection: Connection,
    work: (target: TargetWork) => Promise<Done>,
  ): Promise<Done> {
    const open = new PostgresWork(connection, this.queries, this.opened);
    try {
      const { commits } = await this.row.hold(connection, this.holder?.epoch ?? 0);
      if (commits !== this.commits) throw this.rewound(connection);
      const done = await work(open);
      await open.finish();
      await this.row.advance(connection, done.checkpoint);
      return done;
    } catch (error) {
      await open.settled();
      const cause = error instanceof Setback ? error.fault : error;
      if (cause instanceof ConnectionLost) this.disconnect();
      else await connection.query('ROLLBACK').catch(() => this.disconnect());
      if (error instanceof Setback && !error.fault) this.catalogVersion++;
      throw error;
    }
  }

  /** COMMIT has failed, or only its answer has. It returns if the commit was made all the same. */
  private async learnOutcome(error: unknown): Promise<void> {
    const { stopping, journal } = this.context;
    this.disconnect();
    for (let tries = 0; ; tries++) {
      try {
        if ((await this.rejoin()).commits === this.commits + 1) return;
        break;
      } catch (trouble) {
        const setback = endOfCommit(trouble);
        if (!(setback instanceof Setback)) throw unknownOutcome(trouble);
        if (tries === 0) {
          const waiting = 'Waiting to learn whether the last commit was made.';
          journal.warn(undefined, `${setback.message} ${waiting}`);
        }
        await pauseAfter(tries, stopping);
      }
    }
    throw error;
  }

  private rejoin(): ReturnType<PostgresTarget['join']> {
    if (!this.holder) throw new TypeError('a commit came before the claim');
    return this.join(this.holder);
  }

  private async join(claim: Candidacy): Promise<Held & { connection: Connection }> {
    const connection = (this.connection = await this.connect());
    try {
      return { ...(await this.row.claim(connection, claim)), connection };
    } catch (error) {
      this.disconnect();
      throw error;
    }
  }

  private connect(): Promise<Connection> {
    const { group, node } = this.context;
    return openSession(this.address, `Trailgate ${titleOf(group)} on ${node.name}`);
  }

  private disconnect(): void {
    this.connection?.destroy();
    this.connection = undefined;
  }

  private rewound(connection: Connection): Fault {
    const problem = `${this.row.describe(connection)} is not where this run left it`;
    return new Fault('fenced', problem, {
      remedy:
        'The database has lost commits, as in a restore or a failover. START goes on from what it has.',
    });
  }
}

/** As it is, the server's error would pass for a refusal of the commit, and so undo its discards. */
function unknownOutcome(trouble: unknown): unknown {
  if (!(trouble instanceof SqlError)) return trouble;
  return new Fault(
    'postgres',
    `cannot learn whether the last commit was made: ${trouble.problem}`,
    {
      remedy: 'Once the server takes writes from this user, START goes on from what it has.',
    },
  );
}
