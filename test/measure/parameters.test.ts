import { makeChange } from '@trailgate/nsk-emulator';
import { formatTime } from '@trailgate/runtime';
import t from 'tap';
import { describeMeasurement } from '../../packages/utilities/src/measure/measuring.ts';
import { reportText } from '../../packages/utilities/src/measure/report-text.ts';
import { ChangeParser } from '../../packages/utilities/src/nsk/change-parser.ts';
import { ALL_FROM_NOW, as, inTransaction, measure, report } from '../support/measuring.ts';
import { ACCOUNT, insert, jsonLines, TestNode } from '../support/nodes.ts';
import { run, succeed } from '../support/programs.ts';
import { close, FIELDS, open, record, Rig, set, SOURCE, TARGET } from '../support/rig.ts';

const DAY = '2026-03-02';
const [PLAIN, CODED, IDLE, TABLE] = ['PLAIN', 'CODED', 'IDLE', 'TAB'].map(
  (name) => `$DATA01.SRC.${name}`,
);
const lastParts = (rows) => rows.map(({ name }) => name.replace(/.*\./, '')).join(' ');

/** Four hours, measured by the half hour. */
async function measuredMorning(t) {
  const rig = await Rig.create(t, {
    ddl:
      record(SOURCE, FIELDS, { keys: 'KEY IS ID. KEY "OW" IS OWNER.' }) +
      record(PLAIN, FIELDS, { kind: 'KEY-SEQUENCED' }) +
      record(CODED) +
      record(IDLE),
    sql: `CREATE TABLE ${TABLE} (ID INT NOT NULL, PRIMARY KEY (ID));`,
  });
  await rig.fup(`ALTER ${CODED}, CODE 100`);
  const parameters = 'WILDCARD $*.SRC.*\nINTERVAL 30 MINUTES\nDURATION 4 HOURS\nGETTMFDETAIL ON';
  await measure(rig, parameters, `${DAY} 07:52`);
  const work = (program, time, ...transactions) =>
    as(rig, program, () => rig.commitAt(`${DAY} ${time}`, ...transactions));
  await work('APP.PAY', '07:59', open(99));
  await work('APP.PAY', '08:10', open(1), open(2), open(3));
  await work('APP.PAY', '09:40', ...[1, 2, 3].map((id) => [set(id, { OWNER: 'x' }), close(id)]));
  await work('APP.BATCH', '11:10', [open(1, 0, '', PLAIN), open(2, 0, '', PLAIN)]);
  await work('APP.BATCH', '11:20', open(1, 0, '', CODED), insert(TABLE, { ID: 1 }));
  await work('$SYSTEM.SYS01.ORSERV', '11:40', open(50));
  await work('APP.PAY', '12:00', open(98));
  return (text) => report(rig, text, `${DAY} 13:00`);
}

t.test("each of MEASRPT's parameters changes its report", async (t) => {
  const reported = await measuredMorning(t);
  const usual = await reported('');
  t.has(usual, { from: `${DAY} 08:00:00`, to: `${DAY} 12:00:00` });
  t.has(usual.total, { inserts: 6, updates: 3, deletes: 3 });
  t.has(usual.files[0], { name: SOURCE, peakStart: `${DAY} 09:30:00` });

  const files = {
    '': 'ACCT PLAIN TAB',
    'INCLUDEFILE SRC.P*\nINCLUDEFILE SRC.TAB': 'PLAIN TAB',
    'EXCLUDEFILE $DATA*.SRC.A???': 'PLAIN TAB',
    'INCLUDEPROGRAM APP.PAY': 'ACCT',
    'EXCLUDEPROGRAM APP.P*': 'PLAIN TAB',
    'GETAUDITED OFF': 'PLAIN',
    'GETNONAUDITED OFF': 'ACCT TAB',
    'GETSQL OFF': 'ACCT PLAIN',
    'GETENSCRIBE OFF': 'TAB',
    'EXCLUDETANDEMFILES OFF': 'ACCT PLAIN CODED TAB',
    'EXCLUDETANDEMFILE $DATA02.*.*': 'ACCT PLAIN CODED TAB',
    'EXCLUDETANDEMFILE SRC.*': 'ACCT PLAIN TAB',
    'SUPPRESSZEROTOTALS OFF': 'ACCT PLAIN TAB IDLE',
    'LISTLIMIT 1': 'ACCT',
    [`START ${DAY} 11:10`]: 'PLAIN TAB',
    [`STOP ${DAY} 10:00:00`]: 'ACCT',
    'DURATION 1 HOUR': 'ACCT',
  };
  for (const [text, expected] of Object.entries(files)) {
    t.equal(lastParts((await reported(text)).files), expected, text);
  }
  t.equal(lastParts((await reported('DEFAULTEXCLUDES OFF')).programs), 'PAY BATCH ORSERV');
  const starts = ({ intervals }) => intervals.map(({ start }) => start.slice(11, 16)).join(' ');
  t.equal(starts(usual), '08:00 09:30 11:00');
  t.equal(starts(await reported('INTERVAL 2 HOURS')), '08:00 10:00');

  const text = async (parameters) => reportText(await reported(parameters)).join('\n');
  const all = await text('');
  const shown = {
    'FILEDETAIL OFF': /08:00:00 .*\n {2}\$DATA01.SRC.ACCT/,
    'PROGSTATS OFF': /^Program /m,
    'PROGDETAIL OFF': /APP.PAY .*\n {2}\$DATA01.SRC.ACCT/,
    'GETTMFDETAIL OFF': /TMF transactions.*\n\$DATA01.APP.PAY +6 +0\n\$DATA01.APP.BATCH +2 +0/,
  };
  for (const [parameter, part] of Object.entries(shown)) {
    t.same([part.test(all), part.test(await text(parameter))], [true, false], parameter);
  }
  t.notMatch(all, 'Altkey');
  t.match(await text('EXCLUDEALTKEYS OFF'), /^\$DATA01.SRC.ACCT +3 +3 +3 +6 +6 /m);
  t.match(await text('REPORTRATE ON'), /Inserts\/s[^]*08:00:00 +0.002 /);

  const compressed = await reported('AVGCOMPRESSEDBYTES 12');
  t.equal(usual.total.compressedBytes - compressed.total.compressedBytes, 3 * (22 - 12));
  const busiest = usual.intervals[1].promptBytes;
  t.equal(usual.sizing.peakBytesPerSecond, Math.ceil(busiest / 1800));
  const preamble = usual.total.promptBytes - usual.intervals.reduce((n, i) => n + i.promptBytes, 0);
  const retained = async (time) => (await reported(`RETENTION ${time}`)).sizing.retentionBytes;
  t.ok(Math.abs((await retained('1 HOUR')) - preamble - busiest) <= 2, 'the busiest hour');
  const day = 6 * (usual.total.promptBytes - preamble) + preamble;
  t.ok(Math.abs((await retained('1 DAYS')) - day) <= 12, 'four hours, six times over');

  await t.rejects(reported('INTERVAL 45 MINUTES'), /PARAMS:1:1: .*intervals of 00:30:00/);
  await t.rejects(reported(`START ${DAY} 12:00`), /has measured nothing in that time/);
  await t.rejects(reported('MEASFILES GGSMEAS.MDAX'), /no measurement.*Did you mean/);
});

t.test('an interval that has only just begun makes no peak', async (t) => {
  const rig = await Rig.create(t);
  await measure(rig, ALL_FROM_NOW, `${DAY} 08:00`);
  rig.commitAt(`${DAY} 09:00`, open(1));
  t.equal((await report(rig, '', `${DAY} 09:00`)).sizing.peakBytesPerSecond, 1);
});

t.test('FILE takes the files of now, and WILDCARD those to come too', async (t) => {
  const rig = await Rig.create(t);
  await measure(rig, 'FILE $DATA*.SRC.*\nSTART NOW\nMEASFILES M.NAMED');
  await measure(rig, 'WILDCARD $*.SRC.*\nSTART NOW\nMEASFILES M.WILD');
  rig.define(record(PLAIN));
  rig.commit(open(1), open(1, 0, '', PLAIN), open(1, 0, '', TARGET));
  t.equal(lastParts((await report(rig, 'MEASFILES M.NAMED')).files), 'ACCT');
  t.equal(lastParts((await report(rig, 'MEASFILES M.W*')).files), 'ACCT PLAIN');
  await t.rejects(report(rig, 'MEASFILES M.*'), /several measurements/);

  const again = `${ALL_FROM_NOW}\nMEASFILES M.WILD`;
  await t.rejects(measure(rig, again), /exists already/);
  await measure(rig, `PURGEMEASFILES ON\n${again}`);
  t.same((await report(rig, 'MEASFILES M.WILD')).files, []);
});

t.test('START and STOP fall on whole intervals, and bad parameters are placed', async (t) => {
  const rig = await Rig.create(t);
  const started = (text) =>
    measure(rig, `PURGEMEASFILES ON\nWILDCARD $*.*.*\n${text}`, `${DAY} 09:52`);
  const spans = {
    '': '03-02 10:00 to 03-03 10:00',
    [`STOP ${DAY} 13:45:00`]: '03-02 10:00 to 03-02 14:00',
    'start 2026-03-05 15:00:00; -- later\r\nCOMMENT two\r\nDURATION 2 DAYS\r':
      '03-05 15:00 to 03-07 15:00',
    [`START ${DAY} 09:00\nDURATION 2 HOURS`]: '03-02 09:52 to 03-02 11:00',
  };
  for (const [text, expected] of Object.entries(spans)) {
    const { startMs, stopMs } = await started(text);
    t.equal([startMs, stopMs].map((ms) => formatTime(ms).slice(5, 16)).join(' to '), expected);
  }
  const faults = {
    'WILDCARD $DATA3.DAT.FL*': /PARAMS:3:10: in WILDCARD a \* stands for a whole part/,
    'FILE SRC.ACT': /PARAMS:3:1: no structured file.*Did you mean/,
    'MEASFILES M.TOOLONG': /more than 6 characters/,
    'INTERVL 1 HOUR\nDURATION 0 DAYS': /Did you mean INTERVAL\?\nPARAMS:4:/,
    'DURATION 999999999 DAYS': /PARAMS:3:1: it would end after the year 9999/,
    'INTERVAL 999999999 DAYS': /it would end after the year 9999/,
    [`STOP ${DAY} 09:00`]: /it would end at/,
    [`STOP ${DAY} 19:00\nDURATION 1 DAY`]: /STOP cannot go with DURATION/,
  };
  for (const [text, fault] of Object.entries(faults)) await t.rejects(started(text), fault, text);
});

t.test('TMF statistics are kept only if asked for, and for $SYSTEM only then', async (t) => {
  const rig = await Rig.create(t);
  const asked = { NO: '', APPS: 'GETTMFDETAIL ON', ALL: 'GETTMFDETAIL ON\nGETSYSTEMUTILS ON' };
  for (const [name, text] of Object.entries(asked)) {
    await measure(rig, `${ALL_FROM_NOW}\nMEASFILES M.${name}\n${text}`);
  }
  const id = await as(rig, 'APP.PAY', () => inTransaction(rig, { changes: [open(1)] }));
  inTransaction(rig, { id, end: 'abort' });
  await as(rig, '$SYSTEM.SYSTEM.SQLCI', () => rig.commit(open(2)));
  const of = async (name) => (await report(rig, `MEASFILES M.${name}`)).transactions;
  t.equal(await of('NO'), undefined);
  t.same(await of('APPS'), [{ name: '$DATA01.APP.PAY', commits: 0, aborts: 1 }]);
  t.equal(lastParts(await of('ALL')), 'SQLCI PAY');
});

t.test('neither a statement that is undone nor a Replicat counts', async (t) => {
  const rig = await Rig.create(t);
  await measure(rig);
  const parse = (each) => new ChangeParser(rig.node.files).parse(Buffer.from(JSON.stringify(each)));
  rig.node.files.step((step) =>
    step.alone((own) => {
      makeChange(own, parse(open(1)));
      const failing = () => [open(2), open(1)].forEach((each) => makeChange(own, parse(each)));
      t.throws(() => step.statement(failing), /error 10/);
    }),
  );
  await rig.deliver();
  t.equal((await report(rig)).total.inserts, 1);
  t.equal((await report(rig, 'DEFAULTEXCLUDES OFF')).total.inserts, 2);
});

t.test('a measurement stops once it has filled FILEMEGABYTES', async (t) => {
  const files = Array.from({ length: 200 }, (_, index) => `$DATA01.SRC.F${index}`);
  const rig = await Rig.create(t, { ddl: files.map((name) => record(name)).join('') });
  await measure(rig, `${ALL_FROM_NOW}\nINTERVAL 1 MINUTE\nFILEMEGABYTES 1`, `${DAY} 08:00`);
  for (let id = 10; id < 30; id++) {
    rig.commitAt(
      `${DAY} 08:${id}`,
      files.map((file) => open(id, 0, '', file)),
    );
  }
  t.equal((await report(rig, '', `${DAY} 09:00`)).intervals.length, 17);
  t.match(describeMeasurement(rig.node.files.measurements.all()[0], 0), 'stopped early');
});

t.test('measfls and measrpt measure another process, from a shell', async (t) => {
  const ny = await TestNode.create(t, 'NY');
  const home = ['--home', ny.home];
  ny.write('GGSPARM.MEAS', `FILE ${ACCOUNT}\nMAXFILESPERMEAS 80\n`);
  const started = await run('measfls', [
    ...home,
    '--in',
    '$DATA01.GGSPARM.MEAS',
    '-c',
    'START NOW',
  ]);
  t.match(started, { stdout: 'GGSMEAS.MDAT is running', stderr: 'has no effect here' });
  const changes = jsonLines([insert(ACCOUNT, { ID: 1 })]);
  await ny.nsk(['apply', '--program', '$DATA01.APP.PAY'], changes);
  t.match(await succeed('measfls', [...home, '--stop']), 'has ended');
  await ny.apply([insert(ACCOUNT, { ID: 2 })]);
  await succeed('measrpt', [...home, '--out', 'RPT.MEAS']);
  t.match(ny.read('RPT.MEAS'), /Changes +1 insert, [^]*Bandwidth, peak[^]*\$DATA01.APP.PAY/);
  const json = await succeed('measrpt', [...home, '--json', '--params', '-'], { input: 'GETSQL' });
  t.has(JSON.parse(json).files, [{ name: ACCOUNT, inserts: 1 }]);
  t.match(await succeed('measfls', [...home, '--purge']), 'is deleted');
  t.match(await run('measrpt', home), { code: 1, stderr: 'there is no measurement' });
});
