import type { Fault } from '@trailgate/diagnostics';
import type { FileName, Layout, NodeName } from '@trailgate/layouts';
import type { QueryCall, QueryMark, QueryOutcome } from '@trailgate/mapping';
import type {
  AlterableAttributes,
  Claim,
  FileAttributes,
  FileDefinition,
  PurgeDataOptions,
} from '@trailgate/nsk-emulator';
import type { DiscardMark, Marker, TargetOperation, TrailCheckpoint } from '@trailgate/runtime';
import type { LogAddress } from '@trailgate/trail-format';

export type { Destination, Finder, TargetOperation } from '@trailgate/runtime';

/** Something to do to a whole file of the target. */
export type FileAction =
  /** A database makes the new table `like` its template, if it has one. */
  | { readonly op: 'create'; readonly attributes: FileAttributes; readonly like?: FileDefinition }
  | ({ readonly file: FileDefinition } &
      /** A database is told of the columns that are `added`, as the source declares them. */
      (
        | {
            readonly op: 'alter';
            readonly changes: Partial<AlterableAttributes>;
            readonly added?: Layout;
          }
        | { readonly op: 'rename'; readonly name: FileName }
        | { readonly op: 'purge' }
        | ({ readonly op: 'purgedata' } & PurgeDataOptions)
      ));

export interface Position extends TrailCheckpoint {
  /** All so far was before BEGIN. After that nothing is passed over, whatever the source's clock does. */
  readonly awaitsBegin?: boolean;
}

/** What a target stores with the records of each commit. */
export interface Checkpoint {
  readonly position: Position;
  readonly discards: DiscardMark;
  readonly queries?: QueryMark;
  readonly markers?: readonly Marker[];
}

/** The latest commit that has written to another node. */
export interface FarCheckpoint {
  readonly node: NodeName;
  readonly position: Position;
  readonly atMs: number;
}

/** What a target file has had from one source file, whichever Replicat brought it. */
export interface Feed {
  /** The snapshot that it was loaded from: where the source's audit ended then, and the time. */
  readonly load?: { readonly commit: LogAddress; readonly committedAtUs: number };
  /** The latest commit that each group has brought. */
  readonly reached: Readonly<
    Record<string, { readonly incarnation: number; readonly commit: LogAddress }>
  >;
}

/** A target in the middle of one commit. An operation that it refuses has changed nothing. */
export interface TargetWork {
  /** How many bytes of records it likes `applyAll` to be given at a time. */
  readonly runBytes: number;
  /** As the commit has left it so far. Throws a FileError if there is none. */
  open(name: FileName): Promise<FileDefinition>;
  /** Throws a Fault to refuse it. */
  apply(operation: TargetOperation): Promise<void>;
  /** Applies them in order up to the first that it refuses, and says how many that was. */
  applyAll(operations: readonly TargetOperation[]): Promise<number>;
  /** Is told of the next run while it still works on the last, and may get ready for that. */
  expect?(operations: readonly TargetOperation[]): void;
  /** The record that the operation would change, or clash with. */
  find(operation: TargetOperation): Promise<Buffer | undefined>;
  /** Runs a query of SQLEXEC. It sees what the commit has done, and what it writes is part of that. */
  query(call: QueryCall): Promise<QueryOutcome>;
  /** Undoes what `work` does if it throws, or its result is not one that `stands`. The commit goes on. */
  tentatively<T>(work: () => Promise<T>, stands: (result: T) => boolean): Promise<T>;
  /** Throws a Fault to refuse it. Only a create may come in the middle of a source's transaction. */
  operate(action: FileAction): Promise<void>;
  isEmpty(file: FileDefinition): Promise<boolean>;
  feedOf(file: FileDefinition, source: string): Promise<Feed | undefined>;
  setFeed(file: FileDefinition, source: string, feed: Feed): Promise<void>;
  /** No transaction of the source is under way, so what is applied so far may stand by itself. */
  endTransaction(): void;
}

/** Where Replicat applies changes, and keeps its position. */
export interface Target {
  /** Inside a commit, it has changed if a definition that `open` gave may be out of date. */
  readonly catalogVersion: number;
  /** Its changes cost so much less in a large commit that, behind a backlog, one is worth a wait. */
  readonly prefersLargeCommits?: boolean;
  /** What it is waiting on by itself, if anything. */
  readonly obstacle?: Fault | undefined;
  /** The groups of other nodes that have had its checkpoint. It is known once it is claimed. */
  readonly ousted?: readonly Pick<Claim, 'nodeId' | 'name'>[] | undefined;
  fileNames(): readonly FileName[];
  farCheckpoints?(): FarCheckpoint[];
  /** Becomes the group's one writer here. Gives what its incarnation stored last. */
  claim(claim: Claim): Promise<Checkpoint | undefined>;
  /**
   * Makes all that `work` does durable, together with the checkpoint that it gives, or none of it.
   * It throws what `work` throws, and the reason of `signal` if that is aborted. After a
   * Setback or a CommitRefusal, too, it is certain that nothing was stored.
   */
  commit<Done extends { checkpoint: Checkpoint }>(
    work: (target: TargetWork) => Promise<Done>,
    signal: AbortSignal,
  ): Promise<Done>;
  close?(): Promise<void>;
}
