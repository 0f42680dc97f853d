import type { Fault } from '@trailgate/diagnostics';
import { hasTail, presentIn, RecordCodec, type ByteRange } from '@trailgate/layouts';
import type {
  Change,
  Edit,
  Operation,
  TrailChange,
  TransactionHeader,
} from '@trailgate/trail-format';
import type { Answer } from './queries/query.ts';
import { covers } from './ranges.ts';

/** A change, with its place in its transaction, and in its trail if it was read from one. */
export type SourceChange = Change & Partial<Pick<TrailChange, 'seqno' | 'isFirst' | 'isLast'>>;

/** One image of a change: what an expression is worked out for. */
export interface Row {
  readonly image: Buffer;
  readonly present: readonly ByteRange[] | undefined;
  readonly change: SourceChange;
  readonly transaction: TransactionHeader;
  readonly handling: Handling;
}

/** How a change is to be mapped, where that is not simply as it was made. */
export interface Handling {
  /** The operation that it becomes. Filters and functions still see the one that it was. */
  readonly op?: Operation | undefined;
  /** Of an update: map the record as it was before. */
  readonly side?: 'before' | undefined;
  /** Why it has come to an exceptions map. */
  readonly error?: LastError | undefined;
  /** What its queries gave, by their keys. It has passed the filters, which stand among those. */
  readonly answers?: ReadonlyMap<string, Answer> | undefined;
}

export interface LastError {
  readonly op: Operation;
  /** The number that the target's database knows it by: SQL's for a table, or else Guardian's. */
  readonly number: number;
  readonly guardianNumber: number | undefined;
  readonly message: string;
}

const AS_MADE: Handling = {};

export function rowOf(
  change: SourceChange,
  transaction: TransactionHeader,
  handling = AS_MADE,
): Row {
  const row = { image: change.image, present: change.present, change, transaction, handling };
  return (handling.side && rowBefore(row)) ?? row;
}

/** The record as an update found it, if the change says, and this row is not that already. */
export function rowBefore(row: Row): Row | undefined {
  const {
    before,
    definition: { layout },
  } = row.change;
  if (!before || isBeforeUpdate(row)) return undefined;
  // PostgreSQL may have logged only the old key.
  const present = layout && hasTail(layout) ? presentIn(layout, before) : undefined;
  return { ...row, image: before, present };
}

/** The row as an edit, with its bytes as they are. */
export function verbatim(row: Row): Edit {
  const { change, handling, image, present } = row;
  if (handling === AS_MADE) return change;
  const { op = change.op } = handling;
  const before = op === 'update' ? rowBefore(row)?.image : undefined;
  return { op, image, present, before, syskey: change.syskey, tokens: change.tokens };
}

export function isBeforeUpdate({ image, change }: Row): boolean {
  return image !== change.image;
}

export function sideOf(row: Row): 'BEFORE' | 'AFTER' {
  return row.change.op === 'delete' || isBeforeUpdate(row) ? 'BEFORE' : 'AFTER';
}

export function placedAtRecord(fault: Fault, { definition, image, present }: SourceChange): Fault {
  const { layout, key } = definition;
  if (!layout || !key || (present && !covers(present, key))) return fault;
  return fault.at(`key ${new RecordCodec(layout).describeKeyOf(image, key)}`);
}
