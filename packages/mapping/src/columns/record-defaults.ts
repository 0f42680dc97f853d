import {
  leafColumns,
  RecordCodec,
  type ByteRange,
  type Column,
  type Field,
  type Layout,
  type RecordDraft,
} from '@trailgate/layouts';
import type { Clock } from '../context.ts';
import { mappingFault } from '../faults.ts';
import { copyBytes, covers } from '../ranges.ts';

/** What a target record holds where no move sets it. */
export class RecordDefaults {
  private readonly template: Buffer;
  private readonly required: readonly Column[];
  private readonly stamped: readonly { column: Column; codec: RecordCodec }[];

  constructor(layout: Layout, clock: Clock) {
    const fields = layout.fields.map(withoutRequirement);
    this.template = new RecordCodec({ ...layout, fields }).fromValues({});
    const columns = leafColumns(layout);
    const nowMs = (): number => clock.nowUs() / 1000;
    this.required = columns.filter(({ field }) => field.default?.kind === 'required');
    this.stamped = columns
      .filter(({ field }) => field.default?.kind === 'current')
      .map((column) => ({
        column,
        codec: new RecordCodec({ ...layout, fields: [column.field] }, { nowMs }),
      }));
  }

  start(draft?: RecordDraft): Buffer {
    if (draft) return draft.start(this.template);
    const record = Buffer.allocUnsafe(this.template.length);
    record.set(this.template);
    return record;
  }

  /** Settles what is decided at each insert, for the columns outside `mapped`. */
  finishInsert(record: Buffer, mapped: readonly ByteRange[]): void {
    for (const column of this.required) {
      if (covers(mapped, column)) continue;
      throw mappingFault(
        'it has no default, and the map gives it no value',
        `field ${column.name}`,
      );
    }
    for (const { column, codec } of this.stamped) {
      if (!covers(mapped, column))
        copyBytes(codec.fromValues({}), column.field, record, column.offset);
    }
  }
}

/** A field that an insert must set needs some bytes in the template all the same. */
function withoutRequirement(field: Field): Field {
  if ('fields' in field) return { ...field, fields: field.fields.map(withoutRequirement) };
  return field.default?.kind === 'required' ? { ...field, default: undefined } : field;
}
