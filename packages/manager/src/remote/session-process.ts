import { fork, type ChildProcess } from 'node:child_process';
import { Fault } from '@trailgate/diagnostics';
import type { Node } from '@trailgate/nsk-emulator';
import { programPath, type CommandStep, type Request } from '@trailgate/runtime';

export type SessionMessage =
  | { readonly command: Pick<Request<'command'>, 'text' | 'place'> }
  | { readonly answer: Request<'answer'> };

/**
 * The process that runs one remote session's commands. They may wait for a store's write lock,
 * which Manager must never do.
 */
export class SessionProcess {
  private readonly child: ChildProcess;
  private waiting: ((step: CommandStep | Fault) => void) | undefined;

  constructor(node: Node, user: string) {
    this.child = fork(programPath('gg-session'), ['--home', node.home, '--user', user], {
      cwd: node.home,
      stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
      execArgv: [],
    });
    const problem = `the process that ran the command on ${node.name} has ended`;
    const fail = (): void =>
      this.waiting?.(
        new Fault('session-ended', problem, { remedy: 'See whether it took effect.' }),
      );
    this.child.on('message', (step: CommandStep) => this.waiting?.(step));
    this.child.on('disconnect', fail).on('error', fail);
  }

  get isAlive(): boolean {
    return this.child.connected;
  }

  step(message: SessionMessage): Promise<CommandStep> {
    return new Promise((resolve, reject) => {
      this.waiting = (step) => (step instanceof Fault ? reject(step) : resolve(step));
      this.child.send(message);
    });
  }

  /** As Ctrl-C ends a GGSCI. */
  interrupt(): void {
    this.child.kill();
  }
}
