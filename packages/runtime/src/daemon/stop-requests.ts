import type { Handlers } from '../link/messages.ts';
import type { RunId, Runs, StopMode } from '../registry/runs.ts';

const LOOK_INTERVAL_MS = 1000;

/**
 * Passes each request to stop on to the daemon, once. The link brings one promptly. The registry
 * brings it for certain, also to a process that was starting or suspended at the time.
 */
export class StopRequests {
  private obeyed: StopMode | undefined;
  private handler: Handlers['stop'];

  constructor(private readonly stop: (when: 'soon' | 'now') => void) {}

  watch(runs: Runs, id: RunId): void {
    setInterval(() => {
      const when = runs.get(id)?.stopRequested;
      if (when) void this.obey(when);
    }, LOOK_INTERVAL_MS).unref();
  }

  /** From now on the daemon runs, and may have its own way of stopping. */
  handOver(handler: Handlers['stop']): void {
    this.handler = handler;
  }

  async obey(when: StopMode): Promise<void> {
    // A group that is still starting cannot know yet where its source ends.
    if (when === this.obeyed || (when === 'at-end' && !this.handler)) return;
    this.obeyed = when;
    if (this.handler) await this.handler({ when });
    else this.stop(when === 'now' ? 'now' : 'soon');
  }
}
