import { Fault } from '@trailgate/diagnostics';
import {
  compileReader,
  compileWriter,
  describeType,
  Invalid,
  textToBytes,
  type Column,
  type FieldInput,
} from '@trailgate/layouts';
import { MAPPING_EVENT, mappingFault } from '../faults.ts';
import { trimRight } from '../values/characters.ts';
import { Fraction } from '../values/exact.ts';
import { asNumber, BadValue, endless, type Value } from '../values/value.ts';
import { familyOf, formOf, isExactNumber, isNullable, typeOf, valueRange } from './column-types.ts';

/** Stores exactly the value, or throws a mapping fault. */
export type Store<T> = (record: Buffer, value: T) => void;

/** Stores what a column of any type holds. */
export function inputStore(column: Column): Store<FieldInput | null> {
  const write = compileWriter(column);
  return (record, input) => {
    try {
      write(record, input);
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      throw new Fault(error.code, error.problem, { ...error.details, event: MAPPING_EVENT });
    }
  };
}

/** Stores what an expression gives. */
export function valueStore(column: Column): Store<Exclude<Value, undefined>> {
  const store = inputStore(column);
  const storeBytes = familyOf(column) === 'text' || formOf(column) ? store : rawStore(column);
  const isVarchar = typeOf(column).kind === 'varchar';
  const isExact = isExactNumber(column);
  const roomBytes = valueRange(column).sizeBytes;
  const refuse = ({ problem, remedy }: BadValue): Fault =>
    mappingFault(problem, `field ${column.name}`, remedy);

  return (record, given) => {
    const value = isExact && typeof given === 'string' ? (asNumber(given) ?? null) : given;
    if (value instanceof BadValue) throw refuse(value);
    if (value instanceof Fraction) throw refuse(endless(value));
    if (Buffer.isBuffer(value)) return storeBytes(record, value);
    // As in SQL, padding that finds no room is no loss.
    const overflows =
      isVarchar && typeof value === 'string' && textToBytes(value).length > roomBytes;
    store(record, overflows ? trimRight(value) : value);
  };
}

/** Binary data goes into a number or a date only if it is one, byte for byte. */
function rawStore(column: Column): Store<Buffer> {
  const read = compileReader(column);
  const { offset, sizeBytes } = valueRange(column);
  return (record, bytes) => {
    if (bytes.length === sizeBytes) {
      if (isNullable(column)) record.writeInt16BE(0, column.offset);
      record.set(bytes, offset);
      if (!(read(record) instanceof Invalid)) return;
    }
    const problem = `the bytes ${new Invalid(bytes).hex} are not a valid ${describeType(column.field)}`;
    throw mappingFault(problem, `field ${column.name}`);
  };
}
