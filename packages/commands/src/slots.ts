// What ADD, ALTER and DELETE do in the database of an Extract with TRANLOG.
import { advised, Fault, FaultList } from '@trailgate/diagnostics';
import { parseParameters, type CommandOf, type Statement } from '@trailgate/params';
import {
  createSlot,
  databaseOf,
  droppingOf,
  dropSlot,
  requireDatabase,
  SourceDatabase,
  type Connection,
  type DatabaseAddress,
} from '@trailgate/postgres';
import {
  logonOf,
  parameterHost,
  parameterText,
  timestampUs,
  type Group,
  type SlotSource,
} from '@trailgate/runtime';
import type { Context } from './context.ts';

type Named = Pick<Group, 'name' | 'parameterFile'>;

export interface SlotStart extends Pick<Group, 'start' | 'beginUs'> {
  readonly source: SlotSource;
  readonly warnings: readonly string[];
}

/** Makes the group's slot, in place of the one that it has. */
export async function openSlot(
  context: Context,
  group: Named & { readonly source?: SlotSource },
  { BEGIN }: CommandOf<'ALTER EXTRACT'>['options'],
): Promise<SlotStart> {
  const time = BEGIN?.value ?? 'NOW';
  const beginUs = time === 'NOW' ? undefined : timestampUs(time);
  if (beginUs !== undefined && beginUs < Date.now() * 1000) {
    throw new Fault('bad-option', "PostgreSQL's log cannot be read from a time that is past", {
      remedy: 'Give BEGIN NOW, and LOAD for the rows that are there already.',
    });
  }
  const { statements, address } = parametersOf(context, group);
  const slot = slotName(context, group);
  const { source, start, warnings } = await connected(address, group.source, (connection) =>
    createSlot(connection, slot, statements),
  );
  return {
    source,
    start: { through: start, restart: start, awaitsBegin: beginUs !== undefined },
    beginUs,
    warnings,
  };
}

/** Says what became of it. With `isForced`, a slot that cannot be dropped is left behind. */
export async function closeSlot(
  context: Context,
  group: Named,
  source: SlotSource,
  isForced: boolean,
): Promise<string> {
  try {
    await connected(addressOf(context, group, source), source, (connection) =>
      dropSlot(connection, source.slot),
    );
    return `Its slot ${source.slot} is dropped.`;
  } catch (error) {
    if (!(error instanceof Fault)) throw error;
    if (!isForced)
      throw advised(error, `DELETE EXTRACT ${group.name} ! deletes the group and leaves its slot.`);
    const danger = `Its slot is left in ${source.database}, where it keeps the log from being freed`;
    return `${danger}: ${error.problem}. Run there: ${droppingOf(source.slot)}`;
  }
}

/** The same at each ADD, so that one which was cut short leaves no slot that the next overlooks. */
function slotName({ node }: Context, { name }: Named): string {
  const id = node.id.replace(/\W/g, '').slice(0, 8);
  return `trailgate_${node.name.slice(1)}_${name}_${id}`.toLowerCase();
}

function parametersOf(
  { node }: Context,
  { parameterFile }: Named,
): { statements: readonly Statement<'extract'>[]; address: DatabaseAddress } {
  const { shortName, text } = parameterText(node, parameterFile);
  const origin = { file: shortName, program: 'extract', host: parameterHost(node) } as const;
  const { statements, faults, unsupported } = parseParameters(text, origin);
  FaultList.throwIfAny([...faults, ...unsupported]);
  const address = databaseOf({ statements, logon: logonOf(node, statements) });
  if (address) return { statements, address };
  throw new Fault('no-database', `TRANLOG needs a database, and ${parameterFile} names none`, {
    remedy: 'Write SOURCEDB postgresql://user@host:port/database above its entries.',
  });
}

/** The parameters of a group that is being deleted may be gone already. */
function addressOf(context: Context, group: Named, source: SlotSource): DatabaseAddress {
  try {
    return parametersOf(context, group).address;
  } catch (error) {
    if (error instanceof Fault) return { url: source.database };
    throw error;
  }
}

async function connected<T>(
  address: DatabaseAddress,
  expected: SlotSource | undefined,
  work: (connection: Connection) => Promise<T>,
): Promise<T> {
  const database = new SourceDatabase(address, 'trailgate GGSCI');
  try {
    return await database.ask(async (connection) => {
      if (expected) await requireDatabase(connection, expected, 'Correct SOURCEDB.');
      return work(connection);
    });
  } finally {
    database.close();
  }
}
