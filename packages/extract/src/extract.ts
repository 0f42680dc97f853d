import { setTimeout } from 'node:timers/promises';
import type { Origin } from '@trailgate/nsk-emulator';
import { ConnectionLost } from '@trailgate/postgres';
import {
  LINK_FAULTS,
  type GroupExit,
  type Reply,
  type RequestHandlers,
  type Worker,
} from '@trailgate/runtime';
import {
  compareSourcePositions,
  type LogAddress,
  type RecordDefinition,
  type SourcePosition,
} from '@trailgate/trail-format';
import type { Context } from './context.ts';
import type { Remotes } from './outputs/remotes.ts';
import { Retries } from './outputs/retries.ts';
import { Rollovers } from './outputs/rollovers.ts';
import type { Source } from './sources/source.ts';
import type { Output } from './outputs/output.ts';
import type { Session } from './outputs/session.ts';

/** How long a stop waits for acknowledgements. The next run asks the trails in any case. */
const SETTLE_MS = 5000;

/** Moves committed changes from a source to its trails, and starts over whenever one is lost. */
export class Extract implements Worker {
  private sessions: Session[] | undefined;
  private readonly retries: Retries;
  private readonly rollovers: Rollovers;
  /** Why it has stopped by itself. */
  private outcome: string | undefined;

  constructor(
    private readonly source: Source,
    private readonly outputs: readonly Output[],
    private readonly remotes: Remotes,
    private readonly life: Context,
    private readonly exit?: GroupExit,
  ) {
    this.retries = new Retries(life);
    this.rollovers = new Rollovers(outputs, life);
  }

  /** Tries the trails once, so that a refusal fails START. One that is out of reach does not. */
  async prepare(): Promise<void> {
    try {
      await this.surviving(() => this.connect());
    } catch (error) {
      this.source.close?.();
      throw error;
    }
  }

  async run(): Promise<string | undefined> {
    const running = this.capture().finally(() => this.source.close?.());
    await (this.exit?.stopAfter(running) ?? running);
    return this.outcome;
  }

  private async capture(): Promise<void> {
    const { stopping } = this.life;
    while (await this.retries.outwait(stopping)) {
      await this.surviving(async () => this.deliver(this.sessions ?? (await this.connect())));
    }
    this.rollovers.warnOfUndone();
  }

  get activity(): string {
    const { trouble } = this.retries;
    return trouble ? `retrying: ${trouble.problem}` : this.source.activity;
  }

  async status(): Promise<Reply<'status'>> {
    const end = await this.endOfSource();
    const isConnected = this.sessions?.length === this.outputs.length;
    const isCutOff = !isConnected && LINK_FAULTS.includes(this.retries.trouble?.code ?? '');
    return { activity: this.activity, reached: this.oldestStored().through, end, isCutOff };
  }

  progress(): ReturnType<Worker['progress']> {
    const ends = this.outputs.flatMap(({ options, storedEnd }) =>
      storedEnd ? [[options.name, storedEnd] as const] : [],
    );
    const { backlog } = this.source;
    return { position: this.oldestStored(), trailEnds: Object.fromEntries(ends), backlog };
  }

  requests(): RequestHandlers {
    return {
      ...this.source.requests?.(),
      ...this.remotes.requests(),
      ...this.rollovers.requests(),
    };
  }

  /** Nothing while the source is a database that is out of reach. */
  private async endOfSource(): Promise<LogAddress | undefined> {
    try {
      return await this.source.end();
    } catch (error) {
      if (error instanceof ConnectionLost) return undefined;
      throw error;
    }
  }

  private async connect(): Promise<Session[]> {
    const sessions: Session[] = (this.sessions = []);
    for (const output of this.outputs) {
      sessions.push(await output.connect(this.source, this.life.stopping));
    }
    return sessions;
  }

  private async deliver(sessions: readonly Session[]): Promise<void> {
    const { stopping, halting } = this.life;
    const interrupted = AbortSignal.any([stopping, ...sessions.map(({ broken }) => broken)]);
    const wants = (definition: RecordDefinition, origin: Origin): boolean =>
      this.outputs.some(({ options }) => options.selection.routesOf(definition, origin).length > 0);
    const giveUp = (): void => {
      const waited = setTimeout(SETTLE_MS, undefined, { signal: halting, ref: false });
      void waited.catch(() => undefined).then(() => this.disconnect());
    };
    stopping.addEventListener('abort', giveUp);
    try {
      let position = this.oldestStored();
      for await (const capture of this.source.read(position, wants, interrupted)) {
        await this.rollOver(sessions);
        for (const session of sessions) await session.write(capture);
        this.noteRecovery(sessions);
        this.source.release?.(this.oldestStored());
        ({ position } = capture);
      }
      if (stopping.aborted) return await this.windDown(sessions);
      interrupted.throwIfAborted();
      this.rollovers.end();
      for (const session of sessions) await session.conclude(position);
      this.outcome = this.source.outcome;
      this.life.stop('soon');
    } finally {
      stopping.removeEventListener('abort', giveUp);
    }
  }

  /** Before a capture, so that nothing read after a rollover's time goes into the old file. */
  private async rollOver(sessions: readonly Session[]): Promise<void> {
    this.rollovers.look();
    for (const session of sessions) await session.rollOverIfAsked();
  }

  private async windDown(sessions: readonly Session[]): Promise<void> {
    await Promise.all(sessions.map((session) => session.settled()));
    if (this.life.halting.aborted) return;
    this.noteRecovery(sessions);
    this.rollovers.end();
    await this.rollOver(sessions);
  }

  /** Not before the write that failed has been made good, or its retries would never run out. */
  private noteRecovery(sessions: readonly Session[]): void {
    if (this.outputs.some(({ isHeldUp }) => isHeldUp)) return;
    if (sessions.every(({ isProven }) => isProven)) this.retries.recovered();
  }

  private async surviving(work: () => Promise<unknown>): Promise<void> {
    try {
      await work();
    } catch (error) {
      this.disconnect();
      this.retries.failed(error, this.outputs.find((each) => each.caused(error))?.options.name);
    }
  }

  private disconnect(): void {
    for (const session of this.sessions ?? []) session.close();
    this.sessions = undefined;
  }

  private oldestStored(): SourcePosition {
    return this.outputs
      .map(({ stored }) => stored)
      .reduce((oldest, next) => (compareSourcePositions(next, oldest) < 0 ? next : oldest));
  }
}
