import { countColumns } from '../fields/columns.ts';
import { dottedName } from '../fields/lookup.ts';
import { extentBytes, FILLER, LIMITS, type Field, type Layout, type Occurs } from '../layout.ts';
import { typeOf } from '../storage/field-types.ts';
import { alignUp, type AlignmentRule } from './alignment.ts';
import type { DefinitionEntry } from './dictionary.ts';
import { withValues } from './field-values.ts';
import type { Item, Parsing, Reference, Renames } from './item.ts';
import { overLimit, shapeOf, startOfOverlay, type Shape } from './shape.ts';
import { invalid, referredColumn } from './terms.ts';
import { notSupported } from './tokens.ts';

/** Gives every field under `root` its size and offset. */
export function define(root: Item, parsing: Parsing, align: AlignmentRule): DefinitionEntry {
  const shape = shapeOf(root, parsing, align);
  return new Placement(root, parsing).define(shape);
}

interface VariableArray {
  /** Its `dependingOn` is filled in once the whole layout is there to look the name up in. */
  readonly occurs: { -readonly [Key in keyof Occurs]: Occurs[Key] };
  readonly counter: Reference;
}

class Placement {
  private readonly variableArrays: VariableArray[] = [];
  /** With a faulty item sizes are guesses, and checks that rest on them would only add noise. */
  private readonly isSound: boolean;

  constructor(
    private readonly root: Item,
    private readonly parsing: Parsing,
  ) {
    this.isSound = !hasFaultyItem(root);
  }

  define(shape: Shape): DefinitionEntry {
    const { name } = this.root;
    const isGroup =
      !this.root.occurs && (!shape.field || ('fields' in shape.field && !shape.field.occurs));
    const field = this.place(shape, 0, isGroup ? [] : [name]);
    const fields = isGroup && 'fields' in field ? [...field.fields] : [field];
    const layout: Layout = {
      name,
      sizeBytes: extentBytes(field),
      fields,
      ...(isGroup && field.default && { default: field.default }),
    };
    if (countColumns(fields) > LIMITS.columns) {
      throw overLimit(`${name} has more than ${LIMITS.columns} occurrences of fields`, this.root);
    }
    const { faults } = this.parsing;
    for (const array of this.variableArrays) {
      faults.attempt(array.counter.place, () => this.linkCounter(layout, array));
    }
    for (const item of this.root.children) {
      const { renames, place } = item;
      if (renames) faults.attempt(place, () => fields.push(this.renaming(layout, item, renames)));
    }
    const entry = { kind: 'definition', name, layout } as const;
    return isGroup ? entry : { ...entry, elementary: true };
  }

  private place(shape: Shape, offset: number, path: readonly string[]): Field {
    const { item, name } = shape;
    let field = shape.field
      ? this.move(shape.field, offset, path, path, item)
      : { name, offset, ...this.placeChildren(shape, offset, path) };

    if (item.occurs) {
      const { min, max, dependingOn: counter } = item.occurs;
      // Each occurrence must start on the same boundary as the first.
      const occurs = { min, max, strideBytes: alignUp(field.sizeBytes, shape.widest) };
      const sizeBytes = shape.field ? field.sizeBytes : occurs.strideBytes;
      field = { ...field, sizeBytes, occurs };
      if (counter) this.variableArrays.push({ occurs, counter });
    }
    if (offset + extentBytes(field) > LIMITS.recordBytes) {
      throw overLimit(`${this.root.name} is longer than ${LIMITS.recordBytes} bytes`, item);
    }
    if (item.keyNullByte !== undefined) field = { ...field, keyNullByte: item.keyNullByte };
    if (item.faulty) return field;
    const { faults, scope } = this.parsing;
    return faults.attempt(item.place, () => withValues(field, item, scope)) ?? field;
  }

  private placeChildren(
    { children }: Shape,
    start: number,
    path: readonly string[],
  ): { sizeBytes: number; fields: Field[] } {
    const { faults } = this.parsing;
    const fields: Field[] = [];
    const names = new Set<string>();
    /** The last field that has bytes of its own, then those that redefine it. */
    let overlay: Field[] = [];
    let end = start;

    children.forEach((child, index) => {
      const { item, name } = child;
      if (names.has(name))
        faults.add(invalid(`${name} is declared twice in one group`, item.place));
      if (name !== FILLER) names.add(name);

      const original = item.redefines && overlay[0];
      const offset = original?.offset ?? alignUp(end, startOfOverlay(children, index));
      const field = this.place(child, offset, [...path, name]);
      if (item.redefines) {
        if (this.isSound) faults.attempt(item.place, () => checkRedefinition(item, field, overlay));
        overlay.push(field);
        fields.push({ ...field, redefines: original?.name });
      } else {
        overlay = [field];
        fields.push(field);
        end = offset + extentBytes(field);
      }
    });
    return { sizeBytes: end - start, fields };
  }

  /** A copy of a definition's field, `by` bytes on, in the group whose full name is `home`. */
  private move(
    field: Field,
    by: number,
    home: readonly string[],
    path: readonly string[],
    item: Item,
  ): Field {
    if (path.length > LIMITS.nesting) {
      throw overLimit(`${this.root.name} is more than ${LIMITS.nesting} groups deep`, item);
    }
    let moved = { ...field, offset: field.offset + by };
    if (field.occurs?.dependingOn !== undefined) {
      const { dependingOn, ...occurs } = field.occurs;
      const counter = { name: [...home, dependingOn].join('.'), place: item.place };
      this.variableArrays.push({ occurs, counter });
      moved = { ...moved, occurs };
    }
    if (!('fields' in field)) return moved;
    const fields = field.fields.map((inner) =>
      this.move(inner, by, home, [...path, inner.name], item),
    );
    return { ...moved, fields };
  }

  private linkCounter(layout: Layout, { occurs, counter }: VariableArray): void {
    if (!this.isSound) return;
    const arrayPath = pathToArray(layout.fields, occurs);
    const array = dottedName(arrayPath);
    if (arrayPath.slice(0, -1).some((field) => field.occurs)) {
      throw notSupported(`DEPENDING ON inside another array (${array})`, counter.place);
    }
    const column = referredColumn(layout, counter);
    const type = typeOf(column.field);
    if (!('scale' in type) || type.scale !== 0 || column.path.some((step) => step.field.occurs)) {
      throw invalid(`${column.name} counts ${array}, so it must be a single whole number`);
    }
    const offset = arrayPath.at(-1)?.offset ?? 0;
    if (column.offset >= offset) throw invalid(`${column.name} must come before ${array}`);
    const end = offset + occurs.max * occurs.strideBytes;
    // Compilers disagree on whether later fields move with the count; a dictionary never moves them.
    if (this.parsing.language === 'cobol' && end < layout.sizeBytes) {
      const remedy = 'If the array always takes its full size, remove DEPENDING ON.';
      throw notSupported(`a field after the variable array ${array}`, counter.place, remedy);
    }
    occurs.dependingOn = column.name;
  }

  private renaming(layout: Layout, item: Item, { from, through }: Renames): Field {
    const { name } = item;
    if (layout.fields.some((field) => field.name === name))
      throw invalid(`${name} is declared twice`);
    const first = referredColumn(layout, from);
    const last = referredColumn(layout, through);
    const { offset } = first;
    const sizeBytes = last.offset + last.sizeBytes - offset;
    if (last.offset < offset) throw invalid(`${last.name} comes before ${first.name}`);
    const single = first.name === last.name && 'type' in first.field ? first.field : undefined;
    const field: Field = {
      name,
      offset,
      sizeBytes,
      type: single?.type ?? { kind: 'text' },
      ...(single?.nullable && { nullable: true }),
      renames: { from: first.name, through: last.name },
    };
    return withValues(field, item, this.parsing.scope);
  }
}

function pathToArray(fields: readonly Field[], occurs: Occurs): Field[] {
  for (const field of fields) {
    if (field.occurs === occurs) return [field];
    const rest = 'fields' in field ? pathToArray(field.fields, occurs) : [];
    if (rest.length > 0) return [field, ...rest];
  }
  return [];
}

function hasFaultyItem(item: Item): boolean {
  return item.faulty === true || item.children.some(hasFaultyItem);
}

function checkRedefinition(
  { name, redefines }: Item,
  field: Field,
  overlay: readonly Field[],
): void {
  const [original] = overlay;
  if (!original || !overlay.some((earlier) => earlier.name === redefines?.name)) {
    throw invalid(`${name} must come straight after ${redefines?.name}, at the same level`);
  }
  const [sizeBytes, roomBytes] = [extentBytes(field), extentBytes(original)];
  if (sizeBytes > roomBytes) {
    throw invalid(
      `${name} has ${sizeBytes} bytes, but ${original.name}, which it redefines, has ${roomBytes}`,
      undefined,
      'Declare the longest one first.',
    );
  }
}
