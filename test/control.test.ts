import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { kill } from '@trailgate/nsk-emulator';
import t from 'tap';
import {
  ACCOUNT,
  insert,
  remove,
  replicatingPair,
  TestNode,
  TRAIL,
  update,
} from './support/nodes.ts';
import { until } from './support/programs.ts';

/** A node on which EXT1 runs, and writes a local trail. */
async function extractingNode(t) {
  const node = await TestNode.create(t, 'NY');
  node.write('GGSPARM.EXT1', `EXTRACT EXT1\nEXTTRAIL ${TRAIL}\nFILE ${ACCOUNT};`);
  const added = ['ADD EXTRACT EXT1, BEGIN NOW', `ADD EXTTRAIL ${TRAIL}, EXTRACT EXT1`];
  await node.ggsci('START MANAGER', ...added, 'START EXTRACT EXT1');
  return node;
}

function suspend(node, id) {
  const { process: suspended } = node.runs.get(id);
  process.kill(suspended.pid, 'SIGSTOP');
  return { resume: () => process.kill(suspended.pid, 'SIGCONT'), kill: () => kill(suspended) };
}

t.test('SEND REPORT counts what is new since the last, and the totals keep all', async (t) => {
  const { ny, la, delivered } = await replicatingPair(t);
  const counts = (text) => Array.from(text.matchAll(/# \w+: +(\d+)/g), ([, n]) => Number(n));
  await ny.apply([1, 2].map((ID) => insert(ACCOUNT, { ID })));
  await delivered();
  for (const node of [ny, la]) t.same(counts(await node.ggsci('SEND ER *, REPORT')), [2]);

  await ny.apply([update(ACCOUNT, { ID: 1 }, { OWNER: 'x' }), remove(ACCOUNT, { ID: 2 })]);
  await delivered();
  const twice = await la.ggsci('SEND REPLICAT REP1, REPORT', 'SEND REPLICAT REP1, REPORT');
  t.same(counts(twice), [1, 1]);
  t.match(twice, /From \\NY.\$DATA01.BANK.ACCOUNT to [^]*No records/);
  await la.ggsci('SEND REPLICAT REP1, STOP');
  t.same(counts(la.report('REP1')), [2, 1, 1, 2, 1, 1], 'the report has each, and totals');
});

t.test('a STOP keeps to its WAIT, and holds for a process that could not hear it', async (t) => {
  const node = await extractingNode(t);
  const first = suspend(node, 'EXTRACT EXT1');
  t.match(await node.tryGgsci('STOP ER *, WAIT 1'), { code: 1, stderr: /not stopped within 1 s/ });
  first.resume();
  await until('it has stopped', () => node.runs.get('EXTRACT EXT1').status === 'STOPPED');

  const restarted = await node.ggsci('START ER *', 'STOP ER *, WAIT 0', 'START ER *');
  t.match(restarted, /told to stop.\nEXTRACT EXT1 started/, 'START waits for one that is stopping');
  t.match(node.running('EXTRACT'), [{ stopRequested: undefined }]);
});

t.test('STOP with ATEND fails if the process dies short of the end', async (t) => {
  const node = await extractingNode(t);
  const extract = suspend(node, 'EXTRACT EXT1');
  await node.apply([insert(ACCOUNT, { ID: 1 })]);
  const stopping = node.tryGgsci('STOP EXTRACT EXT1, ATEND');
  await until('the stop is on record', () => node.runs.get('EXTRACT EXT1').stopRequested);
  extract.kill();
  t.match(await stopping, { code: 1, stderr: /ended before it reached the end/ });
});

t.test('running daemons follow a secret that is replaced', async (t) => {
  const node = await extractingNode(t);
  writeFileSync(join(node.home, 'secret'), 'the secret of another node, copied across');
  t.match(await node.ggsci('INFO MANAGER', 'SEND ER *, STATUS'), /is running[^]*reading audit/);
});
