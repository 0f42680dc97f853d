// A group's replication slot and publications, from ADD EXTRACT to DELETE EXTRACT.
import { setTimeout } from 'node:timers/promises';
import { Fault, FaultList } from '@trailgate/diagnostics';
import type { Statement } from '@trailgate/params';
import type { SlotSource } from '@trailgate/runtime';
import { compareAddresses, formatLsn, type LogAddress } from '@trailgate/trail-format';
import type { Connection } from '../connection.ts';
import { SqlError } from '../errors.ts';
import { quoteName, quoteText } from '../quoting.ts';
import { parseLsn } from './lsn.ts';
import { identityWarnings, notOwned, Publications } from './publications.ts';
import { describeServer, requireDecoding, withSlotRemedy } from './server.ts';
import { takenTables } from './tables.ts';

export const SLOT_IN_USE = '55006';
/** The server takes a moment to notice that a slot's reader has gone. */
const RELEASE = { tries: 50, delayMs: 100 };

export interface NewSlot {
  readonly source: SlotSource;
  /** Every transaction that commits from here on is captured. */
  readonly start: LogAddress;
  readonly warnings: readonly string[];
}

interface SlotState {
  readonly confirmed: string;
  readonly logEnd: string;
  readonly logStatus: string;
}

/** In place of any slot of that name. It waits for the transactions that are open to end. */
export async function createSlot(
  connection: Connection,
  slot: string,
  statements: readonly Statement<'extract'>[],
): Promise<NewSlot> {
  const server = await describeServer(connection);
  requireDecoding(server);
  const { tables, faults } = await takenTables(connection, statements);
  const foreign = tables
    .filter(({ isOwned }) => !isOwned)
    .map((table) => notOwned(table, server.user));
  FaultList.throwIfAny([...faults, ...foreign]);
  if (!server.mayCreate) {
    throw new Fault('no-privilege', `${server.user} may not create a publication`, {
      remedy: `In the database: GRANT CREATE ON DATABASE ${quoteName(server.database)} TO ${quoteName(server.user)};`,
    });
  }

  await dropSlot(connection, slot);
  // First, since the log is decoded by the catalog as it was: no change may come before them.
  await new Publications(slot).create(connection, tables);
  try {
    const [made] = await connection.query<{ lsn: string }>(
      `SELECT lsn FROM pg_create_logical_replication_slot(${quoteText(slot)}, 'pgoutput')`,
    );
    const source = {
      kind: 'postgres',
      slot,
      database: connection.name,
      databaseId: server.databaseId,
    } as const;
    const idle = tables.length === 0 ? ['No table matches the entries yet.'] : [];
    return {
      source,
      start: parseLsn(made?.lsn ?? ''),
      warnings: [...idle, ...identityWarnings(tables)],
    };
  } catch (error) {
    await connection.query(new Publications(slot).dropping);
    throw withSlotRemedy(error);
  }
}

/** With its publications. It does not mind what is gone already. */
export async function dropSlot(connection: Connection, slot: string): Promise<void> {
  for (let tries = 1; ; tries++) {
    try {
      await connection.query(
        `SELECT pg_drop_replication_slot(slot_name) FROM pg_replication_slots WHERE ${isOurs(slot)}`,
      );
      break;
    } catch (error) {
      const isInUse = error instanceof SqlError && error.sqlState === SLOT_IN_USE;
      if (!isInUse || tries === RELEASE.tries) throw error;
      await setTimeout(RELEASE.delayMs);
    }
  }
  await connection.query(new Publications(slot).dropping);
}

/** What does the same by hand. */
export function droppingOf(slot: string): string {
  return `SELECT pg_drop_replication_slot(${quoteText(slot)}); ${new Publications(slot).dropping};`;
}

/** Throws unless the connection is to the very database that the slot was made in. */
export async function requireDatabase(
  connection: Connection,
  source: SlotSource,
  remedy: string,
): Promise<void> {
  if ((await describeServer(connection)).databaseId === source.databaseId) return;
  const problem = `${connection.name} is not the database that the group was added for, which was at ${source.database}`;
  throw new Fault('wrong-database', problem, { remedy });
}

/** Why the slot cannot give all that commits from `from` on, if it cannot. */
export async function gapBefore(
  connection: Connection,
  slot: string,
  from: LogAddress,
): Promise<string | undefined> {
  const [state] = await connection.query<SlotState>(`
    SELECT confirmed_flush_lsn AS confirmed, wal_status AS "logStatus",
      pg_current_wal_flush_lsn() AS "logEnd"
    FROM pg_replication_slots WHERE ${isOurs(slot)}`);
  if (!state)
    return `the slot ${slot} is gone: it was dropped, or the server was restored or failed over`;
  if (state.logStatus === 'lost') {
    return `the slot ${slot} is lost: it fell further behind than max_slot_wal_keep_size allows`;
  }
  if (!(await new Publications(slot).exist(connection)))
    return `a publication of ${slot} has been dropped`;
  const held = `an output holds all before ${formatLsn(from)}`;
  // Asked for an earlier place than it has confirmed, the server starts later without a word.
  if (compareAddresses(parseLsn(state.confirmed), from) > 0) {
    return `the slot ${slot} is ahead of the trail: it has moved on to ${state.confirmed}, and ${held}`;
  }
  if (compareAddresses(parseLsn(state.logEnd), from) >= 0) return undefined;
  return `the server has been rewound: its log ends at ${state.logEnd}, and ${held}`;
}

function isOurs(slot: string): string {
  return `slot_name = ${quoteText(slot)} AND database = current_database()`;
}
