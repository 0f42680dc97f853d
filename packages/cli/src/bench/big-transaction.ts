import { execFile } from 'node:child_process';
import { writeFile } from 'node:fs/promises';
import { promisify } from 'node:util';
import { Fault } from '@trailgate/diagnostics';
import { ended, LOOPBACK, type Run } from '@trailgate/runtime';
import { TRAIL } from '../pair.ts';
import { requireSame, Sandbox, type SandboxNode } from '../sandbox.ts';
import { FileSide } from './file-side.ts';
import { HeapGauge, type Peak } from './heap-gauge.ts';
import { untilVisible } from './side.ts';
import { FILE, insertedLines, keyOf } from './workload.ts';

const LOCAL_TRAIL = '$DATA01.GGSDAT.ET';
const EXIT_TIMEOUT_MS = 60_000;

const PROCESSES = [
  { name: 'extract', label: 'Extract', id: 'EXTRACT EXTCARD' },
  { name: 'pump', label: 'the pump', id: 'EXTRACT PMPCARD' },
  { name: 'collector', label: 'Collector', id: 'COLLECTOR' },
  { name: 'replicat', label: 'Replicat', id: 'REPLICAT REPCARD' },
] as const;

export interface Crossing {
  /** From START EXTRACT until the transaction shows on the target. */
  readonly seconds: number;
  readonly peaks: readonly ((typeof PROCESSES)[number] & Peak)[];
}

/** Sends one transaction of `count` rows through Extract, a pump, a Collector and Replicat. */
export function bigTransaction(count: number): Promise<Crossing> {
  return Sandbox.run(async ({ ny, la }, sandbox) => {
    const gauge = new HeapGauge(sandbox.path('gauge'));
    const [source, target] = await Promise.all([FileSide.create(ny), FileSide.create(la)]);
    await gauge.during(() => connectThroughPump(ny, la));
    const input = sandbox.path('input');
    await writeFile(input, insertedLines(count), { flush: true });
    await promisify(execFile)(process.execPath, ny.nskArguments('load', FILE, input));

    const startedAtMs = performance.now();
    await ny.ggsci.obey('START EXTRACT EXTCARD');
    await untilVisible(target, keyOf(1), [ny, la]);
    const seconds = (performance.now() - startedAtMs) / 1000;
    if (!(await target.has(keyOf(count)))) {
      throw new Fault('differs', 'the target showed part of the transaction');
    }
    requireSame(FILE, await source.fingerprint(), await target.fingerprint());

    const running = PROCESSES.map((each) => ({ each, run: activeRun(each.id, [ny, la]) }));
    await ny.ggsci.obey('STOP EXTRACT *');
    await la.ggsci.obey('STOP REPLICAT *');
    for (const { run } of running) await ended(run.process, EXIT_TIMEOUT_MS);
    const peaks = running.map(({ each, run }) => ({ ...each, ...gauge.peakOf(run.process.pid) }));
    return { seconds, peaks };
  });
}

/** Starts all but the first Extract. */
async function connectThroughPump(ny: SandboxNode, la: SandboxNode): Promise<void> {
  const files = 'FILE $DATA01.CARD.*;';
  ny.writeParameters('EXTCARD', ['EXTRACT EXTCARD', `EXTTRAIL ${LOCAL_TRAIL}`, files]);
  ny.writeParameters('PMPCARD', [
    'EXTRACT PMPCARD',
    'PASSTHRU',
    `RMTHOST ${LOOPBACK}, MGRPORT ${la.port}`,
    `RMTTRAIL ${TRAIL}`,
    files,
  ]);
  la.writeParameters('REPCARD', [
    'REPLICAT REPCARD',
    'MAP \\NY.$DATA01.CARD.*, TARGET $DATA01.CARD.*;',
  ]);
  await la.ggsci.obey(
    'START MANAGER',
    `ADD REPLICAT REPCARD, EXTTRAIL ${TRAIL}`,
    'START REPLICAT REPCARD',
  );
  await ny.ggsci.obey(
    'START MANAGER',
    'ADD EXTRACT EXTCARD, BEGIN NOW',
    `ADD EXTTRAIL ${LOCAL_TRAIL}, EXTRACT EXTCARD`,
    `ADD EXTRACT PMPCARD, EXTTRAILSOURCE ${LOCAL_TRAIL}`,
    `ADD RMTTRAIL ${TRAIL}, EXTRACT PMPCARD`,
    'START EXTRACT PMPCARD',
  );
}

function activeRun(prefix: string, nodes: readonly SandboxNode[]): Run {
  const run = nodes
    .flatMap(({ runs }) => runs.all().filter(({ id }) => runs.active(id)))
    .find(({ id }) => id.startsWith(prefix));
  if (!run) throw new Fault('bench', `${prefix} has ended too soon`);
  return run;
}
