// TMFEXCEPTIONS and REVERSEWINDOWSECS: changes to one record that were logged in the wrong order.
import type { Fault } from '@trailgate/diagnostics';
import { hasTail, keyColumns, spellingOf } from '@trailgate/layouts';
import { keyOf } from '@trailgate/nsk-emulator';
import type { StatementOf } from '@trailgate/params';
import type { TrailEntry } from '@trailgate/trail-format';
import type { Delivery } from '../delivery.ts';
import { Rejection } from '../rejection.ts';
import { collisionOf, type Next, type Rule, type Write } from './rule.ts';

const LOOK_AGAIN_MS = 10;

/** A write that was refused, and those for the same record that have come after it. */
interface Hold {
  readonly first: Write;
  readonly fault: Fault;
  readonly later: Write[];
  /** Without one, it lasts to the end of its transaction. */
  readonly window: StatementOf<'REVERSEWINDOW'> | undefined;
}

export const HOLDING_RULE: Rule = {
  isEager: true,
  apply: (write, next, delivery) => delivery.held.apply(write, next),
};

/** The writes of one commit that wait for the change which should have come before them. */
export class HeldWrites {
  private readonly holds = new Map<string, Hold>();

  constructor(private readonly delivery: Delivery) {}

  get isEmpty(): boolean {
    return this.holds.size === 0;
  }

  async apply(write: Write, next: Next): Promise<void> {
    const record = identityOf(write);
    const hold = this.holds.get(record);
    if (!hold) {
      const fault = await collisionOf(write, next);
      return fault && this.hold(record, write, fault);
    }
    const awaited = hold.first.edit.op === 'insert' ? 'delete' : 'insert';
    if (write.edit.op !== awaited) return void hold.later.push(write);
    await next(write);
    this.holds.delete(record);
    this.note(hold.first, awaited === 'delete' ? 'reapply duplicate' : 'reapply update');
    for (const held of [hold.first, ...hold.later]) await this.delivery.write(held);
  }

  /** Gives up on those that have no window to outlast their transaction in. */
  async transactionEnded(): Promise<void> {
    await this.expire(({ window }) => !window);
  }

  async transactionBegins({ transaction: { committedAtUs } }: TrailEntry): Promise<void> {
    await this.expire(({ first, window }) => {
      const sinceUs = committedAtUs - first.change.transaction.committedAtUs;
      return sinceUs > (window?.ms ?? Infinity) * 1000;
    });
  }

  /** Nothing that is done to a file afterwards can mend what was refused before. */
  async fileChanges(source: string): Promise<void> {
    await this.expire(({ first }) => first.change.definition.name === source);
  }

  /** No hold outlives its commit, or a crash would lose it. The commit waits for the trail instead. */
  async commitEnds(): Promise<void> {
    const { patience } = this.delivery;
    await this.expire(
      ({ first, window }) => patience.failed(first.change).waitedMs >= (window?.ms ?? Infinity),
    );
    for (const { first, fault } of this.holds.values()) {
      throw new Rejection(first.change, fault, { delayMs: LOOK_AGAIN_MS, readsOn: true });
    }
  }

  private hold(record: string, first: Write, fault: Fault): void {
    const { AUDITREPS } = first.route.entry.settings;
    const window = AUDITREPS ? undefined : this.delivery.controls.reverseWindow;
    this.holds.set(record, { first, fault, later: [], window });
    this.note(first, first.edit.op === 'insert' ? 'track duplicate' : 'keep missing update');
  }

  private async expire(isDue: (hold: Hold) => boolean): Promise<void> {
    // What fails again on the way is held anew, and comes up later in this same loop.
    for (const [record, hold] of this.holds) {
      if (!isDue(hold)) continue;
      const { first, fault, later, window } = hold;
      const failure = { route: first.route, change: first.change, fault };
      this.holds.delete(record);
      if (window) this.note(first, `REVERSEWINDOWSECS expired for ${first.edit.op}`);
      if (!window) await this.delivery.errors.respond(failure);
      else if (window.onExpiry === 'DISCARDEXPIREDWINDOW')
        await this.delivery.errors.discard(failure);
      else throw new Rejection(first.change, fault);
      for (const write of later) await this.delivery.write(write);
    }
  }

  private note({ route, change }: Write, what: string): void {
    const { controls, journal, news } = this.delivery;
    if (!controls.reportsHeldChanges) return;
    const line = `${what} FILE ${route.file.name} POS (${change.seqno}, ${change.rba})`;
    news.push(() => journal.print([line]));
  }
}

function identityOf({ route: { file, finder }, edit: { image, before, syskey } }: Write): string {
  const record = before ?? image;
  if (file.layout && hasTail(file.layout)) {
    const key =
      finder.by === 'key' && file.key ? keyColumns(file.layout, file.key) : file.layout.fields;
    const columns = finder.by === 'columns' ? finder.columns : key;
    return JSON.stringify([
      file.name,
      ...columns.map((each) => spellingOf(record, each)?.toString()),
    ]);
  }
  const parts =
    finder.by === 'columns'
      ? finder.columns.map(({ offset, sizeBytes }) => record.subarray(offset, offset + sizeBytes))
      : [finder.by === 'key' && (syskey ?? !file.hasSyskey) ? keyOf(file, record, syskey) : record];
  return `${file.name} ${Buffer.concat(parts).toString('hex')}`;
}
