import { setTimeout } from 'node:timers/promises';
import { Fault } from '@trailgate/diagnostics';
import { nodeOf, withNode, withoutNode } from '@trailgate/layouts';
import {
  askOrClose,
  EVENT,
  linkToCoordinator,
  trailOf,
  type GroupContext,
  type Link,
  type Reply,
  type TrailBatch,
} from '@trailgate/runtime';
import { compareAddresses, LOG_START, type LogPosition } from '@trailgate/trail-format';

const DEFAULTS = { retries: 5, delayMs: 20_000 };
/** DELAYSECS is the longest wait: a Coordinator that is back is found at once. */
const LOOK_MS = 200;

interface Terms {
  readonly process: string;
  /** With its node. */
  readonly trail: string;
  /** How long the Coordinator may be out of reach. */
  readonly patienceMs: number;
}

/** COORDINATOR: lets a trail through only as far as its network transactions have all their parts. */
export class Clearance {
  /** Why it is holding a batch back, if it is. */
  waitsFor: string | undefined;
  private through: LogPosition = LOG_START;
  private link: Link | undefined;
  private readonly terms: Terms | undefined;

  constructor(private readonly context: GroupContext<'replicat'>) {
    this.terms = termsOf(context);
  }

  /** The batch in stretches, each once it may be applied. Throws if Replicat stops meanwhile. */
  async *of(batch: TrailBatch): AsyncGenerator<TrailBatch> {
    const { terms } = this;
    let rest = batch;
    while (terms && compareAddresses(this.through, rest.checkpoint) < 0) {
      const cleared = rest.before({ start: this.through });
      if (cleared) {
        rest = rest.from({ start: this.through });
        yield cleared;
      }
      const { through, waitsFor } = await this.ask(terms);
      [this.through, this.waitsFor] = [through, waitsFor];
    }
    this.waitsFor = undefined;
    yield rest;
  }

  close(): void {
    this.link?.close();
    this.link = undefined;
  }

  private async ask({ process, trail, patienceMs }: Terms): Promise<Reply<'await-clearance'>> {
    const { node, journal, stopping, nowMs } = this.context;
    const { seqno, rba } = this.through;
    const request = { coordinator: withoutNode(process), trail, after: { seqno, rba } };
    for (let lostAtMs: number | undefined; ;) {
      try {
        this.link ??= await linkToCoordinator(node, process, stopping);
        const reply = this.link.request('await-clearance', request);
        const clearance = await askOrClose(this.link, stopping, reply);
        if (lostAtMs !== undefined) journal.info(EVENT.linkRecovered, `${process} is back.`);
        return clearance;
      } catch (error) {
        this.close();
        stopping.throwIfAborted();
        if (!(error instanceof Fault && error.code === 'link-down')) throw error;
        if (lostAtMs === undefined)
          journal.warn(error.details.event, `${error.message} Trying again.`);
        lostAtMs ??= nowMs();
        if (nowMs() - lostAtMs >= patienceMs) {
          const remedy = `MAXRETRIES has run out: start ${process}, and then this group.`;
          throw new Fault('no-coordinator', error.problem, { ...error.details, remedy });
        }
        this.waitsFor = error.problem;
        await setTimeout(LOOK_MS);
      }
    }
  }
}

function termsOf({ node, group, statements }: GroupContext<'replicat'>): Terms | undefined {
  const statement = statements.findLast((each) => each.name === 'COORDINATOR');
  if (!statement) return undefined;
  const trail = trailOf(group);
  if (!trail) {
    throw new Fault(
      'bad-parameter',
      "COORDINATOR is for a Replicat that reads a trail from a node's store",
      {
        place: statement.place,
        remedy: 'Remove it.',
      },
    );
  }
  const { MAXRETRIES, DELAYSECS, DELAYCSECS } = statement.options;
  const delayMs = (DELAYSECS ?? DELAYCSECS)?.value ?? DEFAULTS.delayMs;
  return {
    process: statement.process,
    trail: withNode(nodeOf(trail) ?? node.name, trail),
    patienceMs: (MAXRETRIES?.value ?? DEFAULTS.retries) * delayMs,
  };
}
