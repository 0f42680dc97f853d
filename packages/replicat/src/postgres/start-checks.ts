// What must hold of a Replicat's entries before it writes to a database.
import { Fault } from '@trailgate/diagnostics';
import { hasWildcard, resolveTarget, type FileName } from '@trailgate/layouts';
import { FaultLog } from '@trailgate/mapping';
import type { MapEntry } from '@trailgate/params';
import type { Connection } from '@trailgate/postgres';
import { mayComeLater, type GroupContext } from '@trailgate/runtime';
import type { DatabaseQueries } from './database-queries.ts';
import { describeTarget, noSuchTable, type Table } from './table.ts';

/** They speak of the bytes of a record, or of where a file lies. */
const ONLY_FOR_FILES = [
  'ALTFILECHAR',
  'NOCOLMAP',
  'PARTIALCOLSOK',
  'PARTMAP',
  'TARGETDEF',
  'TARGETDICT',
  'UNMAPPEDALTFILECREATES',
  'USESOURCERECLENGTH',
  'USETARGETDEFLENGTH',
] as const;

/** Throws all their faults, each at its line. */
export async function checkEntries(
  { statements, mapper }: Pick<GroupContext<'replicat'>, 'statements' | 'mapper'>,
  connection: Connection,
  queries: DatabaseQueries,
): Promise<void> {
  const entries = statements.filter((statement) => statement.name === 'MAP');
  for (const { value } of entries.flatMap(({ options }) => options.SQLEXEC)) {
    await queries.learn(connection, { id: value.ID.value, text: value.QUERY.value });
  }
  mapper.describeQueriesBy(queries.describe);

  const log = new FaultLog();
  const look = async (
    name: FileName,
    place: MapEntry['place'],
    mayLack: boolean,
  ): Promise<Table | undefined> => {
    try {
      const table = await describeTarget(connection, name);
      if (!table && !mayLack) throw noSuchTable(name);
      return table;
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      return void log.faults.push(error.at(place));
    }
  };
  for (const entry of entries) {
    const { TARGET, CREATETEMPLATE } = entry.options;
    const isKnown = !(hasWildcard(TARGET.value) && hasWildcard(entry.source));
    const name = resolveTarget(TARGET.value, entry.source as string as FileName);
    const table = isKnown ? await look(name, TARGET.place, mayComeLater(entry)) : undefined;
    if (CREATETEMPLATE) await look(CREATETEMPLATE.value, CREATETEMPLATE.place, false);
    log.attempt(entry.place, () => mapper.check(entry, { name: entry.source }, table ?? { name }));
    for (const option of ONLY_FOR_FILES) {
      const place = [entry.options[option]].flat()[0]?.place;
      if (place) log.faults.push(onlyForFiles(option, 'Remove it.').at(place));
    }
  }
  for (const statement of statements) {
    const { name, place } = statement;
    if (name === 'PARTMAP') log.faults.push(onlyForFiles(name, 'Remove it.').at(place));
    if (name !== 'WAITFILEEVENT' || statement.options.EXEC) continue;
    const remedy = 'REPERROR (11, RETRYOPEN) waits for a table to be made.';
    log.faults.push(onlyForFiles('WAITFILEEVENT with no EXEC', remedy).at(place));
  }
  log.throwIfAny();
}

function onlyForFiles(what: string, remedy: string): Fault {
  return new Fault('bad-map', `${what} is for Guardian files, and does not go with TARGETDB`, {
    remedy,
  });
}
