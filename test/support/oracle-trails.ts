// Writes trails as GoldenGate does on Windows and UNIX.
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';

export const SAMPLE = '../shared/data/oracle-trail/tr000000000';
export const [BEGIN, MIDDLE, END, WHOLE] = [0, 1, 2, 3];
export const WRITTEN_AT = '2020-01-01T08:00:00Z';

const join = (...parts) => Buffer.concat(parts.flat().map((part) => Buffer.from(part)));
const integer = (sizeBytes) => (value) =>
  Buffer.from(
    BigInt.asUintN(8 * sizeBytes, BigInt(value))
      .toString(16)
      .padStart(2 * sizeBytes, '0'),
    'hex',
  );
const [u16, u32, u64] = [2, 4, 8].map(integer);
const sized = (...parts) => join(u16(join(...parts).length), ...parts);
const julian = (time) => u64(BigInt(Date.parse(time)) * 1000n + 210_866_760_000_000_000n);
export const token = (id, ...body) => join(id, '\0', sized(...body));

function frame(id, ...body) {
  const length = u16(join(...body).length + 8);
  return join(id, '\x01', length, ...body, 'Z\x01', length);
}

export function header(seqno, { sizeBytes = undefined, charset = 0, at = WRITTEN_AT } = {}) {
  const size = sizeBytes ? token('9', u64(sizeBytes)) : join('9', Buffer.of(0xff), sized(u64(0)));
  const trail = [token('0', 'GG\r\nTL\n\r'), token('1', u16(5)), token('3', julian(at))];
  return frame(
    'F',
    token('0', trail, token('8', u32(seqno)), size),
    token('1', token('0', sized('AIX')), token('1', sized(`host${seqno}`))),
    token('2', token('0', u16(7)), token('3', u32(charset))),
    token('3', token('0', sized('EORA')), token('2', u16(12))),
  );
}

/** `table` is a name, or the number of a metadata record. */
export function rawRecord(type, table, data, options = {}) {
  const { part = WHOLE, image = 'A', at = WRITTEN_AT, auditRba = 7, more = [], csn } = options;
  const order = (bytes) => (options.littleEndian ? bytes.reverse() : bytes);
  const head = join(
    `E\x0c\0${image}`,
    order(u16(data.length)),
    Buffer.of(type, 0xff),
    [julian(at), u64(4096), u32(auditRba)].map(order),
    Buffer.of(part, 0x52, 0, 0, 0, 1),
    typeof table === 'number' ? order(u16(table)) : `${table}\0`,
  );
  const tokens = csn ? token('T', token('L', String(csn))) : [];
  return frame('G', token('H', head), token('D', data), tokens, more);
}

export const restart = ({ afterAbend }) => rawRecord(afterAbend ? 150 : 151, '', Buffer.alloc(0));

export class OracleTable {
  /**
   * @param columns by name: `[type, size, { scale, subtype, units, isKey }]`
   * @param index its number in the trail. With none, each record carries its name.
   */
  constructor(name, columns, index = undefined, { littleEndian = false } = {}) {
    Object.assign(this, { name, index, littleEndian });
    this.columns = Object.entries(columns).map(([column, [type, size, more]]) => ({
      ...{ name: column, type, size, scale: 0, subtype: 0, units: [0, 0] },
      ...more,
    }));
  }

  metadata() {
    const columns = this.columns.map(({ name, type, size, subtype, units, scale, isKey }) =>
      sized(
        sized(
          sized(name),
          u16(type),
          [size, size, size, 0, 0, 0, -1].map(u32),
          [1, subtype, ...units, scale].map(u16),
          u32(isKey ? 0x23 : 0x22),
        ),
        sized(Buffer.alloc(14)),
      ),
    );
    const wide = (id, ...body) => join(id, '\x40', u32(join(...body).length), ...body);
    const data = wide('0', token('\x01', u16(1)), wide('\x03', u16(columns.length), columns));
    return rawRecord(170, this.name, data, { auditRba: 0x10000 + this.index });
  }

  /** As DEFGEN writes it. */
  definitions() {
    const lines = this.columns.map(({ name, type, size, scale, units, isKey, subtype }, index) =>
      [name, type, size, 100 * index, scale, 0, 1, 0, size, size, size, ...units, 0, 0, 1, 0]
        .concat(Number(!!isKey), subtype)
        .join(' '),
    );
    const sizes = `Record length: ${100 * lines.length}\nSyskey: 0\nColumns: ${lines.length}`;
    return `Definition for table ${this.name}\n${sizes}\n${lines.join('\n')}\nEnd of definition\n`;
  }

  /** A binary number is given in its units, and a Buffer stands as it is. */
  image(values) {
    const word = (value) => (this.littleEndian ? u16(value).reverse() : u16(value));
    const counted = (bytes) => join(word(bytes.length), bytes);
    return join(
      this.columns.flatMap(({ name, type }, index) => {
        const value = values[name];
        if (value === undefined) return [];
        if (value === null) return [word(index), counted(join(u16(-1), u16(0)))];
        const bytes = type === 134 ? u64(value) : Buffer.from(value);
        return [word(index), counted(join(u16(0), type === 64 ? counted(bytes) : bytes))];
      }),
    );
  }

  record(type, data, options = {}) {
    const { littleEndian } = this;
    return rawRecord(type, this.index ?? this.name, data, { littleEndian, ...options });
  }

  insert(values, options = {}) {
    return this.record(5, this.image(values), options);
  }

  delete(values, options = {}) {
    return this.record(3, this.image(values), { image: 'B', ...options });
  }

  update(values, options = {}) {
    return this.record(15, this.image(values), options);
  }

  updateKey(key, values, options = {}) {
    return this.record(115, join(sized(this.image(key)), this.image(values)), options);
  }

  unifiedUpdate(before, after, options = {}) {
    const old = this.image(before);
    return this.record(134, join(u32(old.length), old, this.image(after)), options);
  }
}

export const ACCOUNT_COLUMNS = {
  ID: [134, 8, { isKey: true, subtype: 3 }],
  BALANCE: [134, 8, { scale: 2, subtype: 3 }],
  OWNER: [64, 8],
};
export const ACCOUNTS = new OracleTable('BANK.ACCT', ACCOUNT_COLUMNS, 1);
export const account = (ID, BALANCE = 0, OWNER = 'X') => ({ ID, BALANCE, OWNER });

/** Writes the parts as one file, and gives the RBA of each. */
export function writeTrailFile(path, ...parts) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, join(parts));
  return parts.map((_, index) => join(parts.slice(0, index)).length);
}
