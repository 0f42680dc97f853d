import { Fault } from '@trailgate/diagnostics';
import { describeType, Invalid, LIMITS, sameValues, type ByteRange } from '@trailgate/layouts';
import { covers, endOf, overlaps } from '@trailgate/mapping';
import type { Edit, Operation } from '@trailgate/trail-format';
import type { ExitFile } from './exit-file.ts';
import { FunctionError } from './function-error.ts';

export type Side = 'before' | 'after';
export type Image = Pick<Edit, 'image' | 'present'>;

/** One image of a record, while an exit has it. */
export interface Draft {
  file: ExitFile;
  op: Operation;
  image: Buffer;
  present: Edit['present'];
  syskey: Buffer | undefined;
  readonly movesKey: boolean;
  /** Its call has returned, so nothing that is done to it would reach the record. */
  isSpent: boolean;
}

/** The draft, for an exit to change. */
export function changeable(draft: Draft): Draft {
  if (!draft.isSpent) return draft;
  const problem = 'The call is over, and its record has gone on. Is an await missing?';
  throw new FunctionError('INVALID_CONTEXT', problem);
}

export function imageOf(edit: Edit, side: Side): Image {
  return side === 'before' && edit.before ? { image: edit.before } : edit;
}

/** With bytes of its own: the edit's are a view of a block that holds other records too. */
export function draftOf(file: ExitFile, edit: Edit, side: Side): Draft {
  const { op, before, syskey } = edit;
  const { key, layout } = file.definition;
  const { image, present } = imageOf(edit, side);
  const movesKey =
    !!before && !!key && holds(edit, key) && !sameValues(layout, before, edit.image, [key]);
  return { file, op, image: isolated(image), present, syskey, movesKey, isSpent: false };
}

/** `Buffer.from` would cut the copy from Node's pool, and `.buffer` would then reach its neighbours. */
export function isolated(bytes: Uint8Array): Buffer {
  const copy = Buffer.alloc(bytes.length);
  copy.set(bytes);
  return copy;
}

export function holds({ image, present }: Image, range: ByteRange): boolean {
  return present ? covers(present, range) : endOf(range) <= image.length;
}

/**
 * Throws for what an exit has spoilt. It does not answer for what was wrong already in the record
 * that it was `given`. `identity` is what the record will be found by.
 */
export function checkDraft(
  draft: Draft,
  given: Image | undefined,
  identity: readonly ByteRange[],
): void {
  const { file, op, image, present } = draft;
  const { name } = file.definition;
  const mostBytes = Math.max(file.layout?.sizeBytes ?? 0, file.local?.recordSizeBytes ?? 0);
  const roomBytes = Math.max(mostBytes || LIMITS.recordBytes, given?.image.length ?? 0);
  if (image.length > roomBytes && !file.rowLayout) {
    throw spoilt(
      `it has ${image.length} bytes, and ${name} takes ${mostBytes || LIMITS.recordBytes}`,
    );
  }
  if (present && op === 'insert') throw spoilt('it is compressed, and so cannot be inserted');
  if (present?.some((range) => endOf(range) > image.length)) {
    throw spoilt('it ends before the last of its columns');
  }
  if (identity.some((range) => !holds(draft, range) && (!given || holds(given, range)))) {
    throw spoilt('it lacks part of its key');
  }
  if (given?.image.equals(image)) return;
  for (const column of file.columns) {
    if (present && !covers(present, column)) continue;
    if (given && sameValues(file.layout, given.image, image, [column])) continue;
    const value = column.read(image);
    if (!(value instanceof Invalid)) continue;
    if (file.redefinitions.some((other) => overlaps(other, column))) continue;
    const type = describeType(column.field);
    throw spoilt(`${column.name} holds X'${value.hex.slice(0, 80)}', which is no ${type}`);
  }
}

function spoilt(problem: string): Fault {
  return new Fault('bad-exit-record', problem);
}
