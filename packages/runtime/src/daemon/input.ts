import { oracleTrailBlocks } from '../oracle/oracle-input.ts';
import { fileTrailBlocks } from '../output-files/index.ts';
import { oracleTrailOf, trailOf } from '../registry/group.ts';
import { decrypting } from '../trail/decryption.ts';
import { openSourceTrail } from '../trail/source-trail.ts';
import type { TrailBlocks } from '../trail/trail-reader.ts';
import type { EitherContext } from './group-context.ts';

/** The blocks that a Replicat or a pump reads: a trail's, or for a task an EXTFILE's. */
export async function openGroupInput(reader: EitherContext): Promise<TrailBlocks> {
  const { node, group } = reader;
  const path = oracleTrailOf(group);
  if (path) return oracleTrailBlocks(path, reader);
  const file = group.source.kind === 'task' ? group.source.reads?.file : undefined;
  if (file) return decrypting(fileTrailBlocks(node, file), reader);
  const trail = trailOf(group);
  if (!trail) throw new Error(`${group.name} has no trail`);
  return openSourceTrail(trail, reader);
}
