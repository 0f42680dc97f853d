import { join, relative } from 'node:path';
import { Fault } from '@trailgate/diagnostics';
import type { Claim, Node, TrailState } from '@trailgate/nsk-emulator';
import { LOG_START, type SourcePosition } from '@trailgate/trail-format';
import { crashPoint } from '../daemon/crash-points.ts';
import type { BatchAppend, BatchPiece, BatchSpecification } from '../link/batch-messages.ts';
import type { BatchStep, BatchTarget } from '../link/batch-messages.ts';
import { notOurs } from '../output-files/extent.ts';
import { BatchFile } from './batch-file.ts';
import type { CloseAction } from './close-action.ts';
import { cutBack, deliveryFor, type Deliveries, type Delivery } from './deliveries.ts';
import { makesGenerations, placeBatchFile } from './generations.ts';

interface Entry {
  /** As the ledger has it. */
  stored: Delivery;
  /** As it will be if the append in hand commits. */
  coming: Delivery;
}

/**
 * The files of one RMTBATCH on this node, in the hands of their one writer. Bytes are flushed before
 * their length is committed with the position; a shorter length is committed before the file is cut.
 * So a file is never shorter than the ledger says, and a restart only has to cut it back.
 */
export class Batch {
  /** As it was when it was claimed. */
  readonly state: TrailState;
  private readonly ledger;
  private readonly writer: string;
  private readonly session: number;
  private deliveries: Entry[];

  constructor(
    private readonly node: Node,
    private readonly specification: BatchSpecification,
    claim: Claim,
    private readonly closeAction?: CloseAction,
  ) {
    // So that a bad name fails the start, and not the first record.
    placeBatchFile(node, specification.destination.replace(/[*%]/g, 'X').replace(/\(.*\)$/, ''));
    // By its group too: those that share a sequence by RANGE name the same destination.
    this.writer = `RMTBATCH ${specification.destination} of ${claim.name}`;
    this.ledger = node.ledger<Deliveries>(this.writer);
    const { holder, checkpoint, state } = this.ledger.claim(claim, (left) => ({
      session: (left?.state.session ?? 0) + 1,
      inTransaction: left?.state.inTransaction ?? false,
      all: this.restored(left?.state.all ?? []),
    }));
    const { inTransaction } = state;
    this.state = { epoch: holder.epoch, end: LOG_START, inTransaction, position: checkpoint };
    this.session = state.session;
    this.deliveries = state.all.map((stored) => ({ stored, coming: stored }));
  }

  /** Call it only when the call before has ended well. */
  async append(steps: readonly BatchStep[], append: BatchAppend): Promise<void> {
    const { open, nowMs, position, inTransaction } = append;
    // What is taken back is no part of a complete file.
    const abandons = steps[0]?.kind === 'abandon' ? 1 : 0;
    for (const step of steps.slice(0, abandons)) this.take(step, nowMs);
    if (open) await this.close(({ key }) => !open.includes(key));
    for (const step of steps.slice(abandons)) this.take(step, nowMs);
    this.commit({ checkpoint: position }, inTransaction);
  }

  /** The source has run out. */
  async finish(): Promise<void> {
    await this.close(() => true);
    this.commit({ isFinished: true }, false);
  }

  private restored(left: readonly Delivery[]): Delivery[] {
    for (const delivery of left) {
      const file = this.fileOf(delivery);
      file.cutBackTo(delivery.sizeBytes);
      if (delivery.phase !== 'new') continue;
      // Or a generation would be left empty.
      if (file.sizeBytes === 0) file.remove();
      file.release();
    }
    return left.filter(({ phase }) => phase !== 'new');
  }

  private take(step: BatchStep, nowMs: number): void {
    switch (step.kind) {
      case 'write':
        return this.write(this.prepared(step.target, nowMs), step.pieces, nowMs);
      case 'empty':
        return this.cut(this.prepared(step.target, nowMs), 0);
      case 'settle':
        for (const each of this.deliveries) {
          each.coming = { ...each.coming, settledBytes: each.coming.sizeBytes };
        }
        return;
      case 'abandon':
        for (const each of this.deliveries) this.cut(each, each.stored.settledBytes);
    }
  }

  /** The target's delivery, with its file just as long as that says. */
  private prepared(target: BatchTarget, nowMs: number): Entry {
    const { truncates, closeAfterMs = Infinity } = this.specification;
    const found = deliveryFor(
      this.deliveries.map(({ coming }) => coming),
      target,
    );
    const entry = this.deliveries.find(({ coming }) => coming === found);
    if (!entry) return this.begin(target, nowMs, truncates && !target.isLate);
    const { key, run, phase, sizeBytes, startBytes, writtenAtMs } = entry.coming;
    const file = this.fileOf(entry.coming);
    if (key === target.key && run !== target.run) {
      this.cut(entry, truncates ? 0 : Math.min(startBytes, file.sizeBytes));
      entry.coming = { ...entry.coming, run: target.run, phase: 'open' };
      return entry;
    }
    const isIdle = nowMs - writtenAtMs >= closeAfterMs;
    const isIntact = file.sizeBytes === sizeBytes;
    if (isIntact && !(isIdle && makesGenerations(target.name))) {
      if (phase === 'closed') entry.coming = { ...entry.coming, phase: 'open' };
      return entry;
    }
    // A closed file is its consumer's to take.
    this.fenced(() => {
      // Only once it is sure that no later writer has made the change.
      if (!isIdle && phase !== 'closed') throw notOurs(file.path);
      file.release();
    });
    this.deliveries = this.deliveries.filter((each) => each !== entry);
    return this.begin(target, nowMs, false);
  }

  private begin({ name, source, key, run }: BatchTarget, nowMs: number, truncates: boolean): Entry {
    const file = new BatchFile(placeBatchFile(this.node, name));
    this.fenced(() => file.take(this.writer));
    const sizeBytes = truncates ? 0 : file.sizeBytes;
    const sizes = { startBytes: sizeBytes, settledBytes: sizeBytes, sizeBytes };
    const path = relative(this.node.home, file.path);
    const stored: Delivery = {
      name,
      source,
      key,
      run,
      path,
      ...sizes,
      writtenAtMs: nowMs,
      phase: 'new',
    };
    const entry = { stored, coming: { ...stored, phase: 'open' as const } };
    this.deliveries.push(entry);
    this.cut(entry, sizeBytes);
    return entry;
  }

  private write(entry: Entry, pieces: readonly BatchPiece[], nowMs: number): void {
    this.fenced(() => {
      const sizeBytes = this.fileOf(entry.coming).write(pieces, entry.coming.sizeBytes);
      entry.coming = { ...entry.coming, sizeBytes, writtenAtMs: nowMs };
    });
  }

  private cut(entry: Entry, sizeBytes: number): void {
    entry.stored = cutBack(entry.stored, sizeBytes);
    entry.coming = cutBack(entry.coming, sizeBytes);
    this.note();
    this.fenced(() => this.fileOf(entry.stored).cutBackTo(sizeBytes));
  }

  /** A delivery is forgotten only with the position past its source, so its action runs at least once. */
  private async close(isComplete: (delivery: Delivery) => boolean): Promise<void> {
    for (const entry of this.deliveries.filter(({ stored }) => isComplete(stored))) {
      entry.stored = entry.coming = { ...entry.stored, phase: 'closed' };
      this.note();
      const file = this.fileOf(entry.stored);
      if (file.exists) await this.closeAction?.(file.path, entry.stored.source);
    }
  }

  private commit(
    outcome: { checkpoint: SourcePosition } | { isFinished: true },
    inTransaction: boolean,
  ): void {
    crashPoint('batch-before-checkpoint');
    const coming = this.deliveries.map((each) => each.coming);
    const all = coming.filter(({ phase }) => phase !== 'closed');
    this.ledger.amend(this.state.epoch, (state) => {
      this.requireSession(state);
      for (const { path } of coming) {
        if (!all.some((each) => each.path === path)) this.fileOf({ path }).release();
      }
      return { ...outcome, state: { ...state, inTransaction, all } };
    });
    this.deliveries = all.map((stored) => ({ stored, coming: stored }));
  }

  /** Commits the deliveries as they are stored, with no new position. */
  private note(): void {
    const all = this.deliveries.map(({ stored }) => stored);
    this.ledger.amend(this.state.epoch, (state) => ({
      state: { ...this.requireSession(state), all },
    }));
  }

  private fenced(work: () => void): void {
    this.ledger.amend(this.state.epoch, (state) => {
      this.requireSession(state);
      work();
      return undefined;
    });
  }

  private requireSession(state: Deliveries): Deliveries {
    if (state.session === this.session) return state;
    throw new Fault('out-of-sequence', `${this.writer} has been opened again since`);
  }

  private fileOf({ path }: Pick<Delivery, 'path'>): BatchFile {
    return new BatchFile(join(this.node.home, path));
  }
}
