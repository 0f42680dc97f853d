import { Fault, FaultList } from '@trailgate/diagnostics';
import { hasWildcard, type FileName } from '@trailgate/layouts';
import type { GroupContext } from '@trailgate/runtime';
import type { LogAddress } from '@trailgate/trail-format';
import type { Connection } from '../connection.ts';
import { parseLsn } from './lsn.ts';
import {
  identityWarnings,
  losesEdits,
  notOwned,
  Publications,
  type Amendment,
} from './publications.ts';
import { takenTables, type SourceTable } from './tables.ts';

/** It changes with whatever could call for other publications, and is far cheaper to ask for. */
const FINGERPRINT = `
  SELECT (SELECT sum(xmin::text::int8) || ' ' || count(*) FROM pg_class WHERE relpersistence = 'p')
    || ' ' || (SELECT sum(xmin::text::int8) FROM pg_index)
    || ' ' || (SELECT sum(xmin::text::int8) FROM pg_namespace)
    || ' ' || (SELECT count(*) FROM pg_publication_rel) AS fingerprint`;

const EDIT_COUNTS = `
  SELECT oid, pg_stat_get_tuples_updated(oid) + pg_stat_get_tuples_deleted(oid) AS count
  FROM unnest($1::oid[]) oid`;

/** Keeps a running group's publications in line with its entries, as tables come, go and change. */
export class TableWatch {
  /** Those that are published. */
  tables: readonly SourceTable[] = [];
  private readonly publications: Publications;
  private fingerprint: string | undefined;
  private hasStarted = false;
  private readonly editCounts = new Map<string, number>();
  private readonly warnings = new Set<string>();

  /** @param load has the group load a table that is published from `since` on */
  constructor(
    slot: string,
    private readonly context: Pick<GroupContext<'extract'>, 'statements' | 'journal' | 'group'>,
    private readonly load: (name: FileName, since: LogAddress) => void,
  ) {
    this.publications = new Publications(slot);
  }

  /** The first look throws what is wrong with the entries. Later ones warn of it. */
  async look(connection: Connection): Promise<void> {
    const [{ fingerprint } = {}] = await connection.query<{ fingerprint?: string }>(FINGERPRINT);
    if (fingerprint !== this.fingerprint && (await this.survey(connection)))
      this.fingerprint = fingerprint;
    await this.noticeLostEdits(connection);
  }

  /** Says whether it is done, which it is not if a table is locked. */
  private async survey(connection: Connection): Promise<boolean> {
    const taken = await takenTables(connection, this.context.statements);
    const owned = taken.tables.filter(({ isOwned }) => isOwned);
    const foreign = taken.tables.filter(({ isOwned }) => !isOwned);
    const faults = [
      ...taken.faults,
      ...foreign.map((table) => notOwned(table, connection.client.user ?? '')),
    ];
    if (!this.hasStarted) FaultList.throwIfAny(faults);
    for (const { message } of faults) this.warn(message);

    const amendment = await this.publications.amendmentFor(connection, owned);
    const { joining, statements } = amendment;
    // Whoever names a table before a start may have copied it already.
    const unseen = joining.filter(
      ({ entries }) => this.hasStarted || entries.every(({ source }) => hasWildcard(source)),
    );
    // Before the commit: once a table is published, nothing would tell that it lacks its load.
    const askForLoad = async (): Promise<void> => {
      const [log] = await connection.query('SELECT pg_current_wal_insert_lsn() AS lsn');
      for (const { name } of unseen) this.load(name, parseLsn(log?.lsn ?? ''));
    };
    try {
      if (statements.length > 0) await this.publications.amend(connection, statements, askForLoad);
    } catch (error) {
      if (!(error instanceof Fault && error.code === 'table-locked' && this.hasStarted))
        throw error;
      await connection.query('ROLLBACK');
      return false;
    }
    this.tell(amendment, unseen);
    for (const warning of identityWarnings(owned)) this.warn(warning);
    this.noticeRenames(owned);
    this.noticeLostPartitions(owned);
    this.tables = owned;
    this.hasStarted = true;
    return true;
  }

  private tell({ joining, widening, leaving }: Amendment, loaded: readonly SourceTable[]): void {
    const { journal, group } = this.context;
    for (const table of joining) {
      const news = `${table.name} is captured from now on`;
      if (loaded.includes(table))
        journal.info(undefined, `${news}, and the rows that it has are loaded.`);
      else journal.warn(undefined, `${news}. ${this.reloading(table)}`);
    }
    for (const table of widening) {
      const news = `The updates and deletes of ${table.name} are captured from now on. Its target lacks any that came before.`;
      journal.warn(undefined, `${news} ${this.reloading(table)}`);
    }
    for (const name of leaving) {
      journal.warn(
        undefined,
        `${name} is no longer captured, since no entry of ${group.name} takes it by that name.`,
      );
    }
  }

  /** The table stays published, so nothing else tells that its rows lie in another target. */
  private noticeRenames(tables: readonly SourceTable[]): void {
    const names = new Map(this.tables.map(({ oid, name }) => [oid, name]));
    for (const table of tables) {
      const former = names.get(table.oid) ?? table.name;
      if (former === table.name) continue;
      const news = `${former} is now ${table.name}, and its changes come under that name. Rename its target too, or load it.`;
      this.context.journal.warn(undefined, `${news} ${this.reloading(table)}`);
    }
  }

  /** The log shows neither a partition that leaves, nor a TRUNCATE of less than the whole table. */
  private noticeLostPartitions(tables: readonly SourceTable[]): void {
    const fileIds = new Set(tables.flatMap(({ stores }) => stores.map(({ fileId }) => fileId)));
    for (const table of this.tables) {
      const lost = table.stores.filter(({ fileId }) => !fileIds.has(fileId));
      if (lost.length === 0 || lost.length === table.stores.length) continue;
      const names = lost.map(({ name }) => name).join(', ');
      const news = `If ${names} was truncated, detached or dropped, the rows that ${table.name} has lost by that are still in the target.`;
      this.context.journal.warn(undefined, `${news} ${this.reloading(table)}`);
    }
  }

  /** The log does not show them, but the server's statistics do. */
  private async noticeLostEdits(connection: Connection): Promise<void> {
    const exposed = this.tables.filter(losesEdits);
    if (exposed.length === 0) return;
    const oids = exposed.flatMap(({ stores }) => stores.map(({ oid }) => String(oid)));
    for (const { oid, count } of await connection.query<{ oid: string; count: string }>(
      EDIT_COUNTS,
      [oids],
    )) {
      const hasRisen = Number(count) > (this.editCounts.get(oid) ?? Infinity);
      const table =
        hasRisen && exposed.find(({ stores }) => stores.some((store) => store.oid === Number(oid)));
      if (table)
        this.warn(
          `Rows of ${table.name} have been updated or deleted, and that is not captured. Give it a replica identity. ${this.reloading(table)}`,
        );
      this.editCounts.set(oid, Number(count));
    }
  }

  private reloading({ name }: SourceTable): string {
    return `To send its rows: SEND EXTRACT ${this.context.group.name}, LOAD ${name}`;
  }

  private warn(message: string): void {
    if (!this.warnings.has(message)) this.context.journal.warn(undefined, message);
    this.warnings.add(message);
  }
}
