// The parts of Manager, at work on a Rig's node inside the test's own process.
import { THIS_PROCESS } from '@trailgate/nsk-emulator';
import { recordManagerTerms } from '@trailgate/runtime';
import { keepHouse } from '../../packages/manager/src/housekeeping/round.ts';
import { officeOf } from '../../packages/manager/src/office.ts';
import { settingsOf } from '../../packages/manager/src/settings.ts';
import { readTerms } from '../../packages/manager/src/terms.ts';

export const MINUTE = 60_000;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

/** Its clock is `aheadMs` ahead of the real one. `told()` gives the events since its last call. */
export function officeOn(rig, parameters = '', aheadMs = 0) {
  rig.write('GGS.MGRPARM', parameters);
  const events = [];
  const teller = (level) => (event, message) =>
    void events.push([level, event, message].filter(Boolean).join(' '));
  const journal = { info: teller('INFO'), warn: teller('WARNING'), print() {} };
  const terms = readTerms(rig.node, journal, {});
  recordManagerTerms(rig.node.control, terms);
  const nowMs = () => Date.now() + office.aheadMs;
  const office = officeOf(rig.node, { journal, nowMs }, settingsOf(terms));
  return Object.assign(office, { aheadMs, told: () => events.splice(0) });
}

/** One round of housekeeping under these parameters. It gives the events. */
export async function round(rig, parameters = '', aheadMs = 0) {
  const office = officeOn(rig, parameters, aheadMs);
  await keepHouse(office);
  return office.told();
}

/** Records a run, as if this process were it. One that has ended gets a process that is gone. */
export function recordRun({ runs }, id, changes = {}) {
  const process = changes.status ? { pid: THIS_PROCESS.pid, birth: 'earlier' } : THIS_PROCESS;
  runs.remove(id);
  runs.begin(id, () => ({ process, startedBy: 'operator', retriesAtMs: [] }));
  return runs.update(id, process, { status: 'RUNNING', ...changes });
}

/** What one GGSCI session prints for the last of these commands. */
export async function shown(rig, ...commands) {
  return (await rig.ggsci(...commands)).at(-1).lines.join('\n');
}
