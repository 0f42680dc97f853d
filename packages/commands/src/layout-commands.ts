import { Fault } from '@trailgate/diagnostics';
import {
  describeType,
  expandColumns,
  keyColumns,
  matchesWildcard,
  withNode,
} from '@trailgate/layouts';
import { expandOptionsOf, type CommandOf } from '@trailgate/params';
import { formatTable } from '@trailgate/runtime';
import type { Context, Outcome } from './context.ts';

const DEFAULT_EXPANSION = { expandGroupArrays: true, fixLongNames: false, maxNameLength: 130 };

export function captureTableDefinitions(
  { node }: Context,
  { file: name, options }: CommandOf<'CAPTURE TABLEDEFS'>,
): Outcome {
  const { DICTIONARY, RECORD, OPTIONS } = options;
  const file = node.files.catalog.get(name);
  const described =
    DICTIONARY && RECORD && node.files.dictionaries.layout(DICTIONARY.value, RECORD.value);
  const layout = DICTIONARY || RECORD ? described?.layout : file.layout;
  if (!layout) {
    throw new Fault('no-layout', `no layout is given for ${name}`, {
      remedy: 'Name one with both DICTIONARY and RECORD.',
    });
  }
  const { EXCLUDESYSTEM, EXPANDDDL } = OPTIONS?.value ?? {};
  const expansion = EXPANDDDL ? expandOptionsOf(EXPANDDDL.value) : DEFAULT_EXPANSION;
  const keys = file.key ? keyColumns(layout, file.key).map((column) => column.name) : [];
  const expanded = expandColumns(layout, expansion).filter(({ elementary }) => elementary);
  const overlong = expanded.find(({ tooLong }) => tooLong);
  if (overlong && (expansion.fixLongNames ?? true)) {
    throw new Fault('long-name', `the column name ${overlong.name} is too long`, {
      remedy: 'Raise MAXCOLNAMELEN, or give NOFIXLONGNAMES.',
    });
  }
  const columns = expanded.map(({ name, column }) => ({
    name,
    type: describeType(column.field),
    offset: column.offset,
    sizeBytes: column.sizeBytes,
    isKey: keys.includes(column.name),
  }));
  const table = EXCLUDESYSTEM ? file.name : withNode(node.name, file.name);
  return {
    lines: [
      `Definition for table ${table}`,
      `Record length: ${layout.sizeBytes}`,
      `Syskey: ${Number(file.hasSyskey)}`,
      `Columns: ${columns.length}`,
      ...formatTable(columns.map(({ name, type, isKey }) => [name, type, isKey ? 'PK' : ''])),
    ],
    data: { table, sizeBytes: layout.sizeBytes, syskey: file.hasSyskey, columns },
  };
}

export function infoDdlDefinitions(
  { node }: Context,
  { definition, options }: CommandOf<'INFO DDLDEFS'>,
): Outcome {
  const { DICT, DDLDEFS, DEFSONLY, RECSONLY } = options;
  const patterns = [definition, ...DDLDEFS.map(({ value }) => value)];
  const data = node.files.dictionaries
    .layouts(DICT.value)
    .filter(({ kind }) => (kind === 'record' ? !DEFSONLY : !RECSONLY))
    .filter(({ name }) => patterns.some((pattern) => matchesWildcard(pattern, name)))
    .map(({ name, kind, layout }) => ({ name, kind, sizeBytes: layout.sizeBytes }));
  if (data.length === 0) return { lines: [`Nothing in ${DICT.value} matches.`], data };
  const rows = data.map(({ name, kind, sizeBytes }) => [name, kind, sizeBytes]);
  return { lines: formatTable([['Name', 'Kind', 'Bytes'], ...rows]), data };
}
