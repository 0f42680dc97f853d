// Short cuts from a Guardian record into a database's row, for the commonest values of the commonest
// fields. They spell the bytes as they lie, and leave anything unusual to the general move.
import {
  RecordDraft,
  Words,
  type Column,
  type DisplayType,
  type FieldType,
} from '@trailgate/layouts';
import { endOf } from '../ranges.ts';
import { isNullable, typeOf } from './column-types.ts';
import type { Move } from './moves.ts';
import type { StoredColumn } from './stored-column.ts';

/** Says whether it has put the value. */
type Shortcut = (image: Buffer, draft: RecordDraft) => boolean;

const [ZERO, NINE, POINT, PLUS, MINUS] = [0x30, 0x39, 0x2e, 0x2b, 0x2d];

const words = new Words();

/** Does just what `general` does. */
export function quickened(source: StoredColumn, general: Move): Move {
  const { column } = source;
  const { target } = general;
  const isPlain = source.isAlwaysThere && !isNullable(column);
  const shortcut = isPlain && shortcutFor(column, typeOf(column), target);
  if (!shortcut) return general;
  const end = endOf(column);
  return {
    target,
    run(row, head) {
      const isWhole = !row.present && row.image.length >= end;
      return (isWhole && shortcut(row.image, RecordDraft.of(head))) || general.run(row, head);
    },
  };
}

function shortcutFor(source: Column, from: FieldType, target: Column): Shortcut | undefined {
  const to = typeOf(target);
  if (to.kind !== 'unbounded') return undefined;
  if (from.kind === 'text' && !from.justified && (to.form === 'text' || to.form === 'padded'))
    return asciiText(source, target, to.form === 'text');
  if (from.kind !== 'display' || to.form !== 'number') return undefined;
  const isInScale = from.scale === (to.places ?? from.scale);
  const holdsPoint = from.scale >= 0 && from.scale <= from.digits;
  return isInScale && holdsPoint ? plainDigits(source, from, target) : undefined;
}

function asciiText(source: Column, target: Column, trims: boolean): Shortcut {
  const [start, last] = [source.offset, endOf(source)];
  const slot = target.offset;
  return (image, draft) => {
    const text = words.of(image);
    const end = trims ? text.endOfText(start, last) : last;
    if (!text.isAscii(start, end)) return false;
    draft.putBytes(slot, text, start, end);
    return true;
  };
}

function plainDigits(
  { offset }: Column,
  { digits, scale, sign }: DisplayType,
  target: Column,
): Shortcut {
  const start = sign === 'leading-separate' ? offset + 1 : offset;
  const [point, end] = [start + digits - scale, start + digits];
  const signAt =
    sign === 'leading-separate' ? offset : sign === 'trailing-separate' ? end : undefined;
  const slot = target.offset;
  const spelling = Buffer.alloc('-0.'.length + digits);
  const spelt = new Words().of(spelling);
  return (image, draft) => {
    const mark = signAt === undefined ? PLUS : image[signAt];
    let first = start;
    while (first < end && image[first] === ZERO) first++;
    if (mark !== PLUS && (mark !== MINUS || first === end)) return false;
    let length = 0;
    if (mark === MINUS) spelling[length++] = MINUS;
    if (first >= point) spelling[length++] = ZERO;
    for (let at = Math.min(first, point); at < end; at++) {
      const byte = image[at] ?? 0;
      if (byte < ZERO || byte > NINE) return false;
      if (at === point) spelling[length++] = POINT;
      spelling[length++] = byte;
    }
    draft.putBytes(slot, spelt, 0, length);
    return true;
  };
}
