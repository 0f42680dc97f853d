import { setImmediate } from 'node:timers/promises';
import { Fault } from '@trailgate/diagnostics';
import type { FileName, GroupName } from '@trailgate/layouts';
import type { QueryCall, QueryOutcome } from '@trailgate/mapping';
import {
  farPartitionsOf,
  type Claim,
  type FileDefinition,
  type FileSystem,
  type Node,
  type Step,
} from '@trailgate/nsk-emulator';
import { crashPoint, NodeQueries, RecordEditor } from '@trailgate/runtime';
import { needsNetworkCheckpoints } from '../network/start-checks.ts';
import type {
  Checkpoint,
  Feed,
  FileAction,
  Target,
  TargetOperation,
  TargetWork,
} from '../target.ts';
import { operate } from './file-editor.ts';

/** How long a commit may keep the event loop from health checks and commands. */
const TURN_MS = 100;

/** The node's own files. */
export class EmulatorTarget implements Target {
  readonly prefersLargeCommits = true;
  private readonly queries: NodeQueries;
  private epoch = 0;

  constructor(
    private readonly node: Node,
    private readonly group: GroupName,
  ) {
    this.queries = new NodeQueries(node.files);
  }

  get catalogVersion(): number {
    return this.node.files.catalog.version;
  }

  fileNames(): readonly FileName[] {
    return this.node.files.catalog.all().map(({ name }) => name);
  }

  claim(claim: Claim): Promise<Checkpoint | undefined> {
    const { holder, checkpoint } = this.node.files.checkpoints.claim<Checkpoint>(this.group, claim);
    this.epoch = holder.epoch;
    return Promise.resolve(checkpoint);
  }

  commit<Done extends { checkpoint: Checkpoint }>(
    work: (target: TargetWork) => Promise<Done>,
    signal: AbortSignal,
  ): Promise<Done> {
    const { files } = this.node;
    return files.longStep(async (step) => {
      // First, so that a fenced process is told so, and touches nothing.
      const advance = files.checkpoints.hold(this.group, this.epoch);
      const target = new EmulatorWork(step, files, this.queries, signal);
      const done = await work(target);
      advance(done.checkpoint);
      target.endTransaction();
      crashPoint('replicat-before-commit');
      return done;
    });
  }
}

class EmulatorWork implements TargetWork {
  readonly runBytes = 0;
  private readonly editor: RecordEditor;
  private turnEndsAtMs = performance.now() + TURN_MS;

  constructor(
    private readonly step: Step,
    private readonly files: FileSystem,
    private readonly queries: NodeQueries,
    private readonly signal: AbortSignal,
  ) {
    this.editor = new RecordEditor(step);
  }

  async open(name: FileName): Promise<FileDefinition> {
    await this.yieldIfDue();
    const file = this.files.catalog.get(name);
    const [far] = farPartitionsOf(file);
    if (far) throw needsNetworkCheckpoints(far.name);
    return file;
  }

  async apply(operation: TargetOperation): Promise<void> {
    await this.yieldIfDue();
    this.editor.apply(operation);
  }

  async applyAll(operations: readonly TargetOperation[]): Promise<number> {
    await this.yieldIfDue();
    let count = 0;
    for (const operation of operations) {
      // Such a search may read a whole file.
      if (operation.route.finder.by !== 'key') await this.yieldIfDue();
      try {
        this.editor.apply(operation);
      } catch (error) {
        if (error instanceof Fault) break;
        throw error;
      }
      count++;
    }
    return count;
  }

  async find(operation: TargetOperation): Promise<Buffer | undefined> {
    await this.yieldIfDue();
    return this.editor.find(operation);
  }

  async query(call: QueryCall): Promise<QueryOutcome> {
    await this.yieldIfDue();
    return this.queries.run(this.step, this.editor.begin(), call);
  }

  tentatively<T>(work: () => Promise<T>, stands: (result: T) => boolean): Promise<T> {
    // First, or the transaction's beginning might be undone too.
    this.editor.begin();
    return this.step.tentatively(work, stands);
  }

  async operate(action: FileAction): Promise<void> {
    await this.yieldIfDue();
    operate(action, this.step, this.files.catalog);
  }

  isEmpty(file: FileDefinition): Promise<boolean> {
    const [first] = this.editor.begin().scan(file);
    return Promise.resolve(first === undefined);
  }

  feedOf({ fileId }: FileDefinition, source: string): Promise<Feed | undefined> {
    return Promise.resolve(this.files.checkpoints.feeds<Feed>().get(`${fileId} ${source}`));
  }

  setFeed({ fileId }: FileDefinition, source: string, feed: Feed): Promise<void> {
    return Promise.resolve(this.files.checkpoints.feeds<Feed>().put(`${fileId} ${source}`, feed));
  }

  endTransaction(): void {
    this.editor.commit();
  }

  private async yieldIfDue(): Promise<void> {
    if (performance.now() < this.turnEndsAtMs) return;
    await setImmediate();
    this.signal.throwIfAborted();
    this.turnEndsAtMs = performance.now() + TURN_MS;
  }
}
