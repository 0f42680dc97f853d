import { Fault } from '@trailgate/diagnostics';
import type { Node } from '@trailgate/nsk-emulator';
import {
  aborted,
  EVENT,
  linkKey,
  type CollectorFlags,
  type Connection,
  type Handlers,
  type Life,
  type Service,
} from '@trailgate/runtime';
import { receiveBatches } from './batch-receiver.ts';
import { runBranches } from './branch-agent.ts';
import { serveDisk } from './disk-service.ts';
import { receiveFiles } from './file-receiver.ts';
import { mapHandlers, withDebugging, withFileEvents } from './handler-stages.ts';
import { runTasks } from './task-runner.ts';
import { receiveTrail } from './trail-receiver.ts';
import { serveTrails } from './trail-server.ts';
import type { Visit } from './visit.ts';

/** An Extract that asked for a Collector and has not come by now has died, or asked again. */
const UNCLAIMED_TIMEOUT_MS = 15_000;

export interface CollectorOptions {
  readonly host: string;
  readonly ports: Iterable<number>;
  /** Whether it stops when its first Extract disconnects. */
  readonly servesOne: boolean;
  /** Whether Manager started it for an Extract that is waiting. */
  readonly isExpected: boolean;
  readonly flags?: CollectorFlags;
}

/** Stores what Extracts send. It keeps nothing in memory that a kill could lose. */
export class Collector implements Service {
  readonly host: string;
  readonly ports: Iterable<number>;
  readonly trace: Service['trace'];
  private readonly flags: CollectorFlags;
  private readonly keyName: string | undefined;
  private unclaimed: NodeJS.Timeout | undefined;

  constructor(
    private readonly node: Node,
    private readonly life: Life,
    private readonly options: CollectorOptions,
  ) {
    ({ host: this.host, ports: this.ports, flags: this.flags = {} } = options);
    this.keyName = this.flags['-KEYNAME']?.[0]?.toUpperCase();
    // A key that is not there fails the start, and not each caller.
    if (this.keyName) linkKey(node, this.keyName);
    this.trace = this.flags['-t'] && ((text) => life.journal.info(undefined, text));
  }

  async run(): Promise<void> {
    if (this.options.isExpected) {
      this.unclaimed = setTimeout(() => this.life.stop('soon'), UNCLAIMED_TIMEOUT_MS);
    }
    await aborted(this.life.stopping);
  }

  keyNamed(name: string): Buffer | undefined {
    return name === this.keyName ? linkKey(this.node, name).key : undefined;
  }

  serve(connection: Connection): Handlers {
    const { peer, keyName } = connection;
    const handlers = withFileEvents(this.handlersOf(connection), this.life.journal);
    if (keyName !== this.keyName) return mapHandlers(handlers, () => () => this.refuseKey());
    return this.flags['-DEBUG'] ? withDebugging(handlers, peer, this.life.journal) : handlers;
  }

  private handlersOf({ peer, closed, traffic, keyName }: Connection): Handlers {
    const { node, life } = this;
    const { journal } = life;
    const tellTraffic = (): void => {
      if (!this.flags['-TCPSTATS']) return;
      journal.info(undefined, traffic.lines(`TCP statistics of ${peer}`).join('\n'));
    };
    const visit: Visit = {
      node,
      journal,
      closed,
      opened: (group, what) => {
        clearTimeout(this.unclaimed);
        journal.info(EVENT.trailOpened, `${group} (${peer}) opened ${what}.`);
        void closed.then(() => {
          tellTraffic();
          if (this.options.servesOne) life.stop('soon');
        });
      },
    };
    return {
      clock: () => ({ nowMs: life.nowMs() }),
      ...receiveTrail(visit, tellTraffic),
      ...receiveFiles(visit),
      ...receiveBatches(visit),
      ...serveTrails(visit),
      ...runTasks(visit),
      ...serveDisk(visit, this.keyName),
      // A key of ENCKEYS is for sending data. Only the node's secret may change its files.
      ...(keyName === undefined && runBranches(visit)),
    };
  }

  private refuseKey(): never {
    const problem = `the Collector on ${this.node.name} takes only the key ${this.keyName}`;
    throw new Fault('wrong-secret', problem, {
      remedy: `Give RMTHOST the options ENCRYPT BLOWFISH, KEYNAME ${this.keyName}.`,
    });
  }
}
