import type { Tally } from '@trailgate/runtime';
import {
  compareAddresses,
  type Change,
  type LogAddress,
  type SourcePosition,
  type TransactionHeader,
} from '@trailgate/trail-format';
import { commitOf, placeOf, type Piece } from '../sources/source.ts';
import type { Sink } from './destination.ts';
import type { Made } from './exit-stage.ts';
import type { OutputOptions } from './output.ts';

/** Gives a sink what its output selects of each piece, less what it held when it was opened. */
export class Transcriber {
  /** Whether what the sink has ends inside a transaction. */
  inTransaction: boolean;

  constructor(
    private readonly sink: Sink,
    private readonly resumedAt: SourcePosition,
    private readonly options: Pick<OutputOptions, 'selection' | 'operations' | 'tracksNetwork'>,
  ) {
    const { inTransaction, position } = sink.state;
    // What an earlier incarnation left unfinished, or a load whose snapshot is gone, gets no commit.
    const canGoOn = position !== undefined && position.load?.isDone !== false;
    if (inTransaction && !canGoOn) sink.abandon(Date.now() * 1000);
    this.inTransaction = inTransaction && canGoOn;
  }

  hasAll(piece: Piece): boolean {
    return compareAddresses(commitOf(piece), this.resumedAt.through) < 0;
  }

  put(piece: Piece, tally: Tally): void {
    const { transaction, origin, changes } = piece;
    this.putOperation(piece, tally);
    this.putNotices(piece);
    for (const change of changes) {
      if (this.has(piece, placeOf(change))) continue;
      for (const route of this.options.selection.routesOf(change.definition, origin)) {
        const record = route.select(change, transaction);
        if (!record) continue;
        this.putRecord(transaction, record, tally);
        tally.count(route.label, record.op);
      }
    }
    this.finish(piece);
  }

  /**
   * With what the user exit has made of the changes in place of them. It sees a partly stored
   * transaction from its start, since what it makes of the rest may depend on all of it.
   */
  putMade(piece: Piece, made: readonly Made[], tally: Tally): void {
    this.putOperation(piece, tally);
    this.putNotices(piece);
    for (const { label, record, logged } of made) {
      if (this.has(piece, logged)) continue;
      if (record) this.putRecord(piece.transaction, record, tally);
      tally.count(label, record?.op ?? 'exitIgnore');
    }
    this.finish(piece);
  }

  /** Whether the sink had a source change of an unfinished transaction when it was opened. */
  private has(piece: Piece, place: LogAddress): boolean {
    const { through, partial } = this.resumedAt;
    if (!partial || compareAddresses(commitOf(piece), through) !== 0) return false;
    return compareAddresses(place, partial) <= 0;
  }

  private putRecord(transaction: TransactionHeader, record: Change, tally: Tally): void {
    this.begin(transaction);
    this.sink.change(transaction, record);
    tally.time(transaction);
  }

  private putNotices(piece: Piece): void {
    const { transaction, origin, notices } = piece;
    if (!notices) return;
    const { selection } = this.options;
    for (const notice of notices) {
      if (this.has(piece, placeOf(notice))) continue;
      if (notice.body.kind === 'empty-part') continue;
      if (notice.body.kind === 'marker' && selection.ignoresMarkers) continue;
      for (const body of selection.noticesOf(notice.body, origin)) {
        this.begin(transaction);
        this.sink.notice(transaction, { ...notice, body });
      }
    }
  }

  private putOperation(piece: Piece, tally: Tally): void {
    const { transaction, origin, operation } = piece;
    if (!operation || (operation.at && this.has(piece, operation.at))) return;
    for (const { label, record } of this.options.operations.select(operation, origin)) {
      this.begin(transaction);
      this.sink.fileOperation(transaction, record);
      // Each by itself, even where TARGET makes several of one.
      if (!operation.at) this.finish({ transaction, isLast: true });
      tally.count(label, 'file-operation');
      tally.time(transaction);
    }
  }

  private begin(transaction: TransactionHeader): void {
    if (this.inTransaction) return;
    const isUntracked = transaction.network && !this.options.tracksNetwork;
    this.sink.begin(isUntracked ? { ...transaction, network: undefined } : transaction);
    this.inTransaction = true;
  }

  private finish({ transaction, isLast }: Pick<Piece, 'transaction' | 'isLast'>): void {
    if (!isLast) return;
    if (!this.inTransaction) {
      if (!transaction.network || !this.options.tracksNetwork) return;
      // A Coordinator waits for this part, however little of it is wanted here.
      this.begin(transaction);
      const body = { kind: 'empty-part' } as const;
      this.sink.notice(transaction, { op: 'notice', body, logged: transaction.commit });
    }
    this.sink.commit(transaction);
    this.inTransaction = false;
  }
}
