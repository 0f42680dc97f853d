import { Fault } from '@trailgate/diagnostics';
import type { LastError, QueryMemory } from '@trailgate/mapping';
import { Tally, type Outcome, type TrailBatch } from '@trailgate/runtime';
import {
  isFileOperation,
  type TrailChange,
  type TrailEntry,
  type TrailNotice,
} from '@trailgate/trail-format';
import type { Controls } from './controls.ts';
import type { Equipment } from './equipment.ts';
import { ErrorResponses } from './errors/responses.ts';
import { isRecordError } from './errors/failure.ts';
import { Feeds } from './loads/feeds.ts';
import { OpenFailure, type Routes } from './maps.ts';
import { QueriedDelivery } from './queries.ts';
import { Rejection, type Patience } from './rejection.ts';
import type { Route } from './route.ts';
import { HeldWrites } from './rules/held-writes.ts';
import type { Next, Write } from './rules/rule.ts';
import type { TargetWork } from './target.ts';
import { WriteQueue } from './write-queue.ts';

/**
 * The work of one commit. Writes queue up and go to the target in runs. One that it refuses, or that
 * a rule must see, goes by itself through its route's rules, and failing those to REPERROR.
 */
export class Delivery {
  readonly tally = new Tally();
  readonly held = new HeldWrites(this);
  /** What the report is to be told, once the commit has made it true. */
  readonly news: (() => void)[] = [];
  readonly errors: ErrorResponses;
  readonly feeds: Feeds;
  private readonly queue: WriteQueue;

  constructor(
    private readonly equipment: Equipment,
    readonly target: TargetWork,
    readonly patience: Patience,
  ) {
    this.queue = new WriteQueue(this);
    this.feeds = new Feeds(target, equipment.group);
    this.errors = new ErrorResponses(equipment, this);
  }

  get controls(): Controls {
    return this.equipment.controls;
  }

  get journal(): Equipment['journal'] {
    return this.equipment.journal;
  }

  get answers(): QueryMemory {
    return this.equipment.answers;
  }

  /** Delivers the batch. If it `endsBefore` a transaction, it stops there and gives that change. */
  async deliver(
    batch: TrailBatch,
    endsBefore: (first: TrailEntry) => boolean,
  ): Promise<TrailEntry | undefined> {
    const { held, feeds, queue } = this;
    const { maps, files, exitStage, target } = this.equipment;
    maps.refresh(target.catalogVersion);
    for await (const run of batch.changes()) {
      for (const change of run) {
        if (change.isFirst && !held.isEmpty) await held.transactionBegins(change);
        if (change.isFirst && held.isEmpty && endsBefore(change)) {
          await queue.flush();
          await feeds.save();
          return change;
        }
        this.tally.time(change.transaction);
        if (change.op === 'notice') {
          await this.takeNotice(change, batch);
          continue;
        }
        if (exitStage) await exitStage.before(change);
        if (isFileOperation(change)) {
          await queue.flush();
          await files.deliver(change, this, batch);
          continue;
        }
        // In line: a method of its own would cost a promise for every record.
        const routes = maps.knownRoutesOf(change.definition) ?? (await this.routesOf(change));
        for (const alternatives of routes) {
          for (const route of alternatives) {
            const feed = feeds.known(route) ?? (await feeds.openFor(route, change.definition.name));
            if (!feed.admits(change.transaction)) {
              this.count({ route }, 'loaded');
              break;
            }
            if (this.enqueue(route, change) ?? (await this.deliverNow(route, change))) break;
          }
        }
        if (change.isLast && !held.isEmpty) await held.transactionEnded();
        if (exitStage) await exitStage.after(change);
      }
      await queue.keepMoving();
    }
    await queue.flush();
    await held.commitEnds();
    await feeds.save();
    return undefined;
  }

  /** Takes one write through its rules, and failing those to REPERROR. */
  async write(write: Write): Promise<void> {
    try {
      await this.attempt(write);
    } catch (fault) {
      if (!isRecordError(fault)) throw fault;
      await this.errors.refused(write, fault);
    }
  }

  /** Takes one write through its rules, and says whether that has changed the target. */
  async attempt(write: Write): Promise<boolean> {
    let isApplied = false;
    const toTarget: Next = async (final) => {
      await this.target.apply(final);
      this.count(final, final.edit.op);
      isApplied = true;
    };
    const throughRules = write.route.rules.reduceRight<Next>(
      (next, rule) => (each) => rule.apply(each, next, this),
      toTarget,
    );
    await throughRules(write);
    return isApplied;
  }

  count({ route }: Pick<Write, 'route'>, outcome: Outcome): void {
    this.tally.count(route.label, outcome);
  }

  private async takeNotice(notice: TrailNotice, batch: TrailBatch): Promise<void> {
    const { body, transaction } = notice;
    if (body.kind !== 'load') return this.equipment.signals.heed(notice, batch);
    await this.queue.flush();
    await this.held.fileChanges(body.definition.name);
    try {
      await this.equipment.files.createFromTemplates({ ...body, op: 'insert' }, this);
      for (const alternatives of await this.equipment.maps.routesOf(body.definition, this.target)) {
        // Any other gets none of the rows, so its target keeps what it has and needs every change.
        const route = alternatives.find(({ entry }) => entry.settings.GETINSERTS);
        if (route) await this.equipment.loads.begin(body, transaction, route, this);
      }
    } catch (error) {
      // Whatever REPERROR makes of a target that cannot be opened, it makes at the first record.
      if (error instanceof OpenFailure) return;
      throw error instanceof Fault ? new Rejection(notice, error) : error;
    }
  }

  private async routesOf(change: TrailChange): Promise<Routes> {
    try {
      await this.equipment.files.createFromTemplates(change, this);
      return await this.equipment.maps.routesOf(change.definition, this.target);
    } catch (error) {
      throw error instanceof OpenFailure ? this.errors.cannotOpen(error, change) : error;
    }
  }

  /** Says whether the route takes the change, or nothing if that takes more care than a queue gives. */
  private enqueue(route: Route, change: TrailChange): boolean | undefined {
    if (route.isEager || this.equipment.exitStage) return undefined;
    try {
      const writes = route.plan(change);
      for (const write of writes) this.queue.push(write);
      return writes.length > 0;
    } catch (error) {
      if (isRecordError(error)) return undefined;
      throw error;
    }
  }

  /** Delivers a change by one route, past the queue. Says whether the route takes it. */
  async deliverNow(route: Route, change: TrailChange, error?: LastError): Promise<boolean> {
    await this.queue.flush();
    const { queries } = route.map;
    if (queries) return new QueriedDelivery(this, route, queries).deliver(change, error);
    let writes: Write[];
    try {
      writes = route.plan(change, error);
    } catch (fault) {
      if (!isRecordError(fault)) throw fault;
      await this.errors.respond({ route, change, fault });
      return true;
    }
    for (const write of writes) await this.offer(write);
    return writes.length > 0;
  }

  /** Writes what the user exit, if there is one, makes of a write. */
  async offer(write: Write, put = (each: Write) => this.write(each)): Promise<void> {
    const { exitStage } = this.equipment;
    if (!exitStage) return put(write);
    let isIgnored = true;
    for await (const made of exitStage.writesOf(write, this.target)) {
      isIgnored = false;
      await put(made);
    }
    if (isIgnored) this.count(write, 'exitIgnore');
  }
}
