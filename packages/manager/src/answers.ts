// SEND MANAGER.
import { Fault } from '@trailgate/diagnostics';
import { isAlive, kill } from '@trailgate/nsk-emulator';
import {
  counted,
  ended,
  EVENT,
  formatTable,
  formatTime,
  isCollector,
  type Reply,
  type Run,
} from '@trailgate/runtime';
import { purgeRulesOf, ruleFor, trailNeeds } from './housekeeping/trail-purge.ts';
import type { Office } from './office.ts';
import type { PortUse } from './port-pool.ts';
import { isManaged, type Supervisor } from './supervisor.ts';

const HOUR_MS = 3_600_000;
const KILL_TIMEOUT_MS = 10_000;

type Display = Reply<'list-children'>;

const titleOf = (run: Run): string => (isCollector(run) ? 'COLLECTOR' : run.id);
const timeOf = (unixMs: number | undefined): string | null =>
  unixMs === undefined ? null : formatTime(unixMs);
const inHours = (ms: number): number => Number((ms / HOUR_MS).toFixed(2));

/** Those that run, and those that wait to be tried again. */
export function listChildren({ node, runs }: Office, supervisor: Supervisor): Display {
  const data = runs
    .all()
    .filter(isManaged)
    .flatMap((run) => {
      const { retriesAtMs, retryAtMs } = supervisor.outlookOf(run);
      const pid = runs.active(run.id)?.process.pid ?? null;
      if (pid === null && (retryAtMs === undefined || isCollector(run))) return [];
      return {
        name: run.name ? `${node.name}.${run.name}` : null,
        child: titleOf(run),
        pid,
        retries: retriesAtMs.length,
        retryTime: timeOf(retryAtMs),
        startTime: formatTime(run.startedAtMs),
      };
    });
  if (data.length === 0) return { lines: ['Manager has no children.'], data };
  const rows = data.map(({ name, child, pid, retries, retryTime, startTime }, id) => [
    ...[id, name ?? '', child, pid ?? 'down'],
    ...[retries, retryTime ?? 'None', startTime],
  ]);
  const heading = ['ID', 'Process', 'Child', 'Pid', 'Retry', 'Retry Time', 'When Added'];
  return { lines: formatTable([heading, ...rows]), data };
}

export function listPorts({ settings }: Office, uses: readonly PortUse[]): Display {
  const { dynamicPorts, portRestMs } = settings;
  const ranges = dynamicPorts.map(({ first, last }) => [...new Set([first, last])].join('-'));
  const data = uses.map(({ port, state, sessions, run, releasedAtMs }) => ({
    port,
    state,
    sessions,
    name: run?.name ?? null,
    pid: run?.process.pid ?? null,
    assigned: timeOf(run?.startedAtMs),
    released: timeOf(releasedAtMs),
  }));
  const heading = ['Port', 'State', 'Sessions', 'Process', 'Pid', 'Assigned', 'Released'];
  const rows = data.map((row) => Object.values(row).map((cell) => cell ?? ''));
  const lines = [
    ranges.length > 0
      ? `Dynamic Port List ${ranges.join(', ')}, Reassign Delay ${counted(portRestMs / 1000, 'second')}`
      : 'There is no DYNAMICPORTLIST, so the host chooses the ports.',
    ...(rows.length > 0 ? formatTable([heading, ...rows]) : ['No dynamic port is in use.']),
  ];
  return { lines, data };
}

export function listPurgeRules(office: Office): Display {
  const { node, settings } = office;
  const rules = purgeRulesOf(settings).map(({ trails, keepMs, keepFiles, usesCheckpoints }) => ({
    fileset: trails,
    minHours: inHours(keepMs),
    minFiles: keepFiles,
    usesCheckpoints,
  }));
  const trails = trailNeeds(office)
    .map(({ trail, reader, at }) => {
      const rule = ruleFor(office, trail);
      const oldestSeqno = node.trail(trail).log.fileAfter(at);
      return { trail, reader, oldestSeqno, minHours: rule ? inHours(rule.keepMs) : null };
    })
    .sort((a, b) => a.trail.localeCompare(b.trail));
  const section = (title: string, heading: string[], rows: (string | number)[][]): string[] => [
    title,
    ...(rows.length > 0 ? formatTable([heading, ...rows]) : ['None.']),
  ];
  const lines = [
    ...section(
      'PurgeOldExtracts Rules',
      ['Fileset', 'MinHours', 'MinFiles', 'UseCP'],
      rules.map((each) => [
        each.fileset,
        each.minHours,
        each.minFiles,
        each.usesCheckpoints ? 'Y' : 'N',
      ]),
    ),
    '',
    ...section(
      'Extract Trails',
      ['Filename', 'Group', 'Oldest Seqno', 'MinHours'],
      trails.map((each) => [each.trail, each.reader, each.oldestSeqno, each.minHours ?? 'no rule']),
    ),
  ];
  return { lines, data: { rules, trails } };
}

/** As final as KILL EXTRACT. One that waits for a retry is not tried again. */
export async function killChild(
  { node, runs, journal }: Office,
  given: string,
  timeoutMs = KILL_TIMEOUT_MS,
): Promise<Display> {
  const name = node.local(given);
  const child = runs.all().find((run) => isManaged(run) && run.name === name);
  // Recorded first, or the death would be taken for an accident.
  const run = child && runs.requestStop(child.id, 'now');
  if (!run) {
    throw new Fault('not-a-child', `${given} is no process that Manager has started`, {
      remedy: 'SEND MANAGER CHILDSTATUS lists those.',
    });
  }
  const who = `${name} (${titleOf(run)})`;
  if (!isAlive(run.process)) return { lines: [`${who} is not running, and stays down.`] };
  kill(run.process);
  if (await ended(run.process, timeoutMs)) return { lines: [`${who} killed.`] };
  const fault = new Fault('still-running', `${who} is killed, and has yet to go`, {
    event: EVENT.childNotStopped,
    remedy: 'It may be waiting for a disk. It goes as soon as the host lets it.',
  });
  journal.warn(EVENT.childNotStopped, fault.message);
  throw fault;
}
