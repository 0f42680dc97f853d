import { randomUUID } from 'node:crypto';
import { Fault } from '@trailgate/diagnostics';
import {
  isAlive,
  isSameProcess,
  THIS_PROCESS,
  type Collection,
  type ControlStore,
  type ProcessIdentity,
} from '@trailgate/nsk-emulator';
import type { Address } from '../link/tls.ts';

const RUNNING_TWICE_EVENT = 113;

export type Status = 'STARTING' | 'RUNNING' | 'STOPPED' | 'ABENDED';

/** After the commit in hand, without it, or once all that the source holds is delivered. */
export type StopMode = 'soon' | 'now' | 'at-end';

/** `MANAGER`, `EXTRACT EXTCARD`, or `COLLECTOR` and a unique word. */
export type RunId = string;
export const MANAGER_RUN: RunId = 'MANAGER';

export function newCollectorRunId(): RunId {
  return `COLLECTOR ${randomUUID()}`;
}

export function isCollector({ id }: Run): boolean {
  return id.startsWith('COLLECTOR ');
}

/** What starts a daemon, and starts it again. */
export interface RunCommand {
  readonly program: string;
  readonly args: readonly string[];
}

/** The latest process of a daemon. */
export interface Run {
  readonly id: RunId;
  readonly process: ProcessIdentity;
  /** One that runs in a shell has none. */
  readonly command?: RunCommand;
  /** Its Guardian name, such as `$GGE00`. Manager gives one to each child that has none. */
  readonly name?: string | undefined;
  /** What the process last said. It may have died since: `Runs.statusOf` allows for that. */
  readonly status: Status;
  /** Manager restarts what it or an operator started, but nothing that runs in a shell. */
  readonly startedBy: 'operator' | 'manager' | 'shell';
  readonly startedAtMs: number;
  /** Where it listens, once it has got as far as running. */
  readonly address?: Address;
  /** What it is doing while it runs but gets nowhere, such as `retrying: …`. */
  readonly holdUp?: string | undefined;
  /** Set by STOP and KILL, which are final. The daemon watches for it. */
  readonly stopRequested?: StopMode;
  readonly endedAtMs?: number;
  /** Why it abended, or why it stopped by itself. */
  readonly reason?: string | undefined;
  /** The end of `reason` that says what to do, if it has one. */
  readonly remedy?: string | undefined;
  /** How often Manager has started the daemon again, in all. */
  readonly restarts?: number;
  /** When Manager has tried it again after an abend, since an operator last started it. */
  readonly retriesAtMs: readonly number[];
}

export function hasEnded({ status }: Run): boolean {
  return status === 'STOPPED' || status === 'ABENDED';
}

/** Which process each daemon of a node is, and how it fares. */
export class Runs {
  private readonly runs: Collection<Run>;

  constructor(private readonly control: ControlStore) {
    this.runs = control.documents.collection('run');
  }

  get(id: RunId): Run | undefined {
    this.control.refresh();
    return this.runs.get(id);
  }

  /** The run, if its process is starting or running. */
  active(id: RunId): Run | undefined {
    const run = this.get(id);
    return run && !hasEnded(run) && isAlive(run.process) ? run : undefined;
  }

  all(): Run[] {
    this.control.refresh();
    return this.runs.all();
  }

  statusOf(id: RunId): { readonly status: Status; readonly reason?: string | undefined } {
    const run = this.get(id);
    if (!run) return { status: 'STOPPED' };
    if (hasEnded(run) || isAlive(run.process)) return run;
    // It may have written its last word between the two looks.
    const latest = this.get(id);
    if (latest && (hasEnded(latest) || isAlive(latest.process))) return latest;
    if (run.stopRequested) return { status: 'STOPPED' };
    if (run.startedBy !== 'shell' && this.active(MANAGER_RUN)) return { status: 'STARTING' };
    return { status: 'ABENDED', reason: `process ${run.process.pid} was killed.` };
  }

  /**
   * Records the process that `start` gives as the daemon's one process. No other can begin between
   * the check and the record.
   */
  begin(
    id: RunId,
    start: () => Pick<Run, 'process' | 'command' | 'name' | 'startedBy' | 'retriesAtMs'>,
  ): Run {
    return this.control.write(() => {
      const other = this.active(id);
      if (other) {
        const problem = `${id} is running already, as process ${other.process.pid}`;
        throw new Fault('running-already', problem, { event: RUNNING_TWICE_EVENT });
      }
      const started = start();
      const earlier = this.runs.get(id);
      const restarts =
        (earlier?.restarts ?? 0) + (earlier && started.startedBy === 'manager' ? 1 : 0);
      const run: Run = { id, ...started, status: 'STARTING', startedAtMs: Date.now(), restarts };
      this.runs.put(id, run);
      return run;
    });
  }

  /** Changes the run, provided that it is still that of `process`. */
  update(id: RunId, process: ProcessIdentity, changes: Partial<Run>): Run | undefined {
    return this.amend(id, (run) => (isSameProcess(run.process, process) ? changes : undefined));
  }

  /** The run of the calling process, once whoever launched it has finished recording that. */
  own(id: RunId): Run | undefined {
    return this.update(id, THIS_PROCESS, {});
  }

  /** Makes sure that the daemon stops and nobody restarts it, and gives its run as it then is. */
  requestStop(id: RunId, when: StopMode): Run | undefined {
    return this.amend(id, () => ({ stopRequested: when }));
  }

  remove(id: RunId): void {
    this.control.write(() => this.runs.remove(id));
  }

  private amend(id: RunId, change: (run: Run) => Partial<Run> | undefined): Run | undefined {
    return this.control.write(() => {
      const run = this.runs.get(id);
      const changes = run && change(run);
      if (!run || !changes) return undefined;
      this.runs.put(id, { ...run, ...changes });
      return { ...run, ...changes };
    });
  }
}
