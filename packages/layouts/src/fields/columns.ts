import { extentBytes, isFiller, isRedefinition, type Field, type Layout } from '../layout.ts';

/** One step down from a record toward a field. Subscripts count from 1. */
export interface PathStep {
  readonly field: Field;
  readonly subscript?: number;
}

/** One occurrence of a field: a definite run of a record's bytes. */
export interface Column {
  /** In full: `ORDER.LINE[2].PRICE`. */
  readonly name: string;
  readonly path: readonly PathStep[];
  readonly field: Field;
  readonly offset: number;
  readonly sizeBytes: number;
}

export interface ColumnOptions {
  /** Also list the fields under REDEFINES and RENAMES. */
  readonly redefinitions?: boolean;
  readonly fillers?: boolean;
}

/** The column at the end of `path`. An array with no subscript is all its bytes, as text. */
export function columnAt(path: readonly PathStep[]): Column {
  const last = path.at(-1);
  if (!last) throw new RangeError('a path has at least one step');
  const field = last.field.occurs && !last.subscript ? wholeArray(last.field) : last.field;
  let offset = field.offset;
  for (const step of path) {
    offset += ((step.subscript ?? 1) - 1) * (step.field.occurs?.strideBytes ?? 0);
  }
  const name = path
    .map((step) => step.field.name + (step.subscript ? `[${step.subscript}]` : ''))
    .join('.');
  return { name, path, field, offset, sizeBytes: field.sizeBytes };
}

function wholeArray(field: Field): Field {
  const { name, offset } = field;
  return { name, offset, sizeBytes: extentBytes(field), type: { kind: 'text' } };
}

/** A step for each occurrence of the field. */
export function stepsTo(field: Field): PathStep[] {
  if (!field.occurs) return [{ field }];
  return Array.from({ length: field.occurs.max }, (_, index) => ({ field, subscript: index + 1 }));
}

/** Every occurrence of every elementary field, in declared order. */
export function leafColumns(layout: Layout, options: ColumnOptions = {}): Column[] {
  const columns: Column[] = [];
  const visit = (fields: readonly Field[], above: readonly PathStep[]): void => {
    for (const field of fields) {
      if (isRedefinition(field) && !options.redefinitions) continue;
      if (isFiller(field) && !options.fillers) continue;
      for (const step of stepsTo(field)) {
        if ('fields' in field) visit(field.fields, [...above, step]);
        else columns.push(columnAt([...above, step]));
      }
    }
  };
  visit(layout.fields, []);
  return columns;
}

/** The elementary fields, counting each occurrence. An empty group counts as one. */
export function countColumns(fields: readonly Field[]): number {
  return fields.reduce((total, field) => {
    const each = 'fields' in field ? Math.max(countColumns(field.fields), 1) : 1;
    return total + (field.occurs?.max ?? 1) * each;
  }, 0);
}

/** For each named field, itself and the groups around it, outermost first. */
export function* fieldPaths(
  fields: readonly Field[],
  above: readonly Field[] = [],
): Generator<readonly Field[]> {
  for (const field of fields) {
    if (isFiller(field)) continue;
    const path = [...above, field];
    yield path;
    if ('fields' in field) yield* fieldPaths(field.fields, path);
  }
}
