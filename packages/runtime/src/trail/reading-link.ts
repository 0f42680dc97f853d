import { setTimeout } from 'node:timers/promises';
import { Fault } from '@trailgate/diagnostics';
import { EVENT } from '../daemon/events.ts';
import type { Life } from '../daemon/life-cycle.ts';
import { LINK_FAULTS } from '../errors.ts';
import { askOrClose } from '../link/collectors.ts';
import type { Link } from '../link/link.ts';
import type { MessageType, Reply, Request } from '../link/messages.ts';

const PASSING_FAULTS = [...LINK_FAULTS, 'storage', 'stopped'];
const RETRY_DELAYS_MS = [0, 20, 50, 100, 200, 400];
const LONGEST_RETRY_DELAY_MS = 800;

/** Whether a read failed only because the trail's node is away. It may be tried again at once. */
export function isOutOfReach(error: unknown): error is Fault {
  return error instanceof Fault && error.code === 'link-down';
}

/** A link to a trail of another node, which the first request after its loss makes anew. */
export class ReadingLink {
  private link: Promise<Link> | undefined;
  private failures = 0;
  private trouble: string | undefined;
  private readonly closing = new AbortController();
  private readonly ending: AbortSignal;

  constructor(
    private readonly connect: (signal: AbortSignal) => Promise<Link>,
    private readonly opening: () => Request<'open-reading'>,
    private readonly life: Pick<Life, 'journal' | 'stopping'>,
  ) {
    this.ending = AbortSignal.any([life.stopping, this.closing.signal]);
    // A stop does not wait on a node that has fallen silent.
    this.ending.addEventListener('abort', () => {
      void this.link?.then((link) => link.close()).catch(() => undefined);
    });
  }

  async request<T extends MessageType>(type: T, body: Request<T>): Promise<Reply<T>> {
    const attempt = (this.link ??= this.open());
    let link: Link | undefined;
    try {
      link = await attempt;
      const reply = await link.request(type, body);
      if (this.trouble) this.recovered();
      return reply;
    } catch (error) {
      if (this.ending.aborted) throw new Fault('link-down', 'the group is stopping');
      if (!(error instanceof Fault && PASSING_FAULTS.includes(error.code))) throw error;
      link?.close();
      if (this.link === attempt) this.lost(error);
      const remedy = `The group goes on by itself once it can reach ${this.opening().trail}.`;
      throw new Fault('link-down', error.problem, { ...error.details, remedy });
    }
  }

  close(): void {
    this.closing.abort();
  }

  private async open(): Promise<Link> {
    const { ending: signal } = this;
    const delayMs = RETRY_DELAYS_MS[this.failures] ?? LONGEST_RETRY_DELAY_MS;
    await setTimeout(delayMs, undefined, { signal });
    const link = await this.connect(signal);
    await askOrClose(link, signal, link.request('open-reading', this.opening()));
    return link;
  }

  private lost({ message, details }: Fault): void {
    if (message !== this.trouble) this.life.journal.warn(details.event, `${message} Trying again.`);
    this.trouble = message;
    this.failures++;
    this.link = undefined;
  }

  private recovered(): void {
    this.life.journal.info(EVENT.linkRecovered, `${this.opening().trail} is back in reach.`);
    this.trouble = undefined;
    this.failures = 0;
  }
}
