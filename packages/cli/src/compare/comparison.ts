// One comparison: the target at one commit, the source just after, and the trail between the two.
import { Fault } from '@trailgate/diagnostics';
import { compareAddresses, type LogAddress } from '@trailgate/trail-format';
import { asStored, Backlog } from './backlog.ts';
import { Cases, opposite, type Side } from './cases.ts';
import type { Copy } from './copy.ts';
import type { Difference, Outcome, TargetSummary } from './findings.ts';
import { Judgement, type Flaw } from './judgement.ts';
import { cannot, describe, type Path } from './path.ts';
import { reasonForExtras, type Plan } from './plan.ts';
import { IS_CHANGING, Repair } from './repair.ts';
import type { Row, SourceSide, SourceView, TargetSide, TargetView } from './sides.ts';
import { awaitCapture, daemonOf, isRunning, waitFor } from './waiting.ts';

export interface Settings {
  readonly repairs: boolean;
  readonly ignoresExtras: boolean;
  readonly timeoutSeconds: number;
  /** For the records that are held, beyond which they go to temporary files. */
  readonly memoryBytes: number;
  readonly report: (difference: Difference) => void;
  readonly progress: (summary: TargetSummary) => void;
}

export interface Ends {
  readonly path: Path;
  readonly source: SourceSide;
  readonly target: TargetSide;
}

export class Comparison {
  private readonly summaries = new Map<string, TargetSummary>();
  private readonly cases: Cases;
  private readonly isFlowing: boolean;
  private repair: Repair | undefined;
  private stalled: string | undefined;
  private isEqual = true;

  constructor(
    private readonly ends: Ends,
    private readonly plan: Plan,
    private readonly settings: Settings,
  ) {
    this.cases = new Cases(settings.memoryBytes);
    this.isFlowing = isRunning(daemonOf(ends.path.replicat));
  }

  /** Gives nothing if it has had to let the Replicat change a target as a whole, and must start again. */
  async run(): Promise<Outcome | undefined> {
    try {
      if (!(await this.gather())) return undefined;
      await this.judge();
      const { omissions: omitted } = this.plan;
      const equal =
        this.isEqual && this.summaries.size > 0 && !omitted.some(({ isFault }) => isFault);
      return { equal, targets: [...this.summaries.values()], omitted, stalled: this.stalled };
    } finally {
      this.cases.close();
    }
  }

  private async gather(): Promise<boolean> {
    const { copies } = this.plan;
    const sources = copies.flatMap(({ feeders }) => feeders.map(({ stream }) => stream.source));
    // In this order, so that the target has nothing that the source has yet to show.
    const target = await this.ends.target.look(copies.map(({ route }) => route.file));
    try {
      const source = await this.ends.source.look(sources);
      try {
        if (!(await this.gatherPending(target, source.logEnd))) return false;
        for (const copy of copies) await this.gatherRows(copy, source, target);
        return true;
      } finally {
        await source.close();
      }
    } finally {
      await target.close();
    }
  }

  private async gatherPending(view: TargetView, logEnd: LogAddress): Promise<boolean> {
    const { path, target } = this.ends;
    const { repairs, timeoutSeconds } = this.settings;
    this.stalled = await awaitCapture(path, logEnd, timeoutSeconds);
    if (this.stalled && repairs) {
      const problem = `${this.stalled} is stopped, and what it has yet to capture would clash with a repair`;
      throw cannot(problem, 'Start it first.');
    }
    const backlog = new Backlog(path, target, this.plan.copies);
    const [start, end] = [backlog.start(view.position), path.trail.log.end()];
    for await (const { copy, edit, at } of backlog.between(start, end)) {
      if (edit) this.cases.addPending(copy, edit);
      else return this.outwait(copy, backlog, at);
    }
    if (repairs) this.repair = new Repair(target, backlog, start, (each) => this.report(each));
    return true;
  }

  /** Lets the Replicat get past a load or a file operation. */
  private async outwait(copy: Copy, backlog: Backlog, at: LogAddress): Promise<false> {
    const { path, target } = this.ends;
    const isPast = async (): Promise<boolean> =>
      compareAddresses(backlog.start(await target.position()), at) > 0;
    if (await waitFor(daemonOf(path.replicat), isPast, this.settings.timeoutSeconds)) return false;
    throw cannot(
      `${describe(path.replicat)} is stopped, and has yet to load, empty or alter ${copy.name}`,
      'Start it first, or leave that target out with --only.',
    );
  }

  private async gatherRows(copy: Copy, source: SourceView, target: TargetView): Promise<void> {
    const summary = this.summarise(copy);
    const sides: Record<Side, AsyncIterator<readonly Row[]> | undefined> = {
      expected: this.expectedRows(copy, source),
      actual: inTurn(target.rows(copy.route.file)),
    };
    while (sides.expected ?? sides.actual) {
      const side = sides[this.cases.behind] ? this.cases.behind : opposite(this.cases.behind);
      const next = await sides[side]?.next();
      if (next?.done !== false) {
        sides[side] = undefined;
        continue;
      }
      for (const row of next.value) this.cases.add(copy, side, row);
      summary[side] += next.value.length;
      this.settings.progress(summary);
    }
    this.cases.giveUpWaiting();
  }

  private async *expectedRows(copy: Copy, source: SourceView): AsyncGenerator<readonly Row[]> {
    for (const feeder of copy.feeders) {
      for await (const batch of source.rows(feeder.stream.source)) {
        const rows: Row[] = [];
        for (const made of await feeder.expected(batch)) {
          if (!(made instanceof Fault)) rows.push(made);
          else this.report({ target: copy.name, kind: 'unmappable', reason: made.placedProblem });
        }
        const given = rows.map(({ image }) => image);
        const stored = await asStored(this.ends.target, copy, given);
        yield stored === given
          ? rows
          : rows.map((row, at) => ({ ...row, image: stored[at] ?? row.image }));
      }
    }
  }

  private async judge(): Promise<void> {
    let judgement: Judgement | undefined;
    for (const part of this.cases.parts()) {
      if (part.key !== judgement?.key) {
        if (judgement) await this.conclude(judgement);
        const copy = judgement?.copy.owns(part.key) ? judgement.copy : this.ownerOf(part.key);
        judgement = new Judgement(copy, part.key);
      }
      if (part.role === 'pending') judgement.addPending(part.row);
      else judgement.add(part.role, part.row);
    }
    if (judgement) await this.conclude(judgement);
    await this.repair?.finish();
  }

  private async conclude(judgement: Judgement): Promise<void> {
    const { copy, key } = judgement;
    const summary = this.summarise(copy);
    for (const flaw of judgement.flaws()) {
      const difference = describeFlaw(copy, flaw);
      if (flaw.isInFlight && this.isFlowing) summary.inFlight++;
      else if (difference.kind === 'extra' && summary.extrasIgnored) continue;
      else if (!this.repair) this.report(difference);
      else {
        const reason = this.reasonToLeave(flaw, summary);
        if (flaw.mend && !reason) await this.repair.add(copy, key, flaw.mend, difference);
        else this.report({ ...difference, repaired: false, reason });
      }
    }
  }

  private reasonToLeave(
    { mend, isInFlight }: Flaw,
    { unmappable }: TargetSummary,
  ): string | undefined {
    if (isInFlight) return 'the Replicat will apply it, once it is started';
    if (!mend) return IS_CHANGING;
    const isDoubtful = mend.op === 'delete' && unmappable > 0;
    return isDoubtful ? 'it may be the copy of a record that cannot be mapped' : undefined;
  }

  private report(difference: Difference): void {
    const summary = this.summaries.get(difference.target);
    if (summary) summary[difference.kind]++;
    if (summary && difference.repaired) summary.repaired++;
    this.isEqual &&= difference.repaired === true;
    this.settings.report(difference);
  }

  private ownerOf(key: string): Copy {
    const copy = this.plan.copies.find((each) => each.owns(key));
    if (!copy) throw new Error('a key belongs to no copy');
    return copy;
  }

  private summarise(copy: Copy): TargetSummary {
    const summary = this.summaries.get(copy.name) ?? {
      target: copy.name,
      sources: [...new Set(copy.feeders.map(({ stream }) => stream.source.name))],
      ...{ expected: 0, actual: 0, missing: 0, extra: 0, different: 0, unmappable: 0 },
      ...{ waiting: 0, inFlight: 0, repaired: 0 },
      uncomparedColumns: copy.uncompared,
      extrasIgnored: this.settings.ignoresExtras
        ? '--ignore-extra is given'
        : reasonForExtras(copy, this.ends.path),
    };
    this.summaries.set(copy.name, summary);
    return summary;
  }
}

function describeFlaw(copy: Copy, { expected, actual, isInFlight }: Flaw): Difference {
  const row = actual ?? expected;
  const subject = { target: copy.name, key: row && copy.keyValues(row) };
  if (isInFlight) return { ...subject, kind: 'waiting' };
  if (!expected || !actual) return { ...subject, kind: actual ? 'extra' : 'missing' };
  return { ...subject, kind: 'different', columns: copy.differences(expected, actual) };
}

async function* inTurn<T>(items: AsyncIterable<T> | Iterable<T>): AsyncGenerator<T> {
  yield* items;
}
