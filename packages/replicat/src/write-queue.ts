import { setImmediate } from 'node:timers/promises';
import type { Delivery } from './delivery.ts';
import type { Write } from './rules/rule.ts';

interface Run {
  readonly writes: Write[];
  /** How many of them the target takes before it refuses one. */
  readonly applying: Promise<number>;
}

/** Writes on their way to the target, in runs. The target works on one while the next is mapped. */
export class WriteQueue {
  private waiting: Write[] = [];
  private waitingBytes = 0;
  private sent: Run | undefined;

  constructor(private readonly delivery: Delivery) {}

  push(write: Write): void {
    this.waiting.push(write);
    this.waitingBytes += write.edit.image.length;
  }

  /** Call it now and then. It sends a run once one has gathered. */
  async keepMoving(): Promise<void> {
    const { runBytes } = this.delivery.target;
    if (runBytes === 0) return this.flush();
    if (this.waitingBytes >= runBytes) await this.sendNext();
    // The answer to one of the run's statements may be in, and the next be due.
    else if (this.sent) await setImmediate();
  }

  /** Returns when every write has been applied, or has been through its rules and REPERROR. */
  async flush(): Promise<void> {
    await this.sendNext();
    await this.sendNext();
  }

  private async sendNext(): Promise<void> {
    // Out of the queue first: an exceptions map flushes it, and must not overtake these.
    const { sent, waiting } = this;
    [this.sent, this.waiting, this.waitingBytes] = [undefined, [], 0];
    if (sent && waiting.length > 0) this.delivery.target.expect?.(waiting);
    if (sent) await this.complete(sent);
    if (waiting.length === 0) return;
    this.sent = { writes: waiting, applying: this.delivery.target.applyAll(waiting) };
    // Its failure is met in `complete`, unless the commit has failed before that.
    this.sent.applying.catch(() => undefined);
  }

  private async complete({ writes, applying }: Run): Promise<void> {
    const { delivery } = this;
    for (let taken = await applying; ; taken = await delivery.target.applyAll(writes)) {
      for (const write of writes.splice(0, taken)) delivery.count(write, write.edit.op);
      const refused = writes.shift();
      if (refused) await delivery.write(refused);
      if (writes.length === 0) return;
    }
  }
}
