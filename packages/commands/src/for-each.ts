import type { Fault } from '@trailgate/diagnostics';
import { asFault } from '@trailgate/runtime';

/** Does `work` for each at once. A failure for one does not stop the others. */
export async function forEach<T>(
  items: readonly T[],
  work: (item: T) => string | Promise<string>,
): Promise<{ lines: string[]; faults: Fault[] }> {
  const lines: string[] = [];
  const faults: Fault[] = [];
  for (const result of await Promise.allSettled(items.map(async (item) => work(item)))) {
    const fault = result.status === 'rejected' && asFault(result.reason);
    if (result.status === 'fulfilled') lines.push(result.value);
    else if (fault) faults.push(fault);
    else throw result.reason;
  }
  return { lines, faults };
}
