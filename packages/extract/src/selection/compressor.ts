import {
  findColumn,
  hasTail,
  leafColumns,
  presentIn,
  rowFrom,
  sameValues,
  spellingOf,
  type ByteRange,
  type Layout,
} from '@trailgate/layouts';
import {
  covers,
  endOf,
  gapsIn,
  joinRanges,
  overlaps,
  within,
  type RecordMap,
} from '@trailgate/mapping';
import type { Change, Edit, RecordDefinition } from '@trailgate/trail-format';

/** COMPRESSDELETES and GETNETCHANGES. They cut what a map has made, so its filters see all. */
export class Compressor {
  /** A field is kept whole or not at all, since part of a number is no use to a reader. */
  private readonly fields: readonly ByteRange[];
  /** What a reader finds the record by: its key, and KEYCOLS. */
  private readonly identity: readonly ByteRange[];
  private readonly layout: Layout | undefined;

  constructor(
    private readonly map: RecordMap,
    source: RecordDefinition,
  ) {
    const isMapped = map.mirrored !== undefined;
    const { key } = isMapped ? map.target : source;
    const layout = (this.layout = map.layouts[isMapped ? 'target' : 'source']);
    const chosen = isMapped ? namesakes(map, layout) : (map.keyColumns ?? []);
    const needed = [...(key ? [key] : []), ...chosen];
    this.fields = layout ? fused(leafColumns(layout, { redefinitions: true })) : [];
    this.identity = joinRanges([
      ...needed,
      ...this.fields.filter((field) => needed.some((range) => overlaps(range, field))),
    ]);
  }

  /** With no key, a reader may have nothing but its contents to find the record by. */
  deletion(edit: Edit): Edit {
    return this.identity.length > 0 ? keeping(edit, this.identity, this.layout) : edit;
  }

  /** Nothing if it has changed nothing. */
  update(change: Change, edit: Edit, keepsBefore: boolean): Edit | undefined {
    const { image, before, present } = edit;
    if (before && present?.length === 0) return edit;
    if (changesNothing(change)) return undefined;
    // A compressed record cannot tell of a new length.
    const { identity, layout } = this;
    const isRow = layout !== undefined && hasTail(layout);
    if (!before || (!isRow && before.length !== image.length)) return edit;

    const sizeBytes = isRow ? layout.sizeBytes : image.length;
    const whole = [{ offset: 0, sizeBytes }];
    // A computed column, such as the commit time, is the same in both images, and yet is news.
    const copied = this.map.mirrored ?? whole;
    const fields = within(this.fields, 0, sizeBytes);
    const unchanged = joinRanges(
      [...fields, ...gapsIn(joinRanges(fields), sizeBytes)].filter(
        (part) => covers(copied, part) && sameValues(layout, before, image, [part]),
      ),
    );
    if (within(present ?? whole, 0, sizeBytes).every((range) => covers(unchanged, range)))
      return undefined;
    if (identity.length === 0 && keepsBefore) return edit;
    return keeping(edit, joinRanges([...identity, ...gapsIn(unchanged, sizeBytes)]), layout);
  }
}

/** Fields that share bytes, through a REDEFINES, count as one. Those that only touch stay apart. */
function fused(columns: readonly ByteRange[]): ByteRange[] {
  const fields: ByteRange[] = [];
  for (const column of columns.toSorted((a, b) => a.offset - b.offset)) {
    const last = fields.at(-1);
    if (last && overlaps(last, column)) fields.splice(-1, 1, ...joinRanges([last, column]));
    else fields.push(column);
  }
  return fields;
}

/** The columns of a mapped record that are called as those of KEYCOLS. */
function namesakes({ keyColumns = [] }: RecordMap, layout: Layout | undefined): ByteRange[] {
  return keyColumns.flatMap(({ field }) => (layout && findColumn(layout, field.name)) ?? []);
}

function changesNothing({ image, before, present, definition: { key, layout } }: Change): boolean {
  if (before) return present ? sameValues(layout, before, image, present) : before.equals(image);
  return present?.every((range) => key !== undefined && covers([key], range)) ?? false;
}

function keeping(edit: Edit, wanted: readonly ByteRange[], layout: Layout | undefined): Edit {
  if (layout && hasTail(layout)) {
    const image = rowFrom(
      layout,
      layout.fields.map((field) =>
        covers(wanted, field) ? spellingOf(edit.image, field) : undefined,
      ),
    );
    return { ...edit, image, present: presentIn(layout, image) };
  }
  const whole = { offset: 0, sizeBytes: edit.image.length };
  const known = edit.present ?? [whole];
  const present = wanted.flatMap((range) => within(known, range.offset, endOf(range)));
  return covers(present, whole) ? edit : { ...edit, present };
}
