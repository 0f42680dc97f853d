import { leafColumns, type Column } from '../fields/columns.ts';
import {
  LENGTH_WORD_BYTES,
  NULL_INDICATOR_BYTES,
  type ByteRange,
  type Field,
  type Layout,
} from '../layout.ts';
import { isNullable, typeOf } from '../storage/field-types.ts';

export function isText(field: Field): boolean {
  const { kind } = typeOf(field);
  return kind === 'text' || kind === 'varchar';
}

/** Whether the field's value is kept as characters, which a change of code page must convert. */
export function holdsCharacters(field: Field): boolean {
  const type = typeOf(field);
  switch (type.kind) {
    case 'text':
    case 'varchar':
      return !type.opaque;
    case 'display':
    case 'datetime':
    case 'interval':
      return true;
    case 'packed':
    case 'binary':
    case 'float':
    case 'unbounded':
      return false;
  }
}

/** Every description of every byte, apart from the second names that level 66 gives. */
export function describedColumns(layout: Layout): Column[] {
  return leafColumns(layout, { redefinitions: true, fillers: true }).filter(
    ({ path }) => !path.some(({ field }) => field.renames),
  );
}

/** The bytes of the column that are no characters: all of a number, or a length and NULL flag. */
export function binaryPart({ field, offset, sizeBytes }: Column): ByteRange {
  if (!holdsCharacters(field)) return { offset, sizeBytes };
  const lengthBytes = typeOf(field).kind === 'varchar' ? LENGTH_WORD_BYTES : 0;
  return { offset, sizeBytes: lengthBytes + (isNullable(field) ? NULL_INDICATOR_BYTES : 0) };
}

/** Where the last bytes that are no characters end: 0 if the record is all characters. */
export function binaryEnd(layout: Layout): number {
  return describedColumns(layout)
    .map(binaryPart)
    .reduce(
      (end, part) => (part.sizeBytes > 0 ? Math.max(end, part.offset + part.sizeBytes) : end),
      0,
    );
}
