import { ConnectionLost, type Connection } from '@trailgate/postgres';

/** An error spoils the whole of a transaction in PostgreSQL, unless it is undone to a savepoint. */
export class Savepoints {
  /** The last one is let go only with the making of the next, which saves a round trip. */
  private hasSpent = false;

  constructor(private readonly connection: Connection) {}

  /** Undoes what `work` has done if it throws. It must make no savepoint of its own. */
  async guard<T>(work: () => Promise<T>): Promise<T> {
    await this.make('step');
    this.hasSpent = true;
    try {
      return await work();
    } catch (error) {
      if (!(error instanceof ConnectionLost)) await this.connection.query('ROLLBACK TO step');
      throw error;
    }
  }

  /** Has the server refuse any write that `work` makes. */
  readOnly<T>(work: () => Promise<T>): Promise<T> {
    return this.guard(async () => {
      await this.connection.query('SET LOCAL transaction_read_only = on');
      const result = await work();
      await this.connection.query('ROLLBACK TO step');
      return result;
    });
  }

  /** Begins a stretch that may have guarded work within it. */
  beginTrial(): Promise<void> {
    return this.make('trial');
  }

  async endTrial(stands: boolean): Promise<void> {
    this.hasSpent = false;
    await this.connection.query(`${stands ? '' : 'ROLLBACK TO trial; '}RELEASE trial`);
  }

  private async make(name: string): Promise<void> {
    const release = this.hasSpent ? 'RELEASE step; ' : '';
    this.hasSpent = false;
    await this.connection.query(`${release}SAVEPOINT ${name}`);
  }
}
