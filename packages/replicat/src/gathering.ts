import { setTimeout } from 'node:timers/promises';
import type { TrailBlocks } from '@trailgate/runtime';
import type { Block } from '@trailgate/trail-format';

const MIB = 1024 * 1024;
/** A batch smaller than the first is no backlog, and one as large as the second is worth its commit. */
const [LEAST_BYTES, ENOUGH_BYTES] = [MIB / 2, 32 * MIB];
const LONGEST_MS = 500;
/** Changes must be this late already, so that the wait cannot become its own reason. */
const BEHIND_MS = 3 * LONGEST_MS;
/** A trail that stands still for so long has no more on its way. */
const LULL_MS = 100;
const LOOK_MS = 10;

export interface Clock {
  nowMs(): number;
  sleep(ms: number): Promise<void>;
}

/**
 * The trail, slow to say that it has no more while a backlog is still arriving. A commit rewrites each
 * page that it touches, so to keep pace with a catch-up in small commits is the slowest way through it.
 */
export function gathering(
  trail: TrailBlocks,
  clock: Clock = { nowMs: Date.now, sleep: setTimeout },
): TrailBlocks {
  let batch: { readonly sinceMs: number; sizeBytes: number; committedAtMs: number } | undefined;

  function isWorthWaiting(): boolean {
    if (!batch || batch.sizeBytes < LEAST_BYTES || batch.sizeBytes >= ENOUGH_BYTES) return false;
    const nowMs = clock.nowMs();
    return nowMs - batch.sinceMs < LONGEST_MS && nowMs - batch.committedAtMs > BEHIND_MS;
  }

  function note(blocks: readonly Block[]): void {
    if (blocks.length === 0) batch = undefined;
    for (const { bytes, timeUs } of blocks) {
      batch ??= { sinceMs: clock.nowMs(), sizeBytes: 0, committedAtMs: 0 };
      batch.sizeBytes += bytes.length;
      batch.committedAtMs = timeUs / 1000;
    }
  }

  return {
    ...trail,
    async read(from) {
      let blocks = await trail.read(from);
      for (let ms = 0; blocks.length === 0 && ms < LULL_MS && isWorthWaiting(); ms += LOOK_MS) {
        await clock.sleep(LOOK_MS);
        blocks = await trail.read(from);
      }
      note(blocks);
      return blocks;
    },
  };
}
