import type { Origin } from '@trailgate/nsk-emulator';
import type { Backlog, RequestHandlers } from '@trailgate/runtime';
import type {
  Change,
  FileOperation,
  LogAddress,
  LogPosition,
  Notice,
  RecordDefinition,
  SourcePosition,
  TransactionHeader,
} from '@trailgate/trail-format';

/** Its place is among those changes of its transaction that the reader wants. */
export interface CapturedChange extends Change {
  isFirst: boolean;
  isLast: boolean;
  /** Where the source has it, if that is not where it was `logged`, as in a pump. */
  readonly at?: LogAddress;
}

/** The changes of one committed transaction, or a run of them if it is too large to go at once. */
export interface Piece {
  readonly transaction: TransactionHeader;
  /** Where the source has the commit, if that is not `transaction.commit`. Positions count by it. */
  readonly at?: LogPosition;
  readonly origin: Origin;
  readonly changes: readonly CapturedChange[];
  readonly isLast: boolean;
  /**
   * What was done to a whole file, before the changes. Its piece comes first in its capture. It has
   * its transaction to itself, unless it has a place `at` in it, as a TRUNCATE has.
   */
  readonly operation?: FileOperation & Pick<CapturedChange, 'at'>;
  /** They come before all the changes of their transaction. */
  readonly notices?: readonly (Notice & Pick<CapturedChange, 'at'>)[];
}

/** A bounded amount of committed work, in commit order, and the position that follows it. */
export interface Capture {
  readonly pieces: readonly Piece[];
  readonly position: SourcePosition;
}

/** Where Extract finds committed changes. */
export interface Source {
  /**
   * What commits from `from` on, in the files that `wants` picks, and every file operation, until
   * `signal` is aborted or it has an `outcome`. A partly delivered transaction comes again from its
   * start. While nothing happens, it gives an empty capture a few times a second.
   */
  read(
    from: SourcePosition,
    wants: (definition: RecordDefinition, origin: Origin) => boolean,
    signal: AbortSignal,
  ): AsyncIterable<Capture>;
  /** Throws unless the source, as it is now, has been through `position`. */
  verify(position: SourcePosition): void | Promise<void>;
  /** A group whose `through` has reached this has nothing left to do for now. */
  end(): LogAddress | Promise<LogAddress>;
  /** What it does, such as `reading audit`. */
  readonly activity: string;
  /** For a source whose log no other process can look into, while it is being read. */
  readonly backlog?: Backlog | undefined;
  /** Why it has no more to give, once that is so. */
  readonly outcome?: string | undefined;
  /** The SEND requests that it answers. */
  requests?(): RequestHandlers;
  /** Is told when every output has stored all up to a position. */
  release?(position: SourcePosition): void;
  close?(): void;
}

export function commitOf(piece: Piece): LogPosition {
  return piece.at ?? piece.transaction.commit;
}

export function placeOf(record: Pick<CapturedChange, 'at' | 'logged'>): LogAddress {
  return record.at ?? record.logged;
}
