import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Interpreter } from '@trailgate/commands';
import { parseFileName } from '@trailgate/layouts';
import { parseParameters } from '@trailgate/params';
import { logonOf, readTextFile, writeTextFile } from '@trailgate/runtime';
import { runTacl } from '@trailgate/tacl';
import t from 'tap';
import { scratchNode } from '../../packages/runtime/src/testing/scratch-node.ts';
import { ACCOUNT, delivered, insert, TestNode } from '../support/nodes.ts';
import { run } from '../support/programs.ts';

const KEY = '5ec2e75ec2e75ec2e7';
const write = (node, name, text) => writeTextFile(node, parseFileName(name), text);
const encrypt = async (node, rest) =>
  (await new Interpreter(node).obey(`ENCRYPT PASSWORD ${rest}`))[0].data.encrypted;
const logon = (node, text) =>
  logonOf(
    node,
    parseParameters(`REPLICAT R\n${text}\nMAP A, TARGET B;`, { file: 'R', program: 'replicat' })
      .statements,
  );

t.test('LOGON gives back exactly what ENCRYPT PASSWORD took, and only under its key', async (t) => {
  const [ny, la] = [await scratchNode(t), await scratchNode(t)];
  for (const node of [ny, la]) write(node, 'ENCKEYS', `KEY1 0x${KEY}\n`);
  for (const [written, password] of [
    ['Hunter2', 'Hunter2'],
    ['a--b#1', 'a--b#1'],
    ['"two ""wörds"", & more;"', 'two "wörds", & more;'],
  ]) {
    const text = `LOGON Bank_App, PASSWORD &\n ${await encrypt(ny, written)}, ENCRYPTKEY default`;
    t.same(logon(ny, text), { user: 'Bank_App', password });
    t.throws(() => logon(la, text), /R:2:1: this password was encrypted under another key/);
  }
  const named = await encrypt(ny, 'hunter2 ENCRYPTKEY key1');
  t.not(named, await encrypt(ny, 'hunter2 ENCRYPTKEY key1'));
  t.equal(logon(la, `LOGON a.b, PASSWORD ${named} ENCRYPTKEY KEY1`).password, 'hunter2');
  t.throws(() => logon(ny, `LOGON a.b, PASSWORD ${named}, ENCRYPTKEY DEFAULT`), /another key/);
  t.throws(() => logon(ny, `LOGON a.b, PASSWORD ${named}`), /Add ENCRYPTKEY/);
  t.throws(
    () => logon(ny, 'LOGON a.b, PASSWORD AACAAAAAAAAAAAIA, ENCRYPTKEY KEY1'),
    /Trailgate has encrypted/,
  );
  await t.rejects(encrypt(ny, 'hunter2 ENCRYPTKEY KEY2'), /has no key KEY2/);
  t.same(logon(ny, 'LOGON “super.super”, PASSWORD “ggs123”'), {
    user: 'super.super',
    password: 'ggs123',
  });
  t.same(logon(ny, 'LOGON 255,255,'), { user: '255,255', password: undefined });
});

t.test("a daemon's TACL neither reads nor changes the files that guard the node", async (t) => {
  const node = await scratchNode(t);
  for (const name of ['ENCKEYS', 'CMDSEC', 'GGSEXIT.CODE', 'NOTE']) write(node, name, name);
  const printed = [];
  const tacl = (line) => runTacl(node, line, (text) => printed.push(text));
  for (const line of [
    'FUP COPY ENCKEYS',
    'FUP DUP ENCKEYS, COPIED',
    'PURGE CMDSEC',
    'FUP COPY NOTE, MGRPARM',
    'FUP DUP NOTE, GGSEXIT.NEW',
    'FUP RENAME NOTE, GLOBALS',
    'OBEY ENCKEYS',
  ]) {
    await t.rejects(tacl(line), /error 48/, line);
  }
  write(node, 'GGSPARM.REP1', 'LOGON a.b, PASSWORD hunter2\n');
  await tacl('FUP COPY GGSPARM.REP1');
  t.match(printed.join('\n'), 'PASSWORD ********');
  await tacl('FUP PURGE $*.*.* !');
  t.same(
    ['CMDSEC', 'GGSEXIT.CODE', 'NOTE'].map((name) => readTextFile(node, parseFileName(name))),
    ['CMDSEC', 'GGSEXIT.CODE', undefined],
  );
});

t.test("a daemon's TACL prints no password, however its statement is laid out", async (t) => {
  const node = await scratchNode(t);
  const copied = async (text) => {
    const printed = [];
    write(node, 'GGSPARM.REP1', `${text}\n`);
    await runTacl(node, 'FUP COPY GGSPARM.REP1', (line) => printed.push(line));
    return printed.join('\n');
  };
  for (const text of [
    'LOGON a.b,\n  PASSWORD hunter2',
    'LOGON a.b, &\n  PASSWORD &\n  "hunter2"',
    'LOGON a.b, -- the owner\n\n  PASSWORD hunter2',
    'LOGON a.b, -- the owner\n  hunter2',
    'SETENV (PGPASSWORD = "hunter2")',
    'SETENV (PGPASSWORD =\n  "hunter2")',
  ]) {
    t.match(await copied(text), text.replace('hunter2', '********'));
  }
  const prose = 'The password is due for a change.';
  t.match(await copied(`LOGON a.b, PASSWORD hunter2\n${prose}`), prose);
});

t.test('a group works as its LOGON, and no password or key is left anywhere', async (t) => {
  const ny = await TestNode.create(t, 'NY');
  await ny.nsk([
    'create',
    '$DATA01.COPY.ACCOUNT',
    '--dict',
    '$DATA01.DICT',
    '--record',
    'ACCOUNT',
    '--key',
    'ID',
  ]);
  const { encrypted } = await ny.info('ENCRYPT PASSWORD hunter2');
  ny.write('GGS.ENCKEYS', `KEY1 0x${KEY}\n`);
  ny.write(
    'GGSPARM.EXT1',
    `EXTRACT EXT1\nLOGON a.b, PASSWORD ${encrypted}, ENCRYPTKEY DEFAULT\nEXTTRAIL GGSDAT.ET\nFILE ${ACCOUNT};`,
  );
  const map = `MAP ${ACCOUNT}, TARGET $DATA01.COPY.ACCOUNT, COLMAP (USEDEFAULTS, OWNER = @GETENV ("GGENVIRONMENT", "OSUSERNAME"));`;
  ny.write('GGSPARM.REP1', `REPLICAT REP1\nLOGON ops.night, PASSWORD &\n hunter2\n${map}`);
  ny.write(
    'GGSPARM.BAD1',
    `REPLICAT BAD1\nTARGETDB postgresq://me:hunter2@db/bank\nLOGON a.b, PASSWORD hunter2, ENCRYPTKEY KEY1\n${map}`,
  );
  ny.write('GGSPARM.BAD2', 'REPLICAT BAD2\nOBEY $DATA01.GGS.ENCKEYS\n');
  ny.write('GGSPARM.COLUMN', 'MAP A, TARGET B, COLMAP (PASSWORD = PIN);\n');
  const input = [
    `LOG ${join(ny.home, 'log', 'session')}`,
    'START MANAGER',
    'ADD EXTRACT EXT1',
    'ADD EXTTRAIL GGSDAT.ET, EXTRACT EXT1',
    ...['REP1', 'BAD1', 'BAD2'].flatMap((name) => [
      `ADD REPLICAT ${name}, EXTTRAIL GGSDAT.ET`,
      `VIEW PARAMS ${name}`,
    ]),
    'START ER *',
    'VIEW PARAMS ENCKEYS',
    'VIEW PARAMS COLUMN',
    'ENCRYPT PASSWORD hunter2 ENCRYPTKEY KEY1',
    'ENCRYPT PASSWORD my hunter2',
    'ENCRYPT hunter2',
    'ADD REPLICAT postgresql://me:hunter2@db/bank',
    'BIND PROGRAMS, PARAMS GGSPARM.REP1',
    'HISTORY',
  ].join('\n');
  const { stdout, stderr } = await run('ggsci', ['--home', ny.home, '--keep-going'], { input });
  await ny.ggsci('DELETE REPLICAT BAD* !');
  await ny.apply([insert(ACCOUNT, { ID: 1 })]);
  await delivered(ny);
  t.match(await ny.dump('$DATA01.COPY.ACCOUNT'), [{ OWNER: 'ops.night' }]);
  t.match(stdout, 'COLMAP (PASSWORD = PIN)');
  t.match(stdout, 'ENCRYPT PASSWORD ******** ENCRYPTKEY KEY1');

  const written = readdirSync(ny.home, { recursive: true, withFileTypes: true })
    .filter(
      (entry) => entry.isFile() && !/GGSPARM|ENCKEYS/.test(join(entry.parentPath, entry.name)),
    )
    .map((entry) => join(entry.parentPath, entry.name));
  t.ok(written.some((path) => dirname(path).endsWith('GGSRPT')));
  const gives = (text) => new RegExp(`hunter2|${KEY}|${encrypted}`, 'i').test(text);
  t.same(
    written.filter((path) => gives(readFileSync(path, 'latin1'))),
    [],
  );
  t.same((stdout + stderr).split('\n').filter(gives), []);
});
