import { accessorOf } from '../fields/access.ts';
import {
  extentBytes,
  FILLER,
  isRedefinition,
  LENGTH_WORD_BYTES,
  type Field,
  type Layout,
} from '../layout.ts';
import { hasTail } from '../rows/tail.ts';
import { isNullable, typeOf, valueBytes } from '../storage/field-types.ts';
import { SPACE, textToBytes } from '../values/text.ts';

/**
 * The record in which every field has its default: failing that NULL, zero or spaces. Unbounded
 * columns are missing, since only their database knows their defaults.
 */
export function defaultRecord(layout: Layout): Buffer {
  if (hasTail(layout)) return Buffer.alloc(layout.sizeBytes);
  const record = Buffer.alloc(layout.sizeBytes, SPACE);
  writeDefaults([{ ...layout, offset: 0 }], record);
  return record;
}

function writeDefaults(fields: readonly Field[], record: Buffer): void {
  for (const field of fields) {
    if (isRedefinition(field)) continue;
    if ('fields' in field) writeDefaults(field.fields, record);
    if (field.default || !('fields' in field || field.name === FILLER)) {
      writeDefault(field, record, field.offset);
    }
    if (field.occurs) {
      const first = Buffer.from(
        record.subarray(field.offset).subarray(0, field.occurs.strideBytes),
      );
      record.fill(first, field.offset, field.offset + extentBytes(field));
    }
  }
}

/** Throws a Fault if the field cannot hold its default. */
export function writeDefault(field: Field, record: Buffer, at: number): void {
  const accessor = accessorOf(field);
  const end = at + field.sizeBytes;
  switch (field.default?.kind) {
    case 'value':
      return accessor.write(record, at, field.default.text);
    case 'null':
      return accessor.write(record, at, null);
    case 'fill': {
      const pattern = textToBytes(field.default.text);
      if (typeOf(field).kind === 'varchar') {
        const text = Buffer.alloc(valueBytes(field) - LENGTH_WORD_BYTES, pattern);
        return accessor.write(record, at, text);
      }
      if (isNullable(field)) record.writeInt16BE(0, at);
      record.fill(pattern, end - valueBytes(field), end);
      return;
    }
    default:
      return accessor.write(record, at, accessor.blank);
  }
}
