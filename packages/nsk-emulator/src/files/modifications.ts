import type { Collection, Documents } from '../storage/documents.ts';

/** Two changes in one millisecond, or across a clock that was set back, still differ by this. */
const LEAST_STEP_MS = 0.001;

export function modificationsIn(documents: Documents): Collection<number> {
  return documents.collection('file-modified');
}

/** Keeps the time at which each file's committed records or attributes last changed. */
export class Modifications {
  private readonly times: Collection<number>;
  private readonly touched = new Set<number>();
  private latest: number | undefined;

  constructor(documents: Documents) {
    this.times = modificationsIn(documents);
  }

  /** @param id a file's, or an index's */
  note(id: number): void {
    if (id !== this.latest) this.touched.add((this.latest = id));
  }

  /** Gives the file that time, or with none forgets it. */
  set(id: number, atMs: number | undefined): void {
    this.touched.delete(id);
    this.latest = undefined;
    if (atMs === undefined) this.times.remove(id);
    else this.times.put(id, atMs);
  }

  save(): void {
    for (const id of this.touched) {
      this.times.put(id, Math.max(Date.now(), (this.times.get(id) ?? 0) + LEAST_STEP_MS));
    }
    this.discard();
  }

  discard(): void {
    this.touched.clear();
    this.latest = undefined;
  }
}
