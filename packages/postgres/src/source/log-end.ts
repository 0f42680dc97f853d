import type { LogAddress } from '@trailgate/trail-format';
import type { Connection } from '../connection.ts';
import { parseLsn } from './lsn.ts';

/** A place that lies past every commit so far, and that a reader of the log can reach at once. */
export async function logEnd(connection: Connection): Promise<LogAddress> {
  const [log] = await connection.query<{ written: string; flushed: string }>(
    'SELECT pg_current_wal_insert_lsn() AS written, pg_current_wal_flush_lsn() AS flushed',
  );
  if (log && log.written === log.flushed) return parseLsn(log.flushed);
  // Only flushed log is sent, and the rest may be a commit, or wait for one. So this makes one.
  const [message] = await connection.query<{ lsn: string }>(`
    SELECT set_config('synchronous_commit', 'local', true),
      pg_logical_emit_message(true, 'trailgate-flush', '') AS lsn`);
  return parseLsn(message?.lsn ?? '');
}
