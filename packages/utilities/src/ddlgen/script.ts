// Fills a template's statements in.
import { Fault, oneLine, placed } from '@trailgate/diagnostics';
import { parseFileName, parseSubvolumeName } from '@trailgate/layouts';
import { designTable, nameIn, type TableDesign, type Template } from '@trailgate/mapping';
import type { Source } from './sources.ts';

export interface Naming {
  readonly schema: string | undefined;
  /** For the only table. */
  readonly table: string | undefined;
  /** What --set gives to the template's own variables. */
  readonly variables: ReadonlyMap<string, string>;
}

const GUARDIAN_NAME_LENGTH = 8;
const VARIABLE = /\?([A-Z]\w*)/g;

/** The statements that make a table for each source. */
export function writeScript(
  sources: readonly Source[],
  template: Template,
  naming: Naming,
): string {
  const schema = naming.schema ? schemaName(naming.schema, template) : '';
  const shared = new Map([...naming.variables, ['SCHEMA', schema]]);
  const owners = new Map<string, Source>();
  const tables = sources.map((source) => {
    const name = naming.table ?? tableNameOf(source, template);
    const table = template.isGuardian
      ? guardianName(name, schema)
      : [schema, quoted(template, name)].filter(Boolean).join('.');
    const owner = owners.get(table);
    if (owner) {
      throw new Fault('same-name', `${owner.title} and ${source.title} would both be ${table}`, {
        remedy: 'Write them one at a time, each with its own --schema or --table.',
      });
    }
    owners.set(table, source);
    const own = [...variablesOf(source, template), ['TABLE', table], ['NAME', name]] as const;
    const heading = template.includesComments ? `-- For ${oneLine(source.title)}\n` : '';
    return heading + filled(template.eachTable, new Map([...shared, ...own]));
  });
  return `${[filled(template.once, shared), ...tables].filter(Boolean).join('\n\n')}\n`;
}

function schemaName(schema: string, template: Template): string {
  return template.isGuardian ? parseSubvolumeName(schema) : quoted(template, schema);
}

function tableNameOf({ name }: Source, template: Template): string {
  const word = name.toUpperCase().replace(/\W/g, '_');
  if (template.isGuardian) return word.replaceAll('_', '').slice(0, GUARDIAN_NAME_LENGTH);
  return nameIn({ ...template, reserved: [] }, word);
}

/** With no subvolume it stays short, for VOLUME to complete. */
function guardianName(name: string, subvolume: string): string {
  const full = parseFileName(name, subvolume ? parseSubvolumeName(subvolume) : undefined);
  return subvolume ? full : name.toUpperCase();
}

function quoted({ quotes: [open, close] }: Template, name: string): string {
  if (close) return open + name.replaceAll(close, close + close) + close;
  if (/^[A-Z]\w*$/i.test(name)) return name;
  throw new Fault('bad-name', `${JSON.stringify(name)} cannot be a name without quotes`, {
    remedy: 'Give the template QUOTES, or choose a name of letters, digits and underscores.',
  });
}

function variablesOf(source: Source, template: Template): [string, string][] {
  let design: TableDesign;
  try {
    design = designTable(source, template);
  } catch (error) {
    throw placed(error, source.title);
  }
  const key = design.key.map((name) => quoted(template, name)).join(', ');
  const kind = template.isGuardian && source.hasSyskey ? 'CLUSTERING' : 'PRIMARY';
  const isKeyNext = key !== '' && template.eachTable.some((line) => /\?PRIMARYKEY\b/.test(line));
  return [
    ['COLUMNS', columnLines(design, template, isKeyNext).join('\n')],
    ['KEYCOLUMNS', key],
    ['PRIMARYKEY', key && `${kind} KEY (${key})`],
  ];
}

function columnLines({ columns }: TableDesign, template: Template, isKeyNext: boolean): string[] {
  const { writesNull, writesNotNull, includesComments } = template;
  const names = columns.map(({ name }) => quoted(template, name));
  const width = names.reduce((most, { length }) => Math.max(most, length), 0);
  return columns.map(({ type, isNullable, notes }, index) => {
    const nulls = isNullable ? writesNull && ' NULL' : writesNotNull && ' NOT NULL';
    const comma = isKeyNext || index < columns.length - 1 ? ',' : '';
    const comment = includesComments && notes.length > 0 ? ` -- ${oneLine(notes.join('; '))}` : '';
    return `${names[index]?.padEnd(width)} ${type}${nulls || ''}${comma}${comment}`;
  });
}

/** A line is left out if a variable in it is empty. A value of several lines keeps the indent. */
function filled(lines: readonly string[], variables: ReadonlyMap<string, string>): string {
  const valueOf = (name = ''): string => {
    const value = variables.get(name);
    if (value !== undefined) return value;
    throw new Fault('no-value', `the template's ?${name} has no value`, {
      remedy: `Give --set ${name}=TEXT.`,
    });
  };
  return lines
    .filter((line) => Array.from(line.matchAll(VARIABLE)).every(([, name]) => valueOf(name)))
    .map((line) => {
      const indent = `\n${/^\s*/.exec(line)?.[0] ?? ''}`;
      return line.replace(VARIABLE, (_, name: string) =>
        name === 'COLUMNS' ? valueOf(name).replaceAll('\n', indent) : valueOf(name),
      );
    })
    .join('\n')
    .trim();
}
