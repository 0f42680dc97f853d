// Measures each daemon once a second, whether or not anybody looks, so that the plots have a past.
import { setTimeout } from 'node:timers/promises';
import type { Node } from '@trailgate/nsk-emulator';
import type { Journal, RunId } from '@trailgate/runtime';
import { daemonsOf, type Daemon } from './daemons.ts';
import { Gauge } from './gauge.ts';

const INTERVAL_MS = 1000;
/** A group is silent while it commits. It is not waited for, and its answer counts once it comes. */
const PATIENCE_MS = 800;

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

  /** Brings the gauges up to date, as far as the groups answer in good time. */
  async refresh(daemons: readonly Daemon[]): Promise<void> {
    const answers = daemons.flatMap((daemon) =>
      daemon.group ? [this.gaugeOf(daemon).ask(daemon.group)] : [],
    );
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
