import {
  compileWriter,
  formatValue,
  leafColumns,
  RecordDraft,
  rowDefinition,
  spellingOf,
  type FieldInput,
} from '@trailgate/layouts';
import type { SqlValue } from '@trailgate/postgres';

/** Spells single values as a column of that type takes them. It throws a Fault for one that it would alter. */
export type Speller = (value: FieldInput | null, isPadded?: boolean) => SqlValue;

const draft = new RecordDraft();

export function spellerOf(name: string, sqlType: string): Speller {
  const { layout } = rowDefinition(name, [{ name, sqlType, isKey: false }]);
  const [write] = leafColumns(layout).map(compileWriter);
  const empty = Buffer.alloc(layout.sizeBytes);
  return (value, isPadded) => {
    const isText = typeof value === 'string' || Buffer.isBuffer(value);
    // As the default map does, or no key that it has stored would be found.
    const trims = isPadded && isText && sqlType !== 'bytea';
    write?.(draft.start(empty), trims ? formatValue(value).replace(/ +$/, '') : value);
    return spellingOf(draft.finish(), { offset: 0 })?.toString() ?? null;
  };
}
