import { resolve } from 'node:path';
import { didYouMean, Fault } from '@trailgate/diagnostics';
import { nodeOf, trailFileName, type FilePattern, type GroupName } from '@trailgate/layouts';
import {
  THIS_PROCESS,
  type BlockLog,
  type Claim,
  type Collection,
  type Node,
} from '@trailgate/nsk-emulator';
import { formatLsn, type LogAddress, type SourcePosition } from '@trailgate/trail-format';
import { TrailFolder } from '../oracle/trail-folder.ts';
import {
  oracleTrailOf,
  pendingLoad,
  streamOf,
  titleOf,
  trailOf,
  type Group,
  type GroupProgram,
  type Progress,
} from './group.ts';
import { RunHistory } from './run-history.ts';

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
