// What is known of a table: from a metadata record, or from a definitions file.
import {
  rowDefinition,
  tableName,
  type FileName,
  type Layout,
  type TableDefinition,
} from '@trailgate/layouts';
import type { RecordDefinition } from '../change.ts';
import { typeOfColumn, type ColumnType, type OracleColumn } from './column-types.ts';
import type { OracleRecord } from './record.ts';
import { notUnderstood, tokensIn } from './tokens.ts';

const [METADATA, COLUMNS] = [0x30, 3];
/** By offset from the end of a column's name. */
const AT = {
  type: 0,
  size: 2,
  charset: 26,
  subtype: 32,
  first: 34,
  last: 36,
  scale: 38,
  flags: 40,
};
const FACTS_BYTES = 44;
const IS_KEY = 1;
const DATABASES_CHARSET = -1;
const NAME_PART = /("[^"\p{C}]+"|[^".\\$\p{C}][^".\p{C}]*)/u.source;
const TWO_PARTS = new RegExp(`^${NAME_PART}\\.${NAME_PART}$`, 'u');

export interface OracleTable {
  readonly definition: RecordDefinition & { readonly layout: Layout };
  readonly columns: readonly (OracleColumn & ColumnType)[];
}

/** The tables of one trail. Equal ones are one object, so that their maps are compiled once. */
export class OracleTables {
  private readonly known = new Map<string, OracleTable>();
  private readonly defined = new Map<string, OracleTable | undefined>();
  /** By the name in lower case. */
  private readonly spellings = new Map<string, string>();

  /** @param definitions for the tables that a trail does not describe itself */
  constructor(private readonly definitions: readonly TableDefinition[] = []) {}

  describedBy(record: OracleRecord, charset: number | undefined): OracleTable {
    const metadata = tokensIn(record.data, 'the metadata').get(METADATA);
    const columns = metadata && tokensIn(metadata, 'the metadata').get(COLUMNS);
    if (!columns || record.isLittleEndian) throw unknownMetadata();
    return this.intern(String(record.table), readColumns(columns, charset));
  }

  definedAs(name: string, charset: number | undefined): OracleTable | undefined {
    const key = `${charset} ${name}`;
    if (!this.defined.has(key)) {
      const table = this.definitions.find((each) => foldedName(each.name) === mappedName(name));
      const columns = table?.columnLines?.map((line) => ({
        ...line,
        sizeBytes: line.internalLength,
        units: [line.firstUnit, line.lastUnit] as const,
        charset,
        isKey: line.key > 0,
      }));
      this.defined.set(key, columns && this.intern(name, columns));
    }
    return this.defined.get(key);
  }

  /** Takes note of a table's name. Gives that of an earlier table which no MAP could tell from it. */
  meet(name: string): string | undefined {
    const spelling = name.replaceAll('"', '');
    const first = this.spellings.get(spelling.toLowerCase()) ?? spelling;
    this.spellings.set(spelling.toLowerCase(), first);
    return first === spelling ? undefined : first;
  }

  private intern(name: string, described: readonly OracleColumn[]): OracleTable {
    const twin = this.meet(name);
    if (twin) throw notUnderstood(`the tables ${twin} and ${name} differ only in letter case`);
    const key = JSON.stringify([name, described]);
    let table = this.known.get(key);
    if (!table) {
      const columns = described.map((column) => ({ ...column, ...typeOfColumn(column) }));
      const definition = { name: mappedName(name), ...rowDefinition(name, columns) };
      this.known.set(key, (table = { definition, columns }));
    }
    return table;
  }
}

/** The name by which a MAP knows the table, if it has the form `schema.table`. */
export function foldedName(name: string): FileName | undefined {
  const [, schema, table] = TWO_PARTS.exec(name) ?? [];
  const folded = (part: string): string => part.replaceAll('"', '').toLowerCase();
  return schema && table ? tableName(folded(schema), folded(table)) : undefined;
}

function mappedName(name: string): FileName {
  const folded = foldedName(name);
  if (folded) return folded;
  throw notUnderstood(`the name ${JSON.stringify(name)} is not of the form schema.table`);
}

/** Their number, and then each column after its length. */
function readColumns(bytes: Buffer, charset: number | undefined): OracleColumn[] {
  const columns: OracleColumn[] = [];
  for (let at = 2; at < bytes.length;) {
    const column = sizedAt(bytes, at);
    const description = sizedAt(column, 0);
    const name = sizedAt(description, 0);
    const facts = description.subarray(2 + name.length);
    if (facts.length < FACTS_BYTES || /^$|\p{C}/u.test(name.toString())) throw unknownMetadata();
    const ownCharset = facts.readInt32BE(AT.charset);
    columns.push({
      name: name.toString(),
      typeCode: facts.readUInt16BE(AT.type),
      subtype: facts.readUInt16BE(AT.subtype),
      sizeBytes: facts.readUInt32BE(AT.size),
      scale: facts.readInt16BE(AT.scale),
      units: [facts.readUInt16BE(AT.first), facts.readUInt16BE(AT.last)],
      charset: ownCharset === DATABASES_CHARSET ? charset : ownCharset,
      isKey: (facts.readUInt32BE(AT.flags) & IS_KEY) !== 0,
    });
    at += 2 + column.length;
  }
  const names = new Set(columns.map(({ name }) => name));
  if (names.size === 0 || bytes.readUInt16BE() !== names.size) throw unknownMetadata();
  return columns;
}

function sizedAt(bytes: Buffer, at: number): Buffer {
  const end = at + 2 <= bytes.length ? at + 2 + bytes.readUInt16BE(at) : Infinity;
  if (end > bytes.length) throw unknownMetadata();
  return bytes.subarray(at + 2, end);
}

function unknownMetadata(): Error {
  return notUnderstood("the table's metadata is not in the form of release 12.2");
}
