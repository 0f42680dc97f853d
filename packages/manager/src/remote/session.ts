import { logCommand, shownCommand } from '@trailgate/commands';
import { Fault, oneLine } from '@trailgate/diagnostics';
import { HOME_SUBVOLUME } from '@trailgate/layouts';
import type { Node } from '@trailgate/nsk-emulator';
import { parseCommand, type Command } from '@trailgate/params';
import {
  aborted,
  Groups,
  openHostLink,
  parameterHost,
  SUPER_USER,
  UserKeys,
  type CommandStep,
  type Life,
  type Link,
  type Reply,
  type Request,
  type UserKey,
} from '@trailgate/runtime';
import { actionsOf } from './actions.ts';
import { requireAllowed, requireConfined } from './gate.ts';
import type { SessionProcess } from './session-process.ts';
import { doneWith } from './steps.ts';

export interface Caller {
  readonly peer: string;
  /** Nothing for the node's secret. */
  readonly shown: UserKey | undefined;
}

/** Whatever has asked a question, and takes the answer. */
type Asking = (answer: Request<'answer'>) => Promise<CommandStep>;

/** One remote GGSCI. Each of its commands is judged and logged here, and then run elsewhere. */
export class Session {
  private process: SessionProcess | undefined;
  private readonly relays = new Map<string, Link>();
  private asking: Asking | undefined;
  private isBusy = false;
  private isClosed = false;
  private isStoppingManager = false;

  constructor(
    private readonly node: Node,
    private readonly life: Life,
    private readonly caller: Caller,
    private readonly startProcess: (user: string) => SessionProcess,
  ) {}

  command(request: Request<'command'>): Promise<CommandStep> {
    if (this.isBusy || this.asking) throw outOfTurn('the last command has yet to end');
    const { system } = request;
    return system === undefined ? this.run(request) : this.relay(system, request);
  }

  answer(answer: Request<'answer'>): Promise<CommandStep> {
    const { asking } = this;
    if (!asking) throw outOfTurn('no question is open');
    this.judge({ text: 'an answer' }, () => undefined);
    return this.follow(asking, () => asking(answer));
  }

  survey(): Reply<'survey'> {
    const groups = new Groups(this.node).all().filter(({ program }) => this.maySee(program));
    return {
      installation: HOME_SUBVOLUME,
      groups: groups.map(({ program, name }) => ({ program, name })),
    };
  }

  close(): void {
    this.isClosed = true;
    for (const link of this.relays.values()) link.close();
    if (!this.life.stopping.aborted) this.process?.interrupt();
  }

  private run(request: Request<'command'>): Promise<CommandStep> {
    const { node } = this;
    const { text, place, via } = request;
    // The key first: a fault of syntax may tell what a define stands for.
    this.judge(request, () => undefined);
    let command: Command | undefined;
    try {
      command = parseCommand(text, place, parameterHost(node));
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      this.logRefusal(request, error);
      return Promise.resolve(doneWith({ lines: [], faults: [error] }));
    }
    if (!command) return Promise.resolve(doneWith(undefined));
    this.judge(request, () => {
      // A node that vouches for a user is checked too, so such a claim can only take rights away.
      const users = [...(via?.user ? [via.user] : []), this.user];
      requireAllowed(node, users, actionsOf(node, command));
      requireConfined(node, command);
      // The session is that of the node that vouches, whose token is not for the user to have.
      if (via?.user && command.name === 'INFO CONSOLE') {
        throw new Fault('denied', `${via.user} has shown no key of ${node.name}`, {
          remedy: `The console of ${via.node} shows ${node.name} too.`,
        });
      }
    });
    logCommand(node, this.describe(via), text);
    if (!this.process?.isAlive) this.process = this.startProcess(this.user);
    const { process } = this;
    this.isStoppingManager = command.name === 'STOP MANAGER';
    return this.follow(
      (answer) => this.untilStopped(process.step({ answer })),
      async () => {
        const step = await this.untilStopped(process.step({ command: { text, place } }));
        const faults = (step.kind === 'done' && step.outcome?.faults) || [];
        for (const fault of faults)
          if (fault.code === 'secret-file') this.logRefusal(request, fault);
        return step;
      },
    );
  }

  /** The other node's CMDSEC judges the command. This one's says only who may turn there. */
  private relay(system: string, request: Request<'command'>): Promise<CommandStep> {
    const { node } = this;
    const { text, place } = request;
    this.judge(request, () => {
      if (request.via) throw new Fault('denied', 'a command is passed on only once');
      requireAllowed(node, [this.user], [{ verb: 'SYSTEM', object: system }]);
    });
    const via = { node: node.name, user: this.caller.shown?.user };
    let link: Link;
    const passOn = async (step: Promise<CommandStep>): Promise<CommandStep> => {
      const reply = await step;
      if (reply.kind !== 'done' || !reply.isLast) return reply;
      await aborted(link.lost);
      return { ...reply, isLast: false };
    };
    return this.follow(
      (answer) => passOn(link.request('answer', answer)),
      async () => {
        link = await this.linkTo(system);
        return passOn(link.request('command', { text, place, via }));
      },
    );
  }

  private async linkTo(system: string): Promise<Link> {
    const held = this.relays.get(system);
    if (held && !held.lost.aborted) return held;
    const link = await openHostLink(this.node, system);
    this.relays.set(system, link);
    if (this.isClosed) link.close();
    return link;
  }

  private async follow(asking: Asking, take: () => Promise<CommandStep>): Promise<CommandStep> {
    [this.isBusy, this.asking] = [true, undefined];
    try {
      const step = await take();
      if (step.kind !== 'done') this.asking = asking;
      return step;
    } finally {
      this.isBusy = false;
    }
  }

  /** STOP MANAGER ends only once Manager has gone, so its answer must be given beforehand. */
  private untilStopped(step: Promise<CommandStep>): Promise<CommandStep> {
    if (!this.isStoppingManager) return step;
    const last = { ...doneWith({ lines: ['Manager stopped.'] }), isLast: true };
    return Promise.race([step, aborted(this.life.stopping).then(() => last)]);
  }

  /** Throws, and logs, unless the caller's key still holds and `check` passes. */
  private judge(request: Request<'command'>, check: () => void): void {
    try {
      this.requireIdentity(request.via);
      check();
    } catch (error) {
      if (error instanceof Fault) this.logRefusal(request, error);
      throw error;
    }
  }

  private logRefusal(
    { text, via }: Request<'command'>,
    why: Pick<Fault, 'code' | 'message'>,
  ): void {
    const who = this.describe(this.caller.shown ? undefined : via);
    // In a line that is no command, nothing tells which word may be a password.
    const what =
      why.code === 'unknown-command'
        ? 'an unknown command.'
        : `${shownCommand(text)}: ${oneLine(why.message)}`;
    this.life.journal.warn(undefined, `Refused ${who}: ${what}`);
  }

  private requireIdentity(via: Request<'command'>['via']): void {
    const { shown } = this.caller;
    if (!shown) return;
    if (via) throw new Fault('denied', `${shown.user} cannot speak for a node or another user`);
    if (new UserKeys(this.node).keyOf(shown.user)?.equals(shown.key)) return;
    throw new Fault('wrong-secret', `the key of ${shown.user} has been revoked or replaced`);
  }

  private maySee(program: string): boolean {
    try {
      this.requireIdentity(undefined);
      requireAllowed(this.node, [this.user], [{ verb: 'INFO', object: program }]);
      return true;
    } catch (error) {
      if (error instanceof Fault) return false;
      throw error;
    }
  }

  private get user(): string {
    return this.caller.shown?.user ?? SUPER_USER;
  }

  private describe(via: Request<'command'>['via']): string {
    const route = via ? ` by way of ${via.node}` : '';
    return `${via?.user ?? this.user}${route} at ${this.caller.peer}`;
  }
}

function outOfTurn(problem: string): Fault {
  return new Fault('bad-message', problem);
}
