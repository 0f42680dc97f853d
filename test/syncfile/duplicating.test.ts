import { randomBytes } from 'node:crypto';
import {
  appendFileSync,
  chmodSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
} from 'node:fs';
import { crc32 } from 'node:zlib';
import { makeChange } from '@trailgate/nsk-emulator';
import { parseCommand } from '@trailgate/params';
import { DiskServer } from '@trailgate/tacl';
import t from 'tap';
import { serveDisk } from '../../packages/collector/src/disk-service.ts';
import { actionsOf } from '../../packages/manager/src/remote/actions.ts';
import { ChangeParser } from '../../packages/utilities/src/nsk/change-parser.ts';
import { close, open, record, set } from '../support/rig.ts';
import { SyncRig, unaudited } from '../support/sync-rig.ts';

const [RATES, COPY] = ['$DATA01.A.RATES', '$DATA01.B.RATES'];
const rate = (id, balance = 0, owner = '') => open(id, balance, owner, RATES);
const copiesIn = (rig) => rig.node.files.catalog.all().filter(({ name }) => name.includes('.B.'));
const modifiedAtMs = (rig, name) => rig.node.files.catalog.modifiedAtMs(rig.file(name));

t.test('a copy has the records, keys, SYSKEYs and attributes of its source', async (t) => {
  const LOG = '$DATA01.A.LOG';
  const rig = await SyncRig.create(
    t,
    unaudited(RATES, 'KEY IS ID. KEY "OW" IS OWNER.') + unaudited(LOG, '', 'RELATIVE'),
  );
  rig.commit(rate(1, 5, 'zed'), rate(2, 6, 'amy'), ...[1, 2, 3].map((id) => open(id, 0, '', LOG)));
  rig.commit({ op: 'delete', file: LOG, key: { SYSKEY: 1 } });
  await rig.fup(`ALTER ${RATES}, CODE 777`, `SECURE ${RATES}, "NOOO"`);
  const bytes = randomBytes(2.5 * 2 ** 20);
  rig.writeAt('A.TEXT', bytes);
  rig.writeAt('A.EMPTY', '');
  chmodSync(rig.path('A.EMPTY'), 0o600);

  const report = await rig.dup('A.*, TARGET B.*', 'VERBOSE;');
  t.match(report, 'total=4, excluded=0, modified=4, attempted=4, failed=0');
  t.match(report, `Duplicated ${RATES} to ${COPY}: 2 records.`);
  t.same(rig.rows(COPY), rig.rows(RATES));
  t.has(rig.file(COPY), { code: 777, security: 'NOOO', layout: rig.file(RATES).layout });
  const byOwner = rig.node.files.scan(rig.file(COPY), { alternateKey: 'OW' });
  t.same(
    Array.from(byOwner, ({ key }) => String(key)),
    ['0002', '0001'],
  );
  rig.commit(open(4, 0, '', '$DATA01.B.LOG'));
  t.same(rig.syskeys('$DATA01.B.LOG'), [0, 2, 3]);
  t.ok(readFileSync(rig.path('B.TEXT')).equals(bytes));
  t.same([rig.read('B.EMPTY'), statSync(rig.path('B.EMPTY')).mode & 0o777], ['', 0o600]);
  t.notMatch(await rig.dup('A.*, TARGET B.*, ALWAYS'), 'Duplicated $', 'without VERBOSE');
});

t.test('every type of file is copied record for record, over several parts', async (t) => {
  const rig = await SyncRig.create(t);
  const types = { U: 'TYPE U', E: 'TYPE E', R: 'TYPE R', K: 'TYPE K, KEYLEN 0', Q: 'QUEUEFILE' };
  const { files } = rig.node;
  for (const [name, type] of Object.entries(types)) {
    await rig.fup(`CREATE A.${name}, ${type}, REC 4000`);
    files.step((step) => {
      const transaction = step.beginDirect();
      for (let n = 1; n <= 400; n++) transaction.insert(rig.file(`A.${name}`), randomBytes(10 * n));
      for (let n = 1; n <= 100; n++) transaction.insert(rig.file(`A.${name}`), randomBytes(4000));
      transaction.commit();
    });
  }
  t.match(await rig.dup('A.*, TARGET B.*'), 'attempted=5, failed=0');
  const digestOf = (name) =>
    Array.from(files.scan(rig.file(name))).reduce(
      (sum, { key, record }) => crc32(record, crc32(key, sum)),
      0,
    );
  for (const name of Object.keys(types))
    t.equal(digestOf(`B.${name}`), digestOf(`A.${name}`), name);
});

t.test('CHANGED duplicates after each kind of change, and ALWAYS regardless', async (t) => {
  const rig = await SyncRig.create(t, record(RATES));
  rig.writeAt('A.TEXT', 'old');
  const attempts = async () => Number(/attempted=(\d+)/.exec(await rig.check())[1]);
  t.match(await rig.dup('A.*, TARGET B.*, GETAUDITED, CHANGED'), 'attempted=2');
  const { files } = rig.node;
  const change = (step, each) => {
    const transaction = step.begin();
    makeChange(transaction, new ChangeParser(files).parse(Buffer.from(JSON.stringify(each))));
    return transaction.id;
  };
  const id = files.step((step) => change(step, rate(9)));
  t.equal(await attempts(), 0, 'not for what is yet to commit');
  const changes = {
    commit: () => files.step((step) => step.resume(id).commit()),
    update: () => rig.commit(set(9, { BALANCE: 1 }, RATES)),
    delete: () => rig.commit(close(9, RATES)),
    alter: () => rig.fup(`ALTER ${RATES}, CODE 5`),
    purgedata: () => rig.fup(`PURGEDATA ${RATES}`),
    'text, even of an earlier time': () => rig.writeAt('A.TEXT', 'restored', '2019-01-01'),
    'a purged target': () => rig.fup(`PURGE ${COPY} !`),
    'an older file in place of the target': () => rig.writeAt('B.TEXT', 'stale', '2001-01-01'),
  };
  for (const [what, make] of Object.entries(changes)) {
    await make();
    t.same([await attempts(), await attempts()], [1, 0], what);
    t.same(rig.rows(COPY), rig.rows(RATES));
  }
  t.equal(rig.read('B.TEXT'), 'restored');
  t.match(await rig.dup('A.*, TARGET B.*, GETAUDITED, ALWAYS'), 'attempted=2');
});

t.test('a target that is newer than its source is left until the source changes', async (t) => {
  const rig = await SyncRig.create(t);
  rig.writeAt('A.TEXT', 'source', '2020-01-01');
  rig.writeAt('B.TEXT', 'target', '2021-01-01');
  await rig.dup('A.TEXT, TARGET B.*');
  t.equal(rig.read('B.TEXT'), 'target');
  rig.writeAt('A.TEXT', 'later', '2022-01-01');
  await rig.check();
  t.equal(rig.read('B.TEXT'), 'later');
});

t.test('names, file codes and the audit flag choose the files', async (t) => {
  const names = ['P', 'Q', 'R'].map((name) => `$DATA01.A.${name}`);
  const rig = await SyncRig.create(t, names.map((n) => unaudited(n)).join('') + record(RATES));
  await rig.sql('CREATE TABLE $DATA01.A.TAB (ID INT NOT NULL, PRIMARY KEY (ID));');
  await rig.fup('ALTER A.P, CODE 10', 'ALTER A.Q, CODE 20');
  rig.writeAt('A.TEXT', 'text');
  const cases = {
    IGNOREAUDITED: 'P Q R TEXT',
    GETAUDITED: 'P Q R RATES TEXT',
    'EXCLUDE A.Q, EXCLUDE \\NY.$*.A.T*': 'P R',
    'INCLUDEFILECODE (10, 101)': 'P TEXT',
    'EXCLUDEFILECODE (0, 101)': 'P Q',
    'INCLUDEFILECODE (10, 20), EXCLUDEFILECODE (20)': 'P',
  };
  for (const [options, expected] of Object.entries(cases)) {
    const report = await rig.dup(`A.*, TARGET B.*, ALWAYS, ${options}`, 'VERBOSE');
    const copied = Array.from(report.matchAll(/Duplicated \S+\.(\w+) to/g), ([, name]) => name);
    t.equal(copied.join(' '), expected, options);
  }
  t.equal(rig.file(COPY).audited, false);
  t.match(await rig.dup(`${RATES}, TARGET C.*`), 'is left out: it is audited');
});

t.test('FUPOPTIONS take the place of PURGE and SAVEALL', async (t) => {
  const rig = await SyncRig.create(t, unaudited(RATES) + unaudited(COPY));
  rig.commitAt('2020-01-01', rate(1));
  await rig.fup(`ALTER ${COPY}, CODE 42`);
  const dup = (options, target = COPY) =>
    rig.dup(`${RATES}, TARGET ${target}, ALWAYS, FUPOPTIONS "${options}"`);
  t.match(await dup('NEW'), /WARNING 253 .*error 10[^]*WARNING 252 .*failed=1/);
  t.match(await dup('KEEP'), 'attempted=0');
  t.same(rig.rows(COPY), []);
  t.match(await dup('OLD', 'C.*'), 'error 11');
  await dup('OLD');
  t.same([rig.rows(COPY).length, rig.file(COPY).code], [1, 42]);
  await dup('PURGE');
  t.equal(rig.file(COPY).code, 0);
  t.ok(modifiedAtMs(rig, COPY) > modifiedAtMs(rig, RATES));
  await dup('PURGE, SOURCEDATE');
  t.equal(modifiedAtMs(rig, COPY), modifiedAtMs(rig, RATES));
  await dup("PURGE, PART (1, $DATA07, 1, 1, '0005')");
  t.has(rig.file(COPY).partitions, [{ volume: '$DATA07', firstKey: '0005' }]);
  await rig.fup(`ALTER ${COPY}, AUDIT`);
  t.match(await dup('OLD'), 'It is audited, and no copy is');
});

t.test('text and structured files replace each other', async (t) => {
  const rig = await SyncRig.create(t, unaudited(RATES) + unaudited('$DATA01.B.TEXT'));
  rig.writeAt('A.TEXT', 'text');
  rig.writeAt('B.RATES', 'in the way');
  await rig.dup('A.*, TARGET B.*, ALWAYS');
  t.same([copiesIn(rig).map(({ name }) => name), rig.read('B.RATES')], [[COPY], undefined]);
  t.equal(statSync(rig.path('B.TEXT')).mtimeMs, new Date('2020-01-01').getTime());
});

t.test('a file that fails leaves its target as it was, and holds up no other', async (t) => {
  const rig = await SyncRig.create(t, unaudited(RATES) + record(COPY));
  rig.commit(rate(1), open(7, 0, '', COPY));
  rig.writeAt('A.TEXT', 'text');
  const { files } = rig.node;
  const id = files.step((step) => {
    const transaction = step.begin();
    transaction.lock(rig.file(COPY), Buffer.from('0007'));
    return transaction.id;
  });
  t.match(await rig.dup('A.*, TARGET B.*, ALWAYS'), /253 .*error 12[^]*attempted=2, failed=1/);
  t.same([rig.rows(COPY), rig.read('B.TEXT')], [['7,0.00,'], 'text']);
  files.step((step) => step.resume(id).abort());
  t.match(await rig.check(), 'failed=0');
  t.match(rig.send('REPORT TOTALS'), /A.RATES +\S+ +1 +1 +22\n.*A.TEXT +\S+ +2 +0 +8$/);
  t.notMatch(rig.send('REPORT RECENT, FILE A.T*'), 'RATES');
  t.match(rig.send('REPORT RECENT, RESET'), 'RATES');
  t.match(rig.send('REPORT RECENT'), 'Nothing is duplicated');
  rig.nowMs += 3_600_000;
  t.match([rig.send('REPORT HOURLY'), rig.send('REPORT DAILY')], [/^Nothing/, /RATES/]);
  t.match([rig.send('REPORT'), rig.send('REPORT')], [/RATES/, /^Nothing/]);

  t.match(await rig.dup('A.*, TARGET A.*'), /This DUP reads or writes it[^]*failed=2/);
  t.match(await rig.dup('A.*, TARGET C.SAME'), 'attempted=1, failed=1');
  t.match(await rig.dup('A.NONE, TARGET B.*'), /WARNING 252 .*error 11/);
});

t.test('a copy is of one moment, and shows only once it is whole', async (t) => {
  const rig = await SyncRig.create(t, unaudited(RATES) + unaudited(COPY));
  rig.commit(rate(1), rate(2), open(7, 0, '', COPY));
  const { handlers: disk } = new DiskServer(rig.node, 'this-node');
  const { attributes } = await disk['open-original']({ name: RATES });
  rig.commit([close(1, RATES), rate(3)]);
  await disk['begin-copy']({ name: COPY, attributes, ifExists: 'PURGE', keepsSecurity: true });
  disk['write-copy'](disk['read-original']({}));
  t.same(rig.rows(COPY), ['7,0.00,']);
  disk['finish-copy']({});
  t.same(rig.rows(COPY), ['1,0.00,', '2,0.00,']);

  await disk['begin-copy']({ name: COPY, attributes, ifExists: 'PURGE', keepsSecurity: true });
  t.throws(() => disk['write-copy']({ records: [Buffer.alloc(99)], syskeys: [] }), /error 21/);
  t.throws(() => disk['finish-copy']({}), /before its beginning/);

  rig.writeAt('A.TEXT', 'text');
  await disk['open-original']({ name: '$DATA01.A.TEXT' });
  appendFileSync(rig.path('A.TEXT'), 'more');
  t.throws(() => disk['read-original']({}), /changed while it was read/);
});

t.test('a forced stop drops the file in hand, and leaves its event due', async (t) => {
  const rig = await SyncRig.create(t);
  rig.writeAt('A.TEXT', randomBytes(4 * 2 ** 20));
  rig.writeAt('B.TEXT', 'old', '2001-01-01');
  const parameters = 'EVENT E, EVERY 1 DAY;\nDUP A.TEXT, TARGET B.*, EVENT E;';
  rig.begin(parameters);
  const checking = rig.check();
  const entries = () => readdirSync(rig.folder('disk/DATA01/B'));
  while (entries().length === 1) await new Promise(setImmediate);
  t.equal(rig.send('STATUS'), 'It is duplicating $DATA01.A.TEXT.');
  rig.life.stop('now');
  await checking;
  t.same([entries(), rig.read('B.TEXT')], [['TEXT'], 'old']);
  rig.begin(parameters);
  t.match(await rig.check(), 'duplicated 1 file');
});

t.test('TACLCMD runs a macro for each file, and a fourth breakdown abends', async (t) => {
  const rig = await SyncRig.create(t);
  rig.writeAt('A.ONE', 'one');
  rig.writeAt('B.ONE', 'before', '2001-01-01');
  rig.write('MAC.AGE', '?TACL MACRO\nFUP DUP %2%, OLD.*, PURGE\nFUP DUP %1%, %2%, PURGE\n');
  const entry = 'A.*, TARGET B.*, TACLCMD "RUN $DATA01.MAC.AGE <source> <TARGET>"';
  t.match(await rig.dup(entry, 'VERBOSE'), 'TACL RUN $DATA01.MAC.AGE $DATA01.A.ONE $DATA01.B.ONE');
  t.same([rig.read('OLD.ONE'), rig.read('B.ONE')], ['before', 'one']);
  t.match(await rig.check(), 'attempted=0');

  rig.write('MAC.AGE', '?TACL MACRO\nPURGE NO.SUCH\n');
  const failing = `${entry}, ALWAYS`;
  t.match(await rig.dup(failing, 'ABORTDUPERRWINDOW 3 MINUTES;'), /WARNING 160 .*MAC.AGE:2/);
  for (let round = 0; round < 4; round++) await rig.check();
  await rig.dup(failing);
  await rig.check();
  await rig.check();
  await t.rejects(rig.check(), /broken down 4 times within 01:00:00 \(event 160\)/);

  rig.write('MAC.AGE', 'WHO\n');
  t.match(await rig.dup(failing), 'is no macro');
  rig.write('MAC.AGE', '?TACL MACRO\nRUN %0% %*%\n');
  t.match(await rig.dup(failing), 'nested more than 10 deep');
});

t.test("no name leads to a node's keys or rules, nor another node's outside it", async (t) => {
  const rig = await SyncRig.create(t);
  rig.write('GGS.ENCKEYS', 'KEY 0x00');
  rig.writeAt('GGS.NOTES', 'notes');
  t.match(await rig.dup('$DATA01.GGS.*, TARGET B.*'), 'total=1');
  t.match(await rig.dup('GGS.ENCKEYS, TARGET B.*'), 'error 48');
  t.match(await rig.dup('GGS.NOTES, TARGET GGS.CMDSEC'), 'error 48');
  t.match(await rig.dup('GGS.NOTES, TARGET GGSEXIT.*'), 'error 48');
  symlinkSync(`${rig.node.home}/secret`, `${rig.folder('disk/DATA01/A')}/ALIAS`);
  t.match(await rig.dup('A.ALIAS, TARGET B.*'), 'It is a link');
  t.same(readdirSync(rig.folder('disk/DATA01/B')), ['NOTES']);

  const other = await SyncRig.create(t);
  symlinkSync(other.folder('elsewhere'), `${rig.node.home}/disk/DATA09`);
  t.match(await rig.dup('GGS.NOTES, TARGET $DATA09.B.*'), 'duplicated 1 file');
  const { handlers: disk } = new DiskServer(rig.node, 'another-node');
  const names = ['GGS.ENCKEYS', 'GGS.GLOBALS', 'GGSPARM.SYN', 'A.ALIAS', '$DATA09.B.NOTES'];
  for (const name of [...names, '../../secret', '\\LA.$DATA01.A.B']) {
    const refusal = /error 48|not a (valid )?file name|another node/;
    await t.rejects(disk['open-original']({ name }), refusal, name);
    await t.rejects(disk['begin-copy']({ name, ifExists: 'PURGE' }), refusal, name);
  }
  const listed = disk['list-files']({ set: '$*.*.*' }).files.map(({ name }) => name);
  t.same(listed, ['$DATA01.B.NOTES', '$DATA01.GGS.NOTES']);
});

t.test("a key of ENCKEYS does not give a node's files", async (t) => {
  const { node } = await SyncRig.create(t);
  const visit = { node, closed: new Promise(() => {}), opened() {} };
  const list = (keyName) => serveDisk(visit, keyName)['list-files']({ set: '$*.*.*' });
  t.same(list(undefined), { files: [] });
  t.throws(() => list('WAN'), /the key WAN does not give the files/);
});

t.test('to CMDSEC a SEND that stops Syncfile is a STOP', async (t) => {
  const { node } = await SyncRig.create(t);
  const verbsOf = (line) => actionsOf(node, parseCommand(line)).map(({ verb }) => verb);
  t.same(verbsOf('SEND SYNCFILE SYN, STOP'), ['SEND', 'STOP']);
  t.same(verbsOf('SEND SYNCFILE SYN, STATUS'), ['SEND']);
});

t.test('the groups of every program share names, reports and process names', async (t) => {
  const rig = await SyncRig.create(t);
  const text = async (command) => (await rig.ggsci(command))[0].lines.join('\n');
  await rig.ggsci('ADD EXTRACT EXT, PROCESS $EXT1');
  const refusals = {
    'ADD SYNCFILE EXT': /EXTRACT EXT exists already/,
    'ADD EXTRACT SYN': /SYNCFILE SYN exists already/,
    'ADD SYNC TWO, PROCESS $EXT1': /process name of EXTRACT EXT/,
    'ADD EXTRACT TWO, REPORT SYN': /has another use/,
    'ADD SYNCFILE TWO, PROGRAM MY.EXIT': /takes no user exit/,
    'INFO SYNCFILE SYM': /Did you mean SYN/,
    'SEND SYNCFILE SYN, STATUS': /is not running/,
  };
  for (const [command, refusal] of Object.entries(refusals)) {
    await t.rejects(rig.ggsci(command), refusal, command);
  }
  await rig.ggsci(
    'ADD SYNCFILE TWO, PARAMS P2, REPORT R2, PROCESS $SY2, CPU 1, BACKUPCPU 2, DESC "second"',
    'ALTER SYNCFILE T*, PRIORITY 120, PROGRAM SYNCFILE',
  );
  t.match(await text('INFO SYNCFILE TWO'), /STOPPED\n +Last started +never\n.*second$/);
  t.match(
    await text('INFO SYNCFILE TWO, DETAIL'),
    /GGSPARM.P2\n.*GGSRPT.R2\n.*\$SY2\n +CPU +1\n +Backup CPU +2\n +Priority +120/,
  );
  await rig.ggsci('ALTER SYNCFILE TWO, PRI 130');
  t.match(await text('INFO SYNCFILE TWO, DETAIL'), /Priority +130/);
  rig.write('GGSPARM.P2', 'the parameters');
  t.equal(await text('VIEW PARAMS TWO'), 'the parameters');

  rig.writeAt('A.ONE', 'one');
  await rig.dup('A.ONE, TARGET B.*');
  t.match(await text('INFO SYNCFILE SYN, DETAIL'), /ID_1 .*A.ONE .* 1 +1 +0$/);
  t.equal(await text('DELETE SYNCFILE * !'), 'SYNCFILE SYN deleted.\nSYNCFILE TWO deleted.');
  await rig.ggsci('ADD SYNCFILE SYN');
  t.notMatch(await text('INFO SYNCFILE SYN, DETAIL'), 'ID_1');
});
