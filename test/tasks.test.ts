import { getPriority } from 'node:os';
import t from 'tap';
import { ACCOUNT, BANK_DDL, delivered, insert, TestNode, TRAIL } from './support/nodes.ts';
import { run, start, until } from './support/programs.ts';

const LOG = '$DATA01.BANK.LOG';
const LOG_DDL = `RECORD LOG. FILE IS "${LOG}" ENTRY-SEQUENCED AUDIT. 02 ID PIC 9(9). END`;
const MAP = `MAP ${ACCOUNT}, TARGET ${LOG}, COLMAP (USEDEFAULTS);`;
const TASK = `SPECIALRUN\nEXTTRAIL ${TRAIL}\nGROUPTRANSOPS 1\n${MAP}`;

t.test('real processes run tasks, and take requests', async (t) => {
  const node = await TestNode.create(t, 'NY', { ddl: BANK_DDL + LOG_DDL });
  const logged = async () => (await node.dump(LOG)).map(({ ID }) => ID).join('');
  node.write('GGSPARM.EXT', `EXTRACT EXT\nEXTTRAIL ${TRAIL}\nFILE ${ACCOUNT};`);
  node.write('GGSPARM.TASK', TASK);
  // Manager's children inherit this, and each kills itself after its second commit.
  await run('ggsci', ['--home', node.home, '-c', 'START MANAGER'], {
    env: { TRAILGATE_CRASH_AT: 'replicat-after-commit:2' },
  });
  await node.ggsci('ADD EXTRACT EXT, PRI 1', `ADD EXTTRAIL ${TRAIL}, EXTRACT EXT`, 'START ER *');
  t.equal(getPriority(node.runs.get('EXTRACT EXT').process.pid), 19, 'PRI sets the nice value');
  await node.apply([1, 2, 3, 4].map((ID) => insert(ACCOUNT, { ID })));
  await delivered(node);
  t.match(await node.ggsci('SEND EXTRACT EXT, REPORT TOTALS'), /inserts: +4/);

  await node.ggsci('ADD REPLICAT TASK, SPECIALRUN', 'START REPLICAT TASK');
  await until('the task is done', () => node.runs.get('REPLICAT TASK').status === 'STOPPED');
  t.equal(node.runs.get('REPLICAT TASK').startedBy, 'manager');
  t.equal(await logged(), '1234', 'restarts, even after the last commit, double nothing');

  const once = (file, input = '', ...flags) =>
    run('gg-replicat', ['--home', node.home, '--params', file, ...flags], { input });
  t.match(await once('$DATA01.GGSPARM.TASK'), { code: 0, stdout: /REPLICAT TASK1[^]*inserts: +4/ });
  t.match(await once('-', `REPLICAT TASK\n${MAP}`), { code: 1, stderr: /needs SPECIALRUN/ });
  const unread = start('gg-replicat', ['--home', node.home, '--params', '-']);
  unread.child.stdout.destroy();
  unread.child.stdin.end(`${TASK}\nEND 2000-01-01`);
  t.match(await unread.done, { code: 1 }, 'a closed pipe does not pass for the end');
  node.write('EXITS.HELLO', 'export default { start() { console.log("the exit runs"); } }');
  const withExit = `${TASK}\nCUSEREXIT\nEND 2000-01-01`;
  t.match(await once('-', withExit, '--program', 'EXITS.HELLO'), {
    code: 0,
    stdout: /^the exit runs/m,
  });
  await node.ggsci('START REPLICAT TASK');
  await until('the task is done', () => node.runs.get('REPLICAT TASK').status === 'STOPPED');
  t.equal(
    await logged(),
    '12341234',
    "a one-time run starts afresh, and leaves a group's position",
  );
});

t.test('STOP with ATEND fails if SIGTERM ends the process short of the end', async (t) => {
  const node = await TestNode.create(t, 'NY');
  const retries = `REPERROR (10, RETRYOP)\nMAP ${ACCOUNT}, TARGET ${ACCOUNT};`;
  node.write('GGSPARM.EXT', `EXTRACT EXT\nEXTTRAIL ${TRAIL}\nFILE ${ACCOUNT};`);
  node.write('GGSPARM.REP', `REPLICAT REP\n${retries}`);
  const added = ['ADD EXTRACT EXT', `ADD EXTTRAIL ${TRAIL}, EXTRACT EXT`];
  await node.ggsci('START MANAGER', ...added, `ADD REPLICAT REP, EXTTRAIL ${TRAIL}`, 'START ER *');
  await node.apply([insert(ACCOUNT, { ID: 1 })]);
  await until('it waits', () => node.report('REP').includes('Waiting to try again'));
  t.match(await node.tryGgsci('ALTER REPLICAT REP'), { code: 1, stderr: /is running/ });
  const stopping = node.tryGgsci('STOP REPLICAT REP, ATEND');
  await until('the stop is on record', () => node.runs.get('REPLICAT REP').stopRequested);
  process.kill(node.runs.get('REPLICAT REP').process.pid, 'SIGTERM');
  t.match(await stopping, { code: 1, stderr: /ended before it reached the end/ });
});
