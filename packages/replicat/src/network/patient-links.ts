import { Fault } from '@trailgate/diagnostics';
import type { StatementOf } from '@trailgate/params';
import { Branches, EVENT, LINK_FAULTS, type GroupContext } from '@trailgate/runtime';

const DEFAULTS = { retries: 3, delayMs: 5000 };

/** The links to the other nodes, and how long NETWORKCHECKPOINTS has Replicat wait for one. */
export class PatientLinks extends Branches {
  /** What it is waiting on, if it is. */
  obstacle: Fault | undefined;
  private readonly mostRetries: number;
  private readonly delayMs: number;
  private retries = 0;

  constructor(
    private readonly context: GroupContext<'replicat'>,
    { options }: StatementOf<'NETWORKCHECKPOINTS'>,
  ) {
    super(context.node);
    this.mostRetries = options.MAXRETRIES?.value ?? DEFAULTS.retries;
    this.delayMs = (options.DELAYSECS ?? options.DELAYCSECS)?.value ?? DEFAULTS.delayMs;
    context.halting.addEventListener('abort', () => this.close());
  }

  /** Repeats `work` while a node is out of reach, as far as MAXRETRIES allows. */
  async persist<T>(work: () => Promise<T>): Promise<T> {
    for (;;) {
      try {
        return await work();
      } catch (error) {
        if (!(error instanceof Fault && isLoss(error))) throw error;
        await this.outwait(error);
      }
    }
  }

  /** Waits before a retry. Throws if none is left, or Replicat is stopping. */
  async outwait(loss: Fault): Promise<void> {
    const { journal, rest, stopping } = this.context;
    stopping.throwIfAborted();
    if (this.retries++ === this.mostRetries) {
      throw new Fault('node-lost', loss.problem, {
        event: EVENT.linkTrouble,
        remedy: 'MAXRETRIES has run out. Nothing is lost: START the group when the node is back.',
      });
    }
    const retry = `Retry ${this.retries} of ${this.mostRetries} is in ${this.delayMs / 1000} s.`;
    journal.warn(EVENT.linkTrouble, `${loss.problem}. ${retry}`);
    this.obstacle = loss;
    await rest.take(this.delayMs, stopping);
    stopping.throwIfAborted();
  }

  /** Something has got all the way through, so the next loss has every retry again. */
  succeeded(): void {
    if (this.obstacle) this.context.journal.info(EVENT.linkRecovered, 'Every node answers again.');
    [this.obstacle, this.retries] = [undefined, 0];
  }
}

export function isLoss({ code }: Fault): boolean {
  return LINK_FAULTS.includes(code);
}
