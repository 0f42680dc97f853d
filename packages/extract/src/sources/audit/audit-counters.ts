import { MASTER, type LinkedBlock } from '@trailgate/nsk-emulator';
import type { Block } from '@trailgate/trail-format';

/** What the reading has met since a moment. */
export class Activity {
  sizeBytes = 0;
  commits = 0;
  rollbacks = 0;
  markers = 0;
  fileOperations = 0;
  /** Transactions that did not fit in memory. */
  readAgain = 0;
  /** When the first and the last block were written, and when they were read. */
  first: Moments | undefined;
  last: Moments | undefined;

  constructor(readonly sinceMs: number) {}
}

interface Moments {
  readonly writtenAtMs: number;
  readonly readAtMs: number;
}

/** What one audit trail has held since a moment. */
class TrailActivity {
  blocks = 0;
  sizeBytes = 0;
  changes = 0;
  passedChanges = 0;

  constructor(readonly sinceMs: number) {}
}

/** The counts of a run. They are of reading, so audit that is read anew after a lost link counts anew. */
export class AuditCounters {
  activity: Activity;
  private readonly trails: (TrailActivity | undefined)[] = [];
  private readonly startedAtMs: number;

  constructor(private readonly nowMs: () => number) {
    this.startedAtMs = nowMs();
    this.activity = new Activity(this.startedAtMs);
  }

  ofTrail(trail: number): TrailActivity {
    return (this.trails[trail] ??= new TrailActivity(this.startedAtMs));
  }

  addBlock(block: Block, { links, sizeBytes }: LinkedBlock): void {
    this.activity.sizeBytes += sizeBytes;
    this.addToTrail(MASTER, block.bytes.length);
    for (const link of links) this.addToTrail(link.trail, link.sizeBytes);
  }

  addRun(blocks: readonly Block[]): void {
    const [first, last] = [blocks[0], blocks.at(-1)];
    if (!first || !last) return;
    const readAtMs = this.nowMs();
    this.activity.first ??= { writtenAtMs: first.timeUs / 1000, readAtMs };
    this.activity.last = { writtenAtMs: last.timeUs / 1000, readAtMs };
  }

  resetActivity(): void {
    this.activity = new Activity(this.nowMs());
  }

  resetTrail(trail: number): void {
    this.trails[trail] = new TrailActivity(this.nowMs());
  }

  private addToTrail(trail: number, sizeBytes: number): void {
    const counts = this.ofTrail(trail);
    counts.blocks++;
    counts.sizeBytes += sizeBytes;
  }
}
