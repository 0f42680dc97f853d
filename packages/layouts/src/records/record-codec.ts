import { Fault } from '@trailgate/diagnostics';
import type { ByteRange, Field, Layout } from '../layout.ts';
import { hasTail, MISSING_START, RecordDraft, spellingStart } from '../rows/tail.ts';
import { describeType, isNullable, typeOf } from '../storage/field-types.ts';
import { quote } from '../storage/storage.ts';
import { cutTimestamp } from '../values/datetime.ts';
import { Decimal } from '../values/decimal.ts';
import { Invalid } from '../values/field-value.ts';
import { asBuffer, SPACE } from '../values/text.ts';
import { compileWriter } from '../fields/access.ts';
import { leafColumns, type Column } from '../fields/columns.ts';
import { defaultRecord } from './defaults.ts';
import { checkCount, isObject, JsonInput } from './json-input.ts';
import { compileJsonPrinter, type IsKnown } from './json-output.ts';
import { compileMembers, occurrencesInUse, type Group, type Member } from './members.ts';
import { RecordKey } from './record-key.ts';

export interface RecordCodecOptions {
  /** Redefinitions to show and check in place of the fields that they redefine. */
  readonly redefines?: string | readonly string[];
  /** The clock for fields whose default is the current time. */
  readonly nowMs?: () => number;
}

/** Whole records of one layout, to JSON and back. Make one for a layout, and keep it. */
export class RecordCodec {
  private readonly root: Group;
  private readonly counted: readonly Member[];
  private readonly defaults: Buffer;
  private readonly decidedAtInsert: readonly Member[];
  /** Each occurrence of the fields whose default is the current time. */
  private readonly stamped: readonly Column[];
  private readonly print: ReturnType<typeof compileJsonPrinter>;
  private readonly nowMs: () => number;
  private readonly keys = new Map<string, RecordKey>();

  constructor(
    readonly layout: Layout,
    { redefines = [], nowMs = Date.now }: RecordCodecOptions = {},
  ) {
    this.root = compileMembers(layout, [redefines].flat());
    this.print = compileJsonPrinter(this.root);
    this.nowMs = nowMs;
    const members = shownMembers(this.root);
    this.counted = members.filter((member) => member.counter);
    this.decidedAtInsert = members.filter(
      ({ field }) => field.default?.kind === 'current' || field.default?.kind === 'required',
    );
    const hasStamps = members.some(isStamped);
    this.stamped = hasStamps ? leafColumns(layout, { redefinitions: true }).filter(isStamped) : [];
    this.defaults = defaultRecord(layout);
    for (const { field, counter } of this.counted) {
      if (!counter || counter.read(this.defaults) !== undefined) continue;
      compileWriter(counter.column)(this.defaults, Decimal.of(field.occurs?.min ?? 0));
    }
  }

  /** One compact line. Missing columns, and fields past the end of a short record, are left out. */
  toJson(bytes: Uint8Array): string {
    const record = asBuffer(bytes);
    if (!hasTail(this.layout)) return this.print(record, 0);
    return this.print(record, 0, (offset) => spellingStart(record, { offset }) !== MISSING_START);
  }

  /** The same for a record of which only some fields are known. The others are left out. */
  partToJson(bytes: Uint8Array, isKnown: IsKnown): string {
    return this.print(asBuffer(bytes), 0, isKnown);
  }

  /** A new record from parsed JSON. What `values` leaves out comes from `base`, or by default. */
  fromValues(values: unknown, base?: Uint8Array): Buffer {
    if (hasTail(this.layout)) {
      const draft = new RecordDraft();
      new JsonInput(draft.start(base ? asBuffer(base) : this.defaults), []).write(
        this.root,
        values,
      );
      return draft.finish();
    }
    const record = base ? this.widen(base) : this.startRecord(values);
    const input = new JsonInput(record, this.counted);
    input.write(this.root, values);
    // A record of variable length grows only as far as the change needs.
    return base ? record.subarray(0, Math.max(base.length, input.reachBytes)) : record;
  }

  /** Throws a Fault for the first field that holds no value of its type. */
  check(bytes: Uint8Array): void {
    const record = asBuffer(bytes);
    this.refuseLong(record);
    for (const { field, counter } of this.counted) if (counter) checkCount(field, counter, record);
    const bad = findOccurrence(this.root, record, 0, ({ field, accessor }, at) => {
      if (isPlainText(field)) return false;
      const value = accessor.read(record, at);
      return value === undefined || value instanceof Invalid;
    });
    if (!bad) return;
    const { field, at, name } = bad;
    if (at + field.sizeBytes > record.length) throw endsTooSoon(record, name);
    const held = new Invalid(record.subarray(at, at + field.sizeBytes));
    const problem = `${quote(held.bytes)} (hex ${held.hex.slice(0, 80)}) is not a valid`;
    throw new Fault('invalid-field', `${problem} ${describeType(field)}`, {
      place: `field ${name}`,
    });
  }

  /** The bytes of a key, from the values of all its fields and no others. */
  keyFrom(values: unknown, key: ByteRange): Buffer {
    return this.key(key).fromValues(values);
  }

  /** `ACCT-ID=1, TYPE-CODE=01`, for messages. */
  describeKey(keyBytes: Uint8Array, key: ByteRange): string {
    return this.key(key).describe(asBuffer(keyBytes));
  }

  /** The same for the key of a whole record, which the values of an unbounded key lie in. */
  describeKeyOf(record: Buffer, key: ByteRange): string {
    const end = hasTail(this.layout) ? record.length : key.offset + key.sizeBytes;
    return this.describeKey(record.subarray(key.offset, end), key);
  }

  /** Gives a line back the trailing spaces that were trimmed from it. */
  padShort(bytes: Uint8Array): Buffer {
    const line = asBuffer(bytes);
    this.refuseLong(line);
    if (line.length === this.layout.sizeBytes) return line;
    // Spaces in a binary field would pass for a number that nobody wrote.
    const cut = findOccurrence(this.root, line, 0, ({ field }, at) => {
      const { kind } = typeOf(field);
      return (kind === 'binary' || kind === 'float') && at + field.sizeBytes > line.length;
    });
    if (cut) throw endsTooSoon(line, cut.name);
    const record = Buffer.alloc(this.layout.sizeBytes, SPACE);
    record.set(line);
    return record;
  }

  private startRecord(values: unknown): Buffer {
    const record = Buffer.from(this.defaults);
    for (const { field, accessor } of this.decidedAtInsert) {
      const type = typeOf(field);
      if (field.default?.kind === 'current' && type.kind === 'datetime') {
        const now = new Date(this.nowMs()).toISOString().slice(0, -1);
        for (const { offset } of this.stamped.filter((each) => each.field === field))
          accessor.write(record, offset, cutTimestamp(now, type));
      } else if (isObject(values) && !hasField(values, field.name)) {
        throw new Fault('no-default', 'it has no default, so it needs a value', {
          place: `field ${field.name}`,
        });
      }
    }
    return record;
  }

  /** A copy of `base` that is long enough for every field, unless that would complete a value. */
  private widen(base: Uint8Array): Buffer {
    if (base.length >= this.layout.sizeBytes) return Buffer.from(base);
    const short = asBuffer(base);
    const record = Buffer.from(this.defaults);
    findOccurrence(this.root, short, 0, ({ field, accessor }, at) => {
      if (at >= short.length || at + field.sizeBytes <= short.length) return false;
      if (accessor.read(short, at) instanceof Invalid) throw endsTooSoon(short, field.name);
      record.fill(SPACE, at, at + field.sizeBytes);
      return true;
    });
    record.set(short);
    return record;
  }

  private refuseLong({ length }: Buffer): void {
    const { name, sizeBytes } = this.layout;
    if (length <= sizeBytes || hasTail(this.layout)) return;
    throw new Fault('long-record', `the record has ${length} bytes, and ${name} has ${sizeBytes}`);
  }

  private key(range: ByteRange): RecordKey {
    const id = `${range.offset}+${range.sizeBytes}`;
    const key = this.keys.get(id) ?? new RecordKey(this.layout, range, this.defaults);
    this.keys.set(id, key);
    return key;
  }
}

function isStamped({ field }: { field: Field }): boolean {
  return field.default?.kind === 'current';
}

function shownMembers(group: Group): Member[] {
  return group.shown.flatMap((member) => [
    member,
    ...(member.group ? shownMembers(member.group) : []),
  ]);
}

/** The first elementary field in use that passes `test`. */
function findOccurrence(
  group: Group,
  record: Buffer,
  shift: number,
  test: (member: Member, at: number) => boolean,
): { field: Field; at: number; name: string } | undefined {
  for (const member of group.shown) {
    const { field } = member;
    const count = occurrencesInUse(member, record);
    for (let index = 0; index < count; index++) {
      const moved = shift + index * (field.occurs?.strideBytes ?? 0);
      const inner = member.group && findOccurrence(member.group, record, moved, test);
      if (member.group ? !inner : !test(member, field.offset + moved)) continue;
      const name = field.occurs ? `${field.name}[${index + 1}]` : field.name;
      if (inner) return { ...inner, name: `${name}.${inner.name}` };
      return { field, at: field.offset + moved, name };
    }
  }
  return undefined;
}

function isPlainText(field: Field): boolean {
  return typeOf(field).kind === 'text' && !isNullable(field);
}

function hasField(values: Record<string, unknown>, name: string): boolean {
  const wanted = name.toUpperCase();
  return Object.keys(values).some(
    (key) => key.toUpperCase() === wanted && values[key] !== undefined,
  );
}

function endsTooSoon(record: Buffer, name: string): Fault {
  const problem = `the record ends after ${record.length} bytes, before the field is complete`;
  return new Fault('short-record', problem, { place: `field ${name}` });
}
