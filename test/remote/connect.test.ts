import {
  existsSync,
  mkdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { LOOPBACK, linkKey, Link, readCredential } from '@trailgate/runtime';
import t from 'tap';
import { TestNode } from '../support/nodes.ts';
import { run, start, succeed, until } from '../support/programs.ts';

const ny = await TestNode.create(t, 'NY', { ddl: '' });
const la = await TestNode.create(t, 'LA', { ddl: '', trusts: ny });
const scratch = (name) => join(dirname(ny.home), name);
const SECRET = join(ny.home, 'secret');
const HOSTS = `HOST \\LA, ADDRESS ${LOOPBACK}, MGRPORT ${la.port}, NODENUM 114, GGSSUBVOL $DATA01.GGS\n`;

const key = (...args) => succeed('trailgate', ['key', ...args, '--home', ny.home]);
const issue = async (user, file) => (
  await key('issue', user, '--out', scratch(file)),
  scratch(file)
);
const argsOf = (keyFile) => ['--connect', `${LOOPBACK}:${ny.port}`, '--secret-file', keyFile];
const ggsci = (keyFile, commands, options = {}) =>
  run(
    'ggsci',
    [...argsOf(keyFile), '--keep-going', ...commands.flatMap((each) => ['-c', each])],
    options,
  );
const logOf = (node, name) => readFileSync(join(node.home, 'log', `${name}.log`), 'utf8');

/** A session inside this process. `say` gives what a command printed, or why it failed. */
async function session(t, credential, node = ny) {
  const { link } = await Link.open({ host: LOOPBACK, port: node.port }, credential);
  t.teardown(() => link.close());
  const say = (text, more = {}) =>
    link.request('command', { text, ...more }).then(
      ({ outcome }) =>
        [...outcome.lines, ...outcome.faults.map(({ message }) => message)].join('\n'),
      ({ message }) => message,
    );
  return { link, say };
}

const [ALICE] = await Promise.all([
  issue('ops.alice', 'alice.key'),
  ny.ggsci('START MANAGER'),
  la.ggsci('START MANAGER'),
]);
const alice = readCredential(ALICE);
t.beforeEach(() => {
  ny.write('GGS.GLOBALS', HOSTS);
  for (const node of [ny, la]) rmSync(node.path('GGS.CMDSEC'), { force: true });
});

t.test('commands run on the node, print what they do there, and are logged by user', async (t) => {
  ny.write('GGSPARM.REP1', 'REPLICAT REP1\nMAP $DATA01.*.*, TARGET $DATA01.*.*;\n');
  const commands = [
    'ADD REPLICAT REP1, EXTTRAIL $DATA01.GGSDAT.RT',
    'COMMENT and nothing',
    'START REP REP1',
    'STOP REP1',
    'ADD MARKER hello',
  ];
  t.match(await ggsci(ALICE, commands), {
    code: 0,
    stdout: /^REPLICAT REP1 added.*\nREPLICAT REP1 started.\nREPLICAT REP1 stopped.\nMARKER added/,
  });
  const input = 'INFO MANAGER\nINFO MARKER\nHELP SYSTEM\nSTART EXTRCT X\nINFO REPLICAT NONE\n';
  const flags = ['--json', '--keep-going'];
  const [there, here] = await Promise.all([
    run('ggsci', [...argsOf(SECRET), ...flags], { input }),
    run('ggsci', ['--home', ny.home, ...flags], { input }),
  ]);
  t.same(there, here);
  t.match(there, { code: 1, stdout: /standard input:4:1: unknown command/ });
  const log = logOf(ny, 'ggsci');
  t.match(log, /"event":301,"msg":"Command from OPS.ALICE at 127.0.0.1:\d+: STOP REP1"/);
  t.match(log, /Command from SUPER.SUPER at [\d.:]+: INFO MARKER/);
  t.match(log, /Command from \S+ on this host: INFO MARKER/);
  t.equal(statSync(ALICE).mode & 0o777, 0o600);
  t.notMatch(log + logOf(ny, 'manager'), alice.key.toString('hex'));
});

t.test('LOGGGSCICOMMANDS NO leaves commands out of the log, and no refusal', async (t) => {
  ny.write('GGS.GLOBALS', 'LOGGGSCICOMMANDS NO\n');
  ny.write('GGS.CMDSEC', 'KILL * * * NO\n');
  const { say } = await session(t, alice);
  t.match(await say('INFO ER QUIET*'), /No group matches/);
  await ny.ggsci('INFO ER QUIET*');
  await say('KILL ER QUIET*');
  t.notMatch(logOf(ny, 'ggsci'), /QUIET/);
  t.match(logOf(ny, 'manager'), /Refused OPS.ALICE at [\d.:]+: KILL ER QUIET/);
});

t.test('a wrong key is refused and logged, whatever name it goes by', async (t) => {
  writeFileSync(scratch('wrong'), 'not the secret of this node\n');
  writeFileSync(scratch('renamed'), readFileSync(ALICE, 'utf8').replace('OPS.ALICE', 'OPS.BOSS'));
  await issue('OPS.BOSS', 'boss.key');
  const [wrong, renamed] = await Promise.all(
    ['wrong', 'renamed'].map((file) => ggsci(scratch(file), ['INFO ALL'])),
  );
  t.match(wrong, { code: 1, stdout: /^$/, stderr: /refused this secret/ });
  t.match(renamed, { code: 1, stdout: /^$/, stderr: /refused the key of OPS.BOSS/ });
  for (const what of ['the secret of \\NY', 'the key of OPS.BOSS']) {
    await until('it is logged', () => ny.read('GGS.MGRRPT').includes(`it did not show ${what}`));
  }
  t.match(ny.read('GGS.MGRRPT'), /Refused a caller at 127.0.0.1:\d+/);
  await t.rejects(session(t, alice, la), /refused the key of OPS.ALICE/, 'a key is for one node');
});

t.test("a user's key gives commands as that user, and opens nothing else", async (t) => {
  const { link, say } = await session(t, alice);
  t.match(
    await say('INFO ALL', { via: { node: '\\LA', user: 'OPS.BOSS' } }),
    /OPS.ALICE cannot speak for/,
  );
  for (const [type, body] of [
    ['stop', { when: 'now' }],
    ['start-group', { group: 'REP1' }],
    ['start-collector', {}],
  ]) {
    await t.rejects(link.request(type, body), /does not take the request/);
  }
  await t.rejects(link.request('answer', { text: 'y' }), /no question is open/);
  ny.write('GGS.ENCKEYS', 'SENDER 0x00112233445566778899\n');
  const sender = await session(t, linkKey(ny.view, 'SENDER'));
  t.match(await sender.say('INFO ALL'), /does not take the request "command"/);
});

t.test('a key that is revoked or replaced ends at once, also in an open session', async (t) => {
  const first = readCredential(await issue('DEV.BOB', 'bob.key'));
  const { say } = await session(t, first);
  t.match(await say('INFO MANAGER'), /is running/);
  await t.rejects(issue('DEV.BOB', 'bob.key'), /exists already/);
  t.match(await say('INFO MANAGER'), /is running/, 'a key that was not delivered replaces none');
  const second = await session(t, readCredential(await issue('DEV.BOB', 'bob2.key')));
  t.match(await say('INFO MANAGER'), /revoked or replaced/);
  t.match(await key('list'), /^DEV.BOB +\d{4}-/m);
  await key('revoke', 'dev.bob');
  t.match(await second.say('INFO MANAGER'), /revoked or replaced/);
  await t.rejects(session(t, first), /refused the key of DEV.BOB/);
  await t.rejects(issue('SUPER.SUPER', 'super.key'), /is the node's secret/);
  t.match(logOf(ny, 'ggsci'), /The key of DEV.BOB on \\\\NY is revoked by/);
});

t.test('CMDSEC denies a command however it is put, and the refusal is logged', async (t) => {
  ny.write(
    'GGS.CMDSEC',
    '# operators\nstop rep OPS ALICE no\n* * OPS * YES\nINFO * * * YES\n* * * * NO\n',
  );
  t.match(await ggsci(ALICE, ['STOP REPLICAT REP1']), {
    code: 1,
    stderr: 'the CMDSEC of \\NY denies STOP REPLICAT to OPS.ALICE. Its line 2 says so.',
  });
  t.match(ny.read('GGS.MGRRPT'), /Refused OPS.ALICE at [\d.:]+: STOP REPLICAT REP1: the CMDSEC/);
  const { say } = await session(t, alice);
  for (const command of [
    'stop rep *',
    'STOP ER *',
    'STOP REP1',
    'SEND REP1, STOP',
    'SEND ER *, FORCESTOP',
  ]) {
    t.match(await say(command), /denies STOP REPLICAT/, command);
  }
  t.match(await say('STOP EXTRACT *'), /No EXTRACT group matches/);
  const superUser = await session(t, ny.view.secret);
  t.match(await superUser.say('INFO MANAGER'), /is running/);
  t.match(await superUser.say('HELP STOP'), /Stops Manager/);
  t.match(await superUser.say('DELETE ER * !'), /denies DELETE EXTRACT to SUPER.SUPER/);
  const via = { node: '\\LA', user: 'OPS.ALICE' };
  t.match(await superUser.say('KILL ER *', { via }), /denies KILL EXTRACT to SUPER.SUPER/);

  ny.write('GGS.CMDSEC', 'STOP * * * YES\nSTPO * * * NO\n');
  t.match(await say('INFO ALL'), /CMDSEC:2: there is no command STPO. Did you mean STOP\?/);
  t.match(await ny.ggsci('INFO MANAGER'), /is running/, "the node's owner is never locked out");
});

t.test('CMDSEC knows a command that goes by way of a marker, a process or Manager', async (t) => {
  const { say } = await session(t, alice);
  await say('START REPLICAT REP1');
  const { name } = ny.runs.get('REPLICAT REP1');
  ny.write('GGS.CMDSEC', 'STOP ER * * NO\nKILL REPLICAT * * NO\nADD TACLCMD * * NO\n');
  for (const [command, expected] of [
    [`SEND PROCESS ${name}, BREAK`, 'denies STOP REPLICAT'],
    [`SEND PROCESS ${name}, STATUS`, 'Delivered through'],
    [`SEND MANAGER KILL ${name}`, 'denies KILL REPLICAT'],
    [`SEND PROCESS $GGMGR, KILL ${name}`, 'denies KILL REPLICAT'],
    ['ADD MARKER TACLCMD REPLICAT * FUP INFO *', 'denies ADD TACLCMD'],
    ['ADD MARKER GROUPCMD REPLICAT * CLOSEFILES', 'MARKER added'],
  ]) {
    t.match(await say(command), expected, command);
  }
  t.match(await say('VIEW GGSEVT, SEARCH "TACLCMD"'), /Refused OPS.ALICE/);
  await ny.ggsci('STOP REPLICAT REP1');
});

t.test('a Coordinator that may not be stopped is not sent STOP either', async (t) => {
  const { say } = await session(t, alice);
  ny.write('GGSPARM.CO', 'COORDINATOR CO\nREADER EXTTRAIL $DATA01.GGSDAT.CO\n');
  await say('ADD COORDINATOR CO, PROCESS $CO');
  t.match(await say('START COORDINATOR CO'), 'started');
  ny.write('GGS.CMDSEC', 'STOP COORDINATOR * * NO\n');
  for (const command of ['SEND PROCESS $CO, STOP', 'SEND COORDINATOR CO, STOP'])
    t.match(await say(command), 'denies STOP COORDINATOR', command);
  t.match(await say('SEND PROCESS $CO, STATUS'), /^COORDINATOR CO/);
  await ny.ggsci('STOP COORDINATOR CO', 'DELETE COORDINATOR CO !');
});

t.test("a Logger's HOTSWAP needs the rights to stop and to start it", async (t) => {
  const { say } = await session(t, alice);
  for (const verb of ['STOP', 'START']) {
    ny.write('GGS.CMDSEC', `${verb} LOGGER * * NO\n`);
    t.match(await say('SEND LOGGER, HOTSWAP $DATA01.GGS.LOGGER'), `denies ${verb} LOGGER`);
    t.notMatch(await say('SEND LOGGER, ROLLOVER'), 'denies');
  }
});

t.test('a mistake and a request for keys are logged as refusals, with no password', async (t) => {
  const { say } = await session(t, alice);
  for (const command of [
    'ADD EXTTRAIL ../aa, EXTRACT E',
    'INFO ALL, DETIAL',
    'VIEW PARAMS ENCKEYS',
  ]) {
    await say(command);
    t.match(
      logOf(ny, 'manager')
        .trim()
        .split('\n')
        .findLast((line) => line.includes('Refused OPS.ALICE')),
      command,
    );
  }
  await say('ENCRPT hunter2');
  t.match(ny.read('GGS.MGRRPT'), /Refused OPS.ALICE at [\d.:]+: an unknown command/);
  t.notMatch(logOf(ny, 'manager') + logOf(ny, 'ggsci'), /hunter2/i);
});

t.test('a remote user names no file outside the node, nor one of its own', async (t) => {
  const { say } = await session(t, ny.view.secret);
  mkdirSync(scratch('outside'));
  mkdirSync(join(ny.home, 'incoming'));
  symlinkSync(scratch('outside'), join(ny.home, 'door'));
  for (const path of [
    scratch('outside/f1'),
    '../outside/f1',
    'door/f1',
    './secret',
    './f1',
    'db/files/f1',
    'log/f1',
    'disk/DATA01/GGS/F1',
    'incoming/../f1',
    'F1',
  ]) {
    t.match(
      await say(`ADD EXTRACT FEED, FILETYPE FIXED ${path}`),
      /is outside \\NY, or among its own/,
      path,
    );
    t.match(await say(`ADD REPLICAT ORA, ORACLETRAIL ${path}`), /is outside \\NY, or among/, path);
  }
  t.match(await say('ADD REPLICAT ORA, ORACLETRAIL incoming'), /added/);
  for (const folder of ['door', '.', 'disk/DATA01/GGS'])
    t.match(await say(`ALTER REPLICAT ORA, ORACLETRAIL ${folder}`), /is outside/, folder);
  await say('DELETE REPLICAT ORA');
  t.match(
    ny.read('GGS.MGRRPT'),
    /Refused SUPER.SUPER at [\d.:]+: ADD EXTRACT FEED, FILETYPE FIXED \.\.\/outside/,
  );
  t.match(await say('ADD EXTRACT FEED, FILETYPE FIXED incoming/f1'), /added/);
  t.match(await say('INFO EXTRACT FEED, DETAIL'), join(ny.home, 'incoming/f1'));
  for (const [command, expected] of [
    ['ALTER EXTRACT FEED, FILETYPE FIXED ../outside/f1', /is outside/],
    ['ALTER EXTRACT FEED, PROGRAM GGSPARM.CODE', /is not an installed user exit/],
    ['ALTER EXTRACT FEED, PROGRAM GGSEXIT.CODE', /altered/],
    ['ALTER EXTRACT FEED, PARAMS GGS.ENCKEYS', /not for a remote user/],
    ['ALTER EXTRACT FEED, PARAMS GGSEXIT.CODE', /not for a remote user/],
    ['ALTER EXTRACT FEED, REPORT GGSEXIT.OTHER', /not for a remote user/],
    ['ADD EXTTRAIL ../outside/aa, EXTRACT FEED', /leads outside/],
    ['VIEW PARAMS ../../secret', /ERROR|not|expected/],
    ['VIEW PARAMS ENCKEYS', /holds keys/],
    ['VIEW REPORT \\NY.$DATA01.GGS.ENCKEYS', /holds keys/],
    ['OBEY $DATA01.GGS.ENCKEYS', /holds keys/],
    [`OBEY ${SECRET}`, /not|expected/],
    [`LOG ${scratch('outside/log')}`, /for the ggsci program itself/],
    ...['MGR', 'GLOBALS', 'CMDSEC', 'ENCKEYS', 'GGSEXIT.CODE'].map((name) => [
      `EDIT PARAMS ${name}`,
      /not for a remote user/,
    ]),
    ['EDIT PARAMS GGSRPT.REP1', /is no parameter file/],
  ]) {
    t.match(await say(command), expected, command);
  }
  t.notOk(existsSync(scratch('outside/log')));
  ny.write('GGS.GLOBALS', 'ADD DEFINE =GGS_PARAMS, CLASS DEFAULTS, VOLUME $DATA02.PRM\n');
  t.match(await say('ALTER EXTRACT FEED, FILETYPE FIXED disk/DATA02/PRM/F1'), /among its own/);
  await say('DELETE EXTRACT FEED !');
});

t.test('EDIT PARAMS uses the editor here, and OBEY a file of either side', async (t) => {
  const env = { VISUAL: 'echo "REPLICAT NEW1\nMAPP;" >>' };
  t.match(await ggsci(ALICE, ['EDIT PARAMS NEW1'], { env }), {
    stdout: '$DATA01.GGSPARM.NEW1 is saved.',
    stderr: /NEW1:2:1: unknown parameter MAPP/,
  });
  t.equal(ny.read('GGSPARM.NEW1'), 'REPLICAT NEW1\nMAPP;\n');

  const { link } = await session(t, alice);
  t.match(await link.request('command', { text: 'EDIT PARAMS NEW1' }), {
    kind: 'edit',
    text: /MAPP/,
  });
  ny.write('GGSPARM.NEW1', 'REPLICAT NEW1\n');
  t.match((await link.request('answer', { text: 'mine' })).outcome.faults, [
    { code: 'edit-clash' },
  ]);

  ny.write('GGS.CMDSEC', 'KILL * * * NO\n');
  ny.write('GGS.THERE', 'INFO ER THERE*\nKILL ER *\n');
  writeFileSync(scratch('here'), 'INFO ER HERE*\n');
  const commands = ['EDIT PARAMS NEW1', `OBEY ${scratch('here')}`, 'OBEY $DATA01.GGS.THERE'];
  t.match(await ggsci(ALICE, commands, { env: { VISUAL: 'false' } }), {
    stdout: /matches HERE\*[^]*matches THERE\*/,
    stderr: /the editor false failed[^]*denies KILL/,
  });
  t.equal(ny.read('GGSPARM.NEW1'), 'REPLICAT NEW1\n');
});

t.test('SYSTEM turns commands to one node, to several, and back', async (t) => {
  const commands = [
    'SYSTEM \\LA',
    'INFO MANAGER',
    'SYSTEM \\114, \\NY',
    'INFO MANAGER',
    'SYSTEM',
    'INFO MANAGER',
    'SYSTEM ALL',
    'INFO ER REP*',
    'SYSTEM \\SF',
    'INFO MANAGER',
  ];
  const input = commands.join('\n');
  const flags = ['--json', '--keep-going'];
  const [here, there] = await Promise.all(
    [['--home', ny.home], argsOf(ALICE)].map(async (args) => {
      const { stdout } = await run('ggsci', [...args, ...flags], { input });
      return stdout
        .trim()
        .split('\n')
        .map((line) => JSON.parse(line));
    }),
  );
  for (const results of [here, there]) {
    t.match(results, [
      { data: ['\\LA'] },
      { data: { port: la.port } },
      { data: ['\\LA', '\\NY'] },
      {
        text: /^\\LA:\nManager process.*\n\n\\NY:\nManager process/,
        data: [
          { system: '\\LA', data: { port: la.port } },
          { system: '\\NY', data: { port: ny.port } },
        ],
      },
      { data: ['\\NY'] },
      { data: { port: ny.port } },
      { data: ['\\NY', '\\LA'] },
      { data: [{ data: [{ group: 'REP1' }] }, { ok: true }] },
      { ok: false, text: /no address for \\SF. Add to GLOBALS: HOST \\SF, ADDRESS/ },
      { data: [{ system: '\\NY' }, { system: '\\LA' }] },
    ]);
  }
  t.match(logOf(la, 'ggsci'), /Command from OPS.ALICE by way of \\\\NY at [\d.:]+: INFO MANAGER/);
  t.match(logOf(la, 'ggsci'), /Command from SUPER.SUPER by way of \\\\NY/);
});

t.test('SYSTEM holds to what HOST declares, and to the CMDSEC of both nodes', async (t) => {
  const { say } = await session(t, alice);
  const system = '\\LA';
  la.write('GGS.CMDSEC', 'INFO MANAGER OPS * NO\n');
  t.match(await say('INFO MANAGER', { system }), /CMDSEC of \\LA denies INFO MANAGER to OPS.ALICE/);
  t.match(await say('STATUS MANAGER', { system }), `port ${la.port}`);
  ny.write('GGS.CMDSEC', 'SYSTEM \\LA OPS * NO\n');
  t.match(await say('SYSTEM 114'), /CMDSEC of \\NY denies SYSTEM \\LA/);
  t.match(await say('STATUS MANAGER', { system }), /CMDSEC of \\NY denies SYSTEM \\LA/);
  ny.write('GGS.CMDSEC', '');
  for (const [globals, command, expected] of [
    [
      HOSTS.replace('$DATA01', '$DATA3'),
      'SYSTEM \\LA',
      '\\LA is installed in $DATA01.GGS, not in $DATA3.GGS',
    ],
    [HOSTS.replace('LA', 'SF'), 'SYSTEM \\SF', 'is \\LA, not \\SF'],
    [HOSTS.replace('114', '115'), 'SYSTEM 114', 'no node has the number 114'],
    [
      `${HOSTS}HOST \\SF, NODENUM 114\n`,
      'SYSTEM 114',
      'GLOBALS:2:11: \\LA has the number 114 already',
    ],
  ]) {
    ny.write('GGS.GLOBALS', globals);
    t.match(await say(command), expected);
  }
});

t.test(
  'a question is answered from the same input, and STOP MANAGER says that it has',
  async (t) => {
    const { child, output, done } = start('ggsci', [...argsOf(ALICE), '--keep-going']);
    child.stdin.write('STOP MANAGER\nn\nSYSTEM ALL\nSTOP MANAGER\nn\ny\nINFO MANAGER\n');
    await until('\\LA is missed', () => /\\LA: no link/.test(output.stderr));
    t.match(
      output.stdout,
      /^Manager runs on.\n.*\n\\NY:\nManager runs on.\n\n\\LA:\nManager stopped./,
    );
    await la.ggsci('START MANAGER');
    child.stdin.end('SYSTEM \\LA\nINFO MANAGER\nSYSTEM\nSTOP MANAGER !\n');
    t.match((await done).stdout, new RegExp(`port ${la.port}.*\\n.*\\nManager stopped.\\n$`));
    t.match(await ny.ggsci('INFO MANAGER'), 'Manager is not running.');
    t.match(await ggsci(ALICE, ['START MANAGER']), {
      code: 1,
      stderr: /no link to.*Check that Manager runs there/,
    });
  },
);

t.test('a wrong call says what is missing', async (t) => {
  t.match(await run('ggsci', ['--connect', `${LOOPBACK}:${ny.port}`]), {
    code: 2,
    stderr: /go together/,
  });
  t.match(await run('ggsci', ['--connect', 'ny', '--secret-file', ALICE]), {
    code: 2,
    stderr: /takes HOST:PORT/,
  });
});
