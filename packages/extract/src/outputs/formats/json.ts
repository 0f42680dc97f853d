// FORMATJSON: a line for each change, in the envelope of Debezium's change events.
import { hasTail, isTableName, leafColumns, nameParts, RecordCodec } from '@trailgate/layouts';
import { endOf, overlaps, tokensOf, within } from '@trailgate/mapping';
import { decodeSyskey } from '@trailgate/nsk-emulator';
import type { Change } from '@trailgate/trail-format';
import { shareOf, type Present } from './columns.ts';
import { hexOf, nameOf, perTable } from './format.ts';
import type { Format, Occasion, Surroundings, Table } from './format.ts';

/** Who makes the events. */
export interface Producer {
  readonly version: string;
  readonly group: string;
  readonly nowMs: () => number;
}

type Printer = (record: Buffer, present: Present) => string;

const OPS = { insert: 'c', update: 'u', delete: 'd' };

export function jsonFormat(
  producer: Producer,
  surroundings: Pick<Surroundings, 'tableOf'>,
): Format {
  const tables = perTable(surroundings, (table) => ({
    source: sourceOf(table, producer),
    row: rowPrinter(table),
  }));

  function event(op: string, images: string, source: string, occasion: Occasion): string {
    const { id, committedAtUs, commit } = occasion.transaction;
    const when = `"ts_ms":${Math.floor(committedAtUs / 1000)},"ts_us":${committedAtUs}`;
    const where = `"txId":${id},"seqno":${commit.seqno},"rba":${commit.rba}`;
    const about = `${source},"snapshot":"${occasion.isLoad}",${when},${where}`;
    return `{"op":"${op}",${images},"source":{${about}},"ts_ms":${producer.nowMs()}}\n`;
  }

  return {
    change(occasion, change) {
      const { op, image, before, present, syskey } = change;
      const { source, row } = tables(change.definition);
      // Under IGNOREUPDATEAFTERS, nothing is present.
      const own = present?.length === 0 && op === 'update' ? 'null' : row(image, present, syskey);
      const images =
        op === 'delete'
          ? `"before":${own},"after":null`
          : `"before":${before ? row(before, undefined, syskey) : 'null'},"after":${own}`;
      const letter = occasion.isLoad && op === 'insert' ? 'r' : OPS[op];
      return event(letter, images, source + particularsOf(change), occasion);
    },
    truncate: (occasion, definition) =>
      event('t', '"before":null,"after":null', tables(definition).source, occasion),
  };
}

/** The members of `source` that all the events of a table share. */
function sourceOf(table: Table, { version, group }: Producer): string {
  const { node, volume, subvolume, file } = nameParts(table.name);
  const isGuardian = volume.startsWith('$') && file !== '';
  const isTable = isTableName(table.name);
  return JSON.stringify({
    version,
    connector: 'trailgate',
    name: group,
    db: node ?? null,
    schema: isGuardian ? `${volume}.${subvolume}` : isTable ? subvolume : null,
    table: nameOf(table, isGuardian || isTable),
    file: table.name,
  }).slice(1, -1);
}

function particularsOf({ present, tokens }: Change): string {
  const compressed = present ? ',"compressed":true' : '';
  if (!tokens) return compressed;
  return `${compressed},"tokens":${JSON.stringify(Object.fromEntries(tokensOf(tokens)))}`;
}

function rowPrinter(table: Table): (record: Buffer, present: Present, syskey?: Buffer) => string {
  const print = fieldsPrinter(table);
  const isTaken = table.layout?.fields.some(({ name }) => name.toUpperCase() === 'SYSKEY');
  const label = isTaken ? '_SYSKEY' : 'SYSKEY';
  return (record, present, syskey) => {
    const fields = print(record, present);
    if (!syskey) return fields;
    return `{"${label}":"${decodeSyskey(syskey)}"${fields === '{}' ? '' : ','}${fields.slice(1)}`;
  };
}

/** What the layout cannot show is shown as bytes. */
function fieldsPrinter({ layout }: Table): Printer {
  if (!layout) return bytesToJson;
  const codec = new RecordCodec(layout);
  if (hasTail(layout)) return (record) => codec.toJson(record);
  const columns = leafColumns(layout);
  return (record, present) => {
    if (present && columns.some((column) => shareOf(column, record, present) === 'some')) {
      return bytesToJson(record, present);
    }
    const fields = present
      ? codec.partToJson(record, (offset, sizeBytes) =>
          present.some((range) => overlaps(range, { offset, sizeBytes })),
        )
      : codec.toJson(record);
    if (record.length <= layout.sizeBytes) return fields;
    const whole = [{ offset: 0, sizeBytes: record.length }];
    const rest = bytesToJson(record, within(present ?? whole, layout.sizeBytes, record.length));
    return fields === '{}' ? rest : `${fields.slice(0, -1)},${rest.slice(1)}`;
  };
}

function bytesToJson(record: Buffer, present: Present): string {
  if (!present) return `{"_hex":"${hexOf(record)}"}`;
  const _ranges = present.map((range) => ({
    offset: range.offset,
    hex: hexOf(record.subarray(range.offset, endOf(range))),
  }));
  return JSON.stringify({ _ranges });
}
