import { kill } from '@trailgate/nsk-emulator';
import { contact } from '@trailgate/runtime';
import { checkAuditThresholds } from './audit-thresholds.ts';
import { BackoutWatch } from './backout-watch.ts';
import type { ConsoleKeeper } from './console/keeper.ts';
import { capErrorLog } from './error-log.ts';
import { HEALTH_INTERVAL_MS, HealthChecks } from './health-checks.ts';
import { sendHousekeeper } from './housekeeping/housekeeper.ts';
import { LogWatch } from './log-watch.ts';
import type { Office } from './office.ts';
import type { PortPool } from './port-pool.ts';
import { nameChildren } from './process-names.ts';
import type { Duty } from './rota.ts';
import { RunCleanup } from './run-cleanup.ts';
import { keepStandby } from './standby.ts';
import { reportDown, reportLag, reportRunning } from './status-reports.ts';
import type { Supervisor } from './supervisor.ts';

const EACH_TICK = 0;
const SECOND_MS = 1000;
const CONSOLE_RETRY_MS = 3000;
const MINUTE_MS = 60_000;

export interface Charges {
  readonly supervisor: Supervisor;
  readonly ports: PortPool;
  readonly console: ConsoleKeeper;
  readonly stopping: AbortSignal;
}

/** All that Manager does without being asked. */
export function dutiesOf(office: Office, charges: Charges): Duty[] {
  const { supervisor, ports, console, stopping } = charges;
  const { node, journal } = office;
  const backouts = new BackoutWatch(node, journal);
  const cleanup = new RunCleanup(office);
  const logs = new LogWatch(office);
  const health = new HealthChecks({
    journal,
    kill,
    ping: async (run) => (await contact(node, run)).close(),
  });
  return [
    {
      purpose: 'look after its children',
      everyMs: () => EACH_TICK,
      perform() {
        const children = supervisor.look();
        nameChildren(office, children);
        ports.look(children);
      },
    },
    {
      purpose: 'check the health of its children',
      everyMs: () => HEALTH_INTERVAL_MS,
      waitsFirst: true,
      perform: () => health.check(supervisor.children()),
    },
    {
      purpose: 'keep a standby',
      everyMs: () => SECOND_MS,
      perform: () => keepStandby(office),
    },
    {
      purpose: 'serve the console',
      everyMs: () => office.settings.console && CONSOLE_RETRY_MS,
      perform: () => console.keep(),
    },
    {
      purpose: 'back out abandoned transactions',
      everyMs: () => SECOND_MS,
      waitsFirst: true,
      perform: () => backouts.look(),
    },
    {
      purpose: 'start a round of housekeeping',
      everyMs: () => office.settings.checkMs,
      perform: () => sendHousekeeper(office, stopping),
    },
    {
      purpose: 'check how much audit is left',
      everyMs: () => office.settings.checkMs,
      perform: () => checkAuditThresholds(office),
    },
    {
      purpose: "watch the Loggers' queues",
      everyMs: () => SECOND_MS,
      perform: () => logs.lookAtQueues(),
    },
    {
      purpose: 'check how far behind the readers of log trails are',
      everyMs: () => office.settings.checkMs,
      perform: () => logs.lookAtReaders(),
    },
    {
      purpose: 'trim the history of runs',
      everyMs: () => MINUTE_MS,
      perform: () => cleanup.look(),
    },
    {
      purpose: 'keep stderr.log within bounds',
      everyMs: () => SECOND_MS,
      perform: () => capErrorLog(office),
    },
    {
      purpose: 'report what runs',
      everyMs: () => office.settings.upReportMs,
      waitsFirst: true,
      perform: () => reportRunning(office),
    },
    {
      purpose: 'report what is down',
      everyMs: () => office.settings.downReportMs,
      waitsFirst: true,
      perform: () => reportDown(office),
    },
    {
      purpose: 'report lag',
      everyMs: () => office.settings.lagReportMs,
      waitsFirst: true,
      perform: () => reportLag(office),
    },
  ];
}
