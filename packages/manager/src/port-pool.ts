import { Fault } from '@trailgate/diagnostics';
import { isSameProcess } from '@trailgate/nsk-emulator';
import { isCollector, type Run } from '@trailgate/runtime';
import type { Office } from './office.ts';
import type { PortRange } from './settings.ts';

/** Each is a process, and any holder of a key can ask for another. */
const MAX_COLLECTORS = 256;

export interface PortUse {
  readonly port: number;
  readonly state: 'in use' | 'resting' | 'free';
  /** How many Collectors this Manager has seen there. */
  readonly sessions: number;
  /** The latest of them. */
  readonly run?: Run | undefined;
  readonly releasedAtMs?: number | undefined;
}

type Tenancy = Pick<PortUse, 'sessions' | 'releasedAtMs'> & { readonly run: Run };

/** The ports of dynamic Collectors. One that is given up rests, so a late caller finds nobody there. */
export class PortPool {
  private readonly tenancies = new Map<number, Tenancy>();

  constructor(
    private readonly office: Pick<Office, 'settings' | 'nowMs'>,
    private readonly children: () => readonly Run[],
  ) {}

  /** Notices the Collectors that have come and gone. */
  look(children = this.children()): void {
    const { tenancies, office } = this;
    const present = new Map(
      children.flatMap((run) =>
        isCollector(run) && run.address ? [[run.address.port, run] as const] : [],
      ),
    );
    for (const [port, run] of present) {
      const { sessions = 0, run: earlier } = tenancies.get(port) ?? {};
      const isSame = earlier && isSameProcess(earlier.process, run.process);
      tenancies.set(port, { run, sessions: sessions + (isSame ? 0 : 1) });
    }
    for (const [port, tenancy] of tenancies) {
      if (present.has(port)) continue;
      if (this.isListed(port)) tenancies.set(port, { releasedAtMs: office.nowMs(), ...tenancy });
      else tenancies.delete(port);
    }
  }

  /** Where a new Collector may try to listen. With no list, nothing: the host chooses. */
  available(): PortRange[] {
    if (this.children().filter(isCollector).length >= MAX_COLLECTORS) {
      throw new Fault('no-collector', `${MAX_COLLECTORS} Collectors run here, which is the limit`, {
        remedy: 'Have several Extracts share a static Collector, with PORT in RMTHOST.',
      });
    }
    const { dynamicPorts } = this.office.settings;
    const busy = this.uses({ includesFree: false }).map(({ port }) => port);
    const ranges = busy.reduce((left, port) => left.flatMap(without(port)), [...dynamicPorts]);
    if (ranges.length > 0 || dynamicPorts.length === 0) return ranges;
    throw new Fault('no-collector', 'no port of DYNAMICPORTLIST is free for another Collector', {
      remedy: 'Each is in use, or has only just been given up. List more on the target node.',
    });
  }

  /** In the order of their numbers. */
  uses({ includesFree }: { includesFree: boolean }): PortUse[] {
    this.look();
    const listed = includesFree ? this.office.settings.dynamicPorts.flatMap(portsIn) : [];
    return [...new Set([...this.tenancies.keys(), ...listed])]
      .sort((a, b) => a - b)
      .map((port) => ({
        port,
        sessions: 0,
        ...this.tenancies.get(port),
        state: this.stateOf(port),
      }))
      .filter(({ state }) => includesFree || state !== 'free');
  }

  private stateOf(port: number): PortUse['state'] {
    const { settings, nowMs } = this.office;
    const tenancy = this.tenancies.get(port);
    if (!tenancy) return 'free';
    if (tenancy.releasedAtMs === undefined) return 'in use';
    // Either way, or a clock that is set back would rest every port for as long.
    return Math.abs(nowMs() - tenancy.releasedAtMs) < settings.portRestMs ? 'resting' : 'free';
  }

  private isListed(port: number): boolean {
    return this.office.settings.dynamicPorts.some(
      ({ first, last }) => port >= first && port <= last,
    );
  }
}

function without(port: number): (range: PortRange) => PortRange[] {
  return ({ first, last }) =>
    [
      { first, last: Math.min(last, port - 1) },
      { first: Math.max(first, port + 1), last },
    ].filter((part) => part.first <= part.last);
}

function portsIn({ first, last }: PortRange): number[] {
  return Array.from({ length: last - first + 1 }, (_, index) => first + index);
}
