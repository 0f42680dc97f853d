import type { Cohort } from './lag-statistics.ts';

/** What can become of a change, and what the report calls each. */
const OUTCOMES = {
  insert: 'inserts',
  update: 'updates',
  delete: 'deletes',
  'file-operation': 'file ops',
  discard: 'discards',
  ignore: 'ignored',
  exception: 'exceptions',
  collision: 'collisions',
  conflict: 'conflicts',
  loaded: 'in load',
  exitIgnore: 'left out',
};
export type Outcome = keyof typeof OUTCOMES;

const ALL = Object.keys(OUTCOMES) as Outcome[];
const SHOWN_AT_ZERO: readonly Outcome[] = ['insert', 'update', 'delete'];
/** These tell how a change went, which is counted under another outcome as well. */
const REMARKS: readonly Outcome[] = ['collision', 'conflict'];
const NONE = Object.fromEntries(ALL.map((outcome) => [outcome, 0])) as Record<Outcome, number>;

/** Counts of changes, by the way that they went: `From \NY.$D.S.A to $D.S.B`. */
export class Tally {
  /** When the records were committed on the source. `add` leaves these out. */
  readonly cohorts: Cohort[] = [];
  private readonly routes = new Map<string, Record<Outcome, number>>();

  count(route: string, outcome: Outcome): void {
    this.countsOf(route)[outcome]++;
  }

  time({ committedAtUs }: Pick<Cohort, 'committedAtUs'>): void {
    const latest = this.cohorts.at(-1);
    if (latest?.committedAtUs === committedAtUs) latest.records++;
    else this.cohorts.push({ committedAtUs, records: 1 });
  }

  get(route: string, outcome: Outcome): number {
    return this.routes.get(route)?.[outcome] ?? 0;
  }

  add(other: Tally): void {
    for (const [route, added] of other.routes) {
      const counts = this.countsOf(route);
      for (const outcome of ALL) counts[outcome] += added[outcome];
    }
  }

  /** One that goes by two routes counts twice. */
  get records(): number {
    let sum = 0;
    for (const counts of this.routes.values()) {
      for (const outcome of ALL) if (!REMARKS.includes(outcome)) sum += counts[outcome];
    }
    return sum;
  }

  /** In order, with each count under the name that the report gives it. */
  byRoute(): { route: string; counts: Record<string, number> }[] {
    return [...this.routes]
      .sort(([a], [b]) => (a < b ? -1 : 1))
      .map(([route, counts]) => {
        const shown = ALL.filter((each) => counts[each] > 0 || SHOWN_AT_ZERO.includes(each));
        return {
          route,
          counts: Object.fromEntries(shown.map((each) => [OUTCOMES[each], counts[each]])),
        };
      });
  }

  lines(isShown: (route: string) => boolean, showsZeros: boolean): string[] {
    const shown = this.byRoute().filter(({ route }) => isShown(route));
    if (shown.length === 0) return ['  No records.'];
    return shown.flatMap(({ route, counts }) => [
      `  ${route}:`,
      ...Object.entries(counts)
        .filter(([, count]) => count > 0 || showsZeros)
        .map(([what, count]) => `    # ${`${what}:`.padEnd(11)}${String(count).padStart(10)}`),
    ]);
  }

  private countsOf(route: string): Record<Outcome, number> {
    let counts = this.routes.get(route);
    if (!counts) this.routes.set(route, (counts = { ...NONE }));
    return counts;
  }
}
