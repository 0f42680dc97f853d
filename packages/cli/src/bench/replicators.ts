// The two things that are compared. Each is made ready while its source is quiet, and started later.
import { quoteText } from '@trailgate/postgres';
import { LOOPBACK } from '@trailgate/runtime';
import { TRAIL, type SandboxNode } from '../sandbox.ts';
import type { Side } from './side.ts';
import type { TableSide } from './table-side.ts';

export type Start = () => Promise<unknown>;

export interface Terms {
  /** The target is empty, and is first sent the rows that the source has. */
  readonly loads?: boolean;
}

export interface TrailgateTerms extends Terms {
  /** In place of a MAP that copies each record. */
  readonly mapEntry?: string | undefined;
  /** That of a static Collector, in place of one that the target's Manager starts. */
  readonly collectorPort?: number | undefined;
}

/** An Extract on \NY, and a Collector and a Replicat on \LA, with every default. */
export async function prepareTrailgate(
  { ny, la }: { ny: SandboxNode; la: SandboxNode },
  source: Side,
  target: Side,
  { loads, mapEntry, collectorPort }: TrailgateTerms = {},
): Promise<Start> {
  ny.writeParameters('EXTCARD', [
    'EXTRACT EXTCARD',
    source.url ? `SOURCEDB ${source.url}` : '',
    `RMTHOST ${LOOPBACK}, ${collectorPort ? `PORT ${collectorPort}` : `MGRPORT ${la.port}`}`,
    `RMTTRAIL ${TRAIL}`,
    `${source.url ? 'TABLE' : 'FILE'} ${source.pattern};`,
  ]);
  la.writeParameters('REPCARD', [
    'REPLICAT REPCARD',
    target.url ? `TARGETDB ${target.url}` : '',
    mapEntry ?? `MAP ${source.pattern}, TARGET ${target.pattern};`,
  ]);
  const options = [
    ...(source.url ? ['TRANLOG'] : []),
    loads ? `LOAD ${source.pattern}` : 'BEGIN NOW',
  ];
  await Promise.all([
    la.ggsci.obey(
      'START MANAGER',
      `ADD REPLICAT REPCARD, EXTTRAIL ${TRAIL}`,
      'START REPLICAT REPCARD',
    ),
    ny.ggsci.obey(
      'START MANAGER',
      `ADD EXTRACT EXTCARD, ${options.join(', ')}`,
      `ADD RMTTRAIL ${TRAIL}, EXTRACT EXTCARD`,
    ),
  ]);
  return () => ny.ggsci.obey('START EXTRACT EXTCARD');
}

export interface PeerTerms extends Terms {
  /** By default, a subscriber shows a commit before that is on its disk. */
  readonly flushes?: boolean;
}

/** PostgreSQL's own publication and subscription. */
export async function preparePeer(
  source: TableSide,
  target: TableSide,
  { loads = false, flushes }: PeerTerms = {},
): Promise<Start> {
  const options = `enabled = false, copy_data = ${loads}${flushes ? ', synchronous_commit = on' : ''}`;
  await source.connection.query('CREATE PUBLICATION card FOR TABLE card.tran');
  await target.connection.query(
    `CREATE SUBSCRIPTION card CONNECTION ${quoteText(source.url)} PUBLICATION card WITH (${options})`,
  );
  return () => target.connection.query('ALTER SUBSCRIPTION card ENABLE');
}
