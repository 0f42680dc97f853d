// The columns that a replicated CREATE or ADD COLUMN makes: those that DDLGEN would write.
import { Fault } from '@trailgate/diagnostics';
import {
  compileReader,
  defaultRecord,
  hasTail,
  Invalid,
  keyColumns,
  leafColumns,
  type ByteRange,
  type Layout,
} from '@trailgate/layouts';
import { designTable, parseTemplate, TEMPLATES, type TableDesign } from '@trailgate/mapping';
import type { FileAttributes } from '@trailgate/nsk-emulator';
import { quoteName, quoteText } from '@trailgate/postgres';
import { spellerOf } from './spelling.ts';

const NAME = '(?:[a-z_][\\w$]*|"[^"]+")';
const MODIFIERS = '(?:\\(\\d+(?:,-?\\d+)?\\))?';
const FURTHER_WORDS =
  'varying|precision|with|without|time|zone|to|year|month|day|hour|minute|second';
/** A type's name comes from the trail, and SQL has no way to quote it whole. */
const TYPE_NAME = new RegExp(
  `^(?:${NAME}\\.)?${NAME}${MODIFIERS}(?: (?:${FURTHER_WORDS})${MODIFIERS})*(?:\\[\\])?$`,
);

/** What stands in the parentheses of CREATE TABLE. */
export function definitionOf({ name, type, layout, key, keyRepeats }: FileAttributes): string {
  if (!layout) throw new TypeError(`${name} has no layout`);
  const hasSyskey = type !== 'key-sequenced' || !key || !!keyRepeats;
  const design = designOf(layout, key, hasSyskey);
  const primaryKey = `PRIMARY KEY (${design.key.map((column) => quoteName(column)).join(', ')})`;
  const columns = design.columns.map(({ name, type }) => `${quoteName(name)} ${type}`);
  return [...columns, ...(design.key.length > 0 ? [primaryKey] : [])].join(', ');
}

/** What follows ALTER TABLE. The rows that are there get the defaults of `added`, as the source's did. */
export function additionsOf(added: Layout): string {
  const defaults = hasTail(added) ? undefined : defaultRecord(added);
  const values = leafColumns(added).map((column) => defaults && compileReader(column)(defaults));
  const additions = designOf(added, undefined, false).columns.map(({ name, type }, at) => {
    const value = values[at] ?? null;
    const spell = spellerOf(name, type.replace(/^time(stamp)?\(\d\)$/, '$& without time zone'));
    const spelling = value instanceof Invalid ? null : spell(value, true);
    return `ADD COLUMN ${quoteName(name)} ${type}${spelling === null ? '' : ` DEFAULT ${quoteText(spelling)}`}`;
  });
  return additions.join(', ');
}

export function designOf(
  layout: Layout,
  key: ByteRange | undefined,
  hasSyskey: boolean,
): TableDesign {
  if (!hasTail(layout)) {
    const template = parseTemplate(TEMPLATES.get('postgresql') ?? '', 'postgresql');
    return designTable({ layout, key: key ? [key] : [], hasSyskey }, template);
  }
  const columns = layout.fields.map((field) => {
    const type = ('sqlType' in field && field.sqlType) || '';
    if (TYPE_NAME.test(type)) return { name: field.name, type, isNullable: true, notes: [] };
    throw new Fault('no-type', `${JSON.stringify(type)} is not the name of a type`);
  });
  return { columns, key: key ? keyColumns(layout, key).map(({ name }) => name) : [] };
}
