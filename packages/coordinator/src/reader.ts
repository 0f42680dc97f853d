import { Fault } from '@trailgate/diagnostics';
import { nodeOf, parseFileName, withNode, withoutNode, type TrailName } from '@trailgate/layouts';
import type { StatementOf } from '@trailgate/params';
import {
  connectCollector,
  isOutOfReach,
  MANAGER_RUN,
  reachableHost,
  ReadingLink,
  Runs,
  titleOf,
  type CompanionContext,
  type Link,
  type Reply,
} from '@trailgate/runtime';
import { LOG_START, type LogAddress, type LogPosition } from '@trailgate/trail-format';

const INSTALLED_READER = parseFileName('READER');

/** One READER. It is a Collector on the trail's node, so only the news of parts crosses the link. */
export class Reader {
  readonly trail: TrailName;
  readonly options: StatementOf<'READER'>['options'];
  readonly counts = { requests: 0, transactions: 0, parts: 0 };
  /** Why it cannot be reached, while that is so. */
  trouble: string | undefined;
  private readonly link: ReadingLink;
  /** Its trail keeps all from here on. */
  private needed: LogAddress = LOG_START;

  constructor(
    { options }: StatementOf<'READER'>,
    private readonly context: CompanionContext<'coordinator'>,
  ) {
    const { node, group } = context;
    const { EXTTRAIL, PROGRAM } = (this.options = options);
    const home = nodeOf(EXTTRAIL.value) ?? node.name;
    if (home !== node.name) reachableHost(node, home);
    if (PROGRAM && withoutNode(PROGRAM.value) !== INSTALLED_READER) {
      throw new Fault('no-object', 'a Reader runs only as installed', {
        place: PROGRAM.place,
        remedy: `Leave out PROGRAM, or name ${INSTALLED_READER}.`,
      });
    }
    const trail = (this.trail = withNode(home, EXTTRAIL.value));
    const reader = `${titleOf(group)} on ${node.name}`;
    const opening = () => ({ trail, reader, at: this.needed });
    this.link = new ReadingLink((signal) => this.connect(signal), opening, context);
  }

  /** What the trail has after `from`, once it has anything. Nothing if it is out of reach. */
  async read(from: LogPosition | undefined): Promise<Reply<'read-parts'> | undefined> {
    try {
      const news = await this.link.request('read-parts', { from });
      this.trouble = undefined;
      this.counts.requests++;
      this.counts.transactions += news.transactions;
      this.counts.parts += news.parts.length;
      return news;
    } catch (error) {
      if (!isOutOfReach(error)) throw error;
      this.trouble = error.problem;
      return undefined;
    }
  }

  /** Says where a restart would resume. The first call must come before any read. */
  release({ seqno, rba }: LogAddress): void {
    const hasMoved = seqno !== this.needed.seqno;
    this.needed = { seqno, rba };
    if (!hasMoved || this.counts.requests === 0) return;
    // One that fails only keeps the files for longer.
    this.link.request('release-files', { at: this.needed, purges: false }).catch(() => undefined);
  }

  close(): void {
    this.link.close();
  }

  private async connect(signal: AbortSignal): Promise<Link> {
    const { node } = this.context;
    const { PROCESS, CPU, PRI } = this.options;
    const home = nodeOf(this.trail) ?? node.name;
    const manager =
      home === node.name
        ? new Runs(node.control).active(MANAGER_RUN)?.address
        : reachableHost(node, home).manager;
    if (!manager) throw new Fault('link-down', `the Manager of ${home} is not running`);
    const launch = { name: PROCESS?.value, cpu: CPU?.value, priority: PRI?.value };
    return connectCollector({ ...manager, listener: 'manager', launch }, node.secret, signal);
  }
}
