import { didYouMean, Fault } from '@trailgate/diagnostics';
import { accessorOf, type Accessor } from '../fields/access.ts';
import { leafColumns, type Column } from '../fields/columns.ts';
import { LIMITS, type ByteRange, type Layout } from '../layout.ts';
import { formatValue, Invalid } from '../values/field-value.ts';
import { isInvalidMark, isObject, writeJsonValue, wrongShape } from './json-input.ts';
import { formatField } from './json-output.ts';

/** The elementary fields that make up a key. Part of a field counts as text of that length. */
export function keyColumns(layout: Layout, key: ByteRange): Column[] {
  const end = key.offset + key.sizeBytes;
  const touches = (c: Column): boolean => c.offset < end && c.offset + c.sizeBytes > key.offset;
  const inside = (c: Column): boolean => c.offset >= key.offset && c.offset + c.sizeBytes <= end;
  const columns = leafColumns(layout).filter(touches);
  if (columns.every(inside)) return columns;

  const redefinition = leafColumns(layout, { redefinitions: true }).find(
    (column) => inside(column) && column.sizeBytes === key.sizeBytes,
  );
  if (redefinition) return [redefinition];
  return columns.map((column) => {
    if (inside(column)) return column;
    const offset = Math.max(column.offset, key.offset);
    const sizeBytes = Math.min(column.offset + column.sizeBytes, end) - offset;
    const field = { name: column.field.name, offset, sizeBytes, type: { kind: 'text' } } as const;
    return { ...column, field, offset, sizeBytes };
  });
}

interface KeyPart {
  readonly column: Column;
  readonly accessor: Accessor;
  /** Its full name, then that name less one group after another, as far as it stays unique. */
  readonly names: readonly string[];
}

/** One key of a layout, between its bytes and the values of its fields. */
export class RecordKey {
  private readonly parts: readonly KeyPart[];
  private readonly byName: ReadonlyMap<string, KeyPart>;
  private readonly blank: Buffer;

  constructor(
    layout: Layout,
    private readonly range: ByteRange,
    defaults: Buffer,
  ) {
    const columns = keyColumns(layout, range);
    const everyName = columns.flatMap(spellings);
    const isUnique = (name: string, index: number): boolean =>
      index === 0 || everyName.indexOf(name) === everyName.lastIndexOf(name);
    this.parts = columns.map((column) => ({
      column,
      accessor: accessorOf(column.field),
      names: spellings(column).filter(isUnique),
    }));
    this.byName = new Map(this.parts.flatMap((part) => part.names.map((name) => [name, part])));
    this.blank = defaults.subarray(range.offset, range.offset + range.sizeBytes);
  }

  fromValues(values: unknown): Buffer {
    if (!isObject(values)) throw wrongShape('', 'an object of key fields', values);
    const key = Buffer.from(this.blank);
    const given = new Set<KeyPart>();
    for (const [name, value] of flatten(values, '')) {
      const part = this.byName.get(name.toUpperCase());
      if (!part) throw this.refuse('not-in-key', name, 'it is not a field of the key');
      if (given.has(part)) throw this.refuse('overlapping-fields', name, 'it is given twice');
      given.add(part);
      const { column, accessor } = part;
      writeJsonValue(column.field, accessor, key, column.offset - this.range.offset, value, name);
    }
    const missing = this.parts.find((part) => !given.has(part));
    if (missing) throw this.refuse('incomplete-key', label(missing), 'the key needs its value');
    return key;
  }

  describe(key: Buffer): string {
    const described = this.parts.flatMap((part) => {
      const value = part.accessor.read(key, part.column.offset - this.range.offset);
      if (value === undefined) return [];
      if (value === null) return `${label(part)}=NULL`;
      if (value instanceof Invalid) return `${label(part)}=X'${value.hex}'`;
      const text = formatField(part.column.field, value);
      return `${label(part)}=${/^[\w.:+-]+$/.test(text) ? text : JSON.stringify(text)}`;
    });
    return described.length > 0 ? described.join(', ') : JSON.stringify(formatValue(key));
  }

  private refuse(code: string, name: string, problem: string): Fault {
    const labels = this.parts.map(label);
    const suggestion = code === 'not-in-key' ? didYouMean(name, this.byName.keys()) : undefined;
    return new Fault(code, problem, {
      place: `field ${name}`,
      remedy: suggestion ?? `The key is ${labels.join(', ')}.`,
    });
  }
}

function label({ names, column }: KeyPart): string {
  return names.at(-1) ?? column.name;
}

function spellings({ name }: Column): string[] {
  const steps = name.toUpperCase().split('.');
  return steps.map((_, index) => steps.slice(index).join('.'));
}

function flatten(value: unknown, name: string, depth = 0): [string, unknown][] {
  // No field lies deeper than this, even if every group around it is an array.
  if (depth > 2 * (LIMITS.nesting + 1)) return [[name, value]];
  if (Array.isArray(value)) {
    return value.flatMap((item: unknown, index) =>
      flatten(item, `${name}[${index + 1}]`, depth + 1),
    );
  }
  if (!isObject(value) || isInvalidMark(value)) return [[name, value]];
  return Object.entries(value).flatMap(([key, inner]) =>
    flatten(inner, name === '' ? key : `${name}.${key}`, depth + 1),
  );
}
