// Chooses the order in which to read a query's sources, and joins them in nested loops.
import { identity } from '../values/value.ts';
import type { Conjunct } from './conditions.ts';
import { COSTS, type Access, type Bound, type Source } from './relation.ts';
import { contentsOf, type Row, type Run } from './run.ts';

export interface Joined {
  readonly source: Source;
  /** The ON of a left join. An inner join's is as good as WHERE. */
  readonly leftOn?: readonly Conjunct[] | undefined;
}

interface Loop extends Joined {
  readonly access: Access;
  /** The conditions that can first be decided here. */
  readonly filters: readonly Conjunct[];
}

export class Join {
  readonly loops: readonly Loop[];
  private readonly accesses = new Map<string, Access>();
  private readonly bounds: readonly Bound[];

  /** @param hints bounds that a query outside has on a view */
  constructor(
    private readonly joined: readonly Joined[],
    private readonly conditions: readonly Conjunct[],
    hints: readonly Bound[] = [],
  ) {
    this.bounds = [...conditions.flatMap(({ bounds }) => bounds), ...hints];
    this.loops = joined
      .filter(({ leftOn }) => !leftOn)
      .map((first) => this.loopsFrom(first))
      .reduce((best, other) => (costOf(other) < costOf(best) ? other : best));
  }

  get cost(): number {
    return costOf(this.loops);
  }

  get description(): string[] {
    return this.loops.flatMap(({ access }) => access.description);
  }

  /** Stops at each combination of rows that meets the conditions, with those rows in `run`. */
  *matches(run: Run, reverse = false, depth = 0): Generator<Run> {
    const loop = this.loops[depth];
    if (!loop) {
      yield run;
      return;
    }
    const { source, leftOn = [], access, filters } = loop;
    const passes = ({ test }: Conjunct): boolean => test(run) === true;
    let isMatched = false;
    for (const row of access.rows(run, reverse)) {
      run.rows[source.slot] = row;
      if (!leftOn.every(passes)) continue;
      isMatched = true;
      if (filters.every(passes)) yield* this.matches(run, false, depth + 1);
    }
    if (isMatched || !loop.leftOn) return;
    run.rows[source.slot] = undefined;
    if (filters.every(passes)) yield* this.matches(run, false, depth + 1);
  }

  /** After `first`, always the source that is cheapest to read next. */
  private loopsFrom(first: Joined): Loop[] {
    const loops: Loop[] = [];
    const unread = new Set(this.joined.map(({ source }) => source));
    const isKnown = (needs: ReadonlySet<Source>, own?: Source): boolean =>
      [...needs].every((source) => source === own || !unread.has(source));
    let undecided = this.conditions;
    for (let choices = [first]; choices.length > 0;) {
      const next = choices
        .map((choice) => ({ ...choice, access: this.accessTo(choice, isKnown) }))
        .reduce((best, other) => (other.access.cost < best.access.cost ? other : best));
      unread.delete(next.source);
      loops.push({ ...next, filters: undecided.filter(({ needs }) => isKnown(needs)) });
      undecided = undecided.filter(({ needs }) => !isKnown(needs));
      choices = this.joined.filter(
        ({ source, leftOn = [] }) =>
          unread.has(source) && leftOn.every(({ needs }) => isKnown(needs, source)),
      );
    }
    return loops;
  }

  private accessTo(
    { source, leftOn }: Joined,
    isKnown: (needs: Bound['needs']) => boolean,
  ): Access {
    // WHERE must not narrow a left join, which would take a row that it hid for a missing one.
    const offered = leftOn?.flatMap(({ bounds }) => bounds) ?? this.bounds;
    const isUsable = offered.map((bound) => bound.source === source && isKnown(bound.needs));
    const id = `${source.slot} ${isUsable.join()}`;
    const access =
      this.accesses.get(id) ??
      bestAccess(
        source,
        offered.filter((_, at) => isUsable[at]),
      );
    this.accesses.set(id, access);
    return access;
  }
}

function costOf(loops: readonly Loop[]): number {
  return loops.reduceRight((inner, { access }) => access.cost * (1 + inner), 0);
}

/** By a key if one serves the join, and otherwise by a hash table of the rows. */
function bestAccess({ relation }: Source, bounds: readonly Bound[]): Access {
  const keyed = relation.access(bounds);
  const link = bounds.find(
    ({ test, isSingle, needs }) => test === '=' && isSingle && needs.size > 0,
  );
  if (!link || keyed.cost <= COSTS.hashed) return keyed;
  const whole = relation.access(bounds.filter(({ needs }) => needs.size === 0));
  return hashed(whole, link, relation.columns[link.index]?.name);
}

function hashed(whole: Access, link: Bound, columnName = ''): Access {
  const hashTable = (run: Run): Map<string, Row[]> => {
    const rows = new Map<string, Row[]>();
    for (const row of whole.rows(run, false)) {
      const id = identity([row.value(link.index)]);
      run.memory.hold('hash table', [id, ...contentsOf(row)]);
      if (!rows.get(id)?.push(row)) rows.set(id, [row]);
    }
    return rows;
  };
  const lookups = (): { count: number } => ({ count: 0 });
  return {
    cost: COSTS.hashed,
    description: whole.description.map((line, at) =>
      at > 0 ? line : `${line}, hashed on ${columnName}`,
    ),
    order: [],
    rows(run) {
      // A single lookup is not worth the memory.
      if (run.once(lookups).count++ === 0) return whole.rows(run, false);
      return run.once(hashTable).get(identity(link.values(run))) ?? [];
    },
  };
}
