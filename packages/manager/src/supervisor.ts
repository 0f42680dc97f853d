import type { ProcessIdentity } from '@trailgate/nsk-emulator';
import {
  describeError,
  EVENT,
  hasEnded,
  isCollector,
  MANAGER_RUN,
  STANDBY_RUN,
  type Journal,
  type Run,
  type Runs,
} from '@trailgate/runtime';
import type { RestartRule } from './settings.ts';

/** How long the record of a Collector that failed is kept for whoever is waiting to read why. */
const LAST_WORDS_MS = 5000;
/** How long a process may take to go once it has recorded its end. Node itself can hang there. */
const EXIT_MS = 30_000;

export interface SupervisorParts {
  readonly runs: Pick<Runs, 'all' | 'get' | 'remove'>;
  readonly journal: Pick<Journal, 'info' | 'warn'>;
  readonly nowMs: () => number;
  readonly isAlive: (process: ProcessIdentity) => boolean;
  readonly kill: (process: ProcessIdentity) => void;
  readonly ruleOf: (run: Run) => RestartRule;
  readonly restart: (run: Run, retriesAtMs: readonly number[]) => void;
  /** Hears once of each child that stops for good without an abend. */
  readonly stopped: (run: Run) => void;
}

/** What Manager will do about a child that has abended. */
export interface Outlook {
  /** The retries that count against it. */
  readonly retriesAtMs: readonly number[];
  /** Nothing if it stays down. */
  readonly retryAtMs: number | undefined;
}

/**
 * Keeps a node's daemons running. It knows only what the registry says, so it treats its own
 * children and those of an earlier Manager alike.
 */
export class Supervisor {
  /** For each child and kind of news, the last of its processes that it was told of. */
  private readonly told = new Map<string, string>();

  constructor(private readonly parts: SupervisorParts) {}

  /** The daemons that are alive and in Manager's care. */
  children(): Run[] {
    return this.parts.runs.all().filter((run) => isChild(run) && this.parts.isAlive(run.process));
  }

  adopt(): void {
    const { runs, journal, isAlive } = this.parts;
    for (const { id, process } of this.children()) {
      journal.info(EVENT.childAdopted, `Watching ${id}, process ${process.pid}.`);
    }
    // A stop before this Manager's time is no news.
    for (const run of runs.all()) if (!isAlive(run.process)) this.isNews(run, 'stopped');
    this.look();
  }

  /** Sees to each process that has died, and gives the children that it found alive. */
  look(): Run[] {
    const { runs, journal, isAlive } = this.parts;
    const children: Run[] = [];
    for (const listed of runs.all()) {
      const { id, process } = listed;
      if (isAlive(process)) {
        this.hurry(listed);
        if (isChild(listed)) children.push(listed);
        continue;
      }
      // Read again: it may have written its last word since the list was made.
      const run = runs.get(id);
      if (run?.process.pid !== process.pid) continue;
      try {
        this.afterDeath(run);
      } catch (error) {
        if (!this.isNews(run, 'trouble')) continue;
        journal.warn(EVENT.childTrouble, `Cannot look after ${id}: ${describeError(error)}`);
      }
    }
    return children;
  }

  outlookOf(run: Run): Outlook {
    return outlookOf(run, this.parts.ruleOf(run), this.parts.nowMs());
  }

  /** One that has ended gets no health checks, and is not restarted until it has gone. */
  private hurry(run: Run): void {
    const { journal, nowMs, kill } = this.parts;
    const { id, process, endedAtMs = nowMs() } = run;
    if (!isManaged(run) || !hasEnded(run) || Math.abs(nowMs() - endedAtMs) < EXIT_MS) return;
    if (this.isNews(run, 'lingers')) {
      journal.warn(EVENT.childTrouble, `Killing ${id}: it has ended, but its process stays.`);
    }
    kill(process);
  }

  private afterDeath(run: Run): void {
    const { runs, journal, nowMs, restart, stopped } = this.parts;
    const { id, status, endedAtMs = 0 } = run;
    if (isCollector(run)) {
      // Its Extract asks for another.
      if (Math.abs(nowMs() - endedAtMs) > LAST_WORDS_MS) runs.remove(id);
    } else if (!isManaged(run)) {
      return;
    } else if (status === 'ABENDED') {
      this.afterAbend(run);
    } else if (run.stopRequested || status === 'STOPPED') {
      if (this.isNews(run, 'stopped')) stopped(run);
    } else {
      if (this.isNews(run, 'killed')) {
        journal.info(EVENT.childRestarted, `Restarting ${id}: its process was killed.`);
      }
      restart(run, run.retriesAtMs);
    }
  }

  private afterAbend(run: Run): void {
    const { journal, nowMs, restart } = this.parts;
    const { id, endedAtMs = 0 } = run;
    const { retriesAtMs, retryAtMs } = this.outlookOf(run);
    if (this.isNews(run, 'abended')) {
      const outlook = retryAtMs === undefined ? 'stays down until START' : 'will be tried again';
      journal.warn(EVENT.childAbended, `${id} abended, and ${outlook}: ${run.reason}`);
    }
    // A clock that has been set back to before the abend must not prolong the wait.
    if (retryAtMs === undefined || (nowMs() < retryAtMs && nowMs() >= endedAtMs)) return;
    if (this.isNews(run, 'retried')) {
      journal.info(EVENT.childRestarted, `Restarting ${id}: retry ${retriesAtMs.length + 1}.`);
    }
    restart(run, [...retriesAtMs, nowMs()]);
  }

  /** True once for each thing that befalls a process. */
  private isNews(run: Run, what: string): boolean {
    if (isCollector(run)) return true;
    const [key, process] = [`${run.id} ${what}`, `${run.process.pid} ${run.process.birth}`];
    if (this.told.get(key) === process) return false;
    this.told.set(key, process);
    return true;
  }
}

export function outlookOf(
  run: Run,
  { retries, waitMs, resetMs }: RestartRule,
  nowMs: number,
): Outlook {
  const { endedAtMs = nowMs, startedBy, address, stopRequested } = run;
  const hasRunWell = endedAtMs - (run.retriesAtMs.at(-1) ?? 0) >= resetMs;
  const retriesAtMs = hasRunWell ? [] : run.retriesAtMs;
  const failedItsStart = startedBy === 'operator' && !address;
  const isDue = run.status === 'ABENDED' && !stopRequested && !failedItsStart;
  const retryAtMs = isDue && retriesAtMs.length < retries ? endedAtMs + waitMs : undefined;
  return { retriesAtMs, retryAtMs };
}

export function isManaged({ id, startedBy }: Run): boolean {
  return id !== MANAGER_RUN && id !== STANDBY_RUN && startedBy !== 'shell';
}

function isChild(run: Run): boolean {
  return isManaged(run) && !hasEnded(run);
}
