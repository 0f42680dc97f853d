// Whether the target is right about one key. The target was seen before the source, so it is right
// if it is what the source is, or would be that after some of the edits that are on their way.
import type { Edit } from '@trailgate/trail-format';
import type { Side } from './cases.ts';
import type { Copy } from './copy.ts';
import { blursChanges, outlivesCollision } from './limits.ts';
import type { Row } from './sides.ts';

/** A record of the target that is not as it should be. With no `mend`, it is not safe to touch. */
export interface Flaw {
  readonly expected: Row | undefined;
  readonly actual: Row | undefined;
  readonly mend: Edit | undefined;
  /** The edits on their way will put it right. */
  readonly isInFlight: boolean;
}

/** A table with no key may hold any number of equal records. Beyond these they are only counted. */
const MOST_KEPT = 1000;

export class Judgement {
  private readonly rows: Record<Side, Row[]> = { expected: [], actual: [] };
  private readonly counts = { expected: 0, actual: 0 };
  private first: Edit | undefined;
  /** The target's record after the edits so far, or for a copy with no key, how many it would have. */
  private state: Row | undefined;
  private count = 0;
  private comesRight = false;

  constructor(
    readonly copy: Copy,
    readonly key: string,
  ) {}

  add(side: Side, row: Row): void {
    if (this.counts[side]++ < MOST_KEPT) this.rows[side].push(row);
  }

  /** These come after the records. */
  addPending(edit: Edit): void {
    const { copy, rows, counts } = this;
    if (!this.first) [this.first, this.state, this.count] = [edit, rows.actual[0], counts.actual];
    this.state = this.after(edit);
    this.count += { insert: 1, update: 0, delete: -1 }[edit.op];
    this.comesRight ||= copy.goesByContent
      ? this.count === counts.expected
      : this.isRight(this.state);
  }

  flaws(): Iterable<Flaw> {
    const { first, copy, counts } = this;
    if (!first) return this.settledFlaws();
    const [[expected], [actual]] = [this.rows.expected, this.rows.actual];
    const blocking = copy.goesByContent ? undefined : this.inTheWayOf(first);
    if (blocking) return [blocking];
    if (copy.goesByContent ? counts.expected === counts.actual : this.isRight(actual)) return [];
    const isBlurred = copy.feeders.some(({ stages }) => stages.some(blursChanges));
    const isInFlight = this.comesRight || isBlurred;
    if (copy.goesByContent) {
      const isShort = counts.expected > counts.actual;
      const sides = isShort ? { expected, actual: undefined } : { expected: undefined, actual };
      return [{ ...sides, mend: undefined, isInFlight }];
    }
    // The edits set their own columns again, so the source's values can go in ahead of them.
    const mend = !isInFlight && expected && actual ? this.mendOf(expected, actual) : undefined;
    return [{ expected: expected ?? (actual ? undefined : this.state), actual, mend, isInFlight }];
  }

  private *settledFlaws(): Generator<Flaw> {
    const { copy, rows, counts } = this;
    const actuals = [...rows.actual];
    const expecteds = rows.expected.filter((row) => {
      const at = actuals.findIndex((other) => copy.same(row, other));
      return at < 0 || actuals.splice(at, 1).length === 0;
    });
    const flaw = (expected: Row | undefined, actual: Row | undefined): Flaw => {
      return { expected, actual, mend: this.mendOf(expected, actual), isInFlight: false };
    };
    for (let at = 0; at < Math.max(expecteds.length, actuals.length); at++)
      yield flaw(expecteds[at], actuals[at]);
    const unkept = (side: Side): number => counts[side] - rows[side].length;
    for (let short = unkept('expected') - unkept('actual'); short > 0; short--)
      yield flaw(rows.expected[0], undefined);
    for (let over = unkept('actual') - unkept('expected'); over > 0; over--)
      yield flaw(undefined, rows.actual[0]);
  }

  /** What will stop the Replicat: a record that it is to insert, or the lack of one that it is to change. */
  private inTheWayOf(first: Edit): Flaw | undefined {
    const [[expected], [actual]] = [this.rows.expected, this.rows.actual];
    if ((first.op === 'insert') === !actual || outlivesCollision(this.copy.route, first.op))
      return undefined;
    if (actual) {
      return {
        expected: undefined,
        actual,
        mend: this.mendOf(undefined, actual),
        isInFlight: false,
      };
    }
    // A record that the source has since deleted needs only to be there.
    const row = expected ?? first;
    return { expected: row, actual, mend: this.mendOf(row, undefined), isInFlight: false };
  }

  private after(edit: Edit): Row | undefined {
    const { copy, state } = this;
    if (edit.op !== 'update') return edit.op === 'insert' ? edit : undefined;
    if (state) return copy.updated(state, edit);
    return copy.route.entry.settings.INSERTMISSINGUPDATES ? edit : undefined;
  }

  private isRight(row: Row | undefined): boolean {
    const [expected] = this.rows.expected;
    return row && expected ? this.copy.same(expected, row) : row === expected;
  }

  private mendOf(expected: Row | undefined, actual: Row | undefined): Edit | undefined {
    if (!actual)
      return expected && { op: 'insert', image: expected.image, syskey: expected.syskey };
    const { image, syskey } = actual;
    if (!expected) return { op: 'delete', image, syskey };
    return { op: 'update', ...this.copy.correction(expected), before: image, syskey };
  }
}
