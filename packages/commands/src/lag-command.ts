import { Fault } from '@trailgate/diagnostics';
import type { CommandOf } from '@trailgate/params';
import { counted, type Run } from '@trailgate/runtime';
import { compareAddresses } from '@trailgate/trail-format';
import type { Context, Outcome } from './context.ts';
import { askInTime, forEachRunning, groupOf, processNamed } from './processes.ts';
import { labelled } from './run-displays.ts';
import { lagOfGroup } from './stream-readers.ts';
import { formatLag } from './summaries.ts';

interface Lag {
  readonly program: string;
  readonly group: string;
  /** From the commit of the latest record on the source to its delivery. */
  readonly lastRecordLagSeconds: number | null;
  readonly isAtEnd: boolean;
  /** The age and the size of what it has yet to deliver. */
  readonly lagSeconds: number | null;
  readonly lagBytes: number | null;
}

export async function lagOfGroups(context: Context, command: CommandOf<'LAG'>): Promise<Outcome> {
  const data: Lag[] = [];
  const tell = async (run: Run): Promise<string> => {
    const lag = await lagOf(context, run);
    data.push(lag);
    return [run.id, ...describeLag(lag)].join('\n');
  };
  if (!command.group.includes('$')) {
    const outcome = await forEachRunning(context, command, tell);
    return { ...outcome, data: data.sort((a, b) => a.group.localeCompare(b.group)) };
  }
  const run = processNamed(context, command.group);
  const programs = command.kind === 'ER' ? ['EXTRACT', 'REPLICAT'] : [command.kind];
  if (programs.some((program) => run.id.startsWith(`${program} `))) {
    return { lines: [await tell(run)], data };
  }
  throw new Fault('wrong-program', `${command.group} is ${run.id}`, {
    remedy: `Name a process of ${programs.join(' or ')}.`,
  });
}

async function lagOf(context: Context, run: Run): Promise<Lag> {
  // It records its progress as it answers, so what is read of that next is exact.
  const { reached, end, isLoading, latestLagMs } = await askInTime(context, run, ['status', {}]);
  const isAtEnd = !isLoading && !!end && compareAddresses(reached, end) >= 0;
  const group = groupOf(context, run);
  const [program = '', name = ''] = run.id.split(' ');
  const unmeasured = isAtEnd ? 0 : null;
  const behind =
    group && !isAtEnd
      ? await lagOfGroup(context, group)
      : { lagSeconds: unmeasured, lagBytes: unmeasured };
  return {
    program,
    group: name,
    lastRecordLagSeconds: latestLagMs === undefined ? null : Math.round(latestLagMs) / 1000,
    isAtEnd,
    ...behind,
  };
}

function describeLag({ lastRecordLagSeconds, isAtEnd, lagSeconds, lagBytes }: Lag): string[] {
  const last =
    lastRecordLagSeconds === null ? 'none in this run' : `${lastRecordLagSeconds.toFixed(3)} s`;
  const size = lagBytes === null ? '' : `, ${counted(lagBytes, 'byte')}`;
  return labelled([
    ['Last Record Lag', last],
    ['Behind', isAtEnd ? 'nothing: it is at the end of its source' : formatLag(lagSeconds) + size],
  ]);
}
