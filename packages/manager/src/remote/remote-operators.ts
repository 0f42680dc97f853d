import { Fault, oneLine } from '@trailgate/diagnostics';
import type { Node } from '@trailgate/nsk-emulator';
import {
  UserKeys,
  type Connection,
  type Handlers,
  type Life,
  type Operators,
  type UserKey,
} from '@trailgate/runtime';
import { SessionProcess } from './session-process.ts';
import { Session } from './session.ts';

const MOST_SESSIONS = 32;
/** Anybody can show a wrong key, so only so many a minute become events. */
const REFUSALS_A_MINUTE = 10;
const MINUTE_MS = 60_000;

/** Manager's side of `ggsci --connect` and of SYSTEM. */
export class RemoteOperators implements Operators {
  private processes: SessionProcess[] = [];
  private refusedAtMs: number[] = [];

  constructor(
    private readonly node: Node,
    private readonly life: Life,
  ) {}

  keyOf(user: string): Buffer | undefined {
    return new UserKeys(this.node).keyOf(user);
  }

  serve({ peer, closed }: Connection, shown: UserKey | undefined): Handlers {
    const session = new Session(this.node, this.life, { peer, shown }, (user) =>
      this.startProcess(user),
    );
    void closed.then(() => session.close());
    return {
      command: (request) => session.command(request),
      answer: (answer) => session.answer(answer),
      survey: () => session.survey(),
      clock: () => ({ nowMs: this.life.nowMs() }),
    };
  }

  refused(peer: string, user: string | undefined): void {
    const nowMs = this.life.nowMs();
    this.refusedAtMs = this.refusedAtMs.filter((atMs) => atMs > nowMs - MINUTE_MS);
    if (this.refusedAtMs.length >= REFUSALS_A_MINUTE) return;
    this.refusedAtMs.push(nowMs);
    const key =
      user === undefined ? `the secret of ${this.node.name}` : `the key of ${oneLine(user)}`;
    this.life.journal.warn(undefined, `Refused a caller at ${peer}: it did not show ${key}.`);
  }

  private startProcess(user: string): SessionProcess {
    this.processes = this.processes.filter(({ isAlive }) => isAlive);
    if (this.processes.length >= MOST_SESSIONS) {
      throw new Fault(
        'too-many-sessions',
        `${this.node.name} has ${MOST_SESSIONS} remote sessions`,
        {
          remedy: 'Try again once one has ended.',
        },
      );
    }
    const started = new SessionProcess(this.node, user);
    this.processes.push(started);
    return started;
  }
}
