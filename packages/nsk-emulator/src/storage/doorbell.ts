import { closeSync, constants, openSync, watch, writeSync, type FSWatcher } from 'node:fs';

/** A writer can die between its commit and its ring, so a listener looks this often regardless. */
const UNPROMPTED_LOOK_MS = 250;
/** After a long silence it looks less often, so that a node at rest costs less. */
const AT_REST = { afterMs: 5000, lookMs: 1000 };
/** How often it looks where the host has no file watches left to give. */
const POLL_MS = 10;

/** Wakes the processes that read a store when another one has written it, by touching a file. */
export class Doorbell {
  private file: number | undefined;
  private watcher: FSWatcher | 'unavailable' | undefined;
  private hasRung = false;
  private rungAtMs = performance.now();
  private readonly sleepers = new Set<() => void>();

  constructor(private readonly path: string) {}

  ring(): void {
    try {
      this.file ??= openSync(this.path, constants.O_WRONLY | constants.O_CREAT);
      writeSync(this.file, '.', 0);
    } catch {
      // The commit stands whether or not it is announced, and listeners find it at their next look.
    }
  }

  /** Returns when it is worth looking at the store again, or `signal` is aborted. */
  async wait(signal: AbortSignal, longestMs = Infinity): Promise<void> {
    // The first call returns at once: a ring before the watch began was not heard.
    if (this.watcher === undefined) this.watcher = this.listen();
    else if (!this.hasRung && !signal.aborted) await this.sleep(signal, longestMs);
    this.hasRung = false;
  }

  close(): void {
    if (this.file !== undefined) closeSync(this.file);
    if (typeof this.watcher === 'object') this.watcher.close();
  }

  private listen(): FSWatcher | 'unavailable' {
    try {
      const watcher = watch(this.path, { persistent: false }, () => {
        this.hasRung = true;
        this.rungAtMs = performance.now();
        for (const wake of this.sleepers) wake();
      });
      return watcher.on('error', () => (this.watcher = 'unavailable'));
    } catch {
      return 'unavailable';
    }
  }

  private sleep(signal: AbortSignal, longestMs: number): Promise<void> {
    const isAtRest = performance.now() - this.rungAtMs > AT_REST.afterMs;
    const unpromptedMs = isAtRest ? AT_REST.lookMs : UNPROMPTED_LOOK_MS;
    const lookMs = this.watcher === 'unavailable' ? POLL_MS : unpromptedMs;
    return new Promise((resolve) => {
      const wake = (): void => {
        clearTimeout(timer);
        signal.removeEventListener('abort', wake);
        this.sleepers.delete(wake);
        resolve();
      };
      const timer = setTimeout(wake, Math.max(POLL_MS, Math.min(lookMs, longestMs)));
      signal.addEventListener('abort', wake);
      this.sleepers.add(wake);
    });
  }
}
