import { Decimal, type DateTime } from '@trailgate/layouts';
import type { FileDefinition } from '../../files/file-definition.ts';
import type { ScannedRecord, ScanOptions } from '../../files/scan.ts';
import { fromSeconds } from '../values/time.ts';
import type { Value } from '../values/value.ts';
import { Memory } from './memory.ts';

/** Where a statement finds its records: in a snapshot, or through a transaction. */
export interface Reader {
  scan(file: FileDefinition, options?: ScanOptions): Iterable<ScannedRecord>;
}

export interface StoredRecord {
  readonly file: FileDefinition;
  readonly key: Buffer;
  readonly record: Buffer;
}

export interface Row {
  value(column: number): Value;
  /** What a row of a table or of a protection view is kept as. */
  readonly stored?: StoredRecord | undefined;
  /** Those of a row that is worked out, as a view's is. */
  readonly values?: readonly Value[];
}

export type Evaluate<Result = Value> = (run: Run) => Result;

/** All that changes during one execution of a compiled statement. */
export class Run {
  /** The current row of each source, by its slot. A left join that found none leaves it empty. */
  readonly rows: (Row | undefined)[] = [];
  /** What IN EXCLUSIVE MODE has found, and is to be locked. */
  readonly toLock: StoredRecord[] = [];
  private readonly remembered = new Map<object, unknown>();

  constructor(
    readonly reader: Reader,
    readonly parameters: ReadonlyMap<string, Value>,
    readonly memory = new Memory(),
  ) {}

  /** In UTC, and the same throughout the statement. */
  get now(): DateTime {
    return this.once(currentTime);
  }

  /** What `evaluate` gave the first time that this run asked for it. */
  once<Result>(evaluate: Evaluate<Result>): Result {
    if (!this.remembered.has(evaluate)) this.remembered.set(evaluate, evaluate(this));
    return this.remembered.get(evaluate) as Result;
  }
}

export function rowOf(values: readonly Value[], stored?: StoredRecord): Row {
  return { value: (column) => values[column] ?? null, stored, values };
}

/** What stays in memory for as long as the row does. */
export function contentsOf({ stored, values = [] }: Row): readonly Value[] {
  return stored ? [...values, stored.key, stored.record] : values;
}

function currentTime(): DateTime {
  return fromSeconds(Decimal.of(Date.now(), 3));
}
