import { Fault } from '@trailgate/diagnostics';
import {
  AUDIT_MISSING_EVENT,
  describeAuditPlace,
  readAuditRecord,
  type AuditReader,
} from '@trailgate/nsk-emulator';
import {
  compareAddresses,
  positionIn,
  RecordCursor,
  type Block,
  type LogAddress,
  type LogPosition,
  type SourcePosition,
} from '@trailgate/trail-format';
import type { Capture, CapturedChange, Piece } from '../source.ts';
import type { AuditCounters } from './audit-counters.ts';
import { isChange, type ChangeReader } from './change-reader.ts';
import type { AuditLimits } from './options.ts';
import { PendingTransactions, type LoneEvent } from './pending-transactions.ts';

export interface ScanParts {
  readonly node: string;
  readonly audit: AuditReader;
  readonly reader: ChangeReader;
  readonly counters: AuditCounters;
  readonly limits: AuditLimits;
  /** What a piece says of a file operation or a marker, if that is passed on. */
  readonly contentOf: (event: LoneEvent) => Pick<Piece, 'operation' | 'notices'> | undefined;
  readonly takesRollbackAt: (abort: LogAddress) => boolean;
}

/**
 * One pass over the master audit trail, which sorts its records into transactions. A change on an
 * auxiliary trail counts as lying where its pointer does, so order and positions are the master's.
 */
export class AuditScan {
  scanned: LogPosition;
  readonly pending: PendingTransactions;
  private pieces: Piece[] = [];
  private piecesBytes = 0;

  constructor(
    private readonly from: SourcePosition,
    private readonly parts: ScanParts,
  ) {
    this.scanned = from.restart;
    this.pending = new PendingTransactions(parts.limits);
  }

  /** Goes through the blocks that follow `scanned`, and gives what commits in them. */
  *advance(blocks: readonly Block[]): Generator<Capture> {
    const { audit, reader, counters, node } = this.parts;
    counters.addRun(blocks);
    for (const block of blocks) {
      const linked = audit.linked(block);
      counters.addBlock(block, linked);
      for (const cursor = new RecordCursor(block, this.scanned); cursor.next();) {
        const record = readAuditRecord(cursor);
        if (record.type === 'link') continue;
        const id = record.transactionId;
        if (isChange(record)) {
          // One that began before the reading did is delivered already.
          const pending = this.pending.get(id);
          const change = pending && reader.take(record, pending.origin, cursor, linked);
          if (change) this.pending.add(pending, change, linked);
        } else if (record.type === 'begin') {
          this.pending.begin(id, cursor.positionBefore(), block.timeUs, record.origin);
        } else if (record.type === 'commit') {
          yield* this.commit(id, record.timeUs, cursor.positionBefore());
          this.pending.end(id);
        } else if (record.type === 'abort') {
          yield* this.abort(id, block.timeUs, cursor.positionBefore());
          this.pending.end(id);
        } else if (record.type === 'network') {
          const { networkId, nodes } = record;
          const pending = this.pending.get(id);
          if (pending && nodes.length > 1) pending.network = { networkId, nodes, node };
        } else {
          const pending = this.pending.get(id);
          const logged = { seqno: block.seqno, rba: cursor.rba };
          if (pending) pending.event = { ...record, logged };
        }
      }
      this.scanned = positionIn(block);
    }
    yield this.capture(this.scanned);
  }

  private *commit(id: number, committedAtUs: number, commit: LogPosition): Generator<Capture> {
    if (compareAddresses(commit, this.from.through) < 0) return;
    const { reader, counters, limits, contentOf } = this.parts;
    const pending = this.pending.get(id);
    if (!pending) throw missingStart(id, commit);
    const { changes, sizeBytes, origin, event, network } = pending;
    const transaction = network
      ? { id, committedAtUs, commit, network }
      : { id, committedAtUs, commit };
    counters.activity.commits++;
    if (event) {
      counters.activity[event.type === 'file' ? 'fileOperations' : 'markers']++;
      const content = contentOf(event);
      if (!content) return;
      if (this.pieces.length > 0) yield this.capture(commit);
      this.pieces.push({ transaction, origin, changes: [], isLast: true, ...content });
    } else if (!changes || sizeBytes > limits.pieceBytes) {
      if (!changes) counters.activity.readAgain++;
      yield* this.inPieces({ transaction, origin }, changes ?? reader.again(pending, commit));
    } else if (changes.length > 0 || network) {
      if (this.piecesBytes > limits.pieceBytes) yield this.capture(commit);
      markEnds(changes[0], changes.at(-1));
      this.pieces.push({ transaction, origin, changes, isLast: true });
      this.piecesBytes += sizeBytes;
    }
  }

  private *abort(id: number, timeUs: number, abort: LogPosition): Generator<Capture> {
    if (compareAddresses(abort, this.from.through) < 0) return;
    const { reader, counters, takesRollbackAt } = this.parts;
    counters.activity.rollbacks++;
    const pending = this.pending.get(id);
    if (!pending?.count || !takesRollbackAt(abort)) return;
    const transaction = { id, committedAtUs: timeUs, commit: abort };
    yield* this.inPieces(
      { transaction, origin: pending.origin },
      reader.rolledBack(pending, abort),
    );
  }

  private *inPieces(
    whole: Pick<Piece, 'transaction' | 'origin'>,
    all: Iterable<CapturedChange>,
  ): Generator<Capture> {
    let changes: CapturedChange[] = [];
    for (const change of all) {
      // A piece ends only when another change follows, so that the last can still be marked.
      const previous = changes.at(-1);
      if (previous && this.piecesBytes >= this.parts.limits.pieceBytes) {
        this.pieces.push({ ...whole, changes, isLast: false });
        yield this.capture(whole.transaction.commit, previous.logged);
        changes = [];
      }
      change.isFirst = !previous;
      changes.push(change);
      this.piecesBytes += change.image.length;
    }
    markEnds(undefined, changes.at(-1));
    this.pieces.push({ ...whole, changes, isLast: true });
  }

  private capture(through: LogPosition, partial?: LogAddress): Capture {
    const { pieces } = this;
    this.pieces = [];
    this.piecesBytes = 0;
    return { pieces, position: { through, restart: this.pending.oldest ?? through, partial } };
  }
}

function markEnds(first: CapturedChange | undefined, last: CapturedChange | undefined): void {
  if (first) first.isFirst = true;
  if (last) last.isLast = true;
}

function missingStart(id: number, commit: LogAddress): Fault {
  return new Fault('log-gap', `the audit lacks the start of transaction ${id}`, {
    place: describeAuditPlace(commit),
    event: AUDIT_MISSING_EVENT,
  });
}
