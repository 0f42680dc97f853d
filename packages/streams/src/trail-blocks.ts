import type { TrailName } from '@trailgate/layouts';
import type { Backlog, TrailBlocks } from '@trailgate/runtime';
import {
  compareAddresses,
  LOG_START,
  positionIn,
  type Block,
  type LogAddress,
  type LogPosition,
} from '@trailgate/trail-format';
import { BlockReader, describe, gap } from './block-reader.ts';
import { extentOf, tailOf, type Tail } from './chain.ts';
import type { StreamLink } from './stream-link.ts';

const KEPT_DEFINITIONS = 256;

/** A trail on JetStream. While that is away, each call fails as `isOutOfReach` tells. */
export function streamTrailBlocks(trail: TrailName, link: StreamLink): TrailBlocks {
  let reader: BlockReader | undefined;
  let tail: Tail | undefined;
  /** The latest that it has passed, since to find a block anew takes a search of the stream. */
  const definitions = new Map<string, Block>();
  /** The blocks of records that it has given, from the first that may not be delivered yet. */
  const given: { end: LogAddress; timeUs: number }[] = [];

  function note(block: Block): void {
    if (block.kind === 'definitions') {
      definitions.set(describe(trail, block), detached(block));
      const [oldest = ''] = definitions.keys();
      if (definitions.size > KEPT_DEFINITIONS) definitions.delete(oldest);
    } else if (block.kind !== 'header') {
      const end = positionIn(block);
      const isNew = compareAddresses(end, given.at(-1)?.end ?? LOG_START) > 0;
      if (isNew) given.push({ end, timeUs: block.timeUs });
    }
  }

  return {
    read: (from) =>
      link.use(async (stream) => {
        const goesOn = reader?.stream === stream && isSame(reader.at, from) ? reader : undefined;
        reader = undefined;
        const current = goesOn ?? (await BlockReader.open(stream, trail, from));
        const blocks = await current.read();
        reader = current;
        link.proven();
        blocks.forEach(note);
        return blocks;
      }),
    blockAt: async ({ seqno, rba }) =>
      definitions.get(describe(trail, { seqno, rba })) ??
      link.use(async (stream) => {
        const [block] = await (await BlockReader.open(stream, trail, { seqno, rba })).read();
        if (block?.seqno === seqno && block.rba === rba) return block;
        throw gap(trail, { seqno, rba });
      }),
    end: () =>
      link.use(async (stream) => {
        const extent = await extentOf(stream);
        const latest = tail?.lastSeq === extent.last ? tail : await tailOf(stream, extent);
        tail = latest;
        return latest.state?.end ?? LOG_START;
      }),
    backlogAfter(position): Backlog {
      const next = given.findIndex(({ end }) => compareAddresses(end, position) > 0);
      given.splice(0, next < 0 ? given.length : next);
      return { sinceUs: given[0]?.timeUs };
    },
    changed: (signal) => link.changed(signal),
    describe: (address) => describe(trail, address),
    close: () => link.close(),
  };
}

function isSame(a: LogPosition, b: LogPosition): boolean {
  return compareAddresses(a, b) === 0 && (b.check ?? a.check) === a.check;
}

/** Its bytes are part of a whole append's, which would be kept with it. */
function detached(block: Block): Block {
  return { ...block, bytes: Buffer.from(block.bytes) };
}
