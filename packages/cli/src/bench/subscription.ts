import { quoteText } from '@trailgate/postgres';
import type { Start, Wiring } from '../pair.ts';
import type { TableSide } from './table-side.ts';

interface Terms extends Pick<Wiring, 'loads'> {
  /** By default, a subscriber shows a commit before that is on its disk. */
  readonly flushes?: boolean;
}

/** PostgreSQL's own publication and subscription. Gives what starts that. */
export async function preparePeer(
  source: TableSide,
  target: TableSide,
  { loads = false, flushes }: Terms,
): Promise<Start> {
  const options = `enabled = false, copy_data = ${loads}${flushes ? ', synchronous_commit = on' : ''}`;
  await source.connection.query('CREATE PUBLICATION card FOR TABLE card.tran');
  await target.connection.query(
    `CREATE SUBSCRIPTION card CONNECTION ${quoteText(source.url)} PUBLICATION card WITH (${options})`,
  );
  return () => target.connection.query('ALTER SUBSCRIPTION card ENABLE');
}
