import { setTimeout } from 'node:timers/promises';
import { Fault } from '@trailgate/diagnostics';
import type { Node } from '@trailgate/nsk-emulator';
import {
  contact,
  endedFault,
  Groups,
  loggerRunId,
  Loggers,
  Runs,
  streamOf,
  titleOf,
  trailOf,
  type Group,
  type Link,
  type RunId,
} from '@trailgate/runtime';
import { compareAddresses, type LogAddress } from '@trailgate/trail-format';

const POLL_MS = 20;
const LONGEST_TIMER_MS = 2 ** 31 - 1;

/**
 * Returns once the running Loggers and groups of `nodes` have delivered all that is committed by now,
 * with a note for each group that is stopped. Throws at once if one has abended.
 */
export async function waitForDelivery(
  nodes: readonly Node[],
  timeoutSeconds: number,
): Promise<string[]> {
  const timeout = AbortSignal.timeout(Math.min(Math.ceil(timeoutSeconds * 1000), LONGEST_TIMER_MS));
  const watches = nodes.flatMap((node) => [
    ...new Loggers(node).all().map((log) => new Watch(node, loggerRunId(log))),
    ...new Groups(node).all().map((group) => new Watch(node, titleOf(group), group)),
  ]);
  const close = (): void => watches.forEach((watch) => watch.close());
  timeout.addEventListener('abort', close);
  try {
    for (const watch of inOrderOfFlow(watches)) {
      watch.aimAnew();
      while (!(await watch.isDone(timeout))) {
        for (const other of watches) other.status();
        if (timeout.aborted) throw watch.timedOut(timeoutSeconds);
        await setTimeout(POLL_MS);
      }
    }
    const stopped = watches.filter(
      (watch) => watch.status() === 'STOPPED' && !endsByItself(watch.group),
    );
    return stopped.map(({ title }) => `${title} is stopped, and was not waited for.`);
  } finally {
    close();
  }
}

function endsByItself(group: Group | undefined): boolean {
  return group?.source.kind === 'load' || group?.source.kind === 'task';
}

/**
 * A reader's goal is the end of its trail once the writer has reached its own. The groups do not say
 * which node an RMTTRAIL is on, so the pumps get as many rounds as the longest chain could need.
 */
function inOrderOfFlow(watches: readonly Watch[]): Watch[] {
  const writers = watches.filter(({ group }) => group?.program !== 'REPLICAT');
  const pumps = writers.filter(({ group }) => group && (trailOf(group) ?? streamOf(group)));
  return [
    ...writers.filter((each) => !pumps.includes(each)),
    ...pumps.flatMap(() => pumps),
    ...watches.filter((each) => !writers.includes(each)),
  ];
}

/** Follows one group or Logger, through restarts, up to where its source ended when it was first asked. */
class Watch {
  readonly title: string;
  private readonly runs: Runs;
  private link: Link | undefined;
  private goal: LogAddress | undefined;
  private activity = 'not answering';

  constructor(
    private readonly node: Node,
    private readonly id: RunId,
    readonly group?: Group,
  ) {
    this.title = `${id} on ${node.name}`;
    this.runs = new Runs(node.control);
  }

  status(): 'STARTING' | 'RUNNING' | 'STOPPED' {
    const { status, reason } = this.runs.statusOf(this.id);
    if (status !== 'ABENDED') return status;
    throw endedFault('abended', `${this.title} has abended`, reason);
  }

  aimAnew(): void {
    this.goal = undefined;
  }

  async isDone(signal: AbortSignal): Promise<boolean> {
    if (this.status() === 'STOPPED') return true;
    const run = this.runs.active(this.id);
    if (!run) return false;
    try {
      this.link ??= await contact(this.node, run, signal);
      const { activity, reached, end, isLoading, isCutOff } = await this.link.request('status', {});
      this.activity = activity;
      if (isLoading) return false;
      this.goal ??= end;
      return !isCutOff && this.goal !== undefined && compareAddresses(reached, this.goal) >= 0;
    } catch (error) {
      if (!signal.aborted && !(error instanceof Fault && error.code === 'link-down')) throw error;
      if (!signal.aborted) this.activity = `not answering: ${(error as Fault).problem}`;
      this.close();
      return false;
    }
  }

  timedOut(seconds: number): Fault {
    return new Fault('timed-out', `${this.title} has not caught up within ${seconds} s`, {
      remedy: `It is ${this.activity}.`,
    });
  }

  close(): void {
    this.link?.close();
    this.link = undefined;
  }
}
