import { setTimeout } from 'node:timers/promises';

/** A group's wait before it tries something again, which an operator can end with WAKE. */
export class Rest {
  private alarm: AbortController | undefined;

  /** Returns early, and quietly, if `signal` is aborted. */
  async take(delayMs: number, signal: AbortSignal): Promise<void> {
    if (signal.aborted) return;
    const alarm = (this.alarm = new AbortController());
    const ring = (): void => alarm.abort();
    signal.addEventListener('abort', ring);
    await setTimeout(delayMs, undefined, { signal: alarm.signal }).catch(() => undefined);
    signal.removeEventListener('abort', ring);
    this.alarm = undefined;
  }

  /** Says whether there was a wait to end. */
  wake(): boolean {
    this.alarm?.abort();
    return this.alarm !== undefined;
  }
}
