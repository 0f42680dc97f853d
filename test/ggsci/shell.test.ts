import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { TestNode } from '../support/nodes.ts';
import { run } from '../support/programs.ts';

const node = await TestNode.create(t, 'NY', { ddl: '' });
const cwd = join(node.home, '..');
const script = (lines, { flags = [], env = {} } = {}) =>
  run('ggsci', ['--home', node.home, ...flags], { input: lines.join('\n'), cwd, env });
const asJson = async (...lines) =>
  (await script(lines, { flags: ['--json', '--keep-going'] })).stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));

t.test(
  'OBEY runs files of the node and of the host, which answer their own questions',
  async (t) => {
    node.write('GGSPARM.SETUP', '-- two groups\nADD EXTRACT ONE, &\n BEGIN NOW\nOBEY more.obey\n');
    writeFileSync(join(cwd, 'more.obey'), 'ADD EXTRACT TWO\r\nDELETE ER O*\r\ny\r\n');
    const { code, stdout } = await script(['OBEY $DATA01.GGSPARM.SETUP', 'STATUS ER *', 'HISTORY']);
    t.equal(code, 0);
    t.match(stdout, /> ADD EXTRACT TWO\n[^]*ONE deleted.\nEXTRACT TWO: STOPPED\n/);
    t.match(stdout, /\n1: OBEY \S+\n2: STATUS ER \*\n3: HISTORY\n$/);
  },
);

t.test('a failure in an OBEY file is placed, and ends the run', async (t) => {
  node.write('GGS.BAD', 'ENV\nINFO MANGER\nADD EXTRACT NEVER\n');
  node.write('GGS.LOOP', 'OBEY $DATA01.GGS.LOOP\n');
  const failed = await script(['OBEY BAD', 'ADD EXTRACT NEVER']);
  t.match(failed, { code: 1, stderr: /BAD:2:1: .*Did you mean INFO MANAGER/ });
  t.match(await asJson('STATUS ER NEVER', 'OBEY LOOP', 'OBEY ABSENT'), [
    { ok: false },
    { ok: true },
    { ok: false, text: /is being obeyed already/ },
    { ok: false, text: /ABSENT does not exist. It was sought at \S+GGS\/ABSENT and / },
  ]);
});

t.test('! takes the last command, a number, a count back, or how a command starts', async (t) => {
  const given = ['info mgr', 'STATUS ER X*', 'INFO ALL', '!', '!2', '! -5', '! sta', 'HISTORY 2'];
  const outcomes = await asJson(...given, '! 99', '! nothing');
  t.same(
    outcomes.slice(3, 7).map(({ command }) => command),
    ['INFO ALL', 'STATUS ER X*', 'info mgr', 'STATUS ER X*'],
  );
  t.match(outcomes.slice(7), [
    { text: /^7: STATUS ER X\*\n8: HISTORY 2$/ },
    { ok: false, text: /this session has had 8 commands/ },
    { ok: false, text: /no earlier command starts with nothing/ },
  ]);
});

t.test('FC corrects a command until a blank line, and // drops it', async (t) => {
  const outcomes = await asJson(
    ...['info mgr', 'FC', '     rall, tasks', 'ddd ', 'inf', '', 'FC 1', 'dd', '//', 'HISTORY'],
  );
  t.same(outcomes.length, 3);
  t.equal(outcomes[1].command, 'nfo all, tasks');
  t.match(outcomes[2].text, /^1: info mgr\n2: nfo all, tasks\n3: HISTORY$/);
});

t.test('LOG adds commands, results and errors to a file or spooler until LOG STOP', async (t) => {
  node.write('LOGS.TODAY', 'earlier\n');
  const lines = ['LOG $DATA01.LOGS.TODAY', 'INFO MGR', 'INFO MANGER', 'LOG STOP', 'ENV'];
  const others = ['LOG $S.#GGS', 'INFO ALL', 'LOG ./session.txt', 'ENV', 'LOG STOP', 'LOG STOP'];
  const { stderr } = await script([...lines, ...others], { flags: ['--keep-going'] });
  t.match(
    node.read('LOGS.TODAY'),
    /^earlier\n[^]*2> INFO MGR\nManager is not running.\n.*MANGER\nERROR: .*\n.*LOG STOP\n$/,
  );
  t.match(readFileSync(join(node.home, 'devices', 'S.GGS'), 'utf8'), /MANAGER +STOPPED/);
  t.match(readFileSync(join(cwd, 'session.txt'), 'utf8'), /Prefix +\$GG/);
  t.match(stderr, /no LOG is open/);
});

t.test('a password reaches neither LOG nor HISTORY, and its mask is never run', async (t) => {
  const outcomes = await asJson('LOG ./secret.txt', 'ENCRYPT PASSWORD hunter2', '!', 'HISTORY');
  t.match(outcomes[2], { ok: false, text: /held a password/ });
  t.notMatch(JSON.stringify(outcomes) + readFileSync(join(cwd, 'secret.txt'), 'utf8'), 'hunter2');
});

t.test('EDIT PARAMS opens the file in the editor, and tells what is wrong with it', async (t) => {
  const edit = (EDITOR) => script(['EDIT PARAMS NEW'], { env: { EDITOR, VISUAL: '' } });
  t.match(await edit('printf "EXTRACT NEW\\nRMTRAIL A.BB\\n" >'), {
    code: 1,
    stdout: '$DATA01.GGSPARM.NEW is saved.',
    stderr: /NEW:2:1: .*Did you mean RMTTRAIL/,
  });
  t.match(await node.ggsci('VIEW PARAMS NEW'), /^EXTRACT NEW\nRMTRAIL/);
  t.match(await edit('false'), { code: 1, stderr: /the editor false failed/ });
});
