import type { ConnectOptions, DatabaseAddress } from '../client.ts';
import { Connection } from '../connection.ts';
import { ConnectionLost } from '../errors.ts';

/** A role's own limits would cut a load short, and a row policy would leave rows out of it. */
const SESSION_SETTINGS = `
  SET statement_timeout = 0;
  SET lock_timeout = 0;
  SET idle_in_transaction_session_timeout = 0;
  SET row_security = off;
  SET search_path = pg_catalog`;

/** The database that an Extract reads, with a connection for questions that reopens by itself. */
export class SourceDatabase {
  private shared: Connection | undefined;
  private turn: Promise<unknown> = Promise.resolve();
  private isClosed = false;

  constructor(
    private readonly address: DatabaseAddress,
    private readonly application: string,
  ) {}

  /** A connection of the caller's own. */
  connect(options: Pick<ConnectOptions, 'replication'> = {}): Promise<Connection> {
    const { address, application } = this;
    return Connection.open(address, { application, settings: SESSION_SETTINGS, ...options });
  }

  /** Callers take turns. `work` runs again if the connection turns out to have broken while idle. */
  ask<T>(work: (connection: Connection) => Promise<T>): Promise<T> {
    const answer = this.turn.then(() => this.attempt(work));
    this.turn = answer.catch(() => undefined);
    return answer;
  }

  /** Whatever is still asked afterwards leaves no connection open. */
  close(): void {
    this.isClosed = true;
    this.disconnect();
  }

  private async attempt<T>(work: (connection: Connection) => Promise<T>): Promise<T> {
    const wasOpen = this.shared !== undefined;
    try {
      return await work((this.shared ??= await this.connect()));
    } catch (error) {
      // That also undoes any transaction that the work has left open.
      this.disconnect();
      if (error instanceof ConnectionLost && wasOpen && !this.isClosed)
        return await this.attempt(work);
      throw error;
    } finally {
      if (this.isClosed) this.disconnect();
    }
  }

  private disconnect(): void {
    void this.shared?.close();
    this.shared = undefined;
  }
}
