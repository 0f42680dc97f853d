import { Fault } from '@trailgate/diagnostics';
import { FileError, type FileDefinition } from '@trailgate/nsk-emulator';
import type { MapEntry } from '@trailgate/params';
import {
  describeOperation,
  EVENT,
  kindOf,
  OperationNews,
  reasonToIgnore,
  Safeguard,
  verdictsOf,
  type FileEventWatch,
  type GroupContext,
  type Pause,
  type TrailBatch,
  type Verdict,
} from '@trailgate/runtime';
import { isTableName, type FileName } from '@trailgate/layouts';
import type { TrailChange, TrailFileOperation } from '@trailgate/trail-format';
import { makesHistory } from '../conversions.ts';
import type { Delivery } from '../delivery.ts';
import { OpenFailure, type Maps } from '../maps.ts';
import { tableActionFor } from '../postgres/table-actions.ts';
import { Rejection } from '../rejection.ts';
import type { FileAction } from '../target.ts';
import { responseToFailure, type Reaction } from './failures.ts';
import { actionFor } from './file-actions.ts';
import { Placement } from './placement.ts';
import { fromTemplate } from './templates.ts';

/** Does to whole files of the target what was done to their sources, in the commit of the data. */
export class FileStage {
  private readonly news: OperationNews;
  private readonly safeguard: Safeguard;

  constructor(
    private readonly context: GroupContext<'replicat'>,
    private readonly maps: Maps,
    readonly watch: FileEventWatch,
  ) {
    this.news = new OperationNews(context.journal);
    this.safeguard = new Safeguard(context, maps.entries);
  }

  async deliver(
    operation: TrailFileOperation,
    delivery: Delivery,
    batch: TrailBatch,
  ): Promise<void> {
    await delivery.held.fileChanges(operation.definition.name);
    delivery.target.endTransaction();
    try {
      await this.deliverToTargets(operation, delivery, batch);
    } catch (error) {
      const event = addsColumn(operation) ? EVENT.columnNotAdded : undefined;
      throw error instanceof Fault ? new Rejection(operation, error, undefined, event) : error;
    }
  }

  /** CREATETEMPLATE. Throws an OpenFailure. */
  async createFromTemplates(
    change: Pick<TrailChange, 'op' | 'definition'>,
    delivery: Delivery,
  ): Promise<void> {
    const { node, journal } = this.context;
    const source = change.definition.name as FileName;
    for (const entry of this.maps.entriesFor(source)) {
      const { CREATETEMPLATE, ALTFILECHAR, EXCEPTIONSONLY } = entry.options;
      if (!CREATETEMPLATE || !(change.op === 'insert' || EXCEPTIONSONLY || makesHistory(entry)))
        continue;
      try {
        const name = this.maps.targetOf(entry, source);
        if (await existing(name, delivery)) continue;
        const template = await delivery.target.open(CREATETEMPLATE.value);
        const attributes = isTableName(name)
          ? { ...template, name }
          : fromTemplate(template, name, ALTFILECHAR?.value, node.files.catalog);
        await this.operate({ op: 'create', attributes, like: template }, delivery);
        this.maps.forget();
        if (entry.settings.SUPPRESSFILEOPMESSAGES) continue;
        const news = `${name} is created from the template ${template.name}.`;
        delivery.news.push(() => journal.info(EVENT.fileOperation, news));
      } catch (error) {
        throw error instanceof Fault ? new OpenFailure(entry, error) : error;
      }
    }
  }

  private async deliverToTargets(
    operation: TrailFileOperation,
    delivery: Delivery,
    batch: TrailBatch,
  ): Promise<void> {
    const { definition, after } = operation;
    const verdicts = verdictsOf(
      this.maps.mirrorsOf(definition.name),
      (entry) => this.maps.targetOf(entry, definition.name),
      (entry, target) =>
        reasonToIgnore(operation, entry.settings) ??
        this.safeguard.reasonToSpare(operation, entry, target),
    );
    if (verdicts.length === 0) {
      for (const entry of this.maps.mirrorsOf(after.name)) {
        const target = this.maps.targetOf(entry, after.name);
        this.withhold(
          operation,
          { entry, target },
          'no MAP took its records under its old name',
          delivery,
        );
      }
    } else if (this.watch.ruleFor(operation)) {
      await this.awaitEvent(
        operation,
        verdicts.map(({ target }) => target),
        batch,
      );
    } else {
      for (const verdict of verdicts) {
        if (verdict.reasonAgainst)
          this.withhold(operation, verdict, verdict.reasonAgainst, delivery);
        else
          await this.apply(operation, verdict, delivery).catch((error: unknown) =>
            this.fail(operation, verdict, error, delivery),
          );
      }
    }
  }

  /** WAITFILEEVENT. Whoever acts on the target must find there all that came before the operation. */
  private async awaitEvent(
    operation: TrailFileOperation,
    targets: readonly FileName[],
    batch: TrailBatch,
  ): Promise<void> {
    const pause: Pause | undefined = batch.before(operation)
      ? {
          reason: `what precedes the ${describeOperation(operation)} commits first`,
          take: () => Promise.resolve(),
        }
      : this.watch.pauseFor(operation, operation.transaction.committedAtUs, targets);
    if (!pause) return;
    throw new Rejection(operation, new Fault('file-event', pause.reason), {
      delayMs: 0,
      meanwhile: pause.take,
      thenFrom: pause.standsIn && (await batch.checkpointAfterFirst()),
    });
  }

  private async apply(
    operation: TrailFileOperation,
    verdict: Verdict<MapEntry>,
    delivery: Delivery,
  ): Promise<void> {
    const { maps, safeguard } = this;
    const { node, journal } = this.context;
    const { entry, target } = verdict;
    const { catalog } = node.files;
    const file = await existing(target, delivery);
    const feed = file && (await delivery.feeds.open(file, operation.definition.name));
    // The load came after it. An alter is still wanted, since a load brings only records.
    if (operation.op !== 'alter' && feed && !feed.admits(operation.transaction)) {
      return delivery.tally.count(labelOf(operation, target), 'loaded');
    }
    const warnings: string[] = [];
    const unavailable = (fault: Fault, lacked: string): void => {
      const reaction = this.reactionUnder('OPENWARNINGS');
      if (reaction === 'ABEND') throw fault;
      if (reaction === 'WARN') warnings.push(`${target} goes without ${lacked}. ${fault.message}`);
    };
    const placement = new Placement({ entry, target, maps, catalog, unavailable });
    const setting = { entry, target, maps, catalog, placement, safeguard, warnings };
    const action = isTableName(target)
      ? tableActionFor(operation, file, setting)
      : actionFor(operation, file, setting);
    if (typeof action === 'string') return this.withhold(operation, verdict, action, delivery);
    if (!action) return;
    await this.operate(action, delivery);
    maps.forget();
    delivery.tally.count(labelOf(operation, target), 'file-operation');
    delivery.news.push(() => {
      const event = addsColumn(operation) ? EVENT.columnAdded : EVENT.fileOperation;
      this.news.replicated(operation, target, entry.settings, event);
      for (const warning of warnings) journal.warn(EVENT.fileOperation, warning);
    });
  }

  private async operate(action: FileAction, { target }: Delivery): Promise<void> {
    const timed = action.op === 'create' ? 'FileCreate' : action.op === 'purge' && 'FilePurge';
    const ended = timed ? this.context.statistics.timings.begin(timed) : undefined;
    await target.operate(action);
    ended?.();
  }

  private fail(
    operation: TrailFileOperation,
    verdict: Verdict<MapEntry>,
    error: unknown,
    delivery: Delivery,
  ): void {
    if (!(error instanceof FileError)) throw error;
    const response = responseToFailure(
      { operation, entry: verdict.entry, fault: error },
      this.reactionUnder('FILEOPWARNING'),
      delivery,
    );
    if (response === 'ABEND') throw error;
    if (typeof response === 'object') throw new Rejection(operation, error, response);
    delivery.tally.count(labelOf(operation, verdict.target), 'ignore');
    if (response === 'WARN') this.withhold(operation, verdict, error.problem, delivery);
  }

  private withhold(
    operation: TrailFileOperation,
    { entry, target }: Omit<Verdict<MapEntry>, 'reasonAgainst'>,
    reason: string,
    delivery: Delivery,
  ): void {
    delivery.news.push(() => this.news.withheld(operation, target, reason, entry.settings));
  }

  private reactionUnder(parameter: 'FILEOPWARNING' | 'OPENWARNINGS'): Reaction {
    const given = this.context.statements.findLast(({ name }) => name === parameter);
    return given?.name === parameter ? given.reaction : 'ABEND';
  }
}

function addsColumn(operation: TrailFileOperation): boolean {
  return kindOf(operation) === 'ADD COLUMN';
}

function labelOf({ definition }: TrailFileOperation, target: FileName): string {
  return `From ${definition.name} to ${target}`;
}

async function existing(name: FileName, { target }: Delivery): Promise<FileDefinition | undefined> {
  try {
    return await target.open(name);
  } catch (error) {
    // With error 3 it exists, though a partition does not.
    if (error instanceof FileError && error.error !== 3) return undefined;
    throw error;
  }
}
