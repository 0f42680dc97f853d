import { aborted, describeError, EVENT, type Journal } from '@trailgate/runtime';

const TICK_MS = 200;

/** Something that Manager does again and again. */
export interface Duty {
  /** It completes "Cannot ...". */
  readonly purpose: string;
  /** Asked at each tick, so that REFRESH MANAGER takes effect. Nothing means never. */
  everyMs(): number | undefined;
  /** Otherwise it is done when Manager starts, and after each REFRESH MANAGER. */
  readonly waitsFirst?: boolean;
  perform(): void | Promise<void>;
}

interface Turn {
  readonly duty: Duty;
  lastAtMs: number;
  isBusy: boolean;
  /** Its last failure, which is not told twice in a row. */
  trouble?: string | undefined;
}

/** Does each duty when it is due. One that is slow or fails holds up no other. */
export class Rota {
  private readonly turns: readonly Turn[];

  constructor(
    duties: readonly Duty[],
    private readonly journal: Pick<Journal, 'warn'>,
    private readonly elapsedMs: () => number = () => performance.now(),
  ) {
    this.turns = duties.map((duty) => ({
      duty,
      lastAtMs: duty.waitsFirst ? elapsedMs() : -Infinity,
      isBusy: false,
    }));
  }

  async run(stopping: AbortSignal): Promise<void> {
    const timer = setInterval(() => void this.tick(), TICK_MS);
    void this.tick();
    await aborted(stopping);
    clearInterval(timer);
  }

  /** Makes due at once the duties that do not wait first. */
  startOver(): void {
    for (const turn of this.turns) if (!turn.duty.waitsFirst) turn.lastAtMs = -Infinity;
  }

  async tick(): Promise<void> {
    const nowMs = this.elapsedMs();
    const due = this.turns.filter(({ duty, lastAtMs, isBusy }) => {
      const everyMs = duty.everyMs();
      return !isBusy && everyMs !== undefined && nowMs - lastAtMs >= everyMs;
    });
    await Promise.all(due.map((turn) => this.take(turn, nowMs)));
  }

  private async take(turn: Turn, nowMs: number): Promise<void> {
    turn.isBusy = true;
    turn.lastAtMs = nowMs;
    try {
      await turn.duty.perform();
      turn.trouble = undefined;
    } catch (error) {
      const trouble = `Cannot ${turn.duty.purpose}: ${describeError(error)}`;
      if (trouble !== turn.trouble) this.journal.warn(EVENT.childTrouble, trouble);
      turn.trouble = trouble;
    } finally {
      turn.isBusy = false;
    }
  }
}
