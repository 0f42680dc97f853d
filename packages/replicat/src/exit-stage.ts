import { Fault } from '@trailgate/diagnostics';
import { sameValues, type ByteRange } from '@trailgate/layouts';
import type { GroupExit, Offer } from '@trailgate/runtime';
import {
  isFileOperation,
  type Change,
  type Edit,
  type TrailChange,
  type TrailEntry,
} from '@trailgate/trail-format';
import { isLock, lastErrorOf, type Failure } from './errors/failure.ts';
import { LOCK_RETRY, Rejection } from './rejection.ts';
import type { Route } from './route.ts';
import type { Write } from './rules/rule.ts';
import type { TargetWork } from './target.ts';

/**
 * The user exit, between the maps and the rules. It is no rule itself: a held write goes through the
 * rules twice, and an exit must not rework its own output.
 */
export class ExitStage {
  private hasBegun = false;

  constructor(readonly exit: GroupExit) {}

  before(change: TrailEntry): Promise<void> {
    return this.begin(change).catch(rejecting(change));
  }

  async after(change: TrailChange): Promise<void> {
    if (!change.isLast) return;
    const { transaction } = change;
    this.hasBegun = false;
    await this.exit.endTransaction({ transaction, at: change }).catch(rejecting(change));
  }

  /** Calls that are made again start with beginTrans, even inside a transaction. */
  commitIsUndone(): void {
    this.hasBegun = false;
  }

  /** What the exit makes of a write. */
  async *writesOf(write: Write, target: TargetWork): AsyncGenerator<Write> {
    const { route, change } = write;
    const fetch = (edit: Edit): Promise<Buffer | undefined> =>
      target.find({ route, edit }).catch((error: unknown) => {
        const waits = isLock(error) && !route.entry.options.DETECTLOCKS;
        throw waits ? new Rejection(change, error, LOCK_RETRY) : error;
      });
    const given = route.file.hasSyskey ? write.edit : { ...write.edit, syskey: undefined };
    try {
      for await (const edit of this.exit.process({ ...offerOf(write), edit: given, fetch })) {
        yield { ...write, edit, isFromExit: true };
      }
    } catch (error) {
      rejecting(change)(error);
    }
  }

  /** The change as the discard file is to show it, unless the exit has dealt with it. */
  discarding(failure: Failure): Promise<Change | undefined> {
    const { route, change } = failure;
    const offer = { ...offerOf({ route, change, edit: change }), identity: [], needsBefore: false };
    return this.exit.discard(offer, lastErrorOf(failure)).catch(rejecting(change));
  }

  private async begin(change: TrailEntry): Promise<void> {
    if (isFileOperation(change)) return this.exit.refuseIfEnding();
    // A run or a repeat may start inside a transaction that MAXTRANSOPS has split.
    if (this.hasBegun && !change.isFirst) return;
    this.hasBegun = true;
    await this.exit.beginTransaction({ transaction: change.transaction, at: change });
  }
}

function rejecting(change: TrailEntry): (error: unknown) => never {
  return (error) => {
    throw error instanceof Fault ? new Rejection(change, error) : error;
  };
}

function offerOf({ route, change, edit, handling }: Write): Offer {
  const { entry, map, finder } = route;
  const identity = identityOf(route);
  const movesRecord =
    edit.before !== undefined && !sameValues(route.file.layout, edit.before, edit.image, identity);
  return {
    ...{ entry, map, change, edit, identity },
    transaction: change.transaction,
    at: change,
    isOfBefore: handling?.side === 'before',
    needsBefore: movesRecord || finder.by === 'image' || map.judge !== undefined,
  };
}

function identityOf({ finder, file }: Route): readonly ByteRange[] {
  if (finder.by === 'columns') return finder.columns;
  return finder.by === 'key' && file.key ? [file.key] : [];
}
