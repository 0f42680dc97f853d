import {
  compileReader,
  formatField,
  hasTail,
  Invalid,
  leafColumns,
  spellingOf,
  type Column,
} from '@trailgate/layouts';
import { covers } from '@trailgate/mapping';
import { decodeSyskey } from '@trailgate/nsk-emulator';
import type { Change } from '@trailgate/trail-format';

const HEX_BYTES_A_LINE = 40;

/** A change for people to read: each field that it holds, and then all of its bytes. */
export function displayChange({ definition, image, present, before, syskey }: Change): string[] {
  const columns = definition.layout ? leafColumns(definition.layout) : [];
  const isRow = !!definition.layout && hasTail(definition.layout);
  const width = columns.reduce((most, { name }) => Math.max(most, name.length), 'SYSKEY'.length);
  const line = (name: string, value: string): string => `  ${name.padEnd(width)} = ${value}`;
  const fields = columns
    .filter((column) => column.offset < image.length && (!present || covers(present, column)))
    .map((column) => {
      // PostgreSQL may have logged only the old key.
      const isKnown = before && !(isRow && spellingOf(before, column) === undefined);
      const [value, old] = [
        displayValue(column, image),
        isKnown ? displayValue(column, before) : undefined,
      ];
      return line(column.name, old === undefined || old === value ? value : `${value}, was ${old}`);
    });
  return [
    ...(syskey ? [line('SYSKEY', String(decodeSyskey(syskey)))] : []),
    ...fields,
    ...(present ?? [{ offset: 0, sizeBytes: image.length }]).flatMap(({ offset, sizeBytes }) =>
      hexLines('Bytes', image.subarray(offset, offset + sizeBytes), offset),
    ),
    ...(before ? hexLines('Before', before, 0) : []),
  ];
}

/** Text is quoted and escaped, so that no value can pass for a line of the display. */
export function displayValue(column: Column, record: Buffer): string {
  const value = compileReader(column)(record);
  if (value === null || value === undefined) return 'NULL';
  if (value instanceof Invalid) return `X'${value.hex}'`;
  const text = formatField(column.field, value);
  return Buffer.isBuffer(value) ? JSON.stringify(text) : text;
}

function hexLines(title: string, bytes: Buffer, offset: number): string[] {
  return Array.from({ length: Math.ceil(bytes.length / HEX_BYTES_A_LINE) }, (_, index) => {
    const start = index * HEX_BYTES_A_LINE;
    const hex = bytes.toString('hex', start, start + HEX_BYTES_A_LINE).toUpperCase();
    return `  ${title.padEnd(6)} ${String(offset + start).padStart(5)}  ${hex}`;
  });
}
