// The lag and counts of each daemon, measured once a second and kept for the plots.
import { setTimeout } from 'node:timers/promises';
import type { FileCounts, Sample } from '@trailgate/console';
import { Fault } from '@trailgate/diagnostics';
import type { Node } from '@trailgate/nsk-emulator';
import {
  contact,
  lagSecondsOf,
  Loggers,
  Runs,
  type Journal,
  type Link,
  type Reply,
  type Run,
  type RunId,
} from '@trailgate/runtime';
import { compareAddresses } from '@trailgate/trail-format';
import { daemonsOf, type Daemon } from './daemons.ts';

const INTERVAL_MS = 1000;
const SAMPLES_KEPT = 900;
/** A group is silent while it commits. It is not waited for, and its answer counts once it comes. */
const PATIENCE_MS = 800;
const ROUTE = /^From (.+?) to (.+)$/;
/** These tell how a change went, which is counted under another outcome as well. */
const REMARKS = ['collisions', 'conflicts'];

/** What the process of an Extract or Replicat last said. */
export interface Reading {
  readonly pid: number;
  readonly atMs: number;
  readonly status: Reply<'status'>;
  readonly files: readonly FileCounts[];
  readonly changes: number;
  /** When it last delivered something, or had nothing to deliver. */
  readonly wasWellAtMs: number;
}

/** One daemon. */
export class Gauge {
  readonly samples: Sample[] = [];
  reading: Reading | undefined;
  private sampled: Reading | undefined;
  private open: { readonly pid: number; readonly link: Link } | undefined;
  private asking: Promise<void> | undefined;

  constructor(
    private readonly node: Node,
    private readonly id: RunId,
  ) {}

  /** The age of the oldest change that it has yet to deliver. */
  lagSeconds({ group, log }: Daemon): number | null {
    if (log) return new Loggers(this.node).lagMsOf(log.trail, Date.now()) / 1000;
    const known = group ? lagSecondsOf(this.node, group) : null;
    const reading = this.current;
    if (known !== null || !reading) return known;
    // Its source is on another host. What waits there has waited at least since it last got on.
    return Math.floor((Date.now() - reading.wasWellAtMs) / 1000);
  }

  /** The reading, if it is of the process that runs now. */
  get current(): Reading | undefined {
    return this.reading?.pid === this.running?.process.pid ? this.reading : undefined;
  }

  /** Never more than one question is open. */
  ask(): Promise<void> {
    return (this.asking ??= this.read().finally(() => (this.asking = undefined)));
  }

  sample(daemon: Daemon, atMs: number): void {
    const [now, before] = [this.current, this.sampled];
    this.sampled = now;
    let rate = daemon.group && !this.running ? 0 : null;
    if (now && now.pid === before?.pid && now.atMs > before.atMs) {
      rate = ((now.changes - before.changes) * 1000) / (now.atMs - before.atMs);
    }
    const waiting = this.lagSeconds(daemon);
    // While it keeps up nothing waits for a whole second, and the latest delivery tells more.
    const lag = rate ? Math.max(waiting ?? 0, (now?.status.latestLagMs ?? 0) / 1000) : waiting;
    this.samples.push([atMs, rounded(lag, 4), rounded(rate, 1)]);
    if (this.samples.length > SAMPLES_KEPT) this.samples.shift();
  }

  close(): void {
    this.open?.link.close();
    this.open = undefined;
  }

  private get running(): Run | undefined {
    const run = new Runs(this.node.control).active(this.id);
    return run?.status === 'RUNNING' ? run : undefined;
  }

  private async read(): Promise<void> {
    const run = this.running;
    if (run?.process.pid !== this.open?.pid) this.close();
    if (!run) return;
    const { pid } = run.process;
    try {
      const { link } = (this.open ??= { pid, link: await contact(this.node, run) });
      const [status, statistics] = await Promise.all([
        link.request('status', {}),
        link.request('statistics', { resetsLatest: false }),
      ]);
      this.reading = this.readingOf(pid, status, statistics);
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      this.close();
    }
  }

  private readingOf(
    pid: number,
    status: Reply<'status'>,
    { atMs, periods }: Reply<'statistics'>,
  ): Reading {
    const routes = periods.find(({ period }) => period === 'TOTAL')?.routes ?? [];
    const files = routes.map(({ route, counts }) => {
      const [, source = route, target = ''] = ROUTE.exec(route) ?? [];
      return { daemon: this.id, source, target, counts };
    });
    const changes = files
      .flatMap(({ counts }) => Object.entries(counts))
      .reduce((sum, [outcome, count]) => (REMARKS.includes(outcome) ? sum : sum + count), 0);
    const { reached, end, activity } = status;
    const isAtEnd = end && compareAddresses(reached, end) >= 0 && !activity.startsWith('waiting');
    const last = this.reading?.pid === pid ? this.reading : undefined;
    const isStuck = last?.changes === changes && !isAtEnd;
    return { pid, atMs, status, files, changes, wasWellAtMs: isStuck ? last.wasWellAtMs : atMs };
  }
}

export class Sampler {
  private gauges = new Map<RunId, Gauge>();

  constructor(
    private readonly node: Node,
    private readonly journal: Pick<Journal, 'trouble'>,
  ) {}

  start(): void {
    const tick = (): void =>
      void this.sample().catch((error: unknown) => this.journal.trouble('sampler', error));
    tick();
    setInterval(tick, INTERVAL_MS);
  }

  gaugeOf({ id }: Daemon): Gauge {
    const gauge = this.gauges.get(id) ?? new Gauge(this.node, id);
    this.gauges.set(id, gauge);
    return gauge;
  }

  /** Brings the readings up to date, as far as the groups answer in good time. */
  async refresh(daemons: readonly Daemon[]): Promise<void> {
    const answers = daemons.flatMap((daemon) => (daemon.group ? [this.gaugeOf(daemon).ask()] : []));
    await Promise.race([Promise.all(answers), setTimeout(PATIENCE_MS)]);
  }

  private async sample(): Promise<void> {
    const daemons = daemonsOf(this.node).filter(({ group, log }) => group ?? log);
    for (const [id, gauge] of this.gauges) {
      if (daemons.some((daemon) => daemon.id === id)) continue;
      gauge.close();
      this.gauges.delete(id);
    }
    await this.refresh(daemons);
    const atMs = Date.now();
    for (const daemon of daemons) this.gaugeOf(daemon).sample(daemon, atMs);
  }
}

function rounded(value: number | null, digits: number): number | null {
  return value === null ? null : Number(value.toFixed(digits));
}
