import {
  endOfText,
  Invalid,
  MISSING_START,
  NULL_START,
  RecordDraft,
  spellingEnd,
  spellingStart,
  Words,
  type ByteRange,
  type Column,
} from '@trailgate/layouts';
import type { Evaluator, SourceColumn, Use } from '../expressions/scope.ts';
import { copyBytes, covers, endOf, within } from '../ranges.ts';
import type { Row } from '../row.ts';
import { trimLeft, trimRight } from '../values/characters.ts';
import {
  canBeBadNumber,
  familyOf,
  formOf,
  isNullable,
  storedAlike,
  typeOf,
} from './column-types.ts';
import { quickened } from './spelling-moves.ts';
import { inputStore, valueStore } from './store.ts';
import { StoredColumn } from './stored-column.ts';

const words = new Words();

/** Sets one column of a target record. */
export interface Move {
  readonly target: Column;
  /** Says whether it did. If its source is missing, it leaves the column alone. */
  readonly run: (row: Row, record: Buffer) => boolean;
  /** If the row holds less than the whole source, copies what it does hold, and says where to. */
  readonly copyParts?: ((row: Row, record: Buffer) => ByteRange[] | undefined) | undefined;
  /** Once a record has shrunk to lose the source, the target goes back to its default. */
  readonly mirrors?: boolean;
  /** For a whole source record, copying these bytes does the same... */
  readonly copyOf?: Column;
  /** ...unless this says that they are bad. */
  readonly isBad?: ((row: Row) => boolean) | undefined;
}

export function useFor(target: Column): Use {
  return isNullable(target) ? 'nullable-value' : 'value';
}

export function computedMove(target: Column, evaluate: Evaluator): Move {
  const store = valueStore(target);
  return {
    target,
    run(row, record) {
      const value = evaluate(row);
      if (value !== undefined) store(record, value);
      return value !== undefined;
    },
  };
}

/**
 * From one column straight to another. With `isOverlaid`, both are redefined, so what looks like
 * bad data may be the good data of another field.
 */
export function columnMove(target: Column, source: SourceColumn, isOverlaid = false): Move {
  if (!(source instanceof StoredColumn)) return computedMove(target, source.value(useFor(target)));
  const { kind } = target.field.default ?? {};
  const mirrors = kind !== 'required' && kind !== 'current';
  return {
    ...storedMove(target, source, isOverlaid),
    mirrors,
    copyParts: partCopier(target, source),
  };
}

/** For a redefined source: bytes that are no value of its type are another field's, so it has none. */
export function nullIfInvalid(move: Move, source: StoredColumn): Move {
  const store = inputStore(move.target);
  return {
    ...move,
    copyOf: undefined,
    run(row, record) {
      if (!(source.read(row) instanceof Invalid)) return move.run(row, record);
      store(record, null);
      return true;
    },
  };
}

/** Only in fixed text does each byte mean the same without its neighbours. */
function partCopier(target: Column, source: StoredColumn): Move['copyParts'] {
  const { column } = source;
  const isPlainText = (each: Column): boolean => paddingOf(each) === 'right' && !isNullable(each);
  const fits = isPlainText(column) && isPlainText(target) && column.sizeBytes <= target.sizeBytes;
  if (!fits || source.hasTextInspected || !source.isAlwaysThere) return undefined;
  return ({ image, present }, record) => {
    const end = Math.min(endOf(column), image.length);
    if (!present || covers(present, { offset: column.offset, sizeBytes: end - column.offset }))
      return undefined;
    return within(present, column.offset, end).map((part) => {
      const offset = target.offset + part.offset - column.offset;
      copyBytes(image, part, record, offset);
      return { offset, sizeBytes: part.sizeBytes };
    });
  };
}

function storedMove(target: Column, source: StoredColumn, isOverlaid: boolean): Move {
  const { column } = source;
  const slowly = computedMove(target, unpadded(source, target));
  if (source.hasTextInspected && !isOverlaid && formOf(target) !== 'bytes') return slowly;
  if (isSpeltAlike(column, target)) return spellingMove(target, column);
  if (!storedAlike(column, target)) return quickened(source, convertingMove(source, slowly));

  const isChecked = canBeBadNumber(column) && !isOverlaid;
  return {
    target,
    copyOf: source.isAlwaysThere ? column : undefined,
    isBad: isChecked ? (row) => source.read(row) instanceof Invalid : undefined,
    run(row, record) {
      const reading = source.read(row);
      if (reading === undefined) return false;
      const isCutShort = endOf(column) > row.image.length;
      if (isCutShort || (isChecked && reading instanceof Invalid)) return slowly.run(row, record);
      copyBytes(row.image, column, record, target.offset);
      return true;
    },
  };
}

/** Any of PostgreSQL's values but bytes and padded text goes into its text as it is spelt. */
function isSpeltAlike(source: Column, target: Column): boolean {
  const form = formOf(source);
  if (!form) return false;
  const isPlain = form !== 'bytes' && form !== 'padded';
  return storedAlike(source, target) || (isPlain && formOf(target) === 'text');
}

/** Unread, so that NaN and infinity arrive like any other value. */
function spellingMove(target: Column, source: Column): Move {
  return {
    target,
    run({ image }, head) {
      const start = spellingStart(image, source);
      if (start === MISSING_START) return false;
      const draft = RecordDraft.of(head);
      if (start === NULL_START) draft.put(target, null);
      else draft.putBytes(target.offset, words.of(image), start, spellingEnd(image, start));
      return true;
    },
  };
}

/** Hands on what was read as it is, with no turning of text into a string, wherever it can. */
function convertingMove(source: StoredColumn, slowly: Move): Move {
  const { target } = slowly;
  const readsText = familyOf(source.column) === 'text' && familyOf(target) !== 'text';
  const trims = changesPadding(source.column, target);
  const trimsBytes = trims && paddingOf(source.column) === 'right' && formOf(target) === 'text';
  if (readsText || (trims && !trimsBytes)) return slowly;
  const store = inputStore(target);
  return {
    target,
    run(row, record) {
      const reading = source.read(row);
      if (reading instanceof Invalid) return slowly.run(row, record);
      if (reading === undefined) return false;
      const isPadded = trimsBytes && Buffer.isBuffer(reading);
      store(
        record,
        isPadded ? reading.subarray(0, endOfText(reading, 0, reading.length)) : reading,
      );
      return true;
    },
  };
}

/** Where a fixed text has its padding. */
function paddingOf(column: Column): 'left' | 'right' | undefined {
  const type = typeOf(column);
  if (type.kind !== 'text') return formOf(column) === 'padded' ? 'right' : undefined;
  return type.justified ? 'left' : 'right';
}

function changesPadding(source: Column, target: Column): boolean {
  if (formOf(target) === 'bytes') return false;
  return familyOf(source) === 'text' && paddingOf(source) !== paddingOf(target);
}

/** The source's value, without the padding that would count as text in the target. */
function unpadded(source: StoredColumn, target: Column): Evaluator {
  const evaluate = source.value(useFor(target));
  const padding = paddingOf(source.column);
  if (!padding || !changesPadding(source.column, target)) return evaluate;
  const trim = padding === 'left' ? trimLeft : trimRight;
  return (row) => {
    const value = evaluate(row);
    return typeof value === 'string' ? trim(value) : value;
  };
}
