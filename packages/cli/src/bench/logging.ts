// What GGSLIB costs an application.
import { Fault } from '@trailgate/diagnostics';
import { parseFileName, parseFilePattern } from '@trailgate/layouts';
import { makeChange } from '@trailgate/nsk-emulator';
import { localTrailBlocks, Loggers, TrailReader } from '@trailgate/runtime';
import { LOG_START } from '@trailgate/trail-format';
import { waitForDelivery } from '../delivery.ts';
import { Sandbox, type SandboxNode } from '../sandbox.ts';
import { DDL, FILE, inRunsOf, type RowChange } from './workload.ts';

/** The two nodes take turns, so that a slow spell of the disk falls on both. */
const TURNS = 10;
const TIMEOUT_SECONDS = 600;

/** Writes a second to an unaudited file, by one program on a node that logs it and on one that does not. */
export function writeRates(
  changes: readonly RowChange[],
  writesAFlush: number,
): Promise<{ bound: number; unbound: number }> {
  return Sandbox.run(async ({ ny, la }) => {
    await Promise.all([ny, la].map((each) => each.createFiles(DDL.replace(' AUDIT', ''))));
    ny.writeParameters('LOGPARM', ['LOG $DATA01.GLOGGGL, MEGABYTES 500', `FILE ${FILE}`]);
    await ny.ggsci.obey('ADD LOGGER', 'START LOGGER');
    const programs = parseFilePattern(ny.node.caller.program);
    ny.node.files.ggslib.bind([{ programs, library: parseFileName('GGSLIB'), boundAtMs: 0 }]);
    const seconds = { bound: 0, unbound: 0 };
    for (const turn of inRunsOf(Math.ceil(changes.length / TURNS), changes)) {
      seconds.unbound += secondsToWrite(la, turn, writesAFlush);
      seconds.bound += secondsToWrite(ny, turn, writesAFlush);
      await waitForDelivery([ny.node], TIMEOUT_SECONDS);
    }
    const logged = await countLogged(ny);
    if (logged !== changes.length) {
      throw new Fault('differs', `${logged} of ${changes.length} writes are in the log trail`);
    }
    return { bound: changes.length / seconds.bound, unbound: changes.length / seconds.unbound };
  });
}

/** As `trailgate/guardian` and `nsk apply` write outside a transaction. */
function secondsToWrite(
  { node: { files } }: SandboxNode,
  changes: readonly RowChange[],
  writesAFlush: number,
): number {
  const file = files.catalog.get(parseFileName(FILE));
  const startedAtMs = performance.now();
  for (const run of inRunsOf(writesAFlush, changes)) {
    files.step((step) => {
      for (const { op, key, image } of run) {
        step.alone((own) => makeChange(own, { op, file, key, record: image, revise: () => image }));
      }
    });
  }
  return (performance.now() - startedAtMs) / 1000;
}

async function countLogged({ node }: SandboxNode): Promise<number> {
  const { trail } = new Loggers(node).get('$GGL00');
  const limits = { changes: 10_000, sizeBytes: 2 ** 24 };
  const reader = new TrailReader(localTrailBlocks(node.trail(trail)), LOG_START, limits);
  let count = 0;
  for await (const batch of reader.available(new AbortController().signal)) {
    for await (const run of batch.changes()) count += run.length;
  }
  return count;
}
