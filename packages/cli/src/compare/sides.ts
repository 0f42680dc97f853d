// The two ends of a comparison. Each is a node's files, or a PostgreSQL database.
import type { Fault } from '@trailgate/diagnostics';
import type { QueryCall, QueryOutcome } from '@trailgate/mapping';
import type { Tenure } from '@trailgate/nsk-emulator';
import type { Checkpoint, Feed, Maps, Position, Route, TargetOperation } from '@trailgate/replicat';
import type { Group } from '@trailgate/runtime';
import type { Edit, LogAddress, Operation, RecordDefinition } from '@trailgate/trail-format';

/** A record. If `present` is there, only that much of it is known. */
export type Row = Pick<Edit, 'image' | 'syskey' | 'present'>;
export type Rows = AsyncIterable<readonly Row[]> | Iterable<readonly Row[]>;
export type TargetFile = Route['file'];

export interface SourceSide {
  /** Its files or tables, as their changes describe them. */
  definitions(): Promise<RecordDefinition[]>;
  /** The operations on one of them that its log does not hold. */
  unlogged(definition: RecordDefinition): readonly Operation[];
  look(definitions: readonly RecordDefinition[]): Promise<SourceView>;
  close(): Promise<void>;
}

/** All of a source as it stood at one moment. */
export interface SourceView {
  /** An Extract that has come this far in the log has captured all that the view shows. */
  readonly logEnd: LogAddress;
  rows(definition: RecordDefinition): Rows;
  close(): Promise<void>;
}

export interface TargetSide {
  readonly maps: Maps;
  /** Throws an OpenFailure. */
  routesOf(source: RecordDefinition): Promise<readonly (readonly Route[])[]>;
  /** Where the Replicat stands now. Nothing if the group has yet to run. */
  position(): Promise<Position | undefined>;
  feedOf(file: TargetFile, source: string): Promise<Feed | undefined>;
  look(files: readonly TargetFile[]): Promise<TargetView>;
  /** A SELECT of SQLEXEC. */
  select(call: QueryCall): Promise<QueryOutcome>;
  /** The images as the target would give them back, once it had stored them. */
  asStored(file: TargetFile, images: readonly Buffer[]): Promise<readonly Buffer[]>;
  /**
   * Makes one transaction of the operations that `choose` gives, between two commits of the
   * Replicat, which waits at `position` meanwhile. Gives the fault of each that is refused.
   */
  mend(
    choose: (position: Position | undefined) => Promise<readonly TargetOperation[]>,
  ): Promise<Map<TargetOperation, Fault>>;
  close(): Promise<void>;
}

/** All of a target as it stood after one commit of the Replicat. */
export interface TargetView {
  readonly position: Position | undefined;
  rows(file: TargetFile): Rows;
  close(): Promise<void>;
}

/** Where this incarnation of the group stands, by what its target holds. */
export function positionIn(
  tenure: Tenure<Checkpoint> | undefined,
  { incarnation }: Group,
): Position | undefined {
  return tenure?.holder.incarnation === incarnation ? tenure.checkpoint?.position : undefined;
}
