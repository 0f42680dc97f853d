import { Fault, placed } from '@trailgate/diagnostics';
import {
  LENGTH_WORD_BYTES,
  NULL_INDICATOR_BYTES,
  type Field,
  type UnboundedType,
} from '../layout.ts';
import { notationOf } from '../rows/notations.ts';
import { RecordDraft, spellingOf } from '../rows/tail.ts';
import { isNullable, storageOf, typeOf, valueBytes } from '../storage/field-types.ts';
import { Invalid, type FieldInput, type FieldReading } from '../values/field-value.ts';
import type { Column } from './columns.ts';

/** Text comes with its padding, as a view of the record: copy it to keep it past a change. */
export type FieldReader = (record: Buffer) => FieldReading;

/** Stores exactly the value, or throws a Fault that names the field and changes nothing. */
export type FieldWriter = (record: Buffer, value: FieldInput | null) => void;

/** Reads and writes any occurrence of one field, given where it starts. */
export interface Accessor {
  readonly blank: FieldInput | null;
  read(record: Buffer, at: number): FieldReading;
  write(record: Buffer, at: number, value: FieldInput | null): void;
}

const PRESENT = 0;
const NULL = -1;

export function compileReader({ field, offset }: Column): FieldReader {
  const accessor = accessorOf(field);
  return (record) => accessor.read(record, offset);
}

export function compileWriter({ field, offset, name }: Column): FieldWriter {
  const accessor = accessorOf(field);
  return (record, value) => {
    try {
      accessor.write(record, offset, value);
    } catch (error) {
      throw placed(error, `field ${name}`);
    }
  };
}

export function accessorOf(field: Field): Accessor {
  const type = typeOf(field);
  if (type.kind === 'unbounded') return unboundedAccessor(type);
  const { sizeBytes } = field;
  const storage = storageOf(type, valueBytes(field));
  const nullable = isNullable(field);
  const valueOffset = nullable ? NULL_INDICATOR_BYTES : 0;
  const { kind } = type;
  const invalid = (record: Buffer, at: number): Invalid =>
    new Invalid(record.subarray(at, at + sizeBytes));

  /** A record of variable length may stop anywhere in its text, but not inside another value. */
  function isReadable(record: Buffer, at: number): boolean {
    const start = at + valueOffset;
    if (kind === 'text') return start <= record.length;
    if (kind !== 'varchar' || start + LENGTH_WORD_BYTES > record.length) return false;
    return start + LENGTH_WORD_BYTES + record.readUInt16BE(start) <= record.length;
  }

  return {
    blank: nullable ? null : storage.blank,

    read(record, at) {
      if (at + sizeBytes > record.length) {
        if (at >= record.length) return undefined;
        if (!isReadable(record, at)) return invalid(record, at);
      }
      const indicator = nullable ? record.readInt16BE(at) : PRESENT;
      if (indicator !== PRESENT) return indicator === NULL ? null : invalid(record, at);
      return storage.read(record, at + valueOffset) ?? invalid(record, at);
    },

    write(record, at, value) {
      if (at + sizeBytes > record.length) {
        throw new Fault('short-record', `the record ends after ${record.length} bytes`);
      }
      if (value === null && !nullable) throw new Fault('not-nullable', 'the field cannot be NULL');
      // Blank bytes behind a NULL make equal rows equal byte for byte.
      storage.write(record, at + valueOffset, value ?? storage.blank);
      if (nullable) record.writeInt16BE(value === null ? NULL : PRESENT, at);
    },
  };
}

/** It writes only to the head of a RecordDraft. */
function unboundedAccessor(type: UnboundedType): Accessor {
  const notation = notationOf(type);
  return {
    blank: null,

    read(record, offset) {
      const spelling = spellingOf(record, { offset });
      return spelling && (notation.parse(spelling) ?? new Invalid(spelling));
    },

    write(head, offset, value) {
      RecordDraft.of(head).put({ offset }, value === null ? null : notation.spell(value));
    },
  };
}
