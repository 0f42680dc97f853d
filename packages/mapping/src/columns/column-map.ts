import {
  hasTail,
  presentIn,
  RecordDraft,
  type ByteRange,
  type Column,
  type Layout,
} from '@trailgate/layouts';
import type { Edit } from '@trailgate/trail-format';
import type { Clock } from '../context.ts';
import { mappingFault } from '../faults.ts';
import { covers, joinRanges, overlaps } from '../ranges.ts';
import { rowBefore, type Row } from '../row.ts';
import type { Move } from './moves.ts';
import { RecordBuilder } from './record-builder.ts';
import { RecordDefaults } from './record-defaults.ts';
import { withSourceLength } from './source-length.ts';

export interface ColumnMapPlan {
  readonly layout: Layout;
  readonly moves: readonly Move[];
  /** The columns by which a target record is found. */
  readonly identity: readonly Column[];
  /** Deletes and before images serve only to find a record, so nothing else of them is mapped. */
  readonly locatesOnly: boolean;
  readonly syskey: ((row: Row) => Buffer | undefined) | undefined;
  /** NOCOMPENSCRIBEMAPS: an update of a whole record replaces the whole of the target's. */
  readonly replacesWhole: boolean;
  /** PARTIALCOLSOK: an update that holds part of a text changes that part of the target's. */
  readonly takesParts: boolean;
  readonly keepsSourceLength: boolean;
  readonly clock: Clock;
}

/** Turns the changes of one layout into those of another. */
export class ColumnMap {
  /** The columns that are only copies of the source's. */
  readonly mirrored: readonly ByteRange[];
  private readonly defaults: RecordDefaults;
  private readonly newImages: RecordBuilder;
  private readonly oldImages: RecordBuilder;
  /** An insert may leave a key column to its default only if the map never sets that column. */
  private readonly mappedIdentity: readonly Column[];
  private readonly whole: ByteRange;
  /** Where the values of unbounded columns gather, if the target has such. */
  private readonly draft: RecordDraft | undefined;

  constructor(private readonly plan: ColumnMapPlan) {
    const { layout, moves, identity, locatesOnly, clock } = plan;
    const locating = moves.filter(({ target }) => identity.some((key) => overlaps(key, target)));
    this.defaults = new RecordDefaults(layout, clock);
    this.newImages = new RecordBuilder(moves, plan.takesParts);
    this.oldImages = locatesOnly ? new RecordBuilder(locating) : this.newImages;
    this.mappedIdentity = identity.filter((key) =>
      moves.some(({ target }) => overlaps(key, target)),
    );
    this.mirrored = joinRanges(moves.filter(({ mirrors }) => mirrors).map(({ target }) => target));
    this.whole = { offset: 0, sizeBytes: layout.sizeBytes };
    this.draft = hasTail(layout) ? new RecordDraft() : undefined;
  }

  apply(row: Row): Edit {
    const { op = row.change.op } = row.handling;
    const syskey = this.plan.syskey ? this.plan.syskey(row) : row.change.syskey;
    const head = this.defaults.start(this.draft);
    const known = (op === 'delete' ? this.oldImages : this.newImages).build(row, head);
    if (this.draft && isWholeUpdate(row)) this.clearLostColumns(this.draft, known);
    const image = this.draft?.finish() ?? head;
    let before: Buffer | undefined;

    if (op === 'insert') {
      requireKey(this.mappedIdentity, known);
      this.defaults.finishInsert(image, known);
    } else {
      before = this.mapBefore(row);
      if (!before) requireKey(this.plan.identity, known);
    }
    const present = op === 'insert' ? undefined : this.partToApply(row, image, known);
    const edit = { op, image, before, present, syskey, tokens: row.change.tokens };
    return this.plan.keepsSourceLength ? withSourceLength(edit, row, this.defaults.start()) : edit;
  }

  /** Nothing if it is all of `image`. */
  private partToApply(row: Row, image: Buffer, set: readonly ByteRange[]): Edit['present'] {
    if (this.draft) return presentIn(this.plan.layout, image);
    if (isWholeUpdate(row) && this.plan.replacesWhole) {
      requireKey(this.mappedIdentity, set);
      this.defaults.finishInsert(image, set);
      return undefined;
    }
    const hasShrunk = isWholeUpdate(row) && this.mirrored.some((range) => !covers(set, range));
    if (hasShrunk) requireKey(this.mappedIdentity, set);
    const known = hasShrunk ? joinRanges([...set, ...this.mirrored]) : set;
    return covers(known, this.whole) ? undefined : known;
  }

  /** A missing column would keep its old value, though the source has shrunk and lost it. */
  private clearLostColumns(draft: RecordDraft, set: readonly ByteRange[]): void {
    if (this.mirrored.every((range) => covers(set, range))) return;
    requireKey(this.mappedIdentity, set);
    for (const { target, mirrors } of this.plan.moves) {
      if (mirrors && !covers(set, target)) draft.put(target, null);
    }
  }

  private mapBefore(row: Row): Buffer | undefined {
    const earlier = rowBefore(row);
    if (!earlier) return undefined;
    const before = this.defaults.start(this.draft);
    requireKey(this.plan.identity, this.oldImages.build(earlier, before));
    return this.draft?.finish() ?? before;
  }
}

function isWholeUpdate({ change, present }: Row): boolean {
  return change.op === 'update' && !present;
}

function requireKey(key: readonly Column[], known: readonly ByteRange[]): void {
  for (const column of key) {
    if (covers(known, column)) continue;
    throw mappingFault(
      'it identifies the record, but this change gives it no value',
      `field ${column.name}`,
      'Map it from a column that every change holds, or name other columns in KEYCOLS.',
    );
  }
}
