import { databaseOf, SourceDatabase, TableWatch, type SourceTable } from '@trailgate/postgres';
import { titleOf, type SlotSource } from '@trailgate/runtime';
import type { Context } from '../../context.ts';
import type { Output } from '../../outputs/output.ts';
import { refusal } from '../../refusal.ts';
import { LoadSource } from '../load/load-source.ts';
import { LoadingSource } from '../load/loading-source.ts';
import type { Source } from '../source.ts';
import { PostgresSource } from './postgres-source.ts';
import { TableLoads } from './table-loads.ts';

/** TRANLOG: a database's changes, with loads among them. */
export function postgresSource(
  slot: SlotSource,
  context: Context,
  outputs: readonly Output[],
): Source {
  const database = sourceDatabase(context);
  const watch = new TableWatch(slot.slot, context, (name, since) => loading.adopt(name, since));
  const published = async (): Promise<readonly SourceTable[]> => {
    await database.ask((connection) => watch.look(connection));
    return watch.tables;
  };
  const loads = new TableLoads(database, context, outputs, published);
  let isChecked = false;
  const survey = async (): Promise<void> => {
    await (isChecked ? published() : loads.check());
    isChecked = true;
  };
  const loading = new LoadingSource(
    new PostgresSource(database, slot, survey, context),
    context,
    loads,
  );
  return loading;
}

/** SOURCEISTABLE with SOURCEDB: the rows that a database's tables hold. */
export function postgresLoad(context: Context, outputs: readonly Output[]): Source {
  return new LoadSource(new TableLoads(sourceDatabase(context), context, outputs), context);
}

export function readsDatabase({ statements }: Context): boolean {
  return statements.some(({ name }) => name === 'SOURCEDB');
}

export function refusePostgresParameters({ group, statements }: Context): void {
  const given = statements.find(({ name }) => name === 'SOURCEDB');
  if (!given) return;
  if (group.source.kind !== 'postgres' && group.source.kind !== 'load') {
    const remedy = `Delete it, and give ADD ${titleOf(group)}, TRANLOG, BEGIN NOW.`;
    throw refusal(
      `SOURCEDB needs a group that was added with TRANLOG or SOURCEISTABLE, and ${group.name} was not`,
      remedy,
    ).at(given.place);
  }
  const { USEKEY, SELECTVIEW } =
    statements.find((each) => each.name === 'SOURCEISFILE')?.options ?? {};
  const option = USEKEY ?? SELECTVIEW;
  if (option)
    throw refusal(
      'this option is for the tables of a node, not those of SOURCEDB',
      'Remove it.',
    ).at(option.place);
}

function sourceDatabase(context: Context): SourceDatabase {
  const address = databaseOf(context);
  const title = titleOf(context.group);
  if (address) return new SourceDatabase(address, `trailgate ${title}`);
  throw refusal(
    `${title} was added with TRANLOG, and its parameters name no database`,
    'Give SOURCEDB.',
  );
}
