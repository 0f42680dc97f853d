// Whole rows of unbounded columns.
import type { ByteRange, Layout } from '../layout.ts';
import {
  hasTail,
  MISSING_START,
  RecordDraft,
  SLOT_BYTES,
  spellingOf,
  spellingStart,
  spellingStartAt,
  type Spelling,
} from './tail.ts';

const draft = new RecordDraft();

/** `values` are in the order of the layout's fields. */
export function rowFrom(layout: Layout, values: readonly (Spelling | string)[]): Buffer {
  draft.start(Buffer.alloc(layout.sizeBytes));
  layout.fields.forEach((field, index) => draft.put(field, values[index]));
  return draft.finish();
}

/** `base`, with each column that `changes` holds. */
export function patchedRow(layout: Layout, base: Buffer, changes: Buffer): Buffer {
  return rowFrom(
    layout,
    layout.fields.map((field) => spellingOf(holds(changes, field) ? changes : base, field)),
  );
}

/** The `present` of an edit: the slots that hold something, and the tail. Nothing if all do. */
export function presentIn(layout: Layout, row: Buffer): ByteRange[] | undefined {
  const present: ByteRange[] = [];
  let offset = 0;
  for (let slot = 0; slot < layout.sizeBytes; slot += SLOT_BYTES) {
    if (spellingStartAt(row, slot) !== MISSING_START) continue;
    if (slot > offset) present.push({ offset, sizeBytes: slot - offset });
    offset = slot + SLOT_BYTES;
  }
  if (offset === 0) return undefined;
  if (row.length > offset) present.push({ offset, sizeBytes: row.length - offset });
  return present;
}

/** Whether two records of any layout, or of none, hold the same within `ranges`. */
export function sameValues(
  layout: Layout | undefined,
  a: Buffer,
  b: Buffer,
  ranges: readonly ByteRange[],
): boolean {
  const endOf = ({ offset, sizeBytes }: ByteRange): number => offset + sizeBytes;
  return ranges.every((range) => {
    const [start, end] = [range.offset, endOf(range)];
    if (!layout || !hasTail(layout)) return a.subarray(start, end).equals(b.subarray(start, end));
    return layout.fields.every(
      (field) => field.offset < start || field.offset >= end || sameSpelling(a, b, field),
    );
  });
}

export function sameSpelling(a: Buffer, b: Buffer, slot: ByteRange): boolean {
  const [left, right] = [spellingOf(a, slot), spellingOf(b, slot)];
  return left && right ? left.equals(right) : left === right;
}

function holds(row: Buffer, slot: ByteRange): boolean {
  return spellingStart(row, slot) !== MISSING_START;
}
