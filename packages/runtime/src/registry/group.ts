// What a group is, and what follows from that alone.
import {
  parseTrailName,
  type FileName,
  type FilePattern,
  type GroupName,
  type TrailName,
} from '@trailgate/layouts';
import type { StreamUrl } from '@trailgate/params';
import type { LogAddress, LogPosition, SourcePosition } from '@trailgate/trail-format';
import type { TrailBinding } from './trail-binding.ts';

export type GroupProgram = 'EXTRACT' | 'REPLICAT';

export type GroupSource =
  | { readonly kind: 'audit' }
  | SlotSource
  /** `isLog` if it was named as a Logger's. With `stream` it is on NATS, and on no node. */
  | {
      readonly kind: 'trail';
      readonly trail: TrailName;
      readonly isLog?: boolean;
      readonly stream?: StreamUrl;
    }
  /** ORACLETRAIL: a path of the host. */
  | { readonly kind: 'oracle'; readonly path: string }
  /** FILETYPE. `first` is a Guardian name, or a path of the host. */
  | { readonly kind: 'files'; readonly type: SequenceType; readonly first: string }
  /** SOURCEISFILE: the records that the files hold when it runs. */
  | { readonly kind: 'load' }
  /** SPECIALRUN. Its first run records what its parameters name, as its position lies in that. */
  | { readonly kind: 'task'; readonly reads?: TaskInput };

/** TRANLOG: a replication slot of a PostgreSQL database. */
export interface SlotSource {
  readonly kind: 'postgres';
  readonly slot: string;
  /** Its URL when the slot was made, with no password. */
  readonly database: string;
  readonly databaseId: string;
}

export type SequenceType = 'ENTRY' | 'ACITLF' | 'ACIPTLF' | 'ACITLFX' | 'ACIPTLFX' | 'FIXED';

export interface TaskInput {
  /** One of these three, but an EXTFILE that GoldenGate wrote is both of the last two. */
  readonly trail?: TrailName | undefined;
  /** A Guardian name, or a path of the host. */
  readonly file?: string | undefined;
  readonly oracleTrail?: string | undefined;
  /** RMTTASK: the run of an Extract that fills the trail, and the variables that it sets. */
  readonly sender?: {
    readonly incarnation: number;
    readonly variables: Readonly<Record<string, string>>;
  };
  readonly beginUs?: number | undefined;
}

/** CPU, BACKUPCPU, PRI and PROCESS. Only the priority bears on the process. */
interface Placement {
  readonly cpu: number | undefined;
  readonly backupCpu: number | undefined;
  readonly priority: number | undefined;
  readonly process: string | undefined;
}

export interface LoadRequest {
  readonly id: number;
  readonly files: readonly FilePattern[];
  /** Those whose changes are left out until then, as a target that lacks the file could not apply them. */
  readonly held: readonly FilePattern[];
  /** Those of `files` that nobody has asked for. */
  readonly found?: readonly FoundTable[] | undefined;
}

/** A table that an Extract has begun to take by itself. */
interface FoundTable {
  readonly name: FileName;
  /** Its changes are left out from here until its load. Earlier ones are of a table that had the name. */
  readonly since: LogAddress;
}

export interface Group {
  readonly name: GroupName;
  readonly program: GroupProgram;
  readonly incarnation: number;
  readonly addedAtMs: number;
  /** ALTER has given it its start. */
  readonly isRepositioned?: boolean;
  /** It runs from `--params`, and is no group of the node. */
  readonly isOneTime?: boolean;
  readonly parameterFile: FileName;
  readonly reportFile: FileName;
  readonly description?: string | undefined;
  /** PROGRAM: the file of its user exit. */
  readonly exitProgram?: FileName | undefined;
  readonly placement?: Placement;
  readonly source: GroupSource;
  /** Where it begins to read, until its target holds a position. */
  readonly start: SourcePosition;
  /** It passes over all that comes before the first transaction of this time or later. */
  readonly beginUs?: number | undefined;
  readonly trails: readonly TrailBinding[];
  /** The files that it was last asked to load. It has done so once its position holds this id. */
  readonly load?: LoadRequest | undefined;
}

/**
 * A recent copy of how far a group has come, for displays and to pin the audit. It never runs ahead
 * of the position that the group's trails or target hold, and a restart never resumes from it.
 */
export interface Progress {
  readonly position: SourcePosition;
  readonly trailEnds: Readonly<Record<string, LogPosition>>;
  readonly backlog?: Backlog | undefined;
  readonly recordedAtMs: number;
}

/** What a running group knows of a source whose log no other process can look into. */
export interface Backlog {
  /** When the transaction that it has in hand committed. Nothing while it has caught up. */
  readonly sinceUs: number | undefined;
}

export function titleOf(group: { readonly program: string; readonly name: GroupName }): string {
  return `${group.program} ${group.name}`;
}

/** Whether it ends by itself once it is done. */
export function isTask({ source }: Pick<Group, 'source'>): boolean {
  return source.kind === 'task' || source.kind === 'load';
}

/** The trail that a group reads, if it is known to read one from a node's store. */
export function trailOf({ source }: Pick<Group, 'source'>): TrailName | undefined {
  if (source.kind === 'task') return source.reads?.trail;
  return source.kind === 'trail' && !source.stream ? source.trail : undefined;
}

/** The trail that a group reads, if that is on NATS JetStream. */
export function streamOf({
  source,
}: Pick<Group, 'source'>): { trail: TrailName; url: StreamUrl } | undefined {
  return source.kind === 'trail' && source.stream
    ? { trail: source.trail, url: source.stream }
    : undefined;
}

/** The path of the trail that a group reads, if GoldenGate wrote that on Windows or UNIX. */
export function oracleTrailOf({ source }: Pick<Group, 'source'>): string | undefined {
  if (source.kind === 'task') return source.reads?.oracleTrail;
  return source.kind === 'oracle' ? source.path : undefined;
}

/** The load that a group has yet to send, if it is at that position. */
export function pendingLoad(
  { load }: Pick<Group, 'load'>,
  at: SourcePosition,
): LoadRequest | undefined {
  return at.load?.isDone && at.load.id === load?.id ? undefined : load;
}

/** Where what an RMTTASK sends waits for its Replicat. */
export function taskTrailOf(group: GroupName): TrailName {
  return parseTrailName(`$GGTASK.${group}.LD`);
}
