import { Fault } from '@trailgate/diagnostics';
import { isAlive, type Node } from '@trailgate/nsk-emulator';
import {
  ensureStarted,
  Groups,
  launch,
  linkKey,
  newCollectorRunId,
  Runs,
  started,
  type Connection,
  type Handlers,
  type Life,
  type Service,
} from '@trailgate/runtime';
import { collectorArguments } from './collector-arguments.ts';
import { dutiesOf } from './duties.ts';
import { groupLaunch, restart } from './launches.ts';
import { RemoteOperators } from './remote/remote-operators.ts';
import { Rota } from './rota.ts';
import type { ManagerSettings } from './settings.ts';
import { Supervisor } from './supervisor.ts';

/** Starts daemons on request, and keeps them running. They outlive it, and its successor adopts them. */
export class Manager implements Service {
  readonly host: string;
  readonly ports: readonly number[];
  readonly operators: RemoteOperators;
  private readonly runs: Runs;
  private readonly groups: Groups;

  constructor(
    private readonly node: Node,
    private readonly life: Life,
    private readonly settings: ManagerSettings,
  ) {
    this.host = settings.host;
    this.ports = [settings.port];
    this.operators = new RemoteOperators(node, life);
    this.runs = new Runs(node.control);
    this.groups = new Groups(node);
  }

  keyNamed(name: string): Buffer {
    return linkKey(this.node, name).key;
  }

  serve({ keyName }: Connection): Handlers {
    const forSenders: Handlers = {
      'start-collector': (request) =>
        this.startCollector(collectorArguments(this.settings, request, keyName)),
    };
    if (keyName !== undefined) return forSenders;
    return { ...forSenders, 'start-group': ({ group }) => this.startGroup(group) };
  }

  async run(): Promise<void> {
    const { node, runs, groups, settings } = this;
    const { journal, nowMs, stopping } = this.life;
    const office = { node, runs, groups, journal, nowMs, settings };
    const supervisor = new Supervisor({
      ...office,
      isAlive,
      restart: (run, retriesAtMs) => restart(office, run, retriesAtMs),
    });
    supervisor.adopt();
    await new Rota(dutiesOf(office, supervisor), journal).run(stopping);
  }

  private async startGroup(name: string): Promise<{ text: string }> {
    const wanted = groupLaunch(this.groups.get(name));
    const { run, wasActive } = await ensureStarted(this.node, wanted);
    const { id, status, reason } = run;
    if (status === 'STOPPED') return { text: `${id} stopped${reason ? `: ${reason}` : ''}.` };
    return { text: wasActive ? `${id} is already running.` : `${id} started.` };
  }

  private async startCollector(args: readonly string[]): Promise<{ port: number }> {
    const id = newCollectorRunId();
    let why = 'It was killed.';
    try {
      launch(this.node, {
        id,
        program: 'gg-collector',
        args,
        startedBy: 'manager',
        retriesAtMs: [],
      });
      const { address } = await started(this.runs, id);
      if (address) return { port: address.port };
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      why = error.details.remedy ?? error.message;
    }
    const problem = `the Manager of ${this.node.name} could not start a Collector`;
    throw new Fault('no-collector', problem, { remedy: why });
  }
}
