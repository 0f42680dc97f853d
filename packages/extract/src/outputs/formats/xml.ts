// FORMATXML: a <dbupdate> for each change, in a <transaction>, as later GoldenGate releases write them.
import { formatField, Invalid } from '@trailgate/layouts';
import { endOf, tokensOf } from '@trailgate/mapping';
import { decodeSyskey } from '@trailgate/nsk-emulator';
import type { StatementOf } from '@trailgate/params';
import { flatColumns, watchLength, type Present } from './columns.ts';
import { commitTime } from './commit-time.ts';
import { nameOf, perTable } from './format.ts';
import type { Format, Occasion, Surroundings, Table } from './format.ts';
import { Markup } from './xml-elements.ts';

type XmlOptions = StatementOf<'FORMATXML'>['options'];
type Lines = (record: Buffer, present: Present) => string;

export function xmlFormat(options: XmlOptions, surroundings: Surroundings): Format {
  const markup = new Markup(options.NOINLINEPROPERTIES === undefined);
  const tables = perTable(surroundings, (table) => {
    const start = (type: string): string =>
      `${markup.start('dbupdate', { table: nameOf(table, false), type })}\n`;
    return {
      starts: { insert: start('insert'), update: start('update'), delete: start('delete') },
      truncate: `${start('truncate')}</dbupdate>\n`,
      syskey: markup.item('column', propertiesOf('SYSKEY', !table.isKeyChosen)),
      columns: columnsOf(table, markup, surroundings),
    };
  });
  const open = ({ transaction }: Occasion): string =>
    `${markup.start('transaction', { timestamp: commitTime(transaction) })}\n`;
  const close = '</transaction>\n';
  const standsAlone = ({ isLoad }: Occasion): boolean => isLoad && !!options.ONERECPERTRANS;
  const placed = (occasion: Occasion, xml: string): string =>
    standsAlone(occasion) ? open(occasion) + xml + close : xml;

  const records: Format = {
    change(occasion, { definition, op, image, before, present, syskey, tokens }) {
      const table = tables(definition);
      const key = syskey ? table.syskey(String(decodeSyskey(syskey))) : '';
      let xml = table.starts[op];
      if (before) xml += section('before', key + table.columns(before, undefined));
      xml += section('columns', key + table.columns(image, present));
      if (tokens) {
        const lines = tokensOf(tokens).map(([name, value]) =>
          markup.item('token', { name })(value),
        );
        xml += section('tokens', lines.join(''));
      }
      return placed(occasion, `${xml}</dbupdate>\n`);
    },
    truncate: (occasion, definition) => placed(occasion, tables(definition).truncate),
  };
  if (options.NOTRANS) return records;
  return {
    ...records,
    begin: (occasion) => (standsAlone(occasion) ? '' : open(occasion)),
    commit: (occasion) => (standsAlone(occasion) ? '' : close),
  };
}

function section(tag: string, lines: string): string {
  return `  <${tag}>\n${lines}  </${tag}>\n`;
}

function propertiesOf(name: string, isKey: boolean): Record<string, string> {
  return isKey ? { name, key: 'true' } : { name };
}

function columnsOf(table: Table, markup: Markup, surroundings: Surroundings): Lines {
  const { layout } = table;
  if (!layout) return bytesOf(markup);
  const watch = watchLength(table, layout, surroundings);
  const columns = flatColumns(table, layout).map(({ name, isKey, column, read }) => ({
    field: column.field,
    read,
    write: markup.item('column', propertiesOf(name, isKey)),
  }));
  return (record, present) => {
    watch(record);
    let lines = '';
    for (const { field, read, write } of columns) {
      const value = read(record, present);
      if (value === undefined) continue;
      lines += write(
        value === null || value instanceof Invalid ? value : formatField(field, value),
      );
    }
    return lines;
  };
}

/** With no layout, each run of bytes is a column that is named for its offset. */
function bytesOf(markup: Markup): Lines {
  return (record, present = [{ offset: 0, sizeBytes: record.length }]) =>
    present
      .map((range) => {
        const write = markup.item('column', { name: `BYTES-${range.offset}` });
        return write(record.subarray(range.offset, endOf(range)));
      })
      .join('');
}
