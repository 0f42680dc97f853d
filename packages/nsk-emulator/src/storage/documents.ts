import type { Database } from 'lmdb';
import type { Moment } from './table.ts';

/** The small JSON values of a store, in named collections. */
export class Documents {
  constructor(private readonly table: Database<unknown, string>) {}

  collection<T>(name: string): Collection<T> {
    return new Collection(this.table as Database<T, string>, name);
  }

  /** Those of all collections, for a backup. */
  everything(moment: Moment): Iterable<{ key: string; value: unknown }> {
    return this.table.getRange(moment);
  }

  /** Puts back one that `everything` gave. Call it while writing. */
  restore(key: string, value: unknown): void {
    this.table.putSync(key, value);
  }

  /** The next value of a counter that starts at 1. Call it while writing. */
  nextNumber(counter: string): number {
    const counters = this.collection<number>('counter');
    const next = (counters.get(counter) ?? 0) + 1;
    counters.put(counter, next);
    return next;
  }
}

export class Collection<T> {
  constructor(
    private readonly table: Database<T, string>,
    private readonly name: string,
  ) {}

  get(key: string | number): T | undefined {
    return this.table.get(`${this.name}/${key}`);
  }

  put(key: string | number, value: T): void {
    this.table.putSync(`${this.name}/${key}`, value);
  }

  remove(key: string | number): void {
    this.table.removeSync(`${this.name}/${key}`);
  }

  /** In the order of their keys, as text. */
  all(): T[] {
    return Array.from(this.table.getRange(this.range()), ({ value }) => value);
  }

  clear(): void {
    for (const key of Array.from(this.table.getKeys(this.range()))) this.table.removeSync(key);
  }

  private range(): { start: string; end: string } {
    // "0" is the character after "/".
    return { start: `${this.name}/`, end: `${this.name}0` };
  }
}
