import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { TestNode, TRAIL } from './support/nodes.ts';
import { run, succeed } from './support/programs.ts';

const { bin, version } = JSON.parse(readFileSync('package.json', 'utf8'));

t.test('every program has --help and --version, and exits with 2 on a wrong call', async (t) => {
  for (const program of Object.keys(bin)) {
    const help = await succeed(program, ['--help']);
    t.match(help, /Examples:/, `${program} --help`);
    t.notMatch(help, 'default: []');
    t.equal(await succeed(program, ['--version']), `${version}\n`);
    const { code, stdout, stderr } = await run(program, ['--no-such-flag']);
    t.same({ code, stdout }, { code: 2, stdout: '' });
    t.match(stderr, `See ${program} --help.`);
  }
});

t.test('a wrong call is told in plain words, with what was likely meant', async (t) => {
  const refusals = [
    ['gg-extract --group A --group B', '--group is given twice'],
    ['gg-extract --no-group', 'unknown flag --no-group'],
    ['nsk init --node A --node B', '--node is given twice'],
    ['gg-collector --interface=', '--interface takes an address'],
    ['trailgate wait --timeout', '--timeout needs a value.\nSee trailgate wait --help.'],
    ['trailgate stop --timeout 5s', '--timeout takes a number of seconds, above 0.'],
    ['trailgate compare --group A', '--source and --target are missing.'],
    ['nsk int', 'unknown command int. Did you mean init?\nSee nsk --help.'],
    ['nsk init --node A --secret x', 'unknown flag --secret. Did you mean --secret-file?'],
    ['nsk load A', 'an argument is missing. Write nsk load <name> <file>.'],
    ['nsk dump A --format json', '--format takes fixed, csv, jsonl or xml, not "json".'],
    ['ggsci -c INFO ALL', 'unexpected argument ALL. Give each command after -c, in single'],
    ['ggsci --connect a:1 --home b', '--connect does not go with --home.'],
  ];
  for (const [line, stderr] of refusals) {
    const [program, ...args] = line.split(' ');
    t.match(await run(program, args), { code: 2, stderr }, line);
  }
});

t.test('a node is named by --home or TRAILGATE_HOME, and must be one', async (t) => {
  const node = await TestNode.create(t, 'NY', { ddl: '' });
  const info = ['-c', 'INFO MANAGER'];
  t.match(await run('ggsci', info, { env: { TRAILGATE_HOME: '' } }), { code: 2 });
  t.match(await succeed('ggsci', info, { env: { TRAILGATE_HOME: node.home } }), 'not running');
  const absent = await run('ggsci', ['--home', join(node.home, 'x'), ...info]);
  t.match(absent, { code: 1, stderr: /^ggsci: .* is not a Trailgate node\. .*nsk init.*\n$/ });

  writeFileSync(join(node.home, 'node.json'), '{"version":2}');
  t.match(await node.tryGgsci('INFO ALL'), { code: 1, stderr: /layout 2, from a newer Trailgate/ });
});

t.test(
  'nsk init keeps the secret private, shares it on request, and replaces nothing',
  async (t) => {
    const ny = await TestNode.create(t, 'NY', { ddl: '' });
    const home = join(ny.home, '..', 'la');
    const init = (secret) =>
      run('nsk', ['init', '--home', home, '--node=la', '--secret-file', secret]);
    t.match(await init(ny.path('GGS.MGRPARM')), { code: 1, stderr: /too short/ });
    t.match(await init(join(ny.home, 'secret')), { code: 0 });
    t.equal(statSync(join(home, 'secret')).mode & 0o777, 0o600);
    t.equal(readFileSync(join(home, 'secret'), 'utf8').trim(), ny.view.secret);
    t.equal(readFileSync(join(home, 'disk/DATA01/GGS/MGRPARM'), 'utf8'), 'PORT 7809\n');
    t.match(await init(join(ny.home, 'secret')), { code: 1, stderr: /is node \\LA already/ });
  },
);

t.test('a GGSCI script ends at its first failure, unless told to keep going', async (t) => {
  const node = await TestNode.create(t, 'NY', { ddl: '' });
  const ggsci = (input, ...flags) => run('ggsci', ['--home', node.home, ...flags], { input });
  const script = '-- a comment\r\nSTOP ER *\r\nINFO MANGER\r\nadd ext one, &\r\n begin now\r\n';
  t.match(await ggsci(script), {
    code: 1,
    stdout: /^No group matches \*.\n$/,
    stderr: /standard input:3:\d+: .*Did you mean (INFO )?MANAGER\?/,
  });

  const { code, stdout } = await ggsci(
    Buffer.from(`\ufeff${script}`, 'utf16le'),
    '--keep-going',
    '--json',
  );
  t.equal(code, 1);
  t.match(
    stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line)),
    [
      { command: 'STOP ER *', ok: true, data: [] },
      { command: 'INFO MANGER', ok: false, text: /Did you mean/, data: null },
      { ok: true, text: 'EXTRACT ONE added.' },
    ],
  );
  t.match(await ggsci('EXIT\nNONSENSE'), { code: 0 });
});

t.test('a question is answered from the same input, and no answer is no consent', async (t) => {
  const node = await TestNode.create(t, 'NY', { ddl: '' });
  await node.ggsci('START MANAGER', 'ADD EXTRACT ONE, BEGIN NOW');
  t.match(await node.tryGgsci('STOP MANAGER'), { code: 1, stderr: /End the command with !/ });
  t.match(await node.ggsci('STOP MANAGER', 'n', 'INFO MANAGER'), `127.0.0.1 port ${node.port}`);
  t.match(await node.ggsci('STOP MANAGER', 'Y', 'INFO MANAGER'), 'Manager is not running');
  t.match(await node.ggsci('DELETE ER *', 'no', 'STATUS ER *'), 'EXTRACT ONE: STOPPED');
  t.match(await node.ggsci('DELETE ER *', 'y', 'STATUS ER *'), 'No group matches');
});

t.test('commands that cannot be carried out say why, and what to do', async (t) => {
  const node = await TestNode.create(t, 'NY', { ddl: '' });
  await node.ggsci(
    'ADD EXTRACT ONE, BEGIN NOW, DESC "the first", PARAMS MINE.P1, REPORT MINE.R1',
    `ADD RMTTRAIL ${TRAIL}, EXTRACT ONE`,
    'ADD EXTRACT TWO, BEGIN NOW',
  );
  const refusals = {
    'START EXTRACT ONE': /Start it with START MANAGER/,
    'START EXTRACT ONF': /Did you mean ONE/,
    'START REPLICAT ONE': /ONE is a group of EXTRACT/,
    'SEND EXTRACT ONE, STATUS': /EXTRACT ONE is not running/,
    'ADD REPLICAT ONE, EXTTRAIL D.AA': /EXTRACT ONE exists already/,
    'ADD EXTRACT THREE, BEGIN NOW, REPORT MINE.P1': /would replace \$DATA01.MINE.P1/,
    [`ADD RMTTRAIL ${TRAIL}, EXTRACT TWO`]: /EXTRACT ONE writes a trail .* already/,
    'VIEW REPORT ONE': /\$DATA01.MINE.R1 does not exist/,
  };
  const input = Object.keys(refusals).join('\n');
  const { stdout } = await run('ggsci', ['--home', node.home, '--json', '--keep-going'], { input });
  t.match(
    stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line)),
    Object.entries(refusals).map(([command, text]) => ({ command, ok: false, text })),
  );
  const detail = await node.ggsci('INFO EXTRACT ONE, DETAIL, DOWN');
  t.match(detail, /the first\n(.*\n)+.*RT, 30 MB a file, unwritten\n.*MINE.P1\n.*MINE.R1/);
  t.same(await node.info('INFO ER *, UP'), []);
  t.match(await node.ggsci(`DELETE RMTTRAIL ${TRAIL}`, 'INFO RMTTRAIL *'), 'No RMTTRAIL matches');
});

t.test('a node is not healthy while a Syncfile has abended', async (t) => {
  const node = await TestNode.create(t, 'NY', { ddl: '' });
  await node.tryGgsci('START MANAGER', 'ADD SYNCFILE BARE', 'START SYNCFILE BARE');
  const health = await run('trailgate', ['health', '--home', node.home]);
  t.match(health, { code: 1, stderr: 'SYNCFILE BARE has abended' });
});
