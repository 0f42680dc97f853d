import { Connection, type DatabaseAddress } from '@trailgate/postgres';

/**
 * A commit holds its rows, so it soon gives up the wait for another's, and is made again. That also
 * comes before the server's search for a deadlock, which might pick the application to undo.
 */
export const LOCK_WAIT = `'250ms'`;

const SETTINGS = `
  SET lock_timeout = ${LOCK_WAIT};
  SET statement_timeout = 0;
  SET jit = off;
  -- The trail may be purged once a commit has returned, so it must be on disk by then.
  SELECT set_config('synchronous_commit', 'local', false)
  WHERE current_setting('synchronous_commit') = 'off'`;

/** A connection that is fit to apply changes. */
export function openSession(address: DatabaseAddress, application: string): Promise<Connection> {
  return Connection.open(address, { application, settings: SETTINGS });
}
