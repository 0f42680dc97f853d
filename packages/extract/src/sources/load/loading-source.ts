import { setImmediate } from 'node:timers/promises';
import { Fault } from '@trailgate/diagnostics';
import type { FileName, FilePattern } from '@trailgate/layouts';
import {
  pendingLoad,
  type Group,
  type LoadRequest,
  type RequestHandlers,
} from '@trailgate/runtime';
import {
  compareAddresses,
  type LoadProgress,
  type LogAddress,
  type SourcePosition,
} from '@trailgate/trail-format';
import type { Context } from '../../context.ts';
import { SourceStage, type Reading } from '../source-stage.ts';
import type { Capture, Source } from '../source.ts';
import { loadPieces, type Load } from './load-pieces.ts';
import { isUnasked, remainderOf, withoutHeld } from './load-requests.ts';
import { LoadSteps } from './load-steps.ts';

/** Where LOAD finds its records. */
export interface Loader {
  namesOf(patterns: readonly FilePattern[]): string[] | Promise<string[]>;
  open(patterns: readonly FilePattern[], signal: AbortSignal): Load | Promise<Load>;
}

/** A request that is being worked on. */
interface Attempt {
  readonly request: LoadRequest;
  /** No snapshot is taken before the audit is read this far: the store grows while one is held. */
  readonly backlogEnd: LogAddress;
  moment?: Load;
}

/**
 * LOAD: sends whole files among the changes, at the very place in the audit that their snapshot is
 * of. So whoever reads the trail has nothing to line up.
 */
export class LoadingSource extends SourceStage {
  private request: LoadRequest | undefined;
  /** What this reading has sent, or is sending. `request` begins with it, as it may not be stored yet. */
  private sent: LoadRequest | undefined;
  private work: string | undefined;

  constructor(
    source: Source,
    private readonly context: Context,
    private readonly loader: Loader,
  ) {
    super(source);
    this.request = context.group.load;
  }

  override get activity(): string {
    return this.work ?? super.activity;
  }

  override requests(): RequestHandlers {
    return { ...super.requests(), LOAD: async (files) => [await this.ask(files)] };
  }

  /** Loads a table whose changes the log has only from `since` on, and leaves those out until then. */
  adopt(name: FileName, since: LogAddress): void {
    this.revise((current) => {
      const load = this.extended(current, name as string as FilePattern);
      return load && { ...load, found: [...(load.found ?? []), { name, since }] };
    });
  }

  override release(position: SourcePosition): void {
    super.release(position);
    if (!this.request || pendingLoad({ load: this.request }, position)) return;
    this.context.journal.print([`The load of ${this.request.files.join(', ')} is stored.`]);
    this.revise(() => undefined);
  }

  async *read(...[from, wants, signal]: Reading): AsyncGenerator<Capture> {
    this.renew(from);
    this.sent = undefined;
    let load = from.load?.isDone ? from.load : undefined;
    let restart = from.restart;
    let attempt: Attempt | undefined;
    try {
      for await (let capture of this.source.read(from, wants, signal)) {
        const whole = this.request?.id === load?.id ? undefined : this.request;
        if (whole) {
          const request = remainderOf(whole, this.sent);
          if (attempt?.request.id !== request.id) attempt = await this.begin(request, attempt);
          const moment = await this.momentReached(attempt, capture.position.through, from, signal);
          if (moment) {
            this.sent = whole;
            const place = { through: moment.at, restart };
            const earlier = capture.pieces.filter(
              ({ transaction }) => compareAddresses(transaction.commit, moment.at) < 0,
            );
            yield withoutHeld(request, { pieces: earlier, position: { ...place, load } });
            load = yield* this.send(request, moment, place, signal);
            attempt = undefined;
            if (!load) return;
            capture = { ...capture, pieces: capture.pieces.slice(earlier.length) };
          } else {
            capture = withoutHeld(request, capture);
          }
        }
        yield load ? { ...capture, position: { ...capture.position, load } } : capture;
        ({ restart } = capture.position);
      }
    } finally {
      attempt?.moment?.close();
    }
  }

  /**
   * Each reading gives the request a new id. One output may have stored the load under the old one,
   * and would be taken to speak for all whenever its position is the oldest.
   */
  private renew(from: SourcePosition): void {
    if (!pendingLoad({ load: this.request }, from)) return;
    this.revise(({ load }) => load && { ...load, id: this.context.groups.newIncarnation() });
  }

  private extended(group: Group, files: FilePattern): LoadRequest | undefined {
    const { load } = this.context.groups.withLoad(group, files, { holds: false });
    // The earlier request is stored and gone, so this one does not begin with it.
    if (load?.files.length === 1) this.sent = undefined;
    return load;
  }

  /** Keeps another request in the registry, and leaves the rest of the group as it now is there. */
  private revise(next: (group: Group) => LoadRequest | undefined): void {
    const { node, groups, group } = this.context;
    this.request = node.control.write(() => {
      const current = groups.get(group.name);
      const load = next({ ...current, load: this.request });
      groups.record({ ...current, incarnation: group.incarnation, load });
      return load;
    });
  }

  private async begin(request: LoadRequest, superseded: Attempt | undefined): Promise<Attempt> {
    superseded?.moment?.close();
    return { request, backlogEnd: await this.source.end() };
  }

  /** Takes the attempt's snapshot when it is time, and gives it once the audit is read that far. */
  private async momentReached(
    attempt: Attempt,
    through: LogAddress,
    { awaitsBegin }: SourcePosition,
    signal: AbortSignal,
  ): Promise<Load | undefined> {
    const { group, nowMs } = this.context;
    // BEGIN would pass over an earlier load, as it does any transaction.
    const isEarly = awaitsBegin && nowMs() * 1000 < (group.beginUs ?? 0);
    if (!isEarly && compareAddresses(through, attempt.backlogEnd) >= 0)
      attempt.moment ??= await this.open(attempt.request, signal);
    const { moment } = attempt;
    return moment && compareAddresses(through, moment.at) >= 0 ? moment : undefined;
  }

  private async open({ files }: LoadRequest, signal: AbortSignal): Promise<Load> {
    this.work = 'waiting: a load starts once the transactions that are open have ended';
    try {
      return await this.loader.open(files, signal);
    } finally {
      this.work = undefined;
    }
  }

  /** Gives the progress at its end, or nothing if it was cut short. */
  private async *send(
    request: LoadRequest,
    moment: Load,
    place: SourcePosition,
    signal: AbortSignal,
  ): AsyncGenerator<Capture, LoadProgress | undefined> {
    const steps = new LoadSteps(request.id, this.context.groups);
    this.work = 'loading';
    try {
      const files = moment
        .files()
        .map((file) => (isUnasked(request, file.definition) ? { ...file, isUnasked: true } : file));
      if (files.length === 0) {
        const news = `LOAD ${request.files.join(', ')} matches no file that an entry takes.`;
        this.context.journal.warn(undefined, news);
      }
      for await (const piece of loadPieces(moment, files, { replaces: true })) {
        const load = steps.after(piece);
        yield { pieces: [piece], position: { ...place, load } };
        if (piece.isLast) return load;
        await setImmediate();
        if (signal.aborted) break;
      }
      return undefined;
    } finally {
      this.work = undefined;
      moment.close();
    }
  }

  private async ask(files: FilePattern): Promise<string> {
    const { group } = this.context;
    const names = await this.loader.namesOf([files]);
    if (group.isOneTime)
      throw new Fault('no-load', 'a one-time run takes no LOAD', { remedy: 'Use SOURCEISFILE.' });
    if (names.length === 0) {
      throw new Fault('no-file', `${group.name} takes no file that matches ${files}`, {
        remedy: `Stop it, give it a FILE entry, and give ALTER EXTRACT ${group.name}, LOAD ${files}.`,
      });
    }
    this.revise((current) => this.extended(current, files));
    return `It will load ${names.join(', ')}.`;
  }
}
