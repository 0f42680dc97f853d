import { Fault } from '@trailgate/diagnostics';
import { EVENT, formatDuration, type Life } from '@trailgate/runtime';

const MOST_IN_WINDOW = 3;

/** Counts the times that what does the duplicating has itself failed: a TACL, or a link in use. */
export class Breakdowns {
  private timesMs: number[] = [];

  constructor(
    private readonly life: Life,
    private readonly windowMs: number,
  ) {}

  /** Throws, so that Syncfile abends, if that is one too many. */
  note(what: string, { message }: Fault): void {
    const nowMs = this.life.nowMs();
    this.timesMs = [...this.timesMs.filter((atMs) => nowMs - atMs < this.windowMs), nowMs];
    this.life.journal.warn(EVENT.dupBrokeDown, `${what} broke down: ${message}`);
    if (this.timesMs.length <= MOST_IN_WINDOW) return;
    const window = formatDuration(this.windowMs / 1000);
    const problem = `duplication has broken down ${this.timesMs.length} times within ${window}`;
    throw new Fault('dup-breakdowns', problem, {
      event: EVENT.dupBrokeDown,
      remedy: 'The report gives each cause. ABORTDUPERRWINDOW sets the time.',
    });
  }
}
