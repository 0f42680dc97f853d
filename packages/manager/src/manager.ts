import { Fault } from '@trailgate/diagnostics';
import { withoutNode } from '@trailgate/layouts';
import { isAlive, kill, THIS_PROCESS, type Node } from '@trailgate/nsk-emulator';
import {
  BAD_PARAMETER_EVENT,
  describeError,
  Companions,
  ensureStarted,
  groupLaunch,
  globalsOf,
  launch,
  linkKey,
  MANAGER_RUN,
  newCollectorRunId,
  recordManagerTerms,
  started,
  type Connection,
  type Handlers,
  type Life,
  type ManagerTerms,
  type Reply,
  type Request,
  type Service,
} from '@trailgate/runtime';
import { killChild, listChildren, listPorts, listPurgeRules } from './answers.ts';
import { autostart } from './autostart.ts';
import { relayClearances } from './clearance-relay.ts';
import { collectorArguments } from './collector-arguments.ts';
import { ConsoleKeeper } from './console/keeper.ts';
import { dutiesOf } from './duties.ts';
import { needsOn } from './housekeeping/remote-readers.ts';
import { restart } from './launches.ts';
import { officeOf, type Office } from './office.ts';
import { PortPool } from './port-pool.ts';
import { nameChildren } from './process-names.ts';
import { RemoteOperators } from './remote/remote-operators.ts';
import { restartRuleOf } from './restart-rules.ts';
import { Rota } from './rota.ts';
import { settingsOf } from './settings.ts';
import { reportStop } from './status-reports.ts';
import { Supervisor } from './supervisor.ts';
import { readTerms, withAddressOf } from './terms.ts';

/** Starts daemons on request, and keeps them running. They outlive it, and its successor adopts them. */
export class Manager implements Service {
  readonly host: string;
  readonly ports: readonly number[];
  readonly operators: RemoteOperators;
  readonly console: ConsoleKeeper;
  private readonly office: Office;
  private readonly supervisor: Supervisor;
  private readonly pool: PortPool;
  private readonly rota: Rota;

  constructor(
    private readonly node: Node,
    private readonly life: Life,
    private readonly terms: ManagerTerms,
    private readonly occasion: 'start' | 'takeover',
  ) {
    const office = (this.office = officeOf(node, life, settingsOf(terms)));
    const { runs, journal, nowMs, settings } = office;
    this.host = settings.host;
    this.ports = [settings.port];
    this.operators = new RemoteOperators(node, life);
    this.console = new ConsoleKeeper(office, settings.console);
    const supervisor = (this.supervisor = new Supervisor({
      runs,
      journal,
      nowMs,
      isAlive,
      kill,
      ruleOf: (run) => restartRuleOf(office, run),
      restart: (run, retriesAtMs) => restart(office, run, retriesAtMs),
      stopped: (run) => reportStop(office, run),
    }));
    this.pool = new PortPool(office, () => supervisor.children());
    const charges = {
      supervisor,
      ports: this.pool,
      console: this.console,
      stopping: life.stopping,
    };
    this.rota = new Rota(dutiesOf(office, charges), journal);
  }

  keyNamed(name: string): Buffer {
    return linkKey(this.node, name).key;
  }

  serve(connection: Connection): Handlers {
    const { keyName } = connection;
    const { node, office, supervisor, pool } = this;
    const forSenders: Handlers = {
      'start-collector': (request) => this.startCollector(request, keyName),
    };
    if (keyName !== undefined) return forSenders;
    return {
      ...forSenders,
      ...relayClearances(node, connection),
      'start-group': ({ group }) => this.startGroup(group),
      refresh: () => this.refresh(),
      'list-children': () => listChildren(office, supervisor),
      'list-ports': (request) => listPorts(office, pool.uses(request)),
      'list-purge-rules': () => listPurgeRules(office),
      'kill-child': ({ name }) => killChild(office, name),
      'find-console': () => this.console.find(),
      'call-console': (request) => this.console.relay(request),
      checkpoints: (request) => needsOn(node, request.node),
    };
  }

  async run(): Promise<void> {
    const { node, office } = this;
    recordManagerTerms(node.control, this.terms);
    office.runs.update(MANAGER_RUN, THIS_PROCESS, { name: `${globalsOf(node).prefix}MGR` });
    this.supervisor.adopt();
    // A takeover is no fresh start: what an operator has stopped stays stopped.
    if (this.occasion === 'start') void autostart(office);
    await this.rota.run(this.life.stopping);
    await this.console.moveTo(undefined);
  }

  private async refresh(): Promise<Reply<'refresh'>> {
    const { node, office, life } = this;
    let latest: ManagerTerms;
    try {
      latest = readTerms(node, life.journal, this.terms.placement);
      await this.console.moveTo(settingsOf(withAddressOf(this.terms, latest)).console);
    } catch (error) {
      const news = `REFRESH MANAGER has changed nothing: ${describeError(error)}`;
      life.journal.warn(BAD_PARAMETER_EVENT, news);
      throw error;
    }
    const terms = withAddressOf(this.terms, latest);
    recordManagerTerms(node.control, terms);
    office.settings = settingsOf(terms);
    this.rota.startOver();

    const { host, port } = settingsOf(latest);
    const lines = ['Manager has read its parameters again.'];
    if (host !== this.host || port !== office.settings.port) {
      lines.push('PORT and IPINTERFACE change only when Manager is stopped and started.');
    }
    life.journal.info(undefined, lines.join(' '));
    return { lines };
  }

  private async startGroup(name: string): Promise<{ text: string }> {
    const companion = new Companions(this.node).all().find((group) => group.name === name);
    const group = companion ?? this.office.groups.get(name);
    const starting = ensureStarted(this.node, groupLaunch(group));
    this.nameChildren();
    const { run, wasActive } = await starting;
    const { id, status, reason } = run;
    if (status === 'STOPPED') return { text: `${id} stopped${reason ? `: ${reason}` : ''}.` };
    return { text: wasActive ? `${id} is already running.` : `${id} started.` };
  }

  private async startCollector(
    request: Request<'start-collector'>,
    keyName: string | undefined,
  ): Promise<{ port: number }> {
    const { node, host, pool } = this;
    const id = newCollectorRunId();
    const args = collectorArguments({ host, ports: pool.available() }, request, keyName);
    // Of the Collectors of one RMTHOST, only the first can have its NAME.
    const wanted = request.name && withoutNode(request.name).toUpperCase();
    const name = this.office.runs.all().some((run) => run.name === wanted) ? undefined : wanted;
    let why = 'It was killed.';
    try {
      launch(node, {
        id,
        name,
        program: 'gg-collector',
        args,
        startedBy: 'manager',
        retriesAtMs: [],
      });
      this.nameChildren();
      const { address } = await started(this.office.runs, id);
      // Now, since it may be gone again by the next look.
      pool.look();
      if (address) return { port: address.port };
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      why = error.details.remedy ?? error.message;
    }
    const problem = `the Manager of ${node.name} could not start a Collector`;
    throw new Fault('no-collector', problem, { remedy: why });
  }

  private nameChildren(): void {
    nameChildren(this.office, this.supervisor.children());
  }
}
