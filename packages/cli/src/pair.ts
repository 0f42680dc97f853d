// The one flow of the demo and the benchmark: an Extract on \NY and a Replicat on \LA, with every default.
import { LOOPBACK } from '@trailgate/runtime';
import type { SandboxNode } from './sandbox.ts';

export const TRAIL = '$DATA01.GGSDAT.RT';

export interface End {
  /** What stands for the rows in a FILE, a TABLE or a MAP. */
  readonly pattern: string;
  /** For SOURCEDB or TARGETDB, if it is a database. */
  readonly url?: string;
}

export interface Wiring {
  readonly source: End;
  readonly target: End;
  /** The target is empty, and is first sent the rows that the source has. */
  readonly loads?: boolean;
  /** In place of a MAP that copies each record. */
  readonly mapEntry?: string;
  /** That of a static Collector, in place of one that the target's Manager starts. */
  readonly collectorPort?: number;
  /** That of a NATS server, in place of any Collector. */
  readonly streamUrl?: string;
}

export type Start = () => Promise<unknown>;

/** Starts all but the Extract, and gives what starts that. */
export async function connectPair(
  { ny, la }: { ny: SandboxNode; la: SandboxNode },
  { source, target, loads, mapEntry, collectorPort, streamUrl }: Wiring,
): Promise<Start> {
  const port = collectorPort ? `PORT ${collectorPort}` : `MGRPORT ${la.port}`;
  ny.writeParameters('EXTCARD', [
    'EXTRACT EXTCARD',
    ...(source.url ? [`SOURCEDB ${source.url}`] : []),
    `RMTHOST ${streamUrl ?? `${LOOPBACK}, ${port}`}`,
    `RMTTRAIL ${TRAIL}`,
    `${source.url ? 'TABLE' : 'FILE'} ${source.pattern};`,
  ]);
  la.writeParameters('REPCARD', [
    'REPLICAT REPCARD',
    ...(target.url ? [`TARGETDB ${target.url}`] : []),
    mapEntry ?? `MAP ${source.pattern}, TARGET ${target.pattern};`,
  ]);
  const start = loads ? `LOAD ${source.pattern}` : 'BEGIN NOW';
  await Promise.all([
    la.ggsci.obey(
      'START MANAGER',
      `ADD REPLICAT REPCARD, EXTTRAIL ${TRAIL}${streamUrl ? `, STREAM ${streamUrl}` : ''}`,
      'START REPLICAT REPCARD',
    ),
    ny.ggsci.obey(
      'START MANAGER',
      `ADD EXTRACT EXTCARD, ${source.url ? 'TRANLOG, ' : ''}${start}`,
      `ADD RMTTRAIL ${TRAIL}, EXTRACT EXTCARD`,
    ),
  ]);
  return () => ny.ggsci.obey('START EXTRACT EXTCARD');
}
