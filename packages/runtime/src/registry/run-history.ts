import type { Collection, ControlStore } from '@trailgate/nsk-emulator';
import type { Group, GroupSource, Progress } from './group.ts';

/** A bound for nodes on which nothing cleans up. */
const MOST_KEPT = 1000;

export interface Ending {
  readonly status: 'STOPPED' | 'ABENDED';
  readonly endedAtMs: number;
  readonly reason?: string | undefined;
}

/** One run of a group: where in its source and its trails it began, and how far it came. */
export interface RunRecord {
  readonly pid: number;
  readonly startedAtMs: number;
  /** As it then was. ALTER may have given the group another since. */
  readonly source: GroupSource;
  readonly from: Progress;
  readonly to: Progress;
  /** A process that still runs has none, nor has one that was killed. */
  readonly ending?: Ending;
}

type Named = Pick<Group, 'name'>;

/** The runs of each group. It is for operators: no restart depends on it. */
export class RunHistory {
  /** Apart from the others, since it is written each second. */
  private readonly latest: Collection<RunRecord>;
  private readonly earlier: Collection<readonly RunRecord[]>;

  constructor(private readonly control: ControlStore) {
    this.latest = control.documents.collection('latest-run');
    this.earlier = control.documents.collection('earlier-runs');
  }

  /** Newest first. */
  of({ name }: Named): RunRecord[] {
    this.control.refresh();
    const latest = this.latest.get(name);
    return latest ? [latest, ...(this.earlier.get(name) ?? [])] : [];
  }

  /** Records that the calling process now runs the group. */
  begin(group: Group, from: Progress, startedAtMs: number): void {
    const { name, source } = group;
    this.control.write(() => {
      this.earlier.put(name, this.of(group).slice(0, MOST_KEPT - 1));
      this.latest.put(name, { pid: process.pid, startedAtMs, source, from, to: from });
    });
  }

  /** Changes the record of the calling process, if it has one. */
  amend({ name }: Named, changes: Partial<Pick<RunRecord, 'source' | 'to' | 'ending'>>): void {
    this.control.write(() => {
      const run = this.latest.get(name);
      if (run?.pid === process.pid && !run.ending) this.latest.put(name, { ...run, ...changes });
    });
  }

  /** Keeps the last `count` runs, and always the very last. Gives the number that it deleted. */
  trim({ name }: Named, count: number): number {
    return this.control.write(() => {
      const earlier = this.earlier.get(name) ?? [];
      const kept = earlier.slice(0, Math.max(0, count - 1));
      if (kept.length < earlier.length) this.earlier.put(name, kept);
      return earlier.length - kept.length;
    });
  }

  /** Call it while writing. */
  remove({ name }: Named): void {
    this.latest.remove(name);
    this.earlier.remove(name);
  }
}
