import type { ProcessIdentity } from '@trailgate/nsk-emulator';
import { EVENT, type Journal, type Run } from '@trailgate/runtime';

export const HEALTH_INTERVAL_MS = 10_000;
/** Generous, since a daemon is also silent while it waits its turn to write, or flushes. */
const MISSES_BEFORE_KILL = 12;

export interface HealthParts {
  readonly journal: Pick<Journal, 'warn'>;
  /** Fails if the daemon does not answer in good time. */
  ping(run: Run): Promise<void>;
  kill(process: ProcessIdentity): void;
}

/** Kills a child that has stopped answering. Only then is it replaced, so there are never two. */
export class HealthChecks {
  private misses = new Map<number, number>();

  constructor(private readonly parts: HealthParts) {}

  async check(children: readonly Run[]): Promise<void> {
    const pids = children.map(({ process }) => process.pid);
    this.misses = new Map([...this.misses].filter(([pid]) => pids.includes(pid)));
    await Promise.all(
      children.map((run) =>
        this.parts.ping(run).then(
          () => this.misses.delete(run.process.pid),
          () => this.missed(run),
        ),
      ),
    );
  }

  private missed({ id, process }: Run): void {
    const misses = (this.misses.get(process.pid) ?? 0) + 1;
    this.misses.set(process.pid, misses);
    if (misses < MISSES_BEFORE_KILL) return;
    this.parts.journal.warn(
      EVENT.childTrouble,
      `Killing ${id}: it missed ${misses} health checks.`,
    );
    this.parts.kill(process);
  }
}
