import {
  MISSING_START,
  NULL_START,
  setSpellingStart,
  spellingEnd,
  tableName,
  type FileName,
  type Layout,
} from '@trailgate/layouts';
import { Fault } from '@trailgate/diagnostics';
import type { RecordDefinition } from '@trailgate/trail-format';
import { layoutOf, type LoggedColumn } from './definitions.ts';

const [NULL, UNCHANGED, TEXT] = [0x6e, 0x75, 0x74];
const IDENTITY_FULL = 0x66;

/** What a Relation message of pgoutput says. */
export interface LoggedTable {
  readonly oid: number;
  readonly name: FileName;
  readonly columns: readonly LoggedColumn[];
}

/** `at` is just past the message's type. */
export function readLoggedTable(bytes: Buffer, at: number): LoggedTable {
  const skip = (sizeBytes: number): number => (at += sizeBytes) - sizeBytes;
  const text = (): string => bytes.toString('utf8', skip(bytes.indexOf(0, at) + 1 - at), at - 1);
  const oid = bytes.readUInt32BE(skip(4));
  const name = tableName(text(), text());
  // Under FULL, every column is flagged.
  const isIndexed = bytes[skip(1)] !== IDENTITY_FULL;
  const columns = Array.from({ length: bytes.readUInt16BE(skip(2)) }, () => ({
    isKey: (bytes.readUInt8(skip(1)) & 1) === 1 && isIndexed,
    name: text(),
    typeOid: bytes.readUInt32BE(skip(4)),
    typeModifier: bytes.readInt32BE(skip(4)),
  }));
  return { oid, name, columns };
}

/** A table as the log last described it: makes rows of its tuples. */
export class Relation {
  readonly layout: Layout;
  /** Whether the row that was made last lacks a column. */
  isPartial = false;
  private readonly offsets: readonly number[];
  private readonly keyBytes: number;

  constructor(readonly definition: RecordDefinition) {
    this.layout = layoutOf(definition);
    this.offsets = this.layout.fields.map(({ offset }) => offset);
    this.keyBytes = definition.key?.sizeBytes ?? 0;
  }

  /** Where the tuple that starts at `at` stops. */
  endOfTuple(bytes: Buffer, at: number): number {
    at += 2;
    for (let count = this.offsets.length; count > 0; count--) {
      at += bytes[at] === TEXT ? 5 + bytes.readUInt32BE(at + 1) : 1;
    }
    return at;
  }

  /**
   * The tuple becomes the row's tail as it is, since each value in it comes after its length.
   * @param isKeyOnly the tuple has NULL in place of each column outside the key
   */
  rowOf(bytes: Buffer, start: number, end: number, isKeyOnly = false): Buffer {
    const headBytes = this.layout.sizeBytes;
    const row = Buffer.allocUnsafe(headBytes + end - start - 2);
    bytes.copy(row, headBytes, start + 2, end);
    let at = headBytes;
    this.isPartial = false;
    for (const offset of this.offsets) {
      const kind = row[at++];
      let spelling = kind === NULL ? NULL_START : MISSING_START;
      if (kind === TEXT) {
        spelling = at + 4;
        at = spellingEnd(row, spelling);
      } else if (kind !== NULL && kind !== UNCHANGED) {
        throw this.misfit();
      }
      if (isKeyOnly && offset >= this.keyBytes) spelling = MISSING_START;
      if (spelling === MISSING_START) this.isPartial = true;
      setSpellingStart(row, offset, spelling);
    }
    if (at !== row.length) throw this.misfit();
    return row;
  }

  private misfit(): Fault {
    return protocolFault(`a row that does not fit the columns of ${this.definition.name}`);
  }
}

export function protocolFault(what: string): Fault {
  return new Fault('bad-message', `the server has sent ${what}`, {
    remedy: 'Check that SOURCEDB leads to PostgreSQL itself, with no pooler on the way.',
  });
}
