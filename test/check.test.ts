import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { ACCOUNT, TestNode } from './support/nodes.ts';
import { run, scratchFolder } from './support/programs.ts';

const NO_NODE = { TRAILGATE_HOME: '' };

/** Runs `trailgate check` in a folder that holds `files`. */
function check(t, files, ...args) {
  const cwd = scratchFolder();
  t.teardown(() => rmSync(cwd, { recursive: true }));
  for (const [name, lines] of Object.entries(files))
    writeFileSync(join(cwd, name), lines.join('\n'));
  return run('trailgate', ['check', ...args], { cwd, env: NO_NODE });
}

t.test('check reports every fault of every file in one run, in order', async (t) => {
  const files = {
    EXT: [
      'EXTRACT EXT',
      'EXTTRAIL $D.S.AA',
      'FILE $D.S.A, FILTER (@GETENV ("LAGG") > 1);',
      'RMTRAIL X',
    ],
    REP: ['REPLICAT REP', 'MAP $D.S.A, TARGET $D.S.B, COLMAP (A = @STRUPP (B));'],
    SYN: ['EVENT DAILY, EVERY 1 DAY;', 'DUP A.*, TARGET B.*, EVENT DIALY, FUPOPTIONS "PRUGE";'],
  };
  const { code, stdout } = await check(t, files, 'EXT', 'GONE', 'REP', 'SYN');
  t.equal(code, 1);
  t.match(stdout.trimEnd().split('\n'), [
    /^EXT:3:22: .*Did you mean LAG\?$/,
    /^EXT:4:1: .*Did you mean RMTTRAIL\?$/,
    /^GONE: there is no such file/,
    /^REP:2:40: .*Did you mean @STRUP\?$/,
    /^SYN:2:\d+: there is no EVENT DIALY/,
    /^SYN:2:\d+: FUP DUP has no option PRUGE/,
  ]);
});

t.test('check reads the FILE of a LOGPARM as Logger does', async (t) => {
  const LOGPARM = ['LOG $D.GLOGGGL, MEGABYTES 5', 'FILE $D.S.*, COMPRESSUPDATES'];
  t.match(await check(t, { LOGPARM }, 'LOGPARM'), { code: 0, stderr: 'Found no faults.' });
  t.match(await check(t, { LOGPARM: [...LOGPARM, 'EXCLUDFILE $D.S.A'] }, 'LOGPARM'), {
    code: 1,
    stdout: /^LOGPARM:3:1: .*Did you mean EXCLUDEFILE\?\n$/,
  });
});

t.test('what is not supported yet is only a warning', async (t) => {
  const REP = [
    'REPLICAT REP',
    'MAP $D.S.A, TARGET $D.S.B, COLMAP (A = @DATE ("YYYY", "PHAMIS", B));',
  ];
  t.match(await check(t, { REP }, 'REP'), {
    code: 0,
    stdout: /^REP:2:40: warning: .* is not supported yet\.\n$/,
  });
});

t.test('--program says whose parameters they are', async (t) => {
  const files = { P: ['PORT 7809'] };
  t.match(await check(t, files, 'P', '--program', 'manager'), { code: 0, stdout: /^$/ });
  t.match(await check(t, files, 'P', '--program', 'replicat'), {
    code: 1,
    stdout: /P:1:1: .*PORT/,
  });
  t.equal((await check(t, files, 'P', '--program', 'other')).code, 2);
});

t.test('with no node, an included file is found beside the one that names it', async (t) => {
  const REP = ['REPLICAT REP', 'INCLUDE $D.LIB.MAPS', 'INCLUDE $D.LIB.OTHER'];
  const { code, stdout } = await check(
    t,
    { REP, 'maps.prm': ['MAP $D.S.A, TARGT $D.S.B;'] },
    'REP',
  );
  t.equal(code, 1);
  t.match(stdout, /MAPS:1:13: .*reached from REP:2:1[^]*REP:3:1: warning: .*OTHER is not beside/);
});

t.test('with --home, a name that the host lacks is a group or a file of the node', async (t) => {
  const node = await TestNode.create(t, 'LA', { ddl: '' });
  writeFileSync(node.path('GGSPARM.REP'), 'REPLICAT REP\nNONSENSE');
  const names = ['rep', '$DATA01.GGSPARM.REP', '$DATA01.GGS.ENCKEYS'];
  const { stdout } = await check(t, {}, ...names, '--home', node.home);
  t.match(stdout, /^rep:2:1: unknown[^]*^\$DATA01.GGSPARM.REP:2:1: unknown[^]*never shown/m);
});

t.test('with --home, files, definitions and columns are checked too', async (t) => {
  const { home } = await TestNode.create(t, 'LA');
  const REP = [
    'REPLICAT REP',
    'DICTIONARY $DATA01.DICT',
    `MAP ${ACCOUNT}, TARGET ${ACCOUNT}S;`,
    `MAP ${ACCOUNT}, TARGET ${ACCOUNT}, DEF ACOUNT;`,
    `MAP ${ACCOUNT}, TARGET ${ACCOUNT}, DEF ACCOUNT, WHERE (OWNR = "A");`,
  ];
  t.equal((await check(t, { REP }, 'REP')).code, 0);
  const { code, stdout } = await check(t, { REP }, 'REP', '--home', home);
  t.equal(code, 1);
  t.match(
    stdout,
    /^REP:3:.*error 11.*\nREP:4:.*Did you mean ACCOUNT\?\nREP:5:.*Did you mean OWNER\?\n$/,
  );
});

t.test('eval prints a value, and refuses a bad expression with its place', async (t) => {
  const evaluate = (...args) => run('trailgate', ['eval', ...args], { env: { TZ: 'Asia/Tokyo' } });
  const [, expression, setting, value] = /^trailgate eval '(.*)' --set (\S+) +# prints (.*)$/m.exec(
    readFileSync('docs/mapping.md', 'utf8'),
  );
  t.match(await evaluate(expression, '--set', setting), { code: 0, stdout: `${value}\n` });
  t.equal(
    (await evaluate('@STRCAT (a, B)', '--set', 'A=007', '--set', 'b=x=y')).stdout,
    '007x=y\n',
  );
  t.equal((await evaluate('@DATE ("HH:MI", "CDATE", 0)')).stdout, '09:00\n');
  t.equal((await evaluate('-5 + 1.50')).stdout, '-3.50\n');
  t.match(await evaluate('1 + @STRLN ("a")'), { code: 1, stderr: /:1:5: .*Did you mean @STRLEN/ });
  t.equal((await evaluate('A', '--set', 'A')).code, 2);
});
