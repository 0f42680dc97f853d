// Which tables an Extract's entries take, and how much of their changes the log can tell.
import { didYouMean, Fault } from '@trailgate/diagnostics';
import { hasWildcard, matchesFile, type FilePattern } from '@trailgate/layouts';
import type { FileEntry, Statement } from '@trailgate/params';
import { listTables, type ListedTable } from '../catalog.ts';
import type { Connection } from '../connection.ts';
import { INDEX_COLUMNS } from './definitions.ts';

export interface SourceTable extends ListedTable {
  readonly entries: readonly FileEntry[];
  /** The user may publish it. */
  readonly isOwned: boolean;
  /** What holds its rows: itself, or its partitions. */
  readonly stores: readonly Store[];
  /** It or its partitions, as far as the log cannot tell which row an update or a delete is of. */
  readonly unidentified: readonly string[];
}

export interface Store extends Pick<ListedTable, 'oid' | 'name'> {
  /** A TRUNCATE gives it another, and so does a rewrite. */
  readonly fileId: number;
}

export interface TakenTables {
  readonly tables: readonly SourceTable[];
  /** Of the entries that name what cannot be captured. */
  readonly faults: readonly Fault[];
}

interface Facts {
  /** Of a partition. */
  readonly parent: number | null;
  readonly fileId: number;
  readonly isOwned: boolean;
  /** `full`, a list of columns, or null. */
  readonly identity: string | null;
}

type Relation = ListedTable & Facts;

const OUTPUT_HEADING = /^(?:EXT|RMT)(?:TRAIL|FILE|BATCH|TASK)$/;

const FACTS = `
  SELECT json_object_agg(c.oid, json_build_object(
    'parent', (SELECT inhparent::int8 FROM pg_inherits WHERE inhrelid = c.oid AND c.relispartition),
    'fileId', c.relfilenode::int8,
    'isOwned', pg_has_role(c.relowner, 'USAGE'),
    'identity', CASE c.relreplident WHEN 'f' THEN 'full' ELSE (
      SELECT ${INDEX_COLUMNS}::text FROM pg_index i
      WHERE indrelid = c.oid AND indisvalid AND indimmediate
        AND CASE c.relreplident WHEN 'd' THEN indisprimary WHEN 'i' THEN indisreplident END) END
  )) AS facts FROM pg_class c WHERE c.relkind IN ('r', 'p')`;

/** A partition goes under the name of the highest table above it that is taken. */
export async function takenTables(
  connection: Connection,
  statements: readonly Statement<'extract'>[],
): Promise<TakenTables> {
  const all = await relationsIn(connection);
  const takers = entriesOf(statements);
  const entriesFor = ({ name }: Relation): FileEntry[] =>
    takers.flatMap(({ entry, exclusions }) => {
      const isExcluded =
        hasWildcard(entry.source) && exclusions.some((each) => matchesFile(each, name));
      return matchesFile(entry.source, name) && !isExcluded ? entry : [];
    });
  const rootOf = (relation: Relation | undefined): Relation | undefined =>
    relation &&
    (rootOf(all.get(relation.parent ?? 0)) ??
      (entriesFor(relation).length > 0 ? relation : undefined));

  const members = new Map<Relation, Relation[]>();
  for (const relation of all.values()) {
    const root = rootOf(relation);
    if (root && isCapturable(root)) members.set(root, [...(members.get(root) ?? []), relation]);
  }
  const tables = Array.from(members, ([root, family]): SourceTable => {
    const stores = family.filter(({ kind }) => kind === 'table');
    // The log describes a partition's old rows as if it had its root's identity.
    const isLacking = ({ identity }: Relation): boolean =>
      identity === null || (identity !== 'full' && root.identity !== identity);
    return {
      ...root,
      entries: entriesFor(root),
      stores,
      unidentified: [...new Set([root, ...stores])].filter(isLacking).map(({ name }) => name),
    };
  });
  const faults = takers.flatMap(({ entry: { source, place } }) => {
    if (hasWildcard(source)) return [];
    const named = [...all.values()].find(({ name }) => matchesFile(source, name));
    const fault = named ? objectionTo(named, rootOf(named)) : absence(source, all, connection);
    return fault?.at(place) ?? [];
  });
  return { tables, faults };
}

async function relationsIn(connection: Connection): Promise<Map<number, Relation>> {
  const listed = await listTables(connection);
  const [row] = await connection.query<{ facts: string }>(FACTS);
  const facts = JSON.parse(row?.facts ?? '{}') as Record<number, Facts | undefined>;
  const none: Facts = { parent: null, fileId: 0, isOwned: false, identity: null };
  return new Map(listed.map((table) => [table.oid, { ...table, ...none, ...facts[table.oid] }]));
}

/** TABLEEXCLUDE holds for the entries of its own output. */
function entriesOf(
  statements: readonly Statement<'extract'>[],
): { entry: FileEntry; exclusions: FilePattern[] }[] {
  let exclusions: FilePattern[] = [];
  return statements.flatMap((statement) => {
    if (OUTPUT_HEADING.test(statement.name)) exclusions = [];
    if (statement.name === 'FILEEXCLUDE') exclusions.push(statement.files);
    return statement.name === 'FILE' ? { entry: statement, exclusions } : [];
  });
}

function isCapturable({ kind, isLogged }: ListedTable): boolean {
  return isLogged && (kind === 'table' || kind === 'partitioned');
}

function absence(name: string, all: ReadonlyMap<number, Relation>, connection: Connection): Fault {
  const known = Array.from(all.values(), (each) => each.name);
  return new Fault('no-table', `${connection.name} has no table ${name}`, {
    remedy: didYouMean(name, known) ?? 'Create it, or remove the entry.',
  });
}

function objectionTo(named: Relation, root: Relation | undefined): Fault | undefined {
  const { name, kind } = named;
  const refusal = (problem: string, remedy: string): Fault =>
    new Fault('unfit-table', problem, { remedy });
  if (root && root !== named) {
    return refusal(
      `${name} is a partition of ${root.name}, whose name its changes come under`,
      `Remove this entry, or that of ${root.name}.`,
    );
  }
  if (isCapturable(named)) return undefined;
  return kind === 'view' || kind === 'foreign'
    ? refusal(
        `${name} is a ${kind === 'view' ? 'view' : 'foreign table'}, and the log holds no changes of those`,
        'Name the tables that hold its rows.',
      )
    : refusal(
        `${name} is UNLOGGED, so the log holds none of its changes`,
        `In the database: ALTER TABLE ${name} SET LOGGED;`,
      );
}
