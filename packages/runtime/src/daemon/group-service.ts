import { setTimeout } from 'node:timers/promises';
import { oneLine } from '@trailgate/diagnostics';
import { THIS_PROCESS } from '@trailgate/nsk-emulator';
import { parseRequest } from '@trailgate/params';
import { compareAddresses } from '@trailgate/trail-format';
import type { Handlers, Reply } from '../link/messages.ts';
import { LOOPBACK } from '../link/tls.ts';
import { parameterHost } from '../parameter-files.ts';
import { pendingLoad, titleOf, type Progress } from '../registry/group.ts';
import { Runs } from '../registry/runs.ts';
import { EVENT } from './events.ts';
import type { GroupContext, Kind } from './group-context.ts';
import type { Service } from './life-cycle.ts';
import { reportRequests, type WorkerReports } from './report-requests.ts';
import { answer, type RequestHandlers } from './requests.ts';
import { timedReports } from './timed-reports.ts';

const TICK_MS = 1000;
const AT_END_POLL_MS = 20;

/** Why a group stopped, if it got to the end of its source. STOP with ATEND takes no other word. */
export const REACHED_THE_END = 'it has delivered all that its source held';

/** Whether a worker's activity is a wait: for a link, a lock or a retry, say. */
export function isHeldUp(activity: string): boolean {
  return /^(waiting|retrying): /.test(activity);
}

/** The part of a group's process that moves the data. */
export interface Worker extends WorkerReports {
  /** It completes "The group is ...". */
  readonly activity: string;
  /** Works until the life's `stopping` is aborted, or gives the reason why its work is done. */
  run(): Promise<string | void>;
  /** All that committed before `reached` is delivered; the source stops at `end`, if it can be asked. */
  status(): Reply<'status'> | Promise<Reply<'status'>>;
  progress(): Omit<Progress, 'recordedAtMs'>;
  /** The SEND requests that are its program's own. */
  requests?(): RequestHandlers;
}

/** Answers for a worker, and keeps its progress and its report. */
export class GroupService implements Service {
  readonly host = LOOPBACK;
  readonly ports = [0];
  private recorded = '';
  private recordedHoldUp: string | undefined;
  private hasFinished = false;
  /** How the wait for the end of the source came out. */
  private atEnd: 'reached' | { readonly error: unknown } | undefined;

  constructor(
    private readonly context: GroupContext<Kind>,
    private readonly worker: Worker,
  ) {}

  serve(): Required<Pick<Handlers, 'status' | 'statistics' | 'send' | 'stop'>> {
    const { context, worker } = this;
    return {
      status: () => this.status(),
      statistics: (request) => context.statistics.snapshot(request),
      send: async ({ text }) => {
        const request = parseRequest(text, context.group.program, parameterHost(context.node));
        // STATUS and STOP are messages of their own, and so scripts that watch raise no events.
        context.journal.info(EVENT.commandReceived, `Command received: ${oneLine(text)}`);
        const handlers: RequestHandlers = {
          WAKE: () => [
            context.rest.wake() ? 'It tries again now.' : 'It was waiting for no retry.',
          ],
          ...reportRequests(context, worker),
          ...worker.requests?.(),
        };
        return { text: (await answer(request, handlers)).join('\n') };
      },
      stop: ({ when }) => {
        if (when === 'now') context.journal.warn(EVENT.forcedStop, 'Stopping at once, as told.');
        if (when === 'at-end') void this.stopAtEnd();
        else context.stop(when);
        return {};
      },
    };
  }

  async run(): Promise<string | void> {
    const { journal, statistics, mapper } = this.context;
    const writeDueReports = timedReports(this.context);
    const timer = setInterval(() => {
      this.recordProgress();
      this.recordHoldUp();
      statistics.tick();
      writeDueReports();
    }, TICK_MS);
    this.recordHoldUp();
    try {
      const reason = await this.worker.run();
      if (typeof this.atEnd === 'object') throw this.atEnd.error;
      if (this.atEnd && !reason) return REACHED_THE_END;
      if (!reason) this.warnIfUnfinished();
      return reason;
    } finally {
      this.hasFinished = true;
      clearInterval(timer);
      this.recordProgress();
      journal.print(['', ...statistics.finalReport(), ...mapper.report(), '']);
    }
  }

  private async status(): Promise<Reply<'status'>> {
    const { groups, group, statistics } = this.context;
    const status = await this.worker.status();
    this.recordProgress();
    this.recordHoldUp();
    const asked = group.isOneTime ? group : groups.get(group.name);
    const isLoading =
      group.source.kind === 'load' || !!pendingLoad(asked, this.worker.progress().position);
    return { ...status, isLoading, latestLagMs: statistics.lag.latestMs };
  }

  /** It never rejects: `run` throws what goes wrong here. */
  private async stopAtEnd(): Promise<void> {
    try {
      let status = await this.status();
      let { end } = status;
      while (status.isLoading || !end || compareAddresses(status.reached, end) < 0) {
        await setTimeout(AT_END_POLL_MS);
        if (this.hasFinished) return;
        status = await this.status();
        end ??= status.end;
      }
      this.atEnd = 'reached';
    } catch (error) {
      this.atEnd = { error };
    }
    this.context.stop('soon');
  }

  private warnIfUnfinished(): void {
    const { groups, group, journal } = this.context;
    if (!group.isOneTime && group.source.kind !== 'task' && group.source.kind !== 'load') return;
    const place = groups.describe(group, this.worker.progress().position.through);
    journal.warn(
      EVENT.task,
      `The task is stopped short of its end${place ? `, at ${place}` : ''}.`,
    );
  }

  /** For INFO, which asks no process. */
  private recordHoldUp(): void {
    const { node, group, journal } = this.context;
    const { activity } = this.worker;
    const holdUp = isHeldUp(activity) ? activity : undefined;
    if (holdUp === this.recordedHoldUp) return;
    try {
      new Runs(node.control).update(titleOf(group), THIS_PROCESS, { holdUp });
      this.recordedHoldUp = holdUp;
    } catch (error) {
      journal.trouble('progress', error);
    }
  }

  private recordProgress(): void {
    const { groups, group, journal } = this.context;
    const progress = this.worker.progress();
    const snapshot = JSON.stringify(progress);
    if (snapshot === this.recorded) return;
    try {
      groups.recordProgress(group, { ...progress, recordedAtMs: Date.now() });
      this.recorded = snapshot;
    } catch (error) {
      // It is only a copy, which may lag, and the next tick tries again.
      journal.trouble('progress', error);
    }
  }
}
