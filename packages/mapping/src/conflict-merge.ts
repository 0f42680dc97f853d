// RESOLVECONFLICT: one record out of the target's and the change's, a share of the columns at a time.
import { RecordDraft } from '@trailgate/layouts';
import type { Resolution } from '@trailgate/params';
import type { Edit } from '@trailgate/trail-format';
import { formOf } from './columns/column-types.ts';
import type { ComparedColumn } from './columns/compared-column.ts';
import { copyBytes, covers, endOf, gapsIn } from './ranges.ts';

/** What to do in place of a change that is in conflict. */
export type Verdict = Edit | 'insert' | 'discard' | 'ignore';

/** The columns that one resolution settles. */
export interface Share {
  readonly method: Resolution['method']['kind'];
  readonly columns: readonly ComparedColumn[];
  readonly decider: ComparedColumn | undefined;
}

/** A change, the record that it meets, and the columns in which that is not as expected. */
interface Conflict {
  readonly edit: Edit;
  readonly current: Buffer;
  readonly clashes: ReadonlySet<ComparedColumn>;
}

const PREVAILS: Partial<Record<Share['method'], (order: number) => boolean>> = {
  USEMAX: (order) => order > 0,
  USEMAXEQ: (order) => order >= 0,
  USEMIN: (order) => order < 0,
  USEMINEQ: (order) => order <= 0,
};

/** The update that leaves each share of the columns as its resolution decides. */
export function merged(
  all: readonly ComparedColumn[],
  shares: readonly Share[],
  { edit, current, clashes }: Conflict,
): Verdict {
  const { before, image: incoming } = edit;
  // Both nodes must find a share contested, and its decider is all that both are sure to have changed.
  const contested = shares.filter(({ columns, decider }) =>
    [...clashes].some((each) => columns.includes(each) || decider?.overlaps(each)),
  );
  if (contested.some(({ method }) => method === 'DISCARD')) return 'discard';
  const lost = contested.filter(({ method, decider }) =>
    decider ? !PREVAILS[method]?.(decider.order(incoming, current)) : method === 'IGNORE',
  );
  const given = all.filter((column) => isGiven(edit, column));
  if (lost.length > 0 && given.every((column) => shareOf(column, lost))) return 'ignore';

  const isUntouched = (column: ComparedColumn): boolean =>
    before !== undefined && !column.differs(before, incoming);
  const isSummed = (column: ComparedColumn): boolean =>
    shareOf(column, contested)?.method === 'USEDELTA';
  const isKept = (column: ComparedColumn): boolean => {
    if (shareOf(column, lost)) return true;
    // Where no resolution speaks, each side keeps what the other has not touched.
    const isOpen = isSummed(column) || (clashes.has(column) && !shareOf(column, contested));
    return isOpen && isUntouched(column);
  };
  const draft = all.some(({ column }) => formOf(column)) ? new RecordDraft() : undefined;
  const image =
    draft?.start(incoming) ?? blend(current, edit, { kept: all.filter(isKept), of: all });
  for (const column of draft ? all : []) {
    if (isKept(column) || !isGiven(edit, column)) column.copy(current, image);
  }
  for (const column of given) {
    if (before && isSummed(column) && column.isExactNumber && !isUntouched(column)) {
      column.addChange({ before, current, image: incoming }, image);
    }
  }
  return { ...edit, op: 'update', image: draft?.finish() ?? image, present: undefined };
}

/** The record that the edit makes of `current`, but for the columns that are `kept` as they are. */
function blend(
  current: Buffer,
  { image, present }: Edit,
  { kept, of: all }: Record<'kept' | 'of', readonly ComparedColumn[]>,
): Buffer {
  const record = Buffer.concat([image, current.subarray(image.length)]);
  for (const range of present ? gapsIn(present, current.length) : []) {
    copyBytes(current, range, record, range.offset);
  }
  for (const column of kept) column.copy(current, record);

  // Of two lengths, it takes the shorter unless a column that it needs lies beyond that.
  const editedBytes = present ? Math.max(current.length, ...present.map(endOf)) : image.length;
  const shorterBytes = Math.min(current.length, editedBytes);
  const beyond = all.filter(({ column }) => endOf(column) > shorterBytes);
  const isKept = (column: ComparedColumn): boolean => kept.includes(column);
  const endsAsCurrent =
    beyond.some(isKept) && (current.length > editedBytes || beyond.every(isKept));
  return record.subarray(0, endsAsCurrent ? current.length : editedBytes);
}

function shareOf(column: ComparedColumn, shares: readonly Share[]): Share | undefined {
  return shares.find(({ columns }) => columns.includes(column));
}

export function isGiven({ present }: Edit, { column }: ComparedColumn): boolean {
  return !present || covers(present, column);
}
