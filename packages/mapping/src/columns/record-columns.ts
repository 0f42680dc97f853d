import {
  bytesToText,
  Decimal,
  keyColumns,
  RECORD_KEY,
  type ByteRange,
  type Column,
} from '@trailgate/layouts';
import type { ColumnReference } from '@trailgate/params';
import type { Clock } from '../context.ts';
import type { Evaluator, SourceColumn, SourceColumns } from '../expressions/scope.ts';
import { badMap } from '../faults.ts';
import { commitTime } from '../functions/environment.ts';
import { covers, endOf } from '../ranges.ts';
import { sideOf } from '../row.ts';
import { asBytes } from '../values/value.ts';
import type { BadData } from './bad-data.ts';
import type { ColumnNames } from './column-names.ts';
import { fold } from './name-matching.ts';
import { StoredColumn } from './stored-column.ts';

export const SYSKEY = 'SYSKEY';
/** The columns that no record stores, but that stay with it. */
export const RECORD_IDENTIFIERS: readonly string[] = [SYSKEY, RECORD_KEY];

export interface SourceRecords {
  readonly file: string;
  /** Nothing if no layout is known. */
  readonly names: ColumnNames | undefined;
  readonly key: ByteRange | undefined;
  /** A queue's records have one as well as a key, and so do rows under a clustering key. */
  readonly hasSyskey: boolean;
  /** KEYCOLS, where they stand in for the key. */
  readonly keyReferences: readonly ColumnReference[] | undefined;
  readonly badData: BadData;
  readonly clock: Clock;
}

/** A column that no record stores. */
export function computedColumn(name: string, evaluate: Evaluator): SourceColumn {
  return { name, value: () => evaluate, bytes: (row) => asBytes(evaluate(row)) };
}

const SYSKEY_COLUMN = computedColumn(
  SYSKEY,
  ({ change: { syskey } }) => syskey && Decimal.of(syskey.readBigInt64BE()),
);

/** Stands in for the columns of a layout that is not known yet: any name may be one. */
export const UNKNOWN_COLUMNS: SourceColumns = {
  require: ({ name }) => ({ ...computedColumn(name, () => undefined), sizeBytes: 1 }),
  key: () => [],
};

/** The columns of a source file: those of its layout, and those that tell of the change. */
export class RecordColumns implements SourceColumns {
  constructor(private readonly records: SourceRecords) {}

  get names(): ColumnNames {
    const { file, names } = this.records;
    if (names) return names;
    throw badMap(`the layout of ${file} is not known`, 'Name it with DEF, or give SOURCEDEFS.');
  }

  require({ name }: ColumnReference): SourceColumn {
    const special = this.records.names?.find(name) ? undefined : this.special(name);
    return special ?? this.stored(this.names.require(name));
  }

  stored(column: Column): StoredColumn {
    return new StoredColumn(column, this.names.layout, this.records.badData);
  }

  /** With `asInitial`, a word is given as its first letter, for a column of one character. */
  special(name: string, asInitial = false): SourceColumn | undefined {
    const { key, hasSyskey, clock } = this.records;
    const word = (text: string): string => (asInitial ? text.charAt(0) : text);
    switch (fold(name)) {
      case SYSKEY:
        return key && !hasSyskey ? undefined : SYSKEY_COLUMN;
      case RECORD_KEY:
        return key && { ...keyAsText(key), name: RECORD_KEY };
      case 'GGS_TRANS_TIMESTAMP':
        return computedColumn(name, (row) => commitTime(row, clock));
      case 'GGS_TRANS_RBA':
        return computedColumn(name, ({ change }) => Decimal.of(change.logged.rba));
      case 'GGS_OP_TYPE':
        return computedColumn(name, ({ change }) => word(change.op.toUpperCase()));
      case 'GGS_BEFORE_AFTER_IND':
        return computedColumn(name, (row) => word(sideOf(row)));
      default:
        return undefined;
    }
  }

  key(): SourceColumn[] {
    const { names, key, keyReferences } = this.records;
    if (keyReferences) return keyReferences.map((reference) => this.require(reference));
    if (!key) return [SYSKEY_COLUMN];
    const columns = names ? keyColumns(names.layout, key) : [];
    return columns.length > 0 ? columns.map((column) => this.stored(column)) : [keyAsText(key)];
  }
}

function keyAsText(key: ByteRange): SourceColumn {
  return computedColumn('the key', ({ image, present }) =>
    present && !covers(present, key)
      ? undefined
      : bytesToText(image.subarray(key.offset, endOf(key))),
  );
}
