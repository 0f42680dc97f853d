import { setImmediate } from 'node:timers/promises';
import { inspect } from 'node:util';
import { Fault } from '@trailgate/diagnostics';
import type { FileName } from '@trailgate/layouts';
import type { Life } from '../daemon/life-cycle.ts';
import type { Group } from '../registry/group.ts';
import type { Call, UserExit } from './api.ts';
import { FunctionError } from './function-error.ts';
import { exitFault, faultOfThrow } from './loader.ts';

export type CallType = keyof UserExit;

/** How long calls may keep the event loop from health checks and commands. */
const TURN_MS = 100;

/** Makes the calls of one exit, and turns all that goes wrong in them into faults. */
export class Caller {
  /** What every call holds. */
  readonly common: Call;
  /** What ends the present call, even if the exit catches it. */
  private interruption: Error | undefined;
  private turnEndsAtMs = 0;

  constructor(
    readonly program: FileName,
    private readonly exit: UserExit,
    private readonly life: Life & { readonly group: Group },
  ) {
    const { group, journal } = life;
    this.common = {
      program: group.program,
      group: group.name,
      reportMessage: (text) => journal.print([String(text)]),
      emsMessage: (event, text, severity) => this.raise(event, String(text), severity),
    };
  }

  takes(type: CallType): boolean {
    return typeof this.exit[type] === 'function';
  }

  /** Throws a Fault if the exit throws or abends. */
  async call<Type extends CallType>(
    type: Type,
    call: Parameters<Required<UserExit>[Type]>[0],
  ): Promise<'ok' | 'ignore' | 'stop'> {
    if (!this.takes(type)) return 'ok';
    if (type !== 'stop') await this.yieldIfDue();
    // What an earlier call left running, such as a fetch, is no failure of this one.
    this.interruption = undefined;
    const result = await this.answer(type, Object.freeze(call));
    if (result === undefined || result === 'ok') return 'ok';
    if (result === 'stop' || (result === 'ignore' && type.endsWith('Record'))) return result;
    if (result !== 'abend')
      throw this.fault(`returned ${inspect(result)}, which is no result of ${type}`);
    throw this.fault(`returned 'abend' from ${type}`, 'Its messages in the report may say why.');
  }

  /** Gives `error` back, for the function that met it to throw. */
  interrupt(error: Error): Error {
    return (this.interruption ??= error);
  }

  /** Has the group stop. The fault is for giving up the work in hand. */
  stop(type: CallType): Fault {
    const { journal, stopping } = this.life;
    if (!stopping.aborted)
      journal.print([`The user exit ${this.program} returned 'stop' from ${type}.`]);
    this.life.stop('soon');
    return new Fault('stopped', 'the user exit has stopped the group');
  }

  fault(deed: string, remedy?: string): Fault {
    return exitFault(`the user exit ${deed}`, this.program, remedy);
  }

  private async answer(type: CallType, call: Call): Promise<unknown> {
    const { halting, journal } = this.life;
    try {
      const answer = (this.exit as Record<CallType, (call: Call) => unknown>)[type](call);
      const result =
        answer instanceof Promise ? await unlessAborted(answer, halting) : await answer;
      if (this.interruption) throw this.interruption;
      return result;
    } catch (thrown) {
      if (halting.aborted && thrown === halting.reason) throw thrown;
      throw this.interruption ?? faultOfThrow(this.program, `in ${type}`, thrown, journal);
    }
  }

  private raise(event: number, text: string, severity = 'info'): void {
    const { journal } = this.life;
    if (!Number.isInteger(event) || !['info', 'critical', 'fatal'].includes(severity)) {
      const usage = "emsMessage takes an event number, a text, and 'info', 'critical' or 'fatal'.";
      throw new FunctionError('INVALID_PARAM', usage);
    }
    journal[severity === 'info' ? 'info' : 'error'](event, text);
    if (severity === 'fatal')
      throw this.interrupt(this.fault(`raised fatal event ${event}: ${text}`));
  }

  private async yieldIfDue(): Promise<void> {
    if (performance.now() >= this.turnEndsAtMs) {
      await setImmediate();
      this.turnEndsAtMs = performance.now() + TURN_MS;
    }
    this.life.halting.throwIfAborted();
  }
}

/** So that a forced stop ends a call that never returns. */
function unlessAborted(promise: Promise<unknown>, signal: AbortSignal): Promise<unknown> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason as Error);
    signal.addEventListener('abort', abort);
    void promise.then(resolve, reject).finally(() => signal.removeEventListener('abort', abort));
  });
}
