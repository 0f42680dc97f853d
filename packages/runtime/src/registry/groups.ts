import { resolve } from 'node:path';
import { didYouMean, Fault } from '@trailgate/diagnostics';
import {
  nodeOf,
  parseTrailName,
  trailFileName,
  type FileName,
  type FilePattern,
  type GroupName,
  type TrailName,
} from '@trailgate/layouts';
import {
  THIS_PROCESS,
  type BlockLog,
  type Claim,
  type Collection,
  type Node,
} from '@trailgate/nsk-emulator';
import type { StreamUrl } from '@trailgate/params';
import {
  formatLsn,
  type LogAddress,
  type LogPosition,
  type SourcePosition,
} from '@trailgate/trail-format';
import { TrailFolder } from '../oracle/trail-folder.ts';
import { RunHistory } from './run-history.ts';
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

/** The Extract and Replicat groups of a node. */
export class Groups {
  readonly history: RunHistory;
  private readonly groups: Collection<Group>;
  private readonly progress: Collection<Progress>;
  private readonly counters: Collection<number>;

  constructor(private readonly node: Node) {
    const { documents } = node.control;
    this.history = new RunHistory(node.control);
    this.groups = documents.collection('group');
    this.progress = documents.collection('progress');
    this.counters = documents.collection('counter');
  }

  all(): Group[] {
    this.node.control.refresh();
    return this.groups.all();
  }

  /** The group of that name, which must be one of `program`, if that is given. */
  get(name: string, program?: GroupProgram): Group {
    this.node.control.refresh();
    const group = this.groups.get(name);
    if (group && group.program === (program ?? group.program)) return group;
    const known = this.all().map((other) => other.name);
    throw new Fault(
      'no-group',
      `${program ?? 'group'} ${name} does not exist on ${this.node.name}`,
      {
        remedy: group
          ? `${name} is a group of ${group.program}.`
          : (didYouMean(name, known) ?? `Add it with ADD ${program ?? 'EXTRACT or ADD REPLICAT'}.`),
      },
    );
  }

  requireUnused(name: GroupName): void {
    this.node.control.refresh();
    const existing = this.groups.get(name);
    if (!existing) return;
    throw new Fault('group-exists', `${titleOf(existing)} exists already`, {
      remedy: 'Delete it first, or choose another name.',
    });
  }

  add(group: Omit<Group, 'incarnation' | 'addedAtMs' | 'trails'>): void {
    this.node.control.write(() => {
      this.requireUnused(group.name);
      const incarnation = this.newIncarnation();
      this.groups.put(group.name, { ...group, incarnation, addedAtMs: Date.now(), trails: [] });
      this.pinAudit(group, group.start);
    });
  }

  /** Call it while writing. */
  replace(group: Group): void {
    this.groups.put(group.name, group);
  }

  /** Gives the group a start that outranks its stored position. Call it while writing. */
  reposition(group: Group): void {
    this.replace({ ...group, incarnation: this.newIncarnation(), isRepositioned: true });
    this.progress.put(group.name, {
      position: group.start,
      trailEnds: {},
      recordedAtMs: Date.now(),
    });
    this.node.auditPins.release(titleOf(group));
    this.pinAudit(group, group.start);
  }

  /** The group, asked to load these files as well as any that it has yet to. Call it while writing. */
  withLoad(group: Group, files: FilePattern, { holds }: { holds: boolean }): Group {
    const earlier = pendingLoad(group, this.progressOf(group).position) ?? { files: [], held: [] };
    const held = holds ? [...earlier.held, files] : earlier.held;
    return {
      ...group,
      load: { ...earlier, id: this.newIncarnation(), files: [...earlier.files, files], held },
    };
  }

  newIncarnation(): number {
    return this.node.control.write(() => {
      // From the clock, so that it also outranks what a node did before it was restored.
      const incarnation = Math.max(Date.now(), (this.counters.get('incarnation') ?? 0) + 1);
      this.counters.put('incarnation', incarnation);
      return incarnation;
    });
  }

  /** Call it while writing. */
  remove(name: GroupName): void {
    this.node.auditPins.release(titleOf(this.get(name)));
    this.groups.remove(name);
    this.progress.remove(name);
    this.history.remove({ name });
  }

  progressOf(group: Group): Progress {
    const initial = { position: group.start, trailEnds: {}, recordedAtMs: group.addedAtMs };
    return this.progress.get(group.name) ?? initial;
  }

  recordProgress(group: Group, progress: Progress): void {
    this.node.control.write(() => {
      if (group.isOneTime) this.pinAudit(group, progress.position);
      if (!this.has(group)) return;
      this.progress.put(group.name, progress);
      this.history.amend(group, { source: group.source, to: progress });
      this.pinAudit(group, progress.position);
    });
  }

  /** Keeps what a running group has learned of itself: a task's source, or a request to load. */
  record(group: Group): void {
    this.node.control.write(() => this.has(group) && this.replace(group));
  }

  /** The audit or trail of this node that a group reads, if it reads one. */
  sourceLog(group: Pick<Group, 'source'>): BlockLog | undefined {
    if (group.source.kind === 'audit') return this.node.files.audit.log;
    const trail = trailOf(group);
    return trail && !nodeOf(trail) ? this.node.trail(trail).log : undefined;
  }

  /** A place in the group's source, in words. A load has none, nor a task before its first run. */
  describe(group: Pick<Group, 'source'>, at: LogAddress, file?: string): string | undefined {
    const log = this.sourceLog(group);
    if (log) return log.describe(at);
    const path = oracleTrailOf(group);
    if (path) return new TrailFolder(resolve(this.node.home, path)).describe(at);
    const { source } = group;
    if (source.kind === 'postgres') return `LSN ${formatLsn(at)}`;
    const trail = trailOf(group) ?? streamOf(group)?.trail;
    const named =
      source.kind === 'files'
        ? source.first
        : source.kind === 'task'
          ? source.reads?.file
          : undefined;
    const name = trail ? trailFileName(trail, at.seqno) : (file ?? named);
    return name && `${name} RBA ${at.rba}`;
  }

  /** What a newly started process of the group shows to the stores that it writes. */
  claimOf({ name, program, incarnation }: Group): Claim {
    return { nodeId: this.node.id, name: `${program} ${name} on ${this.node.name}`, incarnation };
  }

  /** A one-time run is no group of the node, and leaves nothing here. */
  private has({ name, incarnation }: Group): boolean {
    return this.groups.get(name)?.incarnation === incarnation;
  }

  /** That of a one-time run lasts only as long as its process. */
  private pinAudit(
    group: Pick<Group, 'program' | 'name' | 'source' | 'isOneTime'>,
    at: SourcePosition,
  ): void {
    if (group.source.kind !== 'audit') return;
    this.node.auditPins.set(titleOf(group), at.restart, group.isOneTime ? THIS_PROCESS : undefined);
  }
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
