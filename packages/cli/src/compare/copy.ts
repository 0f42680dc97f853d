// One target: how its records are told apart, and when two of them are the same.
import {
  compileReader,
  formatField,
  hasTail,
  Invalid,
  keyColumns,
  leafColumns,
  patchedRow,
  presentIn,
  rowFrom,
  sameSpelling,
  spellingOf,
  type ByteRange,
  type Column,
} from '@trailgate/layouts';
import { covers, endOf, joinRanges, sameBytes, within } from '@trailgate/mapping';
import { decodeSyskey, patched } from '@trailgate/nsk-emulator';
import type { Route } from '@trailgate/replicat';
import type { Edit } from '@trailgate/trail-format';
import type { Feeder } from './feeders.ts';
import type { Row } from './sides.ts';

export interface ColumnDifference {
  readonly name: string;
  readonly expected: string | null;
  readonly actual: string | null;
}

const LEAST_DIGITS = 4;

export class Copy {
  readonly name: string;
  /** Its records have no key, so those that hold the same are as good as each other. */
  readonly goesByContent: boolean;
  /** The columns that tell one record from another. */
  private readonly identity: readonly Column[];
  private readonly usesSyskey: boolean;
  private readonly columns: readonly Column[];
  private readonly hasTail: boolean;
  private readonly prefix: string;

  /**
   * @param number it sorts this copy's keys apart from those of the others
   * @param settled the bytes that are compared, if not all
   */
  constructor(
    number: number,
    readonly route: Route,
    readonly feeders: readonly Feeder[],
    readonly settled: readonly ByteRange[] | undefined,
  ) {
    const { file, finder, map } = route;
    const layout = map.layouts.target ?? file.layout;
    this.name = file.name;
    this.prefix = `${number.toString(36).padStart(LEAST_DIGITS, '0')} `;
    this.hasTail = layout !== undefined && hasTail(layout);
    this.columns = layout ? leafColumns(layout) : [];
    this.goesByContent = finder.by === 'image';
    this.usesSyskey = finder.by === 'key' && file.hasSyskey;
    this.identity = finder.by === 'columns' ? finder.columns : this.ownIdentity();
  }

  /** The columns that the source does not decide. */
  get uncompared(): string[] {
    return this.columns.filter((column) => !this.compares(column)).map(({ name }) => name);
  }

  get hasSettledKey(): boolean {
    return this.goesByContent || this.identity.every((column) => this.compares(column));
  }

  owns(key: string): boolean {
    return key.startsWith(this.prefix);
  }

  /** Whether the edit says which record it is for. */
  canFind({ op, before, present }: Edit): boolean {
    if (op === 'insert' || before) return true;
    if (op === 'update' && this.goesByContent) return false;
    return !present || this.identity.every((column) => covers(present, column));
  }

  keyOf({ image, syskey }: Row): string {
    let key = this.prefix;
    for (const column of this.identity) {
      const spelling = this.hasTail ? spellingOf(image, column) : undefined;
      // A length first, so that no value runs into the next, and 9 comes before 10.
      if (spelling) key += String.fromCharCode(Math.min(spelling.length, 255));
      if (this.hasTail) key += spelling ? `${spelling.toString('latin1')}\0` : '\0N';
      else key += image.toString('latin1', column.offset, endOf(column));
    }
    return this.usesSyskey && syskey ? key + syskey.toString('latin1') : key;
  }

  /** Whether they agree in all that is compared, and that both know. */
  same(a: Row, b: Row): boolean {
    if (a.image.equals(b.image)) return true;
    if (this.hasTail) return !this.columns.some((column) => this.differsIn(column, a, b));
    const ranges = common(this.settled, a.present, b.present);
    return ranges !== undefined && sameBytes(a.image, b.image, ranges);
  }

  /** The record once an update has changed it. */
  updated(row: Row, { image, present }: Row): Row {
    const { layout } = this.route.file;
    if (this.hasTail && layout) return { image: patchedRow(layout, row.image, image) };
    if (!present) return { image, syskey: row.syskey };
    const known = row.present && joinRanges([...row.present, ...present]);
    return { image: patched(row.image, image, present), syskey: row.syskey, present: known };
  }

  /** An update that sets what is compared, and leaves the rest. */
  correction({ image }: Row): Pick<Row, 'image' | 'present'> {
    const { layout } = this.route.file;
    if (!this.hasTail || !layout) return { image, present: this.settled };
    const values = this.columns.map((each) =>
      this.compares(each) ? spellingOf(image, each) : undefined,
    );
    const row = rowFrom(layout, values);
    return { image: row, present: presentIn(layout, row) };
  }

  keyValues({ image, syskey }: Row): Record<string, string | null> {
    const named = this.goesByContent && this.columns.length > 0 ? this.columns : this.identity;
    const values = named.map((column) => [column.name, valueOf(column, image)] as const);
    const numbered = (this.usesSyskey || this.goesByContent) && syskey;
    return Object.fromEntries(
      numbered ? [...values, ['SYSKEY', String(decodeSyskey(syskey))]] : values,
    );
  }

  /** Where only bytes that no field describes differ, or the lengths, that is said in their place. */
  differences(expected: Row, actual: Row): ColumnDifference[] {
    const named = this.columns
      .filter((column) => this.differsIn(column, expected, actual))
      .map((column) => {
        const values = [expected, actual].map(({ image }) => valueOf(column, image));
        const bytes = [expected, actual].map(({ image }) => hexOf(image, column));
        const [wanted = null, held = null] = values[0] === values[1] ? bytes : values;
        return { name: column.name, expected: wanted, actual: held };
      });
    if (named.length > 0) return named;
    const [wanted, held] = [expected.image, actual.image];
    if (wanted.length !== held.length)
      return [{ name: 'length', expected: String(wanted.length), actual: String(held.length) }];
    const isCompared = (offset: number): boolean => this.compares({ offset, sizeBytes: 1 });
    const offset = wanted.findIndex((byte, at) => byte !== held[at] && isCompared(at));
    const byte = { offset, sizeBytes: 1 };
    return [{ name: `byte ${offset}`, expected: hexOf(wanted, byte), actual: hexOf(held, byte) }];
  }

  private compares(range: ByteRange): boolean {
    return !this.settled || covers(this.settled, range);
  }

  private differsIn(column: Column, a: Row, b: Row): boolean {
    if (!this.hasTail) {
      const ranges = common([column], this.settled, a.present, b.present) ?? [];
      return !sameBytes(a.image, b.image, ranges);
    }
    const isKnown = [a, b].every(({ image }) => spellingOf(image, column) !== undefined);
    return isKnown && this.compares(column) && !sameSpelling(a.image, b.image, column);
  }

  private ownIdentity(): readonly Column[] {
    const { key, layout, recordSizeBytes } = this.route.file;
    if (this.goesByContent && this.hasTail)
      return this.columns.filter((each) => this.compares(each));
    if (this.goesByContent)
      return (this.settled ?? [{ offset: 0, sizeBytes: recordSizeBytes }]).map((each) =>
        asText('record', each),
      );
    if (!key) return [];
    const columns = layout ? keyColumns(layout, key) : [];
    return covers(joinRanges(columns), key) ? columns : [asText('key', key)];
  }
}

/** The bytes that lie in each of these lists. Nothing stands for all bytes. */
export function common(
  ...lists: readonly (readonly ByteRange[] | undefined)[]
): readonly ByteRange[] | undefined {
  return lists.reduce((a, b) =>
    a && b ? a.flatMap((range) => within(b, range.offset, endOf(range))) : (a ?? b),
  );
}

function asText(name: string, range: ByteRange): Column {
  return { name, ...range, path: [], field: { name, ...range, type: { kind: 'text' } } };
}

function valueOf(column: Column, image: Buffer): string | null {
  const value = compileReader(column)(image);
  if (value === null || value === undefined) return null;
  return value instanceof Invalid ? `X'${value.hex}'` : formatField(column.field, value);
}

function hexOf(image: Buffer, range: ByteRange): string {
  return `X'${image.toString('hex', range.offset, endOf(range)).toUpperCase()}'`;
}
