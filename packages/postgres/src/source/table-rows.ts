import { NULL_START, setSpellingStart, type Layout } from '@trailgate/layouts';
import type { RecordDefinition } from '@trailgate/trail-format';
import type { ListedTable } from '../catalog.ts';
import type { Connection } from '../connection.ts';
import { quoteName } from '../quoting.ts';
import { CopyStream, FRAME_LENGTH_BYTES } from './copy-stream.ts';
import { layoutOf } from './definitions.ts';

const WAIT_MS = 1000;
const LENGTH_BYTES = 4;
const [TAB, BACKSLASH, NULL_LETTER] = [0x09, 0x5c, 0x4e];
/** What COPY TO means by each letter after a backslash. Any other character stands for itself. */
const UNESCAPED = Uint8Array.from({ length: 256 }, (_, byte) => {
  const index = 'btnvfr'.indexOf(String.fromCharCode(byte));
  return index < 0 ? byte : 0x08 + index;
});

/**
 * The rows of a table, as its changes would bring them, in runs of about a megabyte. The connection
 * is of no further use if they are not read to their end.
 */
export async function* tableRows(
  connection: Connection,
  table: ListedTable,
  definition: RecordDefinition,
  limit?: number,
): AsyncGenerator<Buffer[]> {
  const layout = layoutOf(definition);
  const columns = layout.fields.map(({ name }) => quoteName(name)).join(', ');
  const query = `SELECT ${columns} FROM ${ownRowsOf(table)} LIMIT ${limit ?? 'ALL'}`;
  const stream = new CopyStream(connection, `COPY (${query}) TO STDOUT`);
  for (let run; (run = await stream.next(WAIT_MS));) {
    const rows: Buffer[] = [];
    // Each message is one line.
    for (let at = 0; at < run.length;) {
      const start = at + FRAME_LENGTH_BYTES;
      at = start + run.readUInt32BE(at);
      rows.push(rowOf(layout, run, start, at - 1));
    }
    yield rows;
  }
}

/** With its partitions, and without the tables that inherit from it. */
export function ownRowsOf({ kind, schema, table }: ListedTable): string {
  return `${kind === 'partitioned' ? '' : 'ONLY '}${quoteName(schema, table)}`;
}

function rowOf({ fields, sizeBytes }: Layout, line: Buffer, at: number, end: number): Buffer {
  const row = Buffer.allocUnsafe(sizeBytes + fields.length * LENGTH_BYTES + end - at);
  let length = sizeBytes;
  for (const field of fields) {
    if (line[at] === BACKSLASH && line[at + 1] === NULL_LETTER) {
      setSpellingStart(row, field.offset, NULL_START);
      at += 3;
      continue;
    }
    const start = (length += LENGTH_BYTES);
    for (let byte; at < end && (byte = line[at++] ?? TAB) !== TAB;) {
      row[length++] = byte === BACKSLASH ? (UNESCAPED[line[at++] ?? 0] ?? 0) : byte;
    }
    row.writeUInt32BE(length - start, start - LENGTH_BYTES);
    setSpellingStart(row, field.offset, start);
  }
  return row.subarray(0, length);
}
