import { Fault } from '@trailgate/diagnostics';
import { isTableName, type FileName } from '@trailgate/layouts';
import { EVENT, Safeguard, titleOf, type GroupContext } from '@trailgate/runtime';
import {
  compareAddresses,
  formatLsn,
  type LoadNotice,
  type TransactionHeader,
} from '@trailgate/trail-format';
import { makesHistory } from '../conversions.ts';
import type { Delivery } from '../delivery.ts';
import type { Maps } from '../maps.ts';
import type { Route } from '../route.ts';
import type { OpenFeed } from './feeds.ts';

/** Readies a target for the inserts of a load, and notes the place from which changes take over. */
export class LoadStage {
  private readonly safeguard: Safeguard;

  constructor(
    private readonly context: GroupContext<'replicat'>,
    maps: Maps,
  ) {
    this.safeguard = new Safeguard(context, maps.entries);
  }

  /** Throws a Fault if the route's target cannot take the load. */
  async begin(
    { definition, replaces, reasonToSpare, isUnasked }: LoadNotice,
    { commit, committedAtUs }: TransactionHeader,
    route: Route,
    delivery: Delivery,
  ): Promise<void> {
    const { journal } = this.context;
    const { target, feeds, news } = delivery;
    const { file } = route;
    const feed = await feeds.open(file, definition.name);
    this.requireNotOvertaken(feed, commit);
    let isEmpty = await target.isEmpty(file);
    if (!isEmpty && isUnasked && !feed.stored) {
      // They may be another table's, or in two-way replication the application's own.
      const warning = `${file.name} keeps the records that it has, since none came from ${definition.name} and nobody asked for its load. To replace them: SEND EXTRACT name, LOAD ${definition.name}`;
      news.push(() => journal.warn(undefined, warning));
    } else if (
      (replaces || reasonToSpare) &&
      !isEmpty &&
      this.mayEmpty(route, feed, reasonToSpare)
    ) {
      target.endTransaction();
      await target.operate({ op: 'purgedata', file });
      news.push(() => journal.info(EVENT.fileOperation, `${file.name} is emptied for its load.`));
      isEmpty = true;
    }
    const earlier = isEmpty ? undefined : feed.load;
    const order = earlier ? compareAddresses(earlier.commit, commit) : 1;
    // Changes that some of its records lack must all be applied.
    if (order > 0) feed.load = { commit, committedAtUs };
    const from = isTableName(definition.name)
      ? `LSN ${formatLsn(commit)}`
      : `AUDSEQNO ${commit.seqno}, AUDRBA ${commit.rba}`;
    news.push(() =>
      journal.print([`Loading ${file.name} from ${definition.name}, as it stood at ${from}.`]),
    );
    if (!earlier || order === 0 || makesHistory(route.entry)) return;
    const warning = `${file.name} also holds a load of another moment. The changes between the two need HANDLECOLLISIONS.`;
    news.push(() => journal.warn(undefined, warning));
  }

  /** Those changes would be overwritten, and never come again. */
  private requireNotOvertaken(
    { stored, file }: OpenFeed,
    commit: TransactionHeader['commit'],
  ): void {
    const { groups, group } = this.context;
    const ahead = groups.all().find(({ name, incarnation }) => {
      const reached = name === group.name ? undefined : stored?.reached[name];
      return reached?.incarnation === incarnation && compareAddresses(reached.commit, commit) >= 0;
    });
    if (!ahead) return;
    throw new Fault(
      'overtaken',
      `${titleOf(ahead)} has applied later changes to ${file.name} than the load holds`,
      {
        remedy: `Stop ${ahead.name} and load again, or have its Extract send the file with SEND EXTRACT name, LOAD.`,
      },
    );
  }

  /** Throws if the target must keep its records, and some of them are this source's. */
  private mayEmpty(
    { entry, file }: Route,
    { source, stored }: OpenFeed,
    inherited?: string,
  ): boolean {
    if (makesHistory(entry)) return false;
    const reason = this.safeguard.reasonNotToEmpty(entry, source as FileName, file.name, inherited);
    if (!reason) return true;
    if (!stored) return false;
    throw new Fault('cannot-replace', `it must not empty ${file.name}: ${reason}`, {
      remedy: 'Write GETPURGEDATAS above the MAP to have it emptied, or empty it yourself.',
    });
  }
}
