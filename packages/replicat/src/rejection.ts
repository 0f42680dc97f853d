import { setTimeout } from 'node:timers/promises';
import { Fault } from '@trailgate/diagnostics';
import { EVENT } from '@trailgate/runtime';
import type { TrailEntry } from '@trailgate/trail-format';
import type { Position } from './target.ts';

export interface Retry {
  readonly delayMs: number;
  /** What would mend it may lie further on, so the next commit takes all that the trail has. */
  readonly readsOn?: boolean;
  /** What to do in place of the delay. It gives its own news. */
  readonly meanwhile?: (stopping: AbortSignal) => Promise<void>;
  /** `meanwhile` stands in for the change, so Replicat goes on from here, even if it is stopping. */
  readonly thenFrom?: Position | undefined;
}

/** For a record that another transaction holds. */
export const LOCK_RETRY: Retry = { delayMs: 50 };

/**
 * A change ends its commit. What came before its transaction is committed by itself, and Replicat
 * then waits and tries again, or abends. So nothing ever waits while it holds the target.
 */
export class Rejection extends Error {
  constructor(
    readonly change: TrailEntry,
    readonly fault: Fault,
    readonly retry?: Retry,
    readonly event = fault.details.event ?? EVENT.fileError,
  ) {
    super(fault.message);
  }
}

/** A commit is undone through no fault of its changes, such as by a lost connection. It is made again. */
export class Setback extends Error {
  /** With no `fault`, a target has only been redefined, and there is nothing to wait for. */
  constructor(readonly fault?: Fault) {
    super(fault?.message ?? 'a target has been redefined');
  }
}

/** The target refuses a commit, and does not say for which change: a deferred constraint, say. */
export class CommitRefusal extends Fault {}

const LONGEST_PAUSE_MS = 2000;

/** The first try again is at once, and later ones are ever further apart. Throws when told to stop. */
export async function pauseAfter(earlierTries: number, stopping: AbortSignal): Promise<void> {
  if (earlierTries === 0) return;
  const delayMs = Math.min(LOCK_RETRY.delayMs * 2 ** (earlierTries - 1), LONGEST_PAUSE_MS);
  await setTimeout(delayMs, undefined, { signal: stopping }).catch(() => undefined);
  stopping.throwIfAborted();
}

/** How long each change has held Replicat up. */
export class Patience {
  private readonly tries = new Map<string, { count: number; readonly sinceMs: number }>();

  /** Notes one more failure of a change, and tells of those before it. */
  failed({ seqno, rba }: TrailEntry): { earlierTries: number; waitedMs: number } {
    const tries = this.tries.get(`${seqno}/${rba}`) ?? { count: 0, sinceMs: performance.now() };
    this.tries.set(`${seqno}/${rba}`, tries);
    return { earlierTries: tries.count++, waitedMs: performance.now() - tries.sinceMs };
  }
}
