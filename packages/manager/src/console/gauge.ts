// The lag and counts of one daemon.
import type { FileCounts, Sample } from '@trailgate/console';
import { Fault } from '@trailgate/diagnostics';
import type { Node } from '@trailgate/nsk-emulator';
import {
  contact,
  Groups,
  isHeldUp,
  lagSecondsOf,
  Loggers,
  Runs,
  streamOf,
  type Group,
  type Link,
  type Reply,
  type Run,
  type RunId,
} from '@trailgate/runtime';
import { Visit } from '@trailgate/streams';
import { compareAddresses } from '@trailgate/trail-format';
import type { Daemon } from './daemons.ts';

const SAMPLES_KEPT = 900;
/** To say where such a source ends, a group must ask a database, another host or a folder. */
const OUTSIDE_SOURCE_MS = 5000;
const ROUTE = /^From (.+?) to (.+)$/;
/** These tell how a change went, which is counted under another outcome as well. */
const REMARKS = ['collisions', 'conflicts'];

interface Counts {
  readonly atMs: number;
  readonly files: readonly FileCounts[];
  readonly changes: number;
}

interface Standing extends Partial<Reply<'status'>> {
  readonly atMs: number;
  readonly isHeldUp: boolean;
  /** What it has yet to deliver is no newer than this. Nothing while it has caught up. */
  readonly behindSinceMs: number | undefined;
}

/** What one process of a group has said. */
interface Hearing {
  readonly pid: number;
  link?: Promise<Link> | undefined;
  counts?: Counts;
  standing?: Standing;
  /** The counts at the last sample. */
  sampled?: Counts | undefined;
  /** Never more than one question of a kind is open. */
  readonly open: Map<string, Promise<void>>;
}

export class Gauge {
  readonly samples: Sample[] = [];
  private hearing: Hearing | undefined;
  /** What NATS last said of a group that reads a stream, and when it may next be asked. */
  private onStream: { lagSeconds?: number; dueAtMs: number } = { dueAtMs: 0 };

  constructor(
    private readonly node: Node,
    private readonly id: RunId,
  ) {}

  /** Those of its latest run, which may be over. */
  get files(): readonly FileCounts[] {
    return this.hearing?.counts?.files ?? [];
  }

  /** That of the process which runs now. */
  get standing(): Standing | undefined {
    return this.current?.standing;
  }

  /** The age of the oldest change that it has yet to deliver. */
  lagSeconds({ group, log }: Daemon): number | null {
    if (log) return new Loggers(this.node).lagMsOf(log.trail, Date.now()) / 1000;
    const known = this.onStream.lagSeconds ?? (group ? lagSecondsOf(this.node, group) : null);
    const { standing } = this;
    if (known !== null || !standing) return known;
    return Math.floor(Math.max(0, standing.atMs - (standing.behindSinceMs ?? Infinity)) / 1000);
  }

  async ask(group: Group): Promise<void> {
    await Promise.all([this.askProcess(group), this.askStream(group)]);
  }

  private async askStream(group: Group): Promise<void> {
    const stream = streamOf(group);
    if (!stream) this.onStream = { dueAtMs: 0 };
    if (!stream || Date.now() < this.onStream.dueAtMs) return;
    this.onStream.dueAtMs = Infinity;
    const { through } = new Groups(this.node).progressOf(group).position;
    // With NATS out of reach, the group's own word is all that there is.
    const lag = await Visit.pay(stream, (visit) => visit.lagAfter(through)).catch(() => undefined);
    this.onStream = { lagSeconds: lag?.lagSeconds, dueAtMs: Date.now() + OUTSIDE_SOURCE_MS };
  }

  private async askProcess(group: Group): Promise<void> {
    const run = this.running;
    if (run?.process.pid !== this.hearing?.pid) this.close();
    if (!run) return;
    const { pid } = run.process;
    if (this.hearing?.pid !== pid) this.hearing = { pid, open: new Map() };
    const { hearing } = this;
    const restMs = new Groups(this.node).sourceLog(group) ? 0 : OUTSIDE_SOURCE_MS;
    const isStatusDue = Date.now() - (hearing.standing?.atMs ?? 0) >= restMs;
    await Promise.all([
      this.put(run, hearing, 'statistics', async (link) => {
        const statistics = await link.request('statistics', { resetsLatest: false });
        hearing.counts = countsIn(this.id, statistics);
      }),
      isStatusDue &&
        this.put(run, hearing, 'status', async (link) => {
          const status = await link.request('status', {}).catch(asObstacle(link));
          hearing.standing = standingOf(status, hearing.standing);
        }),
    ]);
  }

  sample(daemon: Daemon, atMs: number): void {
    const { current } = this;
    const [now, before] = [current?.counts, current?.sampled];
    if (current) current.sampled = now;
    let rate = daemon.group && !this.running ? 0 : null;
    if (now && before && now.atMs > before.atMs) {
      rate = ((now.changes - before.changes) * 1000) / (now.atMs - before.atMs);
    }
    const waiting = this.lagSeconds(daemon);
    // While it keeps up nothing waits for a whole second, and the latest delivery tells more.
    const latest = (current?.standing?.latestLagMs ?? 0) / 1000;
    const lag = rate ? Math.max(waiting ?? 0, latest) : waiting;
    this.samples.push([atMs, rounded(lag, 4), rounded(rate, 1)]);
    if (this.samples.length > SAMPLES_KEPT) this.samples.shift();
  }

  close(): void {
    this.hearing?.link?.then(
      (link) => link.close(),
      () => undefined,
    );
  }

  private get running(): Run | undefined {
    const run = new Runs(this.node.control).active(this.id);
    return run?.status === 'RUNNING' ? run : undefined;
  }

  private get current(): Hearing | undefined {
    return this.hearing?.pid === this.running?.process.pid ? this.hearing : undefined;
  }

  private put(
    run: Run,
    hearing: Hearing,
    kind: string,
    question: (link: Link) => Promise<void>,
  ): Promise<void> {
    const asking =
      hearing.open.get(kind) ??
      (hearing.link ??= contact(this.node, run))
        .then(question)
        .catch((error: unknown) => {
          if (!(error instanceof Fault)) throw error;
          // The link is lost, or was never made. The next question tries again.
          hearing.link = undefined;
        })
        .finally(() => hearing.open.delete(kind));
    hearing.open.set(kind, asking);
    return asking;
  }
}

/** A group that cannot reach its source answers with that fault. */
function asObstacle(link: Link): (error: unknown) => { activity: string } {
  return (error) => {
    if (link.lost.aborted || !(error instanceof Fault)) throw error;
    return { activity: `waiting: ${error.problem}` };
  };
}

function countsIn(daemon: RunId, { atMs, periods }: Reply<'statistics'>): Counts {
  const routes = periods.find(({ period }) => period === 'TOTAL')?.routes ?? [];
  const files = routes.map(({ route, counts }) => {
    const [, source = route, target = ''] = ROUTE.exec(route) ?? [];
    return { daemon, source, target, counts };
  });
  const changes = files
    .flatMap(({ counts }) => Object.entries(counts))
    .reduce((sum, [outcome, count]) => (REMARKS.includes(outcome) ? sum : sum + count), 0);
  return { atMs, files, changes };
}

function standingOf(status: Partial<Reply<'status'>>, last: Standing | undefined): Standing {
  const { reached, end, activity = '', latestLagMs = 0 } = status;
  const [atMs, waits] = [Date.now(), isHeldUp(activity)];
  const isAtEnd = reached && end && compareAddresses(reached, end) >= 0 && !waits;
  const hasMoved = reached && last?.reached && compareAddresses(reached, last.reached) > 0;
  const sinceMs = hasMoved ? atMs - latestLagMs : (last?.behindSinceMs ?? atMs);
  return { ...status, atMs, isHeldUp: waits, behindSinceMs: isAtEnd ? undefined : sinceMs };
}

function rounded(value: number | null, digits: number): number | null {
  return value === null ? null : Number(value.toFixed(digits));
}
