// trailgate compare, inside the test's own process.
import { Runs } from '@trailgate/runtime';
import { THIS_PROCESS } from '@trailgate/nsk-emulator';
import { compare } from '../../packages/cli/src/compare/compare.ts';
import { TextReport } from '../../packages/cli/src/compare/reports.ts';

/** Compares a rig's REP. `found` has a line for each difference, less its target, and `text` is all that is printed. */
export async function compared({ node }, options = {}) {
  const report = new TextReport();
  const lines = [];
  const outcome = await compare({
    ...{ source: node, target: node, via: [], group: 'REP', only: [] },
    ...{ repairs: false, ignoresExtras: false, timeoutSeconds: 60, memoryBytes: 2 ** 20 },
    progress() {},
    ...options,
    report(difference) {
      options.report?.(difference);
      lines.push(report.difference(difference));
    },
  });
  const found = lines.map((line) => line.replace(/^\S+ /, '').trim());
  return { ...outcome, found, text: lines.join('') + report.end(outcome) };
}

export const repaired = (rig, options = {}) => compared(rig, { ...options, repairs: true });

/** Has the registry show these groups as running, which it does not for a rig's. */
export function showRunning({ node }, ...titles) {
  const run = { process: THIS_PROCESS, command: '', name: '', startedBy: 'shell', retriesAtMs: [] };
  for (const title of titles) new Runs(node.control).begin(title, () => run);
}
