import type { Origin } from '@trailgate/nsk-emulator';
import type { LogListener } from '@trailgate/postgres';
import type { FileName } from '@trailgate/layouts';
import {
  compareAddresses,
  type Edit,
  type LogAddress,
  type RecordDefinition,
  type SourcePosition,
  type TransactionHeader,
} from '@trailgate/trail-format';
import type { Reading } from '../source-stage.ts';
import type { Capture, CapturedChange, Piece } from '../source.ts';

/** A transaction goes in pieces once this much of it has come. */
const PIECE_BYTES = 1024 * 1024;
/** Roughly what the objects that describe one change take. */
const CHANGE_OVERHEAD_BYTES = 200;

interface OpenPiece extends Piece {
  origin: Origin;
  readonly changes: CapturedChange[];
  operation?: NonNullable<Piece['operation']>;
  isLast: boolean;
}

/** Makes captures of bounded size of what a PostgreSQL server sends. */
export class CaptureAssembler implements LogListener {
  private captures: Capture[] = [];
  private pieces: Piece[] = [];
  private open: OpenPiece | undefined;
  private openBytes = 0;
  /** What follows `pieces`. */
  private through: LogAddress;
  private partial: LogAddress | undefined;
  /** The rows of a COPY share one place in the log, so a change is known by its number instead. */
  private count = 0;
  private hasChanges = false;

  constructor(
    from: SourcePosition,
    private readonly isWanted: Reading[1],
  ) {
    this.through = from.through;
  }

  /** When the transaction committed that has come only in part, if one has. */
  get openSinceUs(): number | undefined {
    return this.open?.transaction.committedAtUs;
  }

  /** All that is complete, or an empty capture. */
  take(): Capture[] {
    if (this.pieces.length > 0 || this.captures.length === 0) this.closeCapture();
    return this.captures.splice(0);
  }

  begin(transaction: TransactionHeader): void {
    this.open = { transaction, origin: 'application', changes: [], isLast: false };
    this.through = transaction.commit;
    this.count = this.openBytes = 0;
    this.hasChanges = false;
  }

  madeBy(origin: Origin): void {
    if (this.count === 0) this.piece.origin = origin;
  }

  wants(definition: RecordDefinition): boolean {
    this.count++;
    return this.isWanted(definition, this.piece.origin);
  }

  change(
    definition: RecordDefinition,
    { op, image, before, present }: Edit,
    logged: LogAddress,
  ): void {
    // A piece ends only when another change follows, so that the last can still be marked.
    if (this.openBytes >= PIECE_BYTES) this.cut();
    const [at, isFirst] = [this.place(), !this.hasChanges];
    this.piece.changes.push({
      op,
      image,
      before,
      present,
      definition,
      logged,
      at,
      isFirst,
      isLast: false,
    });
    this.openBytes += CHANGE_OVERHEAD_BYTES + image.length + (before?.length ?? 0);
    this.hasChanges = true;
  }

  truncate({ name, layout, key }: RecordDefinition, logged: LogAddress): void {
    this.cut();
    this.count++;
    const table = {
      name: name as FileName,
      type: 'key-sequenced',
      audited: true,
      recordSizeBytes: layout?.sizeBytes ?? 0,
      layout,
      key,
      sql: { kind: 'table' },
    } as const;
    this.piece.operation = {
      op: 'purgedata',
      definition: table,
      after: table,
      logged,
      at: this.place(),
    };
  }

  /** Even a piece with nothing in it goes on: an output may hold the rest, and wait for its commit. */
  commit(end: LogAddress): void {
    const { piece } = this;
    const last = piece.changes.at(-1);
    if (last) last.isLast = true;
    piece.isLast = true;
    this.pieces.push(piece);
    this.open = this.partial = undefined;
    this.through = end;
  }

  reach(place: LogAddress): void {
    if (!this.open && compareAddresses(place, this.through) > 0) this.through = place;
  }

  private get piece(): OpenPiece {
    if (!this.open) throw new Error('the log holds a change outside any transaction');
    return this.open;
  }

  private place(): LogAddress {
    return { seqno: Math.floor(this.count / 2 ** 32), rba: this.count >>> 0 };
  }

  /** Ends the capture here, in the middle of a transaction. */
  private cut(): void {
    const { piece } = this;
    const last = piece.changes.at(-1) ?? piece.operation;
    if (last) {
      this.pieces.push(piece);
      this.partial = last.at;
      this.open = {
        transaction: piece.transaction,
        origin: piece.origin,
        changes: [],
        isLast: false,
      };
      this.openBytes = 0;
    }
    if (this.pieces.length > 0) this.closeCapture();
  }

  /** The slot keeps its own place to restart from, so that of the position tells nothing. */
  private closeCapture(): void {
    const { pieces, through, partial } = this;
    this.captures.push({ pieces, position: { through, restart: through, partial } });
    this.pieces = [];
  }
}
