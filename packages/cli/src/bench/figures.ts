import type { Postgres } from './postgres-server.ts';

export interface Figure {
  /** Its key in the JSON output. */
  readonly name: string;
  readonly label: string;
  readonly value: number;
  readonly unit: string;
}

export type BenchCase = (round: Round) => Promise<Figure[]>;

export const figure = (name: string, label: string, value: number, unit: string): Figure => ({
  name,
  label,
  value,
  unit,
});

/** One run of each chosen case. */
export class Round {
  private readonly measured = new Map<unknown, Promise<unknown>>();

  constructor(
    private readonly scale: number,
    /** Unless this host has none. */
    readonly postgres: Postgres | undefined,
    /** The same, unless its own replication is to be left out. */
    readonly peer: Postgres | undefined,
  ) {}

  /** What a standard size comes to in this run. */
  sized(count: number): number {
    return Math.ceil(count * this.scale);
  }

  /** What several cases are held against is measured once. */
  once<T>(measure: (round: Round) => Promise<T>): Promise<T> {
    if (!this.measured.has(measure)) this.measured.set(measure, measure(this));
    return this.measured.get(measure) as Promise<T>;
  }
}

/** By nearest rank. */
export function percentile(values: readonly number[], percent: number): number {
  return values.toSorted((a, b) => a - b)[Math.ceil((values.length * percent) / 100) - 1] ?? NaN;
}

export function rounded(value: number): string {
  return value.toLocaleString('en-US', { maximumSignificantDigits: 3 });
}
