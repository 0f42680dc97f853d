import { join, relative } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { Fault } from '@trailgate/diagnostics';
import { compileReader, Decimal, parseFileName, requireColumn } from '@trailgate/layouts';
import { FileCodec, kill } from '@trailgate/nsk-emulator';
import { formatTable, programPath, type Run } from '@trailgate/runtime';
import { waitForDelivery } from '../delivery.ts';
import { connectPair } from '../pair.ts';
import { fingerprint, requireSame, Sandbox, type SandboxNode } from '../sandbox.ts';
import { ACCOUNTS, CARD_DDL, CardWorkload, PURCHASES } from './card-workload.ts';
import { openConsoles } from './consoles.ts';

const PAUSE_MS = 700;
const TIMEOUT_SECONDS = 60;

const say = (...lines: string[]): void => console.log(lines.join('\n'));
const indented = (lines: readonly string[]): string[] => lines.map((line) => `   ${line}`);
const number = (value: number): string => value.toLocaleString('en-US');

export function runDemo({ keep }: { keep: boolean }): Promise<void> {
  return Sandbox.run(async (pair, sandbox) => {
    const { ny, la } = pair;
    say('1. Two nodes: Extract on \\NY sends a trail over TCP to \\LA, where Replicat applies it.');
    await Promise.all([ny.createFiles(CARD_DDL), la.createFiles(CARD_DDL)]);
    const files = { pattern: '$DATA01.CARD.*' };
    const startExtract = await connectPair(pair, { source: files, target: files });
    await startExtract();
    for (const { node, ggsci } of [ny, la]) {
      const [info] = await ggsci.obey('INFO ALL');
      say('', ...indented([`GGSCI (${node.name}) > INFO ALL`, ...(info?.lines ?? [])]));
    }

    say('', '2. A card application runs on \\NY, and each process on the way is killed.', '');
    const workload = new CardWorkload(ny);
    await killAndWatch(ny, 'Extract', la);
    await killAndWatch(la, 'Collector', la);
    await killAndWatch(la, 'Replicat', la);
    await workload.stop();
    await waitForDelivery([ny.node, la.node], TIMEOUT_SECONDS);

    const { committed, declined } = workload;
    say('', `3. ${number(committed)} purchases committed, and ${number(declined)} backed out.`, '');
    say(...indented(formatTable(compare(ny, la))), '');
    say('   Both nodes hold the same bytes: nothing lost, nothing doubled.', '');
    if (!keep) return say(`To explore them, and see their console: ${rerunCommand()} --keep`);
    const url = await openConsoles(pair);
    say(`Watch both in the console: ${url}`, '', ...nextSteps(sandbox.keep()));
  });
}

async function killAndWatch(host: SandboxNode, name: string, target: SandboxNode): Promise<void> {
  await setTimeout(PAUSE_MS);
  const victim = await running(host, name);
  const killedAtMs = performance.now();
  kill(victim.process);
  const { pid } = (await running(host, name, victim)).process;
  const seconds = ((performance.now() - killedAtMs) / 1000).toFixed(1);
  const arrived = number(fingerprint(target.records(PURCHASES)).count).padStart(5);
  const fate = `kill -9 ${name.padEnd(9)}  back in ${seconds} s as process ${pid}`;
  say(`   ${fate}, with ${arrived} purchases on \\LA so far`);
}

async function running({ runs }: SandboxNode, name: string, other?: Run): Promise<Run> {
  const deadlineMs = performance.now() + TIMEOUT_SECONDS * 1000;
  for (; performance.now() < deadlineMs; await setTimeout(10)) {
    const run = runs
      .all()
      .filter(
        ({ id, process }) =>
          id.startsWith(name.toUpperCase()) && process.pid !== other?.process.pid,
      )
      .find(({ id }) => runs.active(id)?.status === 'RUNNING');
    if (run) return run;
  }
  throw new Fault('timed-out', `${name} is not running after ${TIMEOUT_SECONDS} s`);
}

function compare(ny: SandboxNode, la: SandboxNode): (string | number)[][] {
  const rows = Object.entries({ [ACCOUNTS]: 'BALANCE', [PURCHASES]: 'AMOUNT' }).flatMap(
    ([file, field]) => {
      requireSame(file, fingerprint(ny.records(file)), fingerprint(la.records(file)));
      return [ny, la].map((side) => {
        const { count, sha256 } = fingerprint(side.records(file));
        return [`${side.node.name}.${file}`, count, total(side, file, field), sha256.slice(0, 16)];
      });
    },
  );
  return [['File', 'Records', 'Total', 'SHA-256'], ...rows];
}

function total(side: SandboxNode, file: string, field: string): string {
  const { layout } = new FileCodec(side.node.files.catalog.get(parseFileName(file))).records;
  const read = compileReader(requireColumn(layout, field));
  let sum = Decimal.of(0);
  for (const record of side.records(file)) sum = sum.add(read(record) as Decimal);
  return sum.toString();
}

function rerunCommand(): string {
  return process.env.npm_lifecycle_event === 'demo' ? 'npm run demo --' : 'trailgate demo';
}

function shellWord(path: string): string {
  return /^[\w/.-]+$/.test(path) ? path : `'${path.replaceAll("'", "'\\''")}'`;
}

function nextSteps(folder: string): string[] {
  // From a clone or a local install, npx finds the programs; a global one has them on the PATH.
  const isLocal = !relative(process.cwd(), programPath('nsk')).startsWith('..');
  const [nsk, ggsci] = ['nsk', 'ggsci'].map((program) => (isLocal ? `npx ${program}` : program));
  const [ny, la] = ['ny', 'la'].map((name) => shellWord(join(folder, name)));
  const change = { op: 'insert', file: ACCOUNTS, values: { 'ACCT-ID': 999, BALANCE: '12.34' } };
  return [
    'The nodes are still running. Make a change on \\NY, and find it on \\LA:',
    ...indented([
      `echo '${JSON.stringify(change)}' | ${nsk} apply --home ${ny}`,
      `${nsk} dump '${ACCOUNTS}' --home ${la} | tail -1`,
      `${ggsci} --home ${ny} -c 'VIEW PARAMS EXTCARD' -c 'INFO EXTRACT EXTCARD, DETAIL'`,
    ]),
    'To stop them:',
    ...indented([
      ...[ny, la].map((home) => `${ggsci} --home ${home} -c 'STOP ER *' -c 'STOP MANAGER !'`),
      `rm -r ${shellWord(folder)}`,
    ]),
  ];
}
