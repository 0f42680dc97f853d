import type { TrailBatch } from '@trailgate/runtime';
import {
  compareAddresses,
  isFileOperation,
  type LogAddress,
  type LogPosition,
  type TrailChange,
  type TrailEntry,
  type TrailNotice,
  type TrailTransaction,
} from '@trailgate/trail-format';
import type { Reading } from '../source-stage.ts';
import type { Capture, CapturedChange, Piece } from '../source.ts';

/** The memory that one capture may hold. */
const CAPTURE_BYTES = 2 * 1024 * 1024;
/** Roughly what the objects that describe one change take. */
const CHANGE_OVERHEAD_BYTES = 100;
/** A trail does not say, and its first Extract has already chosen by it. */
const ORIGIN = 'application';

/** What has come of one transaction since the last capture. */
interface OpenPiece extends Piece {
  readonly transaction: TrailTransaction;
  readonly at: LogPosition;
  readonly changes: CapturedChange[];
  notices?: NonNullable<Piece['notices']>;
  operation?: NonNullable<Piece['operation']>;
  isLast: boolean;
}

/** Turns batches of a trail into captures of bounded size. */
export class CaptureBuilder {
  private pieces: Piece[] = [];
  private sizeBytes = 0;
  private open: OpenPiece | undefined;
  /** Whether a change of the open transaction has been taken. */
  private hasChanges = false;
  /** The memory that the latest change is a view of. */
  private lastHeld: ArrayBufferLike | undefined;

  /** @param delivered what commits before this is left out */
  constructor(
    private readonly delivered: LogAddress,
    private readonly wants: Reading[1],
  ) {}

  async *capturesOf(batch: TrailBatch): AsyncGenerator<Capture> {
    const commitAfter = commitFinder(batch);
    for await (const run of batch.changes()) {
      for (const entry of run) {
        const at = commitAfter(entry);
        if (compareAddresses(at, this.delivered) < 0) continue;
        const full = this.add(entry, at);
        if (full) yield full;
      }
    }
    const { checkpoint } = batch;
    yield this.take(checkpoint, checkpoint);
  }

  /** Gives the capture that had to be closed before the entry, if one had. */
  private add(entry: TrailEntry, at: LogPosition): Capture | undefined {
    const { transaction } = entry;
    this.open ??= { transaction, origin: ORIGIN, at, changes: [], isLast: false };
    let full: Capture | undefined;
    // Either may set off a command, which must come after all that precedes it.
    const comesFirst =
      isFileOperation(entry) || (entry.op === 'notice' && entry.body.kind === 'marker');
    if (comesFirst) full = this.cut(this.open);
    if (entry.isFirst) this.hasChanges = false;
    if (isFileOperation(entry)) {
      const { op, definition, after, partition, logged, seqno, rba } = entry;
      const place = entry.isFirst && entry.isLast ? undefined : { seqno, rba };
      this.open.operation = { op, definition, after, partition, logged, at: place };
    } else if (entry.op === 'notice') {
      this.open.notices = [...(this.open.notices ?? []), noticeOf(entry)];
    } else if (this.wants(entry.definition, ORIGIN)) {
      // A piece ends only when another change follows, so that the last can still be marked.
      if (this.open.changes.length > 0 && this.sizeBytes >= CAPTURE_BYTES)
        full = this.cut(this.open);
      this.addChange(this.open, entry);
    }
    if (entry.isLast) this.finish(this.open);
    return full;
  }

  /** Closes the capture, with what has come of the open transaction, unless it would be empty. */
  private cut(piece: OpenPiece): Capture | undefined {
    const { transaction, at, changes, operation } = piece;
    const last = changes.at(-1) ?? operation;
    if (last) {
      this.pieces.push(piece);
      this.open = { transaction, origin: ORIGIN, at, changes: [], isLast: false };
    }
    return this.pieces.length > 0 ? this.take(at, transaction.start, last?.at) : undefined;
  }

  private addChange(piece: OpenPiece, entry: TrailChange): void {
    const change = changeOf(entry, !this.hasChanges);
    piece.changes.push(change);
    this.hasChanges = true;
    // Each of a thinly spread transaction's changes holds a whole block.
    const { buffer } = change.before ?? change.tokens ?? change.syskey ?? change.image;
    if (buffer !== this.lastHeld) this.sizeBytes += buffer.byteLength;
    this.sizeBytes += CHANGE_OVERHEAD_BYTES + change.image.length;
    this.lastHeld = buffer;
  }

  private finish(piece: OpenPiece): void {
    const last = piece.changes.at(-1);
    if (last) last.isLast = true;
    piece.isLast = true;
    if (last ?? piece.operation ?? piece.notices ?? piece.transaction.network)
      this.pieces.push(piece);
    this.open = undefined;
  }

  private take(through: LogPosition, restart: LogPosition, partial?: LogAddress): Capture {
    const { pieces } = this;
    this.pieces = [];
    this.sizeBytes = 0;
    return { pieces, position: { through, restart, partial } };
  }
}

/** For entries that come in order: where the transaction of each has its commit. */
function commitFinder({ commits }: TrailBatch): (entry: TrailEntry) => LogPosition {
  let index = 0;
  return (entry) => {
    for (let commit; (commit = commits[index]); index++) {
      if (compareAddresses(commit, entry) > 0) return commit;
    }
    throw new Error('a batch holds a change with no commit');
  };
}

function changeOf(
  entry: TrailChange,
  isFirst: boolean,
): CapturedChange & Pick<TrailChange, 'seqno'> {
  const { op, image, before, present, syskey, tokens, definition, logged, seqno, rba } = entry;
  return {
    op,
    image,
    before,
    present,
    syskey,
    tokens,
    definition,
    logged,
    // For @GETENV to find the file's header by.
    seqno,
    at: { seqno, rba },
    isFirst,
    isLast: false,
  };
}

function noticeOf({
  op,
  body,
  logged,
  seqno,
  rba,
}: TrailNotice): NonNullable<Piece['notices']>[number] {
  return { op, body, logged, at: { seqno, rba } };
}
