// Mends records beside a running Replicat. A record is mended only between two of its commits, and
// only if the trail shows that none since the comparison has touched that record.
import type { Position, TargetOperation } from '@trailgate/replicat';
import { compareAddresses, type Edit } from '@trailgate/trail-format';
import type { Backlog } from './backlog.ts';
import type { Copy } from './copy.ts';
import type { Difference } from './findings.ts';
import { KeyFilter } from './key-filter.ts';
import { cannot } from './path.ts';
import type { TargetSide } from './sides.ts';

interface Job extends TargetOperation {
  readonly copy: Copy;
  readonly key: string;
  readonly difference: Difference;
}

/** Of one transaction, for which the Replicat waits. */
const BATCH_BYTES = 1024 * 1024;
/** Of the mends that are kept to be tried again. */
const DEFERRED_BYTES = 8 * 1024 * 1024;
const JOB_OVERHEAD_BYTES = 500;
/** A delete may free a unique value for what follows. */
const TURNS = { delete: 0, update: 1, insert: 2 };

export const IS_CHANGING = 'it is changing. Repair again, with the Replicat stopped if it recurs';

export class Repair {
  private batch: Job[] = [];
  private batchBytes = 0;
  /** The target has refused these, perhaps only for want of another mend, as under a foreign key. */
  private deferred: { job: Job; reason: string }[] = [];
  private deferredBytes = 0;
  private readonly touched = new KeyFilter();
  private readonly replaced = new Set<Copy>();

  /** @param seen where the Replicat stood when the target was compared */
  constructor(
    private readonly target: TargetSide,
    private readonly backlog: Backlog,
    private seen: Position,
    private readonly report: (difference: Difference) => void,
  ) {}

  async add(copy: Copy, key: string, edit: Edit, difference: Difference): Promise<void> {
    const job = { route: copy.route, edit: detached(edit), copy, key, difference };
    this.batch.push(job);
    this.batchBytes += sizeOf(job);
    if (this.batchBytes >= BATCH_BYTES) await this.flush();
  }

  async finish(): Promise<void> {
    await this.flush();
    for (let before = Infinity; this.deferred.length < before;) {
      before = this.deferred.length;
      this.batch = this.deferred.map(({ job }) => job).reverse();
      [this.deferred, this.deferredBytes] = [[], 0];
      await this.flush();
    }
    for (const { job, reason } of this.deferred) this.leave(job, reason);
  }

  private async flush(): Promise<void> {
    const jobs = this.batch.sort((a, b) => TURNS[a.edit.op] - TURNS[b.edit.op]);
    [this.batch, this.batchBytes] = [[], 0];
    if (jobs.length === 0) return;
    // Most of the way first, so that the Replicat waits only for the rest.
    await this.follow(await this.target.position());
    let chosen = new Set<Job>();
    const refusals = await this.target.mend(async (position) => {
      await this.follow(position);
      chosen = new Set(jobs.filter((job) => this.isUntouched(job)));
      return [...chosen];
    });
    for (const job of jobs) {
      const refusal = refusals.get(job);
      if (!chosen.has(job)) this.leave(job, IS_CHANGING);
      else if (refusal) this.defer(job, refusal.placedProblem);
      else this.report({ ...job.difference, repaired: true });
    }
  }

  private async follow(stored: Position | undefined): Promise<void> {
    const position = this.backlog.start(stored);
    const end = position.next ?? position;
    if (compareAddresses(end, this.seen.next ?? this.seen) < 0) {
      throw cannot('the Replicat has been repositioned since the comparison', 'Compare again.');
    }
    for await (const { copy, edit } of this.backlog.between(this.seen, end)) {
      if (edit) this.touched.add(copy.keyOf(edit));
      else this.replaced.add(copy);
    }
    this.seen = position;
  }

  private isUntouched({ copy, key }: Job): boolean {
    return !this.replaced.has(copy) && !this.touched.mayHold(key);
  }

  private defer(job: Job, reason: string): void {
    if (this.deferredBytes >= DEFERRED_BYTES) return this.leave(job, reason);
    this.deferred.push({ job, reason });
    this.deferredBytes += sizeOf(job);
  }

  private leave({ difference }: Job, reason: string): void {
    this.report({ ...difference, repaired: false, reason });
  }
}

/** Its images are views of much larger buffers. */
function detached(edit: Edit): Edit {
  return {
    ...edit,
    image: Buffer.from(edit.image),
    before: edit.before && Buffer.from(edit.before),
  };
}

function sizeOf({ edit: { image, before } }: Job): number {
  return image.length + (before?.length ?? 0) + JOB_OVERHEAD_BYTES;
}
