import { kill } from '@trailgate/nsk-emulator';
import { contact } from '@trailgate/runtime';
import { BackoutWatch } from './backout-watch.ts';
import { HealthChecks } from './health-checks.ts';
import type { Office } from './office.ts';
import type { Duty } from './rota.ts';
import type { Supervisor } from './supervisor.ts';

const EACH_TICK = 0;
const BACKOUT_INTERVAL_MS = 1000;
const HEALTH_INTERVAL_MS = 10_000;

/** All that Manager does without being asked. */
export function dutiesOf(office: Office, supervisor: Supervisor): Duty[] {
  const { node, journal } = office;
  const backouts = new BackoutWatch(node, journal);
  const health = new HealthChecks({
    journal,
    kill,
    ping: async (run) => (await contact(node, run)).close(),
  });
  return [
    {
      purpose: 'look after its children',
      everyMs: () => EACH_TICK,
      perform: () => supervisor.look(),
    },
    {
      purpose: 'check the health of its children',
      everyMs: () => HEALTH_INTERVAL_MS,
      waitsFirst: true,
      perform: () => health.check(supervisor.children()),
    },
    {
      purpose: 'back out abandoned transactions',
      everyMs: () => BACKOUT_INTERVAL_MS,
      waitsFirst: true,
      perform: () => backouts.look(),
    },
  ];
}
