import { Fault } from '@trailgate/diagnostics';
import type { FileName, NodeName } from '@trailgate/layouts';
import type { QueryCall, QueryOutcome } from '@trailgate/mapping';
import { FileError, patched, type FileDefinition } from '@trailgate/nsk-emulator';
import {
  decodeRefusal,
  encodeOperations,
  referenceTo,
  type Destination,
  type NodeQueries,
  type PartMessage,
  type Refusal,
  type Reply,
  type Request,
  type TargetOperation,
} from '@trailgate/runtime';
import type { Feed, FileAction, TargetWork } from '../target.ts';
import { halfway, interrupt, Interruption } from './interruption.ts';
import type { NetworkCommit } from './network-commit.ts';
import type { Piece, Pieces } from './pieces.ts';
import { noFinderAcrossNodes } from './start-checks.ts';

interface Setting {
  readonly home: NodeName;
  readonly commit: NetworkCommit;
  readonly pieces: Pieces;
  readonly queries: NodeQueries;
  /** Whether each write waits for all before it, and not only for those of its own node. */
  readonly isInOrder: boolean;
}

/** The operations of a run that go to one node, with their places in the run. */
type Share = { readonly at: number; readonly operation: TargetOperation }[];

/** Sends each operation of a commit to the node that keeps its record. */
export class NetworkWork implements TargetWork {
  readonly runBytes = 256 * 1024;
  private readonly routesToPartitions = new Map<FileDefinition, Destination>();

  constructor(private readonly setting: Setting) {}

  open(name: FileName): Promise<FileDefinition> {
    return this.setting.pieces.open(name).catch((error: unknown) => {
      if (error instanceof FileError) throw error;
      return interrupt(error);
    });
  }

  async apply(operation: TargetOperation): Promise<void> {
    if (this.mayChangeNode(operation)) return this.move(operation);
    await this.applyTo(this.pieceFor(operation), operation);
  }

  async applyAll(operations: readonly TargetOperation[]): Promise<number> {
    let count = 0;
    for (;;) {
      const shares = this.sharesOf(operations, count);
      if (shares.size === 0) return count;
      const sending = [...shares].map(([node, share]) => this.send(node, share));
      const outcomes = await Promise.all(sending);
      const firstRefused = Math.min(...outcomes.map(({ refusedAt }) => refusedAt));
      count = Math.max(count, ...outcomes.map(({ appliedTo }) => appliedTo));
      // What the rules make of the refused write must come before those.
      if (count > firstRefused) throw new Interruption();
      if (count === firstRefused) return count;
    }
  }

  async find(operation: TargetOperation): Promise<Buffer | undefined> {
    const piece = this.pieceFor(operation);
    const request = encodeOperations([this.addressed(operation, piece)]);
    return this.accepted(piece, await this.ask(piece.node, 'part-find', request)).record;
  }

  query(call: QueryCall): Promise<QueryOutcome> {
    const { commit, queries } = this.setting;
    try {
      return Promise.resolve(commit.home.step((part, step) => queries.run(step, part, call)));
    } catch (error) {
      throw error instanceof FileError && error.error === 97 ? new Interruption(error) : error;
    }
  }

  tentatively(): never {
    throw new Error('START lets no query write with its record');
  }

  /** Only PURGEDATA gets past START. It deletes each record, and so is part of the commit. */
  async operate(action: FileAction): Promise<void> {
    if (action.op !== 'purgedata') throw new Error(`START lets no ${action.op} through`);
    const { file, partition } = action;
    const pieces = this.setting.pieces.of(file).filter((_, at) => at === (partition ?? at));
    for (const piece of pieces) {
      for (let keys = keysOf(piece); ;) {
        const { key, refusal } = await this.ask(piece.node, 'part-delete', keys);
        if (refusal) throw halfway(this.faultOf(piece, refusal));
        if (!key) break;
        keys = { ...keys, low: key };
      }
    }
  }

  async isEmpty(file: FileDefinition): Promise<boolean> {
    for (const piece of this.setting.pieces.of(file)) {
      const reply = await this.ask(piece.node, 'part-first', keysOf(piece));
      if (this.accepted(piece, reply).key) return false;
    }
    return true;
  }

  feedOf(file: FileDefinition, source: string): Promise<Feed | undefined> {
    const [{ node }] = this.setting.pieces.of(file);
    return this.setting.commit
      .noted<Feed>(node, 'feed', `${file.fileId} ${source}`)
      .catch(interrupt);
  }

  setFeed(file: FileDefinition, source: string, feed: Feed): Promise<void> {
    const [{ node }] = this.setting.pieces.of(file);
    const [key, json] = [`${file.fileId} ${source}`, JSON.stringify(feed)];
    return this.setting.commit.note(node, { kind: 'feed', key, json }).catch(interrupt);
  }

  endTransaction(): void {
    // Nothing may stand before the whole commit does.
  }

  /** As many of the operations from `start` on as can be under way together. */
  private sharesOf(operations: readonly TargetOperation[], start: number): Map<NodeName, Share> {
    const shares = new Map<NodeName, Share>();
    for (let at = start, operation; (operation = operations[at]); at++) {
      // It counts as refused, and so comes again by itself.
      if (this.mayChangeNode(operation)) break;
      const piece = this.pieceFor(operation);
      if (this.setting.isInOrder && shares.size > 0 && !shares.has(piece.node)) break;
      const share = shares.get(piece.node) ?? [];
      share.push({ at, operation: this.addressed(operation, piece) });
      shares.set(piece.node, share);
    }
    return shares;
  }

  private async send(
    node: NodeName,
    share: Share,
  ): Promise<{ appliedTo: number; refusedAt: number }> {
    let taken = 0;
    for (let refusal; taken < share.length && !refusal;) {
      const rest = share.slice(taken).map(({ operation }) => operation);
      const reply = await this.ask(node, 'part-apply', encodeOperations(rest));
      taken += reply.count;
      refusal = reply.refusal;
    }
    return { appliedTo: (share[taken - 1]?.at ?? -1) + 1, refusedAt: share[taken]?.at ?? Infinity };
  }

  private mayChangeNode({ route: { file }, edit }: TargetOperation): boolean {
    const { pieces } = this.setting;
    if (edit.op !== 'update' || !edit.before || !pieces.spansNodes(file)) return false;
    if (edit.present) return true;
    return pieces.holding(file, edit.before).node !== pieces.holding(file, edit.image).node;
  }

  /** An update that may give its record a key of another node. */
  private async move(operation: TargetOperation): Promise<void> {
    const { route, edit } = operation;
    const from = this.pieceFor(operation);
    const old = await this.find(operation);
    const image = old && edit.present ? patched(old, edit.image, edit.present) : edit.image;
    const to = this.setting.pieces.holding(route.file, image);
    if (!old || to.node === from.node) return this.applyTo(from, operation);
    await this.applyTo(to, { route, edit: { op: 'insert', image } });
    await this.applyTo(from, { route, edit: { op: 'delete', image: old } }).catch(
      (error: unknown) => {
        throw error instanceof Fault ? halfway(error) : error;
      },
    );
  }

  private async applyTo(piece: Piece, operation: TargetOperation): Promise<void> {
    const request = encodeOperations([this.addressed(operation, piece)]);
    this.accepted(piece, await this.ask(piece.node, 'part-apply', request));
  }

  private pieceFor({ route: { file, finder }, edit }: TargetOperation): Piece {
    const { pieces } = this.setting;
    if (finder.by !== 'key' && pieces.spansNodes(file)) throw noFinderAcrossNodes(file);
    return pieces.holding(file, edit.before ?? edit.image);
  }

  private addressed(operation: TargetOperation, { file }: Piece): TargetOperation {
    const { route, edit, change } = operation;
    if (file === route.file) return operation;
    const toPartition = this.routesToPartitions.get(file) ?? { file, finder: route.finder };
    this.routesToPartitions.set(file, toPartition);
    return { route: toPartition, edit, change };
  }

  private ask<T extends PartMessage>(
    node: NodeName,
    type: T,
    body: Omit<Request<T>, 'networkId'>,
  ): Promise<Reply<T>> {
    return this.setting.commit.ask(node, type, body).catch(interrupt);
  }

  private accepted<T extends { refusal?: Refusal | undefined }>(piece: Piece, reply: T): T {
    if (reply.refusal) throw this.faultOf(piece, reply.refusal);
    return reply;
  }

  private faultOf({ node }: Piece, refusal: Refusal): Fault {
    return decodeRefusal(refusal, node === this.setting.home ? undefined : node);
  }
}

function keysOf({ file, low, high }: Piece): Omit<Request<'part-first'>, 'networkId'> {
  return { file: referenceTo(file), low, high };
}
