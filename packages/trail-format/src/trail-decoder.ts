import { damaged } from './block.ts';
import { readEdit, TAG, type Change, type NetworkPart, type TransactionHeader } from './change.ts';
import type { DefinitionTable } from './definition-table.ts';
import { fileVerbOf, readFileOperation, type FileOperation } from './file-operation.ts';
import { NOTICE_TAG, readNotice, type Notice } from './notice.ts';
import type { LogAddress, LogPosition } from './position.ts';
import type { RecordCursor } from './records.ts';

export interface TrailTransaction extends TransactionHeader {
  /** Where it begins in the trail. */
  readonly start: LogPosition;
}

/** Where a trail holds something: at its own `seqno` and `rba` there, in a transaction. */
interface InTrail extends LogAddress {
  readonly transaction: TrailTransaction;
  readonly isFirst: boolean;
  readonly isLast: boolean;
}

export interface TrailChange extends Change, InTrail {}
export interface TrailFileOperation extends FileOperation, InTrail {}
export interface TrailNotice extends Notice, InTrail {}
export type TrailEntry = TrailChange | TrailFileOperation | TrailNotice;

export function isFileOperation(entry: TrailEntry): entry is TrailFileOperation {
  return 'after' in entry;
}

/** Turns the records of a run of transactions back into changes. */
export class TrailDecoder {
  /** The latest change, which is held back until the next record shows whether it is the last. */
  private held: (TrailEntry & { isLast: boolean }) | undefined;
  private hasJustBegun = false;

  /** @param transaction the one that the run starts in the middle of, if it does */
  constructor(
    private readonly definitions: DefinitionTable,
    private transaction?: TrailTransaction,
  ) {}

  /** Decodes the cursor's records that start before `untilRba`. */
  decode(cursor: RecordCursor, untilRba: number): TrailEntry[] {
    const changes: TrailEntry[] = [];
    while (cursor.next() && cursor.rba < untilRba) {
      const { held } = this;
      if (held) {
        held.isLast = cursor.tag === TAG.commit;
        changes.push(held);
      }
      this.held = this.read(cursor);
      this.hasJustBegun = cursor.tag === TAG.begin;
    }
    return changes;
  }

  private read(cursor: RecordCursor): TrailEntry | undefined {
    const { transaction } = this;
    if (!transaction) {
      if (cursor.tag !== TAG.begin) throw damaged('a record stands outside any transaction');
      this.transaction = readBegin(cursor);
      return undefined;
    }
    if (cursor.tag === TAG.commit) {
      this.transaction = undefined;
      return undefined;
    }
    const verb = fileVerbOf(cursor.tag);
    if (verb || cursor.tag === NOTICE_TAG) {
      const place = { seqno: cursor.block.seqno, rba: cursor.rba, transaction };
      return {
        ...(verb ? readFileOperation(verb, cursor) : readNotice(cursor)),
        ...place,
        isFirst: this.hasJustBegun,
        isLast: false,
      };
    }
    const { op, image, before, present, syskey, tokens } = readEdit(cursor);
    return {
      op,
      image,
      before,
      present,
      syskey,
      tokens,
      definition: this.definitions.get(cursor.u32()),
      logged: { seqno: cursor.u32(), rba: cursor.u32() },
      seqno: cursor.block.seqno,
      rba: cursor.rba,
      transaction,
      isFirst: this.hasJustBegun,
      isLast: false,
    };
  }
}

/** The transaction whose first record the cursor is on. */
export function readBegin(cursor: RecordCursor): TrailTransaction {
  const transaction = {
    id: cursor.u64(),
    committedAtUs: cursor.u64(),
    commit: { seqno: cursor.u32(), rba: cursor.u32() },
    start: cursor.positionBefore(),
  };
  return cursor.hasMore ? { ...transaction, network: networkPartIn(cursor.sized()) } : transaction;
}

function networkPartIn(json: Buffer): NetworkPart {
  try {
    const { networkId, node, nodes } = JSON.parse(json.toString()) as NetworkPart;
    return { networkId: networkId.toString(), node: node.toString(), nodes: nodes.map(String) };
  } catch {
    throw damaged("a transaction's network record is malformed");
  }
}
