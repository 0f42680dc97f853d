// FORMATASCII, SQLLOADER: each column at a fixed place, after a letter that says if it has a value.
import { Fault } from '@trailgate/diagnostics';
import {
  isNullable,
  LENGTH_WORD_BYTES,
  NULL_INDICATOR_BYTES,
  textToBytes,
} from '@trailgate/layouts';
import { decodeSyskey } from '@trailgate/nsk-emulator';
import type { AsciiOptions, Row, Style } from './ascii.ts';
import { cellReader, hasRawBytes, UNPRINTABLE_WORD, type Cell } from './cells.ts';
import { flatColumns, requireLayout, watchLength, type FlatColumn } from './columns.ts';
import type { Surroundings, Table } from './format.ts';

const [VALUE, NULL, MISSING] = ['N', 'Y', 'M'];
const SYSKEY_WIDTH = 19;
const FLOAT_WIDTH = 25;

export function fixedStyle(options: AsciiOptions, surroundings: Surroundings): Style {
  const newline = options.BCPRECORDLIMITER ? '\r\n' : '\n';
  const extraColumns = NULL.repeat(options.EXTRACOLS?.value ?? 0);

  function compile(table: Table): Row {
    const layout = requireLayout(table, 'FORMATASCII');
    const watch = watchLength(table, layout, surroundings);
    const columns = flatColumns(table, layout).map((flat) => ({
      name: flat.name,
      width: widthOf(flat),
      read: cellReader(table, flat, surroundings),
    }));
    const hasSyskey = table.hasSyskey && !options.NOSYSKEY;
    const all = [...(hasSyskey ? [{ name: 'SYSKEY', width: SYSKEY_WIDTH }] : []), ...columns];
    const widths = all.map(({ name, width }) => `${name} ${width}`).join(', ');
    surroundings.print(`The widths of ${table.name} for SQL*Loader, each after a flag: ${widths}`);
    return {
      names: '',
      fields(record, present, syskey) {
        watch(record);
        const key = syskey && String(decodeSyskey(syskey));
        let fields = hasSyskey ? fitted(key, SYSKEY_WIDTH, table, 'SYSKEY') : '';
        for (const { name, width, read } of columns) {
          fields += fitted(read(record, present), width, table, name);
        }
        return fields + extraColumns;
      },
    };
  }

  return { field: (text) => text, line: (fields) => fields + newline, compile };
}

/** In bytes. A number has room for a sign, a point, and a zero before that. */
function widthOf({ type, name, column: { field, sizeBytes } }: FlatColumn): number {
  const valueBytes = sizeBytes - (isNullable(field) ? NULL_INDICATOR_BYTES : 0);
  const ofNumber = (digits: number, scale: number): number =>
    1 + (scale > 0 ? Math.max(digits, scale + 1) + 1 : digits - scale);
  switch (type.kind) {
    case 'display':
      return ofNumber(type.digits, type.scale);
    case 'packed':
      return ofNumber(2 * valueBytes - 1, type.scale);
    case 'binary':
      return ofNumber(String(2n ** BigInt(8 * valueBytes)).length, type.scale);
    case 'float':
      return FLOAT_WIDTH;
    case 'varchar':
      return valueBytes - LENGTH_WORD_BYTES;
    case 'text':
    case 'datetime':
    case 'interval':
      return valueBytes;
    case 'unbounded':
      throw new Fault('unbounded', `SQLLOADER needs a width for ${name}, which has no bound`, {
        remedy: 'Leave SQLLOADER out, or map the row to a record with TARGETDEF.',
      });
  }
}

function fitted(cell: Cell, width: number, table: Table, column: string): string {
  if (cell === null || cell === undefined)
    return (cell === null ? NULL : MISSING) + ' '.repeat(width);
  const sizeBytes = hasRawBytes(cell) ? textToBytes(cell).length : Buffer.byteLength(cell);
  if (sizeBytes <= width) return VALUE + cell + ' '.repeat(width - sizeBytes);
  if (cell === UNPRINTABLE_WORD) return VALUE + '?'.padEnd(width);
  throw new Fault('too-wide', `${cell} does not fit in ${width} bytes`, {
    place: `${table.name} ${column}`,
    remedy: 'Give REPLACEBADNUM or REPLACEBADCHAR a shorter value.',
  });
}
