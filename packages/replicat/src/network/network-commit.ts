import { randomUUID } from 'node:crypto';
import { setImmediate } from 'node:timers/promises';
import { Fault } from '@trailgate/diagnostics';
import type { NodeName } from '@trailgate/layouts';
import { THIS_PROCESS, type CommitNote, type NetworkEntry } from '@trailgate/nsk-emulator';
import {
  AppliedPart,
  crashPoint,
  titleOf,
  type Branches,
  type GroupContext,
  type PartMessage,
  type Reply,
  type Request,
} from '@trailgate/runtime';
import type { Checkpoint, Position } from '../target.ts';

type Context = Pick<GroupContext<'replicat'>, 'node' | 'group' | 'nowMs'>;

/** A group's latest commit on another node. That stores it with its records, and this one a copy. */
export interface NetworkCheckpoint {
  readonly key: string;
  readonly node: NodeName;
  readonly networkId: string;
  readonly position: Position;
  readonly atMs: number;
}

/** How the ids of a group's network transactions begin. */
export function networkPrefixOf({ node, group }: Context): string {
  return `${node.name} ${group.name} `;
}

/** A new incarnation starts afresh, as it does with its position. */
export function checkpointKeyOf({ node, group }: Context, far: NodeName): string {
  return `${node.id} ${group.name} ${group.incarnation} ${far}`;
}

/** One commit of a Replicat, with a part on each node that it touches. It ends in two phases. */
export class NetworkCommit {
  private readonly networkId: string;
  private readonly joined = new Map<NodeName, Promise<void>>();
  private readonly notes = new Map<NodeName, CommitNote[]>();
  private entry: NetworkEntry | undefined;
  private homePart: AppliedPart | undefined;
  private hasEnded = false;

  constructor(
    private readonly context: Context,
    private readonly links: Pick<Branches, 'ask'>,
  ) {
    this.networkId = networkPrefixOf(context) + randomUUID();
  }

  /** This node's part. */
  get home(): AppliedPart {
    this.requireOpen();
    return (this.homePart ??= AppliedPart.begin(this.context.node.files, this.networkId));
  }

  async ask<T extends PartMessage>(
    node: NodeName,
    type: T,
    body: Omit<Request<T>, 'networkId'>,
  ): Promise<Reply<T>> {
    const request = { ...body, networkId: this.networkId } as Request<T>;
    if (node === this.context.node.name) {
      // Lets requests to the other nodes leave first, and commands in.
      await setImmediate();
      return this.home.answers[type](request);
    }
    await this.join(node);
    return this.links.ask(node, type, request);
  }

  /** What a node has stored. */
  async noted<T>(node: NodeName, kind: CommitNote['kind'], key: string): Promise<T | undefined> {
    const { name, files } = this.context.node;
    if (node === name) return files.checkpoints.noted<T>(kind, key);
    const { json } = await this.links.ask(node, 'part-note', { kind, key });
    return json === undefined ? undefined : (JSON.parse(json) as T);
  }

  /** Has a node store something if the commit is made. */
  async note(node: NodeName, note: CommitNote): Promise<void> {
    if (node !== this.context.node.name) await this.join(node);
    this.notes.set(node, [...(this.notes.get(node) ?? []), note]);
  }

  /** The first phase: each other node promises to keep its part, and its checkpoint with it. */
  async prepare({ position }: Checkpoint): Promise<void> {
    const { context, networkId } = this;
    const promises = [...this.joined.keys()].map(async (node) => {
      const key = checkpointKeyOf(context, node);
      const value: NetworkCheckpoint = { key, node, networkId, position, atMs: context.nowMs() };
      for (const keeper of [node, context.node.name])
        await this.note(keeper, { kind: 'network-checkpoint', key, json: JSON.stringify(value) });
      await this.links.ask(node, 'branch-prepare', { networkId, notes: this.notes.get(node) });
    });
    await Promise.all(promises);
  }

  /** This node's commit, which decides for all. The ledger keeps that until the others have heard. */
  decide(epoch: number, checkpoint: Checkpoint): void {
    const { node, group } = this.context;
    const { files } = node;
    files.step((step) => {
      files.checkpoints.hold(group.name, epoch)(checkpoint);
      const transaction = this.homePart ? step.resume(this.homePart.transactionId) : step.begin();
      transaction.noteAtCommit(this.notes.get(node.name) ?? []);
      transaction.commit();
      if (this.entry) files.network.entries.put(this.networkId, { ...this.entry, committedOn: [] });
      crashPoint('replicat-before-commit');
    });
    this.hasEnded = true;
    if (this.entry) crashPoint('network-after-decision');
  }

  /** Undoes this node's part. The ledger has the others. */
  async backOut(): Promise<void> {
    this.hasEnded = true;
    const { homePart, context } = this;
    if (homePart) context.node.files.step((step) => step.backOut([homePart.transactionId]));
    // Or a part might begin after it has been told to end.
    await Promise.allSettled(this.joined.values());
  }

  private join(node: NodeName): Promise<void> {
    this.requireOpen();
    const joining = this.joined.get(node) ?? this.begin(node);
    this.joined.set(node, joining);
    return joining;
  }

  private async begin(node: NodeName): Promise<void> {
    const { context, networkId } = this;
    const { files } = context.node;
    const branches = [...(this.entry?.branches ?? []), node];
    const entry = (this.entry = { networkId, owner: THIS_PROCESS, branches });
    // Entered first, so that no part exists which this node could forget.
    files.step(() => files.network.entries.put(networkId, entry));
    await this.requireInStep(node);
    await this.links.ask(node, 'part-begin', { networkId });
  }

  /** To go on after either node was restored would lose changes there, or double them. */
  private async requireInStep(far: NodeName): Promise<void> {
    const { node, group } = this.context;
    const key = checkpointKeyOf(this.context, far);
    const ours = await this.noted<NetworkCheckpoint>(node.name, 'network-checkpoint', key);
    const theirs = await this.noted<NetworkCheckpoint>(far, 'network-checkpoint', key);
    if (ours?.networkId === theirs?.networkId) return;
    const at = (checkpoint?: NetworkCheckpoint): string =>
      checkpoint
        ? `EXTSEQNO ${checkpoint.position.seqno}, EXTRBA ${checkpoint.position.rba}`
        : 'none';
    const problem = `the checkpoint of ${titleOf(group)} on ${far} (${at(theirs)}) is not the one that ${node.name} knows (${at(ours)})`;
    throw new Fault('out-of-step', problem, {
      remedy: `One of them was restored or replaced. Bring the targets into step, and ALTER the group to where they stand.`,
    });
  }

  /** A run of writes may still be on its way when the commit is given up. */
  private requireOpen(): void {
    if (this.hasEnded) throw new Error('the commit has ended');
  }
}
