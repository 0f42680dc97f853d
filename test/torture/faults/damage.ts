// A block of a trail that rots on the disk before it is read.
import { kill } from '@trailgate/nsk-emulator';
import { Breach } from '../copies.ts';
import { freezeBetweenWrites, processOf } from './processes.ts';

const HARMS = {
  'flipped-bit'(bytes, dice) {
    const harmed = Buffer.from(bytes);
    harmed[dice.below(bytes.length)] ^= 1 << dice.below(8);
    return harmed;
  },
  'cut-block': (bytes, dice) => bytes.subarray(0, 1 + dice.below(bytes.length - 1)),
};

async function damage(world, reader, harm, dice) {
  const { site, id, reads } = reader;
  const { log, store } = site.node.trail(reads);
  const frozen = await processOf(world, reader, { isRunning: true });
  freezeBetweenWrites(world, site, frozen);
  // Any other reader of the trail may have passed the block, and may meet it too.
  const unread = log.end();
  const block = dice.pick(
    await world.until('the trail grows', () => log.read(unread)[0] && log.read(unread)),
  );
  const sound = Buffer.from(block.bytes);
  const replace = (bytes) => store.write(() => store.blocks.putSync(log.keyOf(block), bytes));
  replace(harm(sound, dice));
  const seen = world.events.length;
  kill(frozen);

  const { msg } = await world.until(`${id} abends`, () =>
    world.events
      .slice(seen)
      .find((event) => event.site === site && event.name === id && event.event === 112),
  );
  const place = log.describe(block);
  if (!msg.includes(`${place}:`)) throw new Breach(`${place} is damaged, and ${id} says: ${msg}`);
  replace(sound);
}

/** Its reader must abend with the file and the RBA. Once the block is put right, it must go on. */
export const damagedBlocks = (world) =>
  world.daemons
    .filter(({ reads }) => reads && !world.spansNodes)
    .flatMap((reader) =>
      Object.entries(HARMS).map(([kind, harm]) => ({
        kind,
        title: `in ${reader.reads} of \\${reader.site.name}`,
        isAlone: true,
        excuse:
          /RBA \d+: (no block starts here|the block (fails its checksum|has the wrong length))/,
        inject: (dice) => damage(world, reader, harm, dice),
      })),
    );
