import { Fault } from '@trailgate/diagnostics';
import { parseTrailName } from '@trailgate/layouts';
import type { TrailStorage } from '@trailgate/nsk-emulator';
import { TrailReaders, type Handlers } from '@trailgate/runtime';
import { compareAddresses, type LogAddress } from '@trailgate/trail-format';
import { PartReader } from './part-reader.ts';
import type { Visit } from './visit.ts';

/** Well within the time after which a caller takes silence for a dead link. */
const LONGEST_WAIT_MS = 20_000;

/** Serves a trail of this node to a pump or a Replicat of another. */
export function serveTrails(visit: Visit): Handlers {
  const { node, journal, closed } = visit;
  const gone = new AbortController();
  void closed.then(() => gone.abort());
  let reading: { trail: TrailStorage; reader: string } | undefined;
  const opened = (): NonNullable<typeof reading> => {
    if (reading) return reading;
    throw new Fault('bad-message', 'a read came before any trail was open');
  };
  let parts: PartReader | undefined;
  const growth = async (after: LogAddress): Promise<void> => {
    const { trail } = opened();
    const untilMs = performance.now() + LONGEST_WAIT_MS;
    const isWaiting = (): boolean => !gone.signal.aborted && performance.now() < untilMs;
    while (isWaiting() && compareAddresses(trail.log.end(), after) <= 0) {
      await trail.changed(gone.signal);
    }
  };
  return {
    'open-reading': ({ trail: name, reader, at }) => {
      visit.opened(reader, `${name} for reading`);
      const trail = node.trail(parseTrailName(name));
      trail.requireNetworkAccess();
      new TrailReaders(node).hold(trail.name, { reader, at });
      reading = { trail, reader };
      return {};
    },
    'read-blocks': (from) => {
      const blocks = opened().trail.log.read(from);
      return { blocks: blocks.map(({ bytes }) => bytes) };
    },
    'read-block': (address) => ({ block: opened().trail.log.blockAt(address).bytes }),
    'trail-end': () => opened().trail.log.end(),
    'await-blocks': (after) => growth(after).then(() => ({})),
    'read-parts': async ({ from }) => {
      const goesOn = parts && from && compareAddresses(from, parts.through) === 0;
      if (!parts || !goesOn) parts = new PartReader(node, opened().trail, from);
      else await growth(parts.scanned);
      return parts.next();
    },
    'release-files': ({ at, purges }) => {
      const { trail, reader } = opened();
      const readers = new TrailReaders(node);
      readers.hold(trail.name, { reader, at });
      if (purges) readers.purgeBehind(trail.name, { reader, at }, journal);
      return {};
    },
  };
}
