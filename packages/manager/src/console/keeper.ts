// Manager's side of HTTPPORT. The console is a process of its own, so that no request holds Manager up.
import { fork, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { Fault, type FaultDetails } from '@trailgate/diagnostics';
import {
  EVENT,
  formatAddress,
  Link,
  programPath,
  type Address,
  type Reply,
  type Request,
} from '@trailgate/runtime';
import type { Office } from '../office.ts';

/** The one message of gg-console: where it takes the calls of other nodes, or why it cannot serve. */
export type Greeting =
  | { readonly relay: Address }
  | { readonly code: string; readonly problem: string; readonly details: FaultDetails };

interface Serving {
  readonly child: ChildProcess;
  readonly relay: Address;
  link?: Link;
}

export class ConsoleKeeper {
  private serving: Serving | undefined;
  /** One step at a time, or two processes would want one port. */
  private turn: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly office: Pick<Office, 'node' | 'journal'>,
    private address: Address | undefined,
  ) {}

  /** Starts the console, if one is wanted and none runs. */
  keep(): Promise<void> {
    return this.inTurn(async () => {
      if (!this.address || this.serving?.child.connected) return;
      if (this.serving) {
        const news = `The console, process ${this.serving.child.pid}, has died.`;
        this.office.journal.warn(EVENT.childTrouble, news);
      }
      await this.replace(this.address);
    });
  }

  /** If it fails, the next `keep` goes back to the old address. */
  moveTo(address: Address | undefined): Promise<void> {
    return this.inTurn(async () => {
      if (address?.host === this.address?.host && address?.port === this.address?.port) return;
      await this.replace(address);
      this.address = address;
    });
  }

  /** Where it serves. Throws if it cannot. */
  async find(): Promise<Address> {
    await this.keep();
    if (this.address) return this.address;
    throw this.absent();
  }

  /** Passes on the call of another node's console. */
  async relay(request: Request<'call-console'>): Promise<Reply<'call-console'>> {
    const link = await this.inTurn(async () => {
      const { serving } = this;
      if (!serving) throw this.absent();
      if (serving.link && !serving.link.lost.aborted) return serving.link;
      return (serving.link = (await Link.open(serving.relay, this.office.node.secret)).link);
    });
    return link.request('call-console', request);
  }

  private async replace(address: Address | undefined): Promise<void> {
    const old = this.serving?.child;
    this.serving = undefined;
    // It holds nothing, so it is simply killed. Its port is free only once it has gone.
    if (old?.kill('SIGKILL')) await once(old, 'exit');
    if (address) this.serving = await this.start(address);
  }

  private async start(address: Address): Promise<Serving> {
    const { node, journal } = this.office;
    const args = ['--home', node.home, `--host=${address.host}`, `--port=${address.port}`];
    const child = fork(programPath('gg-console'), args, {
      cwd: node.home,
      stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
      execArgv: [],
    });
    const greeting = await new Promise<Greeting>((resolve) => {
      const remedy = 'See log/stderr.log.';
      const fail = (): void =>
        resolve({
          code: 'cannot-start',
          problem: 'the console did not start',
          details: { remedy },
        });
      child.on('message', resolve).on('disconnect', fail).on('error', fail);
    });
    if ('problem' in greeting) throw new Fault(greeting.code, greeting.problem, greeting.details);
    journal.info(undefined, `The console is process ${child.pid}, on ${formatAddress(address)}.`);
    return { child, relay: greeting.relay };
  }

  private inTurn<T>(step: () => Promise<T>): Promise<T> {
    const result = this.turn.then(step);
    this.turn = result.catch(() => undefined);
    return result;
  }

  private absent(): Fault {
    return new Fault('no-console', `${this.office.node.name} serves no console`, {
      remedy: 'Add a line such as HTTPPORT 7880 to its MGRPARM, and give REFRESH MANAGER.',
    });
  }
}
