import type { TrailAppend, TrailState } from '@trailgate/nsk-emulator';
import {
  inParts,
  type BatchPiece,
  type BatchStep,
  type BatchTarget,
  type Link,
} from '@trailgate/runtime';
import type { Change, FileOperation, Notice, SourcePosition } from '@trailgate/trail-format';
import type { Sink } from '../destination.ts';
import type { RecordForm } from './record-form.ts';
import { openKeysAt } from './targets.ts';

/** Well within a frame. */
const STEP_BYTES = 4 * 1024 * 1024;
const PIECE_OVERHEAD_BYTES = 32;

export interface BatchRules {
  readonly form: RecordForm;
  /** The same for all the source files whose records go to one batch file. */
  laneOf(file: string): string;
  targetOf(file: string, position: SourcePosition): BatchTarget;
  /** Whether an operation on a source file empties its batch file. No other reaches it. */
  empties(operation: FileOperation): boolean;
  /** Whether a load that replaces the records of a source file empties its batch file. */
  replaces(file: string): boolean;
  nowMs(): number;
}

interface Write {
  readonly kind: 'write';
  readonly file: string;
  readonly pieces: BatchPiece[];
  sizeBytes: number;
}

/** What is to be done, before it is known which batch file the name of a source stands for. */
type Draft =
  | Write
  | { readonly kind: 'empty'; readonly file: string }
  | { readonly kind: 'settle' | 'abandon' };

/** Sends bare records to the Collector that keeps an RMTBATCH. */
export class BatchSink implements Sink {
  readonly lost: AbortSignal;
  private readonly drafts: Draft[] = [];
  /** The write that each batch file's records still join. Each write costs a flush. */
  private readonly lanes = new Map<string, Write>();
  /** The changes that have come since the last commit. */
  private readonly unsettled: Change[] = [];
  private hasCommitted = false;

  constructor(
    private readonly link: Link,
    readonly state: TrailState,
    private readonly rules: BatchRules,
  ) {
    this.lost = link.lost;
  }

  get isEmpty(): boolean {
    return this.drafts.length === 0 && this.unsettled.length === 0 && !this.hasCommitted;
  }

  change(_transaction: unknown, change: Change): void {
    this.unsettled.push(change);
  }

  fileOperation(_transaction: unknown, operation: FileOperation): void {
    const file = operation.definition.name;
    if (this.rules.empties(operation)) this.draftAfterAll({ kind: 'empty', file });
  }

  notice(_transaction: unknown, { body }: Notice): void {
    if (body.kind !== 'load' || !body.replaces) return;
    const file = body.definition.name;
    if (this.rules.replaces(file)) this.draftAfterAll({ kind: 'empty', file });
  }

  commit(): void {
    this.draftChanges();
    this.hasCommitted = true;
  }

  abandon(): void {
    this.draftAfterAll({ kind: 'abandon' });
  }

  // A batch file holds nothing but records, and follows its source file.
  begin(): void {}
  rollOver(): void {}

  store({ position, inTransaction }: Omit<TrailAppend, 'blocks'>): ReturnType<Sink['store']> {
    if (this.hasCommitted) this.draftAfterAll({ kind: 'settle' });
    this.hasCommitted = false;
    this.draftChanges();
    const replies = this.requests(position).map((steps) =>
      this.link.request('batch-steps', { steps }),
    );
    const append = {
      open: openKeysAt(position),
      nowMs: this.rules.nowMs(),
      inTransaction,
      position,
    };
    replies.push(this.link.request('append-batch', append));
    return { end: this.state.end, stored: Promise.all(replies).then(() => undefined) };
  }

  async finish(): Promise<void> {
    await this.link.request('finish-batch', {});
  }

  close(): void {
    this.link.close();
  }

  private draftAfterAll(draft: Draft): void {
    this.drafts.push(draft);
    this.lanes.clear();
  }

  private draftChanges(): void {
    for (const change of this.unsettled.splice(0)) {
      const file = change.definition.name;
      const lane = this.rules.laneOf(file);
      let draft = this.lanes.get(lane);
      if (!draft || draft.sizeBytes >= STEP_BYTES) {
        draft = { kind: 'write', file, pieces: [], sizeBytes: 0 };
        this.drafts.push(draft);
        this.lanes.set(lane, draft);
      }
      for (const piece of this.rules.form(change)) {
        draft.pieces.push(piece);
        draft.sizeBytes += piece.bytes.length + PIECE_OVERHEAD_BYTES;
      }
    }
  }

  private requests(position: SourcePosition): BatchStep[][] {
    this.lanes.clear();
    const parts = inParts(this.drafts.splice(0), (each) =>
      each.kind === 'write' ? each.sizeBytes : 0,
    );
    return parts.map((drafts) => drafts.map((draft) => this.stepOf(draft, position)));
  }

  private stepOf(draft: Draft, position: SourcePosition): BatchStep {
    if (!('file' in draft)) return { kind: draft.kind };
    const target = this.rules.targetOf(draft.file, position);
    if (draft.kind === 'empty') return { kind: 'empty', target };
    const { pieces } = draft;
    if (pieces.some(({ at }) => at !== undefined)) return { kind: 'write', target, pieces };
    return {
      kind: 'write',
      target,
      pieces: [{ bytes: Buffer.concat(pieces.map(({ bytes }) => bytes)) }],
    };
  }
}
