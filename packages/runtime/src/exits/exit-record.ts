// The records that an exit is handed. Their state is in `#` fields, as an exit is not bound by types.
import {
  Decimal,
  formatField,
  formatValue,
  Invalid,
  nameParts,
  patchedRow,
  presentIn,
  RecordDraft,
  SPACE,
  spellingOf,
  typeOf,
  type ByteRange,
  type FieldInput,
  type FieldValue,
} from '@trailgate/layouts';
import { covers, endOf, joinRanges, overlaps } from '@trailgate/mapping';
import { decodeSyskey, encodeSyskey } from '@trailgate/nsk-emulator';
import { TAG } from '@trailgate/trail-format';
import type * as api from './api.ts';
import { compressedForm, fromCompressedForm } from './compressed-form.ts';
import { changeable, holds, isolated, type Draft } from './draft.ts';
import { ExitDecimal } from './exit-decimal.ts';
import type { ExitColumn } from './exit-file.ts';
import { FunctionError, refusingAs } from './function-error.ts';

type ColumnId = string | number;

const IO_TYPE = { compressedEnscribe: 11, compressedSql: 15, keyUpdate: 115 } as const;
const NAME_PART_CHARACTERS = 8;

export class ExitRecord implements api.ExitRecord {
  readonly #draft: Draft;

  constructor(draft: Draft) {
    this.#draft = draft;
    // So that `record.AMOUNT = 5` throws, where it would do nothing.
    Object.freeze(this);
  }

  get fileName(): string {
    return this.#draft.file.definition.name;
  }

  get internalFileName(): string {
    const { volume, subvolume, file } = nameParts(this.fileName);
    return [volume, subvolume, file].map((part) => part.padEnd(NAME_PART_CHARACTERS)).join('');
  }

  get fopenNum(): number {
    return this.#draft.file.openNumber;
  }

  get recordType(): 'SQL' | 'ENS' {
    return this.#draft.file.isTable ? 'SQL' : 'ENS';
  }

  get ioType(): api.ExitRecord['ioType'] {
    const { op, present, movesKey, file } = this.#draft;
    if (op !== 'update' || !(movesKey || present)) return TAG[op];
    if (movesKey) return IO_TYPE.keyUpdate;
    return file.isTable ? IO_TYPE.compressedSql : IO_TYPE.compressedEnscribe;
  }

  get bytes(): Uint8Array {
    return plain(this.#draft.image);
  }

  get recordLength(): number | undefined {
    return this.#draft.file.layout?.sizeBytes;
  }

  get syskey(): bigint | undefined {
    const { syskey } = this.#draft;
    return syskey && decodeSyskey(syskey);
  }

  get syskeyLength(): number {
    return this.#draft.syskey?.length ?? 0;
  }

  get altkeyInfo(): api.ExitRecord['altkeyInfo'] {
    return (this.#draft.file.local?.alternateKeys ?? []).flatMap(({ name, ranges }) =>
      ranges.map(({ offset, sizeBytes }) => ({ keytag: name, keyoff: offset, keylen: sizeBytes })),
    );
  }

  get columnNames(): readonly string[] {
    return this.#draft.file.columnNames;
  }

  getColumnIndex(name: string): number {
    const index = this.columnNames.indexOf(this.#draft.file.column(name).name);
    if (index >= 0) return index;
    throw new FunctionError(
      'INVALID_COLUMN',
      `${name} is a group or redefinition: it has no index.`,
    );
  }

  has(id: ColumnId): boolean {
    const { file, image, present } = this.#draft;
    const column = file.column(id);
    if (file.rowLayout) return spellingOf(image, column) !== undefined;
    return present
      ? present.some((range) => overlaps(range, column))
      : column.offset < image.length;
  }

  get(id: ColumnId): string | null | undefined {
    return this.#read(id, (value, { field }) => formatField(field, value));
  }

  getDecimal(id: ColumnId): ExitDecimal | null | undefined {
    return this.#read(id, (value) => {
      const exact = value instanceof Decimal ? value : ExitDecimal.exact(formatValue(value).trim());
      return new ExitDecimal(exact);
    });
  }

  getBytes(id: ColumnId): Uint8Array | undefined {
    const { file, image } = this.#draft;
    const column = file.column(id);
    if (file.rowLayout) {
      const spelling = spellingOf(image, column);
      return spelling ? plain(spelling) : undefined;
    }
    return this.#isReadable(id) ? this.bytes.subarray(column.offset, endOf(column)) : undefined;
  }

  /** Were part of a column to pass for none of it, that part would go by unmasked. */
  #isReadable(id: ColumnId): boolean {
    const { file, present } = this.#draft;
    const column = file.column(id);
    if (!this.has(id)) return false;
    if (!present || covers(present, column)) return true;
    const problem = `The compressed record holds only part of ${column.name}.`;
    const remedy = 'Set it without reading it, or turn AUDITCOMPRESS off for the source.';
    throw new FunctionError('INVALID_COLUMN', `${problem} ${remedy}`);
  }

  #read<T>(id: ColumnId, as: (value: FieldValue, column: ExitColumn) => T): T | null | undefined {
    const column = this.#draft.file.column(id);
    const value = this.#isReadable(id) ? column.read(this.#draft.image) : undefined;
    if (value === null || value === undefined) return value;
    if (!(value instanceof Invalid)) return as(value, column);
    const problem = `${column.name} holds X'${value.hex}', which is no value of its type.`;
    throw new FunctionError('INVALID_COLUMN', `${problem} getBytes reads it as it is.`);
  }
}

export class RecordBuffer extends ExitRecord implements api.RecordBuffer {
  readonly #draft: Draft;

  constructor(draft: Draft) {
    super(draft);
    this.#draft = draft;
  }

  override get bytes(): Uint8Array {
    return super.bytes;
  }

  override set bytes(bytes: Uint8Array) {
    asBytes(this.#draft).image = copyOf(bytes);
  }

  override get syskey(): bigint | undefined {
    return super.syskey;
  }

  override set syskey(syskey: bigint | undefined) {
    changeable(this.#draft).syskey =
      syskey === undefined ? undefined : refusingAs('INVALID_PARAM', () => encodeSyskey(syskey));
  }

  set(id: ColumnId, value: unknown): void {
    const draft = changeable(this.#draft);
    const column = draft.file.column(id);
    const { rowLayout } = draft.file;
    if (rowLayout) {
      const change = new RecordDraft();
      const head = change.start(Buffer.alloc(rowLayout.sizeBytes));
      refusingAs('INVALID_PARAM', () => column.write(head, inputOf(value, column)));
      draft.image = isolated(patchedRow(rowLayout, draft.image, change.finish()));
      draft.present &&= presentIn(rowLayout, draft.image);
      return;
    }
    const image = this.#reaching(column);
    refusingAs('INVALID_PARAM', () => column.write(image, inputOf(value, column)));
    draft.image = image;
    draft.present &&= joinRanges([...draft.present, column]);
  }

  reset(): void {
    const draft = changeable(this.#draft);
    draft.image = isolated(draft.file.defaults);
    draft.present &&= [];
  }

  compress(ids?: readonly ColumnId[]): Uint8Array {
    const draft = asBytes(this.#draft);
    const kept = ids?.map((id) => draft.file.column(id));
    if (kept) draft.present = joinRanges(kept.filter((column) => holds(draft, column)));
    return plain(compressedForm(draft));
  }

  decompress(compressed: Uint8Array): void {
    const draft = asBytes(this.#draft);
    const { image, present = [] } = fromCompressedForm(draft.file, copyOf(compressed));
    draft.image = image;
    draft.present = covers(present, { offset: 0, sizeBytes: image.length }) ? undefined : present;
  }

  /** A short record grows as far as it must: by spaces in the text that it ends in, then defaults. */
  #reaching(range: ByteRange): Buffer {
    const { image, file } = this.#draft;
    if (endOf(range) <= image.length) return image;
    const grown = isolated(file.defaults.subarray(0, endOf(range)));
    const cut = file.columns.find(
      (each) => each.offset < image.length && endOf(each) > image.length,
    );
    if (cut && typeOf(cut.field).kind === 'text') {
      grown.fill(SPACE, image.length, Math.min(endOf(cut), grown.length));
    }
    grown.set(image);
    return grown;
  }
}

/** The draft, for an exit to rework as a run of bytes. */
function asBytes(draft: Draft): Draft {
  if (!draft.file.rowLayout) return changeable(draft);
  const problem =
    'A row of PostgreSQL has no fixed places. Change it a column at a time, with set.';
  throw new FunctionError('INVALID_CONTEXT', problem);
}

/** The same bytes, as the type that is promised: a Buffer's `slice` would make no copy. */
function plain({ buffer, byteOffset, length }: Buffer): Uint8Array {
  return new Uint8Array(buffer, byteOffset, length);
}

function copyOf(bytes: unknown): Buffer {
  if (bytes instanceof Uint8Array) return isolated(bytes);
  throw new FunctionError('INVALID_PARAM', 'The bytes of a record must be a Uint8Array.');
}

function inputOf(value: unknown, { field }: ExitColumn): FieldInput | null {
  if (value === null || typeof value === 'string') return value;
  if (value instanceof Uint8Array) return isolated(value);
  const type = typeOf(field);
  const kind = type.kind === 'unbounded' ? type.form : type.kind;
  const isFloat = typeof value === 'number' && ['float', 'real', 'double'].includes(kind);
  return isFloat ? value : ExitDecimal.exact(value);
}
