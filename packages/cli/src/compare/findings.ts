// What a comparison tells its caller.
import type { ColumnDifference } from './copy.ts';
import type { Omission } from './plan.ts';

export interface Difference {
  readonly target: string;
  /** `waiting` is in the trail of a Replicat that is stopped, and `unmappable` is a source record. */
  readonly kind: 'missing' | 'extra' | 'different' | 'waiting' | 'unmappable';
  readonly key?: Readonly<Record<string, string | null>>;
  readonly columns?: readonly ColumnDifference[];
  /** Only if a repair was asked for. */
  readonly repaired?: boolean;
  /** Why it cannot be mapped, or was not repaired. */
  readonly reason?: string;
}

export interface TargetSummary extends Record<Difference['kind'], number> {
  readonly target: string;
  readonly sources: readonly string[];
  /** The records that it should hold, and those that it does. */
  expected: number;
  actual: number;
  inFlight: number;
  repaired: number;
  readonly uncomparedColumns: readonly string[];
  /** Why records that the source lacks are not reported, if they are not. */
  extrasIgnored: string | undefined;
}

export interface Outcome {
  /** Nothing differs, or all that did is repaired. */
  readonly equal: boolean;
  readonly targets: readonly TargetSummary[];
  readonly omitted: readonly Omission[];
  /** An Extract that is stopped with changes uncaptured, which may account for the differences. */
  readonly stalled: string | undefined;
}
