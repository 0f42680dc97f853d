import type { Outcome } from '@trailgate/commands';
import type { CommandStep } from '@trailgate/runtime';

export function doneWith(outcome: Outcome | undefined): CommandStep & { kind: 'done' } {
  if (!outcome) return { kind: 'done' };
  const { lines, data, faults = [] } = outcome;
  const told = faults.map(({ code, message }) => ({ code, message }));
  return { kind: 'done', outcome: { lines: [...lines], data, faults: told } };
}
