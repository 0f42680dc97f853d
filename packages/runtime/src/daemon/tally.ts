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
const isRemark = (outcome: Outcome): boolean => outcome === 'collision' || outcome === 'conflict';
const PLACES = Object.fromEntries(ALL.map((each, at) => [each, at])) as Record<Outcome, number>;
const NONE = ALL.map(() => 0);

/** In the order of `ALL`. With thousands of routes, to add them up by name would slow a catch-up. */
type Counts = number[];

const countIn = (counts: Counts | undefined, outcome: Outcome): number =>
  counts?.[PLACES[outcome]] ?? 0;

/** Counts of changes, by the way that they went: `From \NY.$D.S.A to $D.S.B`. */
export class Tally {
  /** When the records were committed on the source. `add` leaves these out. */
  readonly cohorts: Cohort[] = [];
  /** One that goes by two routes counts twice. */
  records = 0;
  private readonly routes = new Map<string, Counts>();

  count(route: string, outcome: Outcome): void {
    const counts = this.countsOf(route);
    counts[PLACES[outcome]] = countIn(counts, outcome) + 1;
    if (!isRemark(outcome)) this.records++;
  }

  time({ committedAtUs }: Pick<Cohort, 'committedAtUs'>): void {
    const latest = this.cohorts.at(-1);
    if (latest?.committedAtUs === committedAtUs) latest.records++;
    else this.cohorts.push({ committedAtUs, records: 1 });
  }

  get(route: string, outcome: Outcome): number {
    return countIn(this.routes.get(route), outcome);
  }

  add(other: Tally): void {
    other.routes.forEach((added, route) => {
      const counts = this.countsOf(route);
      for (let at = 0; at < counts.length; at++) counts[at] = (counts[at] ?? 0) + (added[at] ?? 0);
    });
    this.records += other.records;
  }

  /** In order, with each count under the name that the report gives it. */
  byRoute(): { route: string; counts: Record<string, number> }[] {
    return [...this.routes]
      .sort(([a], [b]) => (a < b ? -1 : 1))
      .map(([route, counts]) => {
        const shown = ALL.filter(
          (each) => countIn(counts, each) > 0 || SHOWN_AT_ZERO.includes(each),
        );
        return {
          route,
          counts: Object.fromEntries(shown.map((each) => [OUTCOMES[each], countIn(counts, each)])),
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

  private countsOf(route: string): Counts {
    let counts = this.routes.get(route);
    if (!counts) this.routes.set(route, (counts = NONE.slice()));
    return counts;
  }
}
