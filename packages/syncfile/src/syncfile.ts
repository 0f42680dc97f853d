import { setTimeout } from 'node:timers/promises';
import { asFault, counted, EVENT, type DupOutcome } from '@trailgate/runtime';
import { Disks } from '@trailgate/tacl';
import { isDue } from './calendar.ts';
import type { Context } from './context.ts';
import { DupRun, isLinkFault } from './dup-run.ts';
import type { Dup } from './settings.ts';

/** The most that a timer of the host can wait. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** Runs each DUP whenever one of its events has fallen due. */
export class Syncfile {
  private startedAtMs: number;
  private running: DupRun | undefined;
  /** The DUPs that wait for a node, and why. */
  private readonly heldUp = new Map<Dup, string>();

  constructor(readonly context: Context) {
    this.startedAtMs = context.nowMs();
  }

  get activity(): string {
    const { running } = this;
    if (running) return `duplicating ${running.current ?? running.dup.source}`;
    const [waiting] = this.heldUp.keys();
    return waiting ? `waiting to try ${waiting.name} again` : 'waiting for its next event';
  }

  async run(pause = pauseFor): Promise<void> {
    const { stopping: signal, settings } = this.context;
    const delayMs = Math.min(settings.checkIntervalMs, LONGEST_TIMER_MS);
    while (!signal.aborted) {
      await this.check();
      await pause(delayMs, signal);
    }
  }

  async check(): Promise<void> {
    const { node, settings, memory, stopping, nowMs, trace } = this.context;
    trace('Looking for events that are due.');
    for (const dup of settings.dups) {
      const atMs = nowMs();
      const events = this.eventsDue(dup, atMs);
      if (events.length === 0 || stopping.aborted) continue;
      const keys = events.map((event) => keyOf(dup, event));
      node.control.write(() => {
        for (const key of keys) memory.owedSinceMs.put(key, this.watchedSinceMs(key));
      });
      if (!(await this.perform(dup, events))) continue;
      // Only now: after a kill, the DUP is still due.
      node.control.write(() => {
        for (const key of keys) {
          memory.performedAtMs.put(key, atMs);
          memory.owedSinceMs.remove(key);
        }
      });
    }
  }

  /** An event that an earlier run left undone is judged as if that run had gone on. */
  private watchedSinceMs(key: string): number {
    return Math.min(this.context.memory.owedSinceMs.get(key) ?? Infinity, this.startedAtMs);
  }

  private eventsDue(dup: Dup, nowMs: number): string[] {
    const { settings, memory } = this.context;
    // Or a clock that is set back would silence every event until it was past the start again.
    this.startedAtMs = Math.min(this.startedAtMs, nowMs);
    return [...dup.events].flatMap(([event, calendar]) => {
      const key = keyOf(dup, event);
      const [startedAtMs, performedAtMs] = [
        this.watchedSinceMs(key),
        memory.performedAtMs.get(key),
      ];
      const isOnlyAfter = settings.isOnlyAfterEvent;
      return isDue(calendar, { nowMs, startedAtMs, performedAtMs, isOnlyAfter }) ? [event] : [];
    });
  }

  /** Says whether that has dealt with the events. */
  private async perform(dup: Dup, events: readonly string[]): Promise<boolean> {
    const { node, journal, halting, breakdowns } = this.context;
    const title = `DUP ${dup.name}, ${dup.source} to ${dup.target}`;
    if (!this.heldUp.has(dup)) journal.info(undefined, `${title}, for ${events.join(' and ')}.`);
    const disks = new Disks(node, halting);
    let isConnected = false;
    try {
      this.running = new DupRun(this.context, dup, disks);
      await disks.of(dup.source);
      if (!dup.options.TACLCMD) await disks.of(dup.target);
      isConnected = true;
      if (this.heldUp.delete(dup)) journal.info(EVENT.linkRecovered, `${title}, can go on.`);
      const outcome = await this.running.run();
      if (outcome) this.record(dup, outcome);
      return outcome !== undefined;
    } catch (error) {
      if (halting.aborted) return false;
      const fault = asFault(error);
      if (!fault || fault.code === 'dup-breakdowns') throw error;
      if (isConnected && !isLinkFault(fault)) {
        journal.warn(EVENT.dupSetFailed, `${title}, failed: ${fault.message}`);
        return true;
      }
      if (isConnected && !dup.options.TACLCMD) {
        breakdowns.note(title, fault);
      } else if (this.heldUp.get(dup) !== fault.message) {
        journal.warn(EVENT.dupSetFailed, `${title}, must wait: ${fault.message}`);
      }
      this.heldUp.set(dup, fault.message);
      return false;
    } finally {
      this.running = undefined;
      disks.close();
    }
  }

  private record(dup: Dup, outcome: DupOutcome): void {
    const { node, journal, memory } = this.context;
    const { name, source, target, total, excluded, modified, attempted, failed } = outcome;
    node.control.write(() => memory.outcomes.put(keyOf(dup), outcome));
    const counts = Object.entries({ total, excluded, modified, attempted, failed })
      .map((count) => count.join('='))
      .join(', ');
    if (failed === 0) {
      journal.info(undefined, `DUP ${name} duplicated ${counted(attempted, 'file')} (${counts}).`);
    } else {
      const trouble = `DUP ${name} had errors duplicating ${source} to ${target} (${counts}).`;
      journal.warn(EVENT.dupSetFailed, trouble);
    }
  }
}

function pauseFor(delayMs: number, signal: AbortSignal): Promise<void> {
  return setTimeout(delayMs, undefined, { signal }).catch(() => undefined);
}

function keyOf({ name, source, target }: Dup, event = ''): string {
  return `${name} ${source} ${target} ${event}`;
}
