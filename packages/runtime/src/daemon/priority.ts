import { setPriority } from 'node:os';
import { describeError } from '../errors.ts';
import type { Journal } from './journal.ts';

/** The PRI that stands for the host's usual nice value, 0. */
const USUAL_PRIORITY = 150;
const PRIORITIES_PER_NICE_STEP = 8;

/** The nice value that answers to a PRI: 19 for 1, and -6 for 199. */
export function niceOf(priority: number): number {
  return Math.round((USUAL_PRIORITY - priority) / PRIORITIES_PER_NICE_STEP);
}

export function takePriority(priority: number | undefined, journal: Journal): void {
  if (priority === undefined) return;
  const nice = niceOf(priority);
  try {
    setPriority(nice);
  } catch (error) {
    const refusal = `the host refuses the nice value ${nice}: ${describeError(error)}`;
    journal.warn(undefined, `PRI ${priority} has no effect, as ${refusal}`);
  }
}
