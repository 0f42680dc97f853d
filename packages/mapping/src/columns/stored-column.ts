import {
  bytesToText,
  compileReader,
  Decimal,
  describeType,
  Invalid,
  requireColumn,
  spellingOf,
  type ByteRange,
  type Column,
  type FieldReader,
  type FieldReading,
  type Layout,
} from '@trailgate/layouts';
import type { Evaluator, Operand, SourceColumn, Use } from '../expressions/scope.ts';
import { mappingFault } from '../faults.ts';
import { covers, endOf, overlaps } from '../ranges.ts';
import type { Row } from '../row.ts';
import { BadValue, quoted, storedValue, type Value } from '../values/value.ts';
import type { BadData } from './bad-data.ts';
import { familyOf, formOf, valueRange, widthOf } from './column-types.ts';

/** An OCCURS DEPENDING ON around a column. */
interface Count {
  readonly column: Column;
  readonly read: FieldReader;
  readonly subscript: Decimal;
}

/** A column of the source record itself. */
export class StoredColumn implements SourceColumn {
  readonly name: string;
  readonly sizeBytes: number | undefined;
  private readonly reader: FieldReader;
  private readonly counts: readonly Count[];

  constructor(
    readonly column: Column,
    layout: Layout,
    private readonly badData: BadData,
  ) {
    this.name = column.name;
    this.sizeBytes = widthOf(column);
    this.reader = compileReader(column);
    this.counts = column.path.flatMap(({ field: { occurs }, subscript }) => {
      if (!occurs?.dependingOn || !subscript) return [];
      const counter = requireColumn(layout, occurs.dependingOn);
      return { column: counter, read: compileReader(counter), subscript: Decimal.of(subscript) };
    });
  }

  /** Every whole record holds it. */
  get isAlwaysThere(): boolean {
    return this.counts.length === 0;
  }

  get hasTextInspected(): boolean {
    return this.badData.inspectsText(this.column);
  }

  /** It is missing if an update leaves it out, or its occurrence is not in use. */
  read({ image, present }: Row): FieldReading {
    if (present && !this.isAmong(present, image.length)) return undefined;
    for (const { column, read, subscript } of this.counts) {
      if (present && !covers(present, column)) continue;
      const count = read(image);
      if (count instanceof Decimal && count.compare(subscript) < 0) return undefined;
    }
    return this.reader(image);
  }

  value(use: Use): Evaluator {
    return this.badData.guard(this.column, (row) => this.toValue(this.read(row)), use);
  }

  readonly bytes: Operand<Buffer> = (row) => {
    const reading = this.read(row);
    if (reading === undefined || reading === null || Buffer.isBuffer(reading)) return reading;
    if (reading instanceof Invalid && familyOf(this.column) === 'text') return this.refuse(reading);
    if (formOf(this.column)) return spellingOf(row.image, this.column);
    const range = valueRange(this.column);
    return row.image.subarray(range.offset, endOf(range));
  };

  private isAmong(present: readonly ByteRange[], recordBytes: number): boolean {
    const { offset } = this.column;
    const range = { offset, sizeBytes: Math.min(endOf(this.column), recordBytes) - offset };
    if (covers(present, range)) return true;
    if (!present.some((other) => overlaps(other, range))) return false;
    // To call it missing would lose the part of it that did change.
    throw mappingFault(
      `the change holds only part of ${this.name}`,
      undefined,
      'Use the fields within it, one by one. PARTIALCOLSOK lets a MAP copy a part of fixed text.',
    );
  }

  private toValue(reading: FieldReading): Value {
    if (reading === undefined || reading === null) return reading;
    return reading instanceof Invalid ? this.refuse(reading) : storedValue(reading, this.name);
  }

  private refuse({ bytes, hex }: Invalid): BadValue {
    const held = `${quoted(bytesToText(bytes))} (hex ${hex})`;
    const type = describeType(this.column.field);
    return new BadValue(`${this.name} holds ${held}, which is not a valid ${type}`);
  }
}
