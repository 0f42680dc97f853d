import type { TrailName } from '@trailgate/layouts';
import type { LogAddress } from '@trailgate/trail-format';
import type { EitherContext } from '../daemon/group-context.ts';
import type { Link } from '../link/link.ts';
import { titleOf } from '../registry/group.ts';
import { decrypting } from './decryption.ts';
import { routeTo } from './expand.ts';
import { farTrailBlocks } from './far-trail.ts';
import { localTrailBlocks } from './local-trail.ts';
import { ReadingLink } from './reading-link.ts';
import type { TrailBlocks } from './trail-reader.ts';
import { TrailReaders } from './trail-readers.ts';

/** A release is repeated, since other readers move on too, and a hold runs out. */
const RELEASE_AGAIN_MS = { near: 1000, far: 30_000 };

/** The trail that a group reads, wherever it is, and as its parameters say to read it. */
export async function openSourceTrail(
  name: TrailName,
  reader: EitherContext,
): Promise<TrailBlocks> {
  const connect = routeTo(reader.node, name);
  const blocks = connect ? farTrail(name, connect, reader) : await nearTrail(name, reader);
  return decrypting(reader.group.isOneTime ? holding(blocks, name, reader) : blocks, reader);
}

/** A one-time run has no checkpoint that purging could go by. */
function holding(blocks: TrailBlocks, trail: TrailName, reader: EitherContext): TrailBlocks {
  const { node, group, nowMs } = reader;
  const hold = (at: LogAddress): void =>
    new TrailReaders(node, nowMs).holdForThisProcess(trail, { reader: titleOf(group), at });
  hold(group.start.restart);
  const moveHold = paced(Infinity, nowMs, hold);
  return {
    ...blocks,
    release(at) {
      moveHold?.(at);
      blocks.release?.(at);
    },
  };
}

async function nearTrail(name: TrailName, reader: EitherContext): Promise<TrailBlocks> {
  const { node, group, statements, journal, nowMs } = reader;
  const eofDelay = statements.findLast((statement) => statement.name === 'EOFDELAY');
  if (!purges(reader)) return localTrailBlocks(node.trail(name), eofDelay?.ms);
  await node.allowWriting('trails');
  const readers = new TrailReaders(node, nowMs);
  return {
    ...localTrailBlocks(node.trail(name), eofDelay?.ms),
    release: paced(RELEASE_AGAIN_MS.near, nowMs, (at) =>
      readers.purgeBehind(name, { reader: titleOf(group), at }, journal),
    ),
  };
}

function farTrail(
  trail: TrailName,
  connect: (signal: AbortSignal) => Promise<Link>,
  reader: EitherContext,
): TrailBlocks {
  const { group, groups, journal, nowMs } = reader;
  const { name } = groups.claimOf(group);
  let at: LogAddress = groups.progressOf(group).position.restart;
  const link = new ReadingLink(connect, () => ({ trail, reader: name, at }), reader);
  return {
    ...farTrailBlocks(trail, link),
    release: paced(RELEASE_AGAIN_MS.far, nowMs, (needed) => {
      at = needed;
      // One that fails only keeps the files for longer.
      link
        .request('release-files', { at, purges: purges(reader) })
        .catch((error: unknown) => journal.trouble(trail, error));
    }),
  };
}

function purges({ statements }: EitherContext): boolean {
  return statements.some(({ name }) => name === 'PURGEOLDEXTRACTS');
}

/** Acts when the reader has come to another file, and otherwise at intervals. */
function paced(
  intervalMs: number,
  nowMs: () => number,
  act: (at: LogAddress) => void,
): TrailBlocks['release'] {
  let last: { seqno: number; atMs: number } | undefined;
  return ({ seqno, rba }) => {
    if (seqno === last?.seqno && Math.abs(nowMs() - last.atMs) < intervalMs) return;
    last = { seqno, atMs: nowMs() };
    act({ seqno, rba });
  };
}
