import { getPriority, setPriority } from 'node:os';
import { describeError, niceOf, type Life } from '@trailgate/runtime';

const REVIEW_INTERVAL_MS = 60_000;

/** What becomes of a Logger's priority when a sender's is higher. */
export type Adjustment = 'for-a-minute' | 'for-good' | 'never';

/** Keeps a Logger from being starved by the applications that feed it. A lower nice runs first. */
export class PriorityFollower {
  adjustment: Adjustment = 'for-a-minute';
  private readonly startingNice: number;
  /** The best of the senders since the last review, and of those before it that still count. */
  private borrowed = { latest: Infinity, earlier: Infinity };
  private asked: number;
  private reviewedAtMs: number;

  /** @param priority that of PRIORITY, as it is now */
  constructor(
    private readonly priority: () => number | undefined,
    private readonly life: Pick<Life, 'journal' | 'nowMs'>,
    private readonly host = { get: () => getPriority(), set: (nice: number) => setPriority(nice) },
  ) {
    this.asked = this.startingNice = host.get();
    this.reviewedAtMs = life.nowMs();
    this.apply();
  }

  get nice(): number {
    return this.host.get();
  }

  follow(senderNice: number): void {
    if (senderNice >= this.borrowed.latest) return;
    this.borrowed.latest = senderNice;
    this.apply();
  }

  review(): void {
    const nowMs = this.life.nowMs();
    if (this.adjustment !== 'for-good' && nowMs - this.reviewedAtMs >= REVIEW_INTERVAL_MS) {
      this.borrowed = { latest: Infinity, earlier: this.borrowed.latest };
      this.reviewedAtMs = nowMs;
    }
    this.apply();
  }

  private apply(): void {
    const priority = this.priority();
    const own = priority === undefined ? this.startingNice : niceOf(priority);
    const { latest, earlier } = this.borrowed;
    const nice = this.adjustment === 'never' ? own : Math.min(own, latest, earlier);
    if (nice === this.asked) return;
    this.asked = nice;
    try {
      this.host.set(nice);
    } catch (error) {
      const refusal = `The host refuses the nice value ${nice}: ${describeError(error)}`;
      this.life.journal.warn(undefined, refusal);
    }
  }
}
