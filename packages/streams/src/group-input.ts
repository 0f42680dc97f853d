import { trailFileName, type TrailName } from '@trailgate/layouts';
import {
  decrypting,
  EVENT,
  isOutOfReach,
  openGroupInput,
  streamOf,
  type TrailBlocks,
} from '@trailgate/runtime';
import type { LogAddress } from '@trailgate/trail-format';
import { Connection, unlessOutOfReach } from './connection.ts';
import { Holds, type Holder } from './holds.ts';
import { namesOf } from './names.ts';
import { StreamLink } from './stream-link.ts';
import { Stream } from './stream.ts';
import { streamTrailBlocks } from './trail-blocks.ts';

const HOLD_AGAIN_MS = 30_000;
const RETRY_MS = 1000;

type Reader = Parameters<typeof openGroupInput>[0];

/**
 * The blocks that a Replicat or a pump reads, on a stream or anywhere else.
 * @param ousted the groups of other nodes that this one has taken over from
 */
export async function openInput(
  reader: Reader,
  ousted: () => readonly Holder[] = () => [],
): Promise<TrailBlocks> {
  const { group, groups } = reader;
  const source = streamOf(group);
  if (!source) return openGroupInput(reader);
  const names = namesOf(source.trail);
  const title = `Trailgate ${groups.claimOf(group).name}`;
  // So that a refusal fails START. A stream that is out of reach does not.
  await Connection.during(source.url, title, (connection) =>
    new Stream(connection, names.stream).info(),
  ).catch(unlessOutOfReach);
  const link = new StreamLink(source.url, names, title, reader);
  const release = releasing(source.trail, link, reader, ousted);
  return decrypting({ ...streamTrailBlocks(source.trail, link), release }, reader);
}

/** Moves the group's hold when it comes to another file, and purges what no reader needs any more. */
function releasing(
  trail: TrailName,
  link: StreamLink,
  { group, groups, journal }: Reader,
  ousted: () => readonly Holder[],
): (at: LogAddress) => void {
  let held: number | undefined;
  let dueAtMs = 0;
  let isBusy = false;

  async function move({ connection }: Stream, at: LogAddress): Promise<void> {
    const holds = new Holds(connection, namesOf(trail));
    await holds.put(groups.claimOf(group), at);
    for (const holder of ousted()) await holds.remove(holder);
    const kept = await holds.purgeBefore(at.seqno);
    if (kept === undefined) return;
    journal.info(EVENT.trailPurged, `Purged the files before ${trailFileName(trail, kept)}.`);
  }

  return (at) => {
    if (isBusy || (at.seqno === held && performance.now() < dueAtMs)) return;
    [isBusy, held, dueAtMs] = [true, at.seqno, performance.now() + HOLD_AGAIN_MS];
    void link
      // One that fails only keeps the files for longer, and must not cost the reading its connection.
      .use((stream) => move(stream, at).catch(failed))
      .catch(failed)
      .finally(() => (isBusy = false));
  };

  function failed(error: unknown): void {
    if (isOutOfReach(error)) dueAtMs = performance.now() + RETRY_MS;
    else journal.trouble(trail, error);
  }
}
