import type { Fault } from '@trailgate/diagnostics';
import type { FileName } from '@trailgate/layouts';
import { checkEpoch, RecordLocked, type Claim } from '@trailgate/nsk-emulator';
import type { StatementOf } from '@trailgate/params';
import { NodeQueries, type GroupContext } from '@trailgate/runtime';
import { Rejection, Setback } from '../rejection.ts';
import type { Checkpoint, FarCheckpoint, Target, TargetWork } from '../target.ts';
import {
  checkpointKeyOf,
  NetworkCommit,
  networkPrefixOf,
  type NetworkCheckpoint,
} from './network-commit.ts';
import { interrupt, Interruption } from './interruption.ts';
import { NetworkWork } from './network-work.ts';
import { isLoss, PatientLinks } from './patient-links.ts';
import { Pieces } from './pieces.ts';
import { checkAcrossNodes } from './start-checks.ts';

/** A file has been redefined, or a part of the commit backed out by somebody else. */
const MENDED_BY_REDOING = ['redefined', 'file-error'];

/** The files of this node and of others. Each commit is made on all of them, or on none. */
export class NetworkTarget implements Target {
  private readonly links: PatientLinks;
  private readonly pieces: Pieces;
  private readonly queries: NodeQueries;
  private epoch = 0;
  /** How often the definitions of other nodes have come into doubt. */
  private doubts = 0;
  private isInOrder = false;

  constructor(
    private readonly context: GroupContext<'replicat'>,
    terms: StatementOf<'NETWORKCHECKPOINTS'>,
  ) {
    this.links = new PatientLinks(context, terms);
    this.pieces = new Pieces(context.node, this.links);
    this.queries = new NodeQueries(context.node.files);
  }

  get catalogVersion(): number {
    return this.context.node.files.catalog.version + this.doubts;
  }

  get obstacle(): Fault | undefined {
    return this.links.obstacle;
  }

  /** Throws every fault of the entries, each at its line. */
  async check(): Promise<void> {
    const { context, links, pieces, queries } = this;
    await links
      .persist(() => checkAcrossNodes(context, pieces, queries))
      .finally(() => links.close());
    links.succeeded();
  }

  fileNames(): readonly FileName[] {
    const near = this.context.node.files.catalog.all().map(({ name }) => name);
    return [...near, ...this.pieces.farNames];
  }

  farCheckpoints(): FarCheckpoint[] {
    const { context } = this;
    return context.node.files.checkpoints
      .networkCheckpoints<NetworkCheckpoint>()
      .filter(({ key, node }) => key === checkpointKeyOf(context, node));
  }

  claim(claim: Claim): Promise<Checkpoint | undefined> {
    const { node, group } = this.context;
    const { holder, checkpoint } = node.files.checkpoints.claim<Checkpoint>(group.name, claim);
    this.epoch = holder.epoch;
    return Promise.resolve(checkpoint);
  }

  async commit<Done extends { checkpoint: Checkpoint }>(
    work: (target: TargetWork) => Promise<Done>,
    signal: AbortSignal,
  ): Promise<Done> {
    const { context, links, pieces, queries, isInOrder } = this;
    await links.persist(() => this.settle());
    const commit = new NetworkCommit(context, links);
    let done: Done;
    try {
      done = await work(
        new NetworkWork({ home: context.node.name, commit, pieces, queries, isInOrder }),
      );
      await this.conclude(commit, done.checkpoint, signal);
    } catch (error) {
      await commit.backOut();
      signal.throwIfAborted();
      throw await this.outcomeOf(error);
    }
    this.isInOrder = false;
    await links.persist(() => this.settle());
    links.succeeded();
    return done;
  }

  close(): Promise<void> {
    return Promise.resolve(this.links.close());
  }

  private async conclude(
    commit: NetworkCommit,
    checkpoint: Checkpoint,
    signal: AbortSignal,
  ): Promise<void> {
    try {
      await commit.prepare(checkpoint);
      signal.throwIfAborted();
      commit.decide(this.epoch, checkpoint);
    } catch (error) {
      interrupt(error);
    }
  }

  /** What to throw for a commit that has failed, once the other nodes have been told if they can be. */
  private async outcomeOf(error: unknown): Promise<unknown> {
    const { links } = this;
    const fault = error instanceof Interruption ? error.fault : undefined;
    if (fault && isLoss(fault)) await links.outwait(fault);
    // Whatever keeps them from hearing, the next commit meets it again, or else Manager does.
    else await this.settle().catch(() => undefined);
    if (error instanceof Rejection) links.succeeded();
    if (!(error instanceof Interruption)) return error;
    if (fault instanceof RecordLocked) return new Setback(fault);
    if (!fault) this.isInOrder = true;
    else if (isLoss(fault) || MENDED_BY_REDOING.includes(fault.code)) this.doubts++;
    else return fault;
    return new Setback();
  }

  /** Tells the other nodes how the group's commits have ended, those of an earlier run too. */
  private async settle(): Promise<void> {
    const { context, links } = this;
    const { checkpoints, network } = context.node.files;
    const { name } = context.group;
    // A fenced process must not end the commit that its successor has under way.
    checkEpoch(this.epoch, checkpoints.tenureOf(name), `the checkpoint of ${name}`);
    for (const entry of network.entries.all()) {
      if (entry.networkId.startsWith(networkPrefixOf(context))) await links.settle(entry);
    }
  }
}
