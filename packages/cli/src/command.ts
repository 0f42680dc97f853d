import { UsageFault } from '@trailgate/runtime';
import type { Argv } from 'yargs';

/** Adds one command to trailgate's command line. */
export type TrailgateCommand = (trailgate: Argv) => unknown;

/** The declaration of --timeout. */
export function timeoutOption(describe: string): {
  type: 'number';
  requiresArg: true;
  default: number;
  describe: string;
  coerce(seconds: number): number;
} {
  const coerce = (seconds: number): number => {
    if (seconds > 0) return seconds;
    throw new UsageFault('--timeout takes a number of seconds, above 0');
  };
  return { type: 'number', requiresArg: true, default: 60, describe, coerce };
}
