import t from 'tap';
import { autostart } from '../../packages/manager/src/autostart.ts';
import { dutiesOf } from '../../packages/manager/src/duties.ts';
import { PortPool } from '../../packages/manager/src/port-pool.ts';
import { nameChildren } from '../../packages/manager/src/process-names.ts';
import { restartRuleOf } from '../../packages/manager/src/restart-rules.ts';
import { Rota } from '../../packages/manager/src/rota.ts';
import { reportStop } from '../../packages/manager/src/status-reports.ts';
import { TRAIL } from '../support/nodes.ts';
import { DAY, HOUR, MINUTE, officeOn, recordRun } from '../support/office.ts';
import { open, Rig } from '../support/rig.ts';

/** Manager's own duties for a purpose, on a clock that `after` moves. It gives the events. */
function onDuty(office, purpose) {
  const duties = dutiesOf(office, {}).filter((duty) => purpose.test(duty.purpose));
  const rota = new Rota(duties, office.journal, () => office.aheadMs);
  return async function after(ms) {
    office.aheadMs += ms;
    await rota.tick();
    return office.told();
  };
}

t.test('AUTOSTART goes by kind and name, and takes tasks only when told to', async (t) => {
  const rig = await Rig.create(t);
  await rig.ggsci(
    `ADD REPLICAT R20A, EXTTRAIL ${TRAIL}, PROCESS $ABC01`,
    'ADD REPLICAT R20T, SPECIALRUN',
    'ADD EXTRACT R20X',
    'ADD COORDINATOR TRXCO',
  );
  const logs = [{ process: '$ABC02' }];
  t.capture(rig.node.files.ggslib, 'configuration', () => ({ logs }));
  const startedBy = async (parameters) => {
    const ids = [];
    await autostart(officeOn(rig, parameters), async ({ id }) => ids.push(id.split(' ')[1]));
    return ids.join(' ');
  };
  const expected = {
    '': '',
    'AUTOSTART EXT *': 'EXT R20X',
    'AUTOSTART REPLICAT R20*': 'R20A',
    'AUTOSTART R20*': 'R20A R20X',
    'AUTOSTART R20*, ALLPROCESSES': 'R20A R20T R20X',
    'AUTOSTART ER R20T': 'R20T',
    'AUTOSTART REP $ABC*': 'R20A',
    'AUTOSTART LOGGER $ABC*': '$ABC02',
    'AUTOSTART $ABC02': '$ABC02',
    'AUTOSTART COORDINATOR *': 'TRXCO',
    'AUTOSTART REP REP\nAUTOSTART ER RE*': 'REP',
  };
  for (const [given, names] of Object.entries(expected))
    t.equal(await startedBy(given), names, given);
  recordRun(officeOn(rig), 'EXTRACT EXT');
  t.equal(await startedBy('AUTOSTART EXT *'), 'R20X', 'not what runs already');

  const office = officeOn(rig, 'AUTOSTART REP GONE\nAUTOSTART REP REP');
  await autostart(office, () => Promise.reject(new Error('no room')));
  t.match(office.told(), [
    /^WARNING 341 .*GONE/,
    /Starting REPLICAT REP/,
    /^WARNING 333 .*no room/,
  ]);
});

t.test(
  'AUTORESTART outranks MAXABENDRESTARTS and RESTARTINTERVAL, and MGRPARM GLOBALS',
  async (t) => {
    const rig = await Rig.create(t);
    const ruleOf = (id, parameters) => {
      const { retries, waitMs, resetMs } = restartRuleOf(officeOn(rig, parameters), { id });
      return [retries, waitMs / MINUTE, resetMs / MINUTE];
    };
    t.same(ruleOf('EXTRACT E1', ''), [2, 1, 20]);
    rig.write('GGS.GLOBALS', 'MAXABENDRESTARTS 0\n');
    t.same(ruleOf('EXTRACT E1', ''), [0, 1, 20]);
    const parameters = `MAXABENDRESTARTS 7\nRESTARTINTERVAL 9
    AUTORESTART EXTRACT *, RETRIES 3, WAITMINUTES 5, RESETMINUTES 60
    AUTORESTART ER E2, WAITMINUTES 0
    AUTORESTART COORDINATOR E*, RETRIES 4
    AUTORESTART LOGGER \\NY.$GGL0?, RETRIES 99`;
    t.same(ruleOf('EXTRACT E1', parameters), [3, 5, 60]);
    t.same(ruleOf('EXTRACT E2', parameters), [7, 0, 9]);
    t.same(ruleOf('REPLICAT E1', parameters), [7, 1, 9]);
    t.same(ruleOf('COORDINATOR E1', parameters), [4, 1, 9]);
    t.same(ruleOf('LOGGER $GGL01', parameters), [99, 1, 9]);
  },
);

t.test(
  'UPREPORT and DOWNREPORT come at their intervals, and DOWNCRITICAL adds stops',
  async (t) => {
    const rig = await Rig.create(t);
    await rig.ggsci('ADD EXTRACT IDLE', 'ADD REPLICAT TASK, SPECIALRUN');
    recordRun(officeOn(rig), 'EXTRACT EXT');
    recordRun(officeOn(rig), 'REPLICAT REP', { status: 'ABENDED', reason: 'error 11.' });
    const up = `INFO 310 EXTRACT EXT is running, as process ${process.pid}.`;
    const abended = 'WARNING 312 REPLICAT REP is down after an abend: error 11.';
    const stopped = 'WARNING 311 EXTRACT IDLE is down: it is stopped.';
    const cases = [
      ['', HOUR, [abended]],
      ['DOWNREPORTMINUTES 5\nDOWNCRITICAL', 5 * MINUTE, [stopped, abended]],
      ['UPREPORTMINUTES 5', 5 * MINUTE, [up]],
      ['UPREPORTHOURS 2\nDOWNREPORTHOURS 2', 2 * HOUR, [up, abended]],
    ];
    for (const [parameters, everyMs, events] of cases) {
      const after = onDuty(officeOn(rig, parameters), /^report what/);
      t.same([await after(everyMs - 1), await after(1)], [[], events], parameters);
    }
    for (const [parameters, level] of [
      ['', 'INFO'],
      ['DOWNCRITICAL', 'WARNING'],
    ]) {
      const office = officeOn(rig, parameters);
      reportStop(office, { id: 'EXTRACT IDLE' });
      t.same(office.told(), [`${level} 311 EXTRACT IDLE has stopped.`]);
    }
  },
);

t.test('lag is told from LAGINFO on, and as critical beyond LAGCRITICAL', async (t) => {
  const rig = await Rig.create(t);
  rig.commit(open(1));
  const laterMs = Date.now() + 90 * MINUTE;
  t.capture(Date, 'now', () => laterMs);
  recordRun(officeOn(rig), 'EXTRACT EXT');
  const cases = [
    ['', DAY, undefined],
    ['LAGREPORTMINUTES 1', MINUTE, 'INFO'],
    ['LAGREPORTHOURS 1\nLAGINFOSECONDS 5\nLAGCRITICALHOURS 2', HOUR, 'INFO'],
    ['LAGREPORTHOURS 1\nLAGINFOHOURS 2', HOUR, undefined],
    ['LAGREPORTHOURS 1\nLAGINFOMINUTES 100', HOUR, undefined],
    ['LAGREPORTHOURS 1\nLAGCRITICALMINUTES 89', HOUR, 'WARNING'],
    ['CHECKMINUTES 3\nLAGCRITICALSECONDS 20', 3 * MINUTE, 'WARNING'],
  ];
  for (const [parameters, everyMs, level] of cases) {
    const after = onDuty(officeOn(rig, parameters), /^report lag/);
    t.same(await after(everyMs - 1), []);
    const expected = level ? `^${level} 321 The lag of EXTRACT EXT is 01:3\\d:\\d\\d\\D*$` : '^$';
    t.match((await after(1)).join(), new RegExp(expected), parameters);
  }
});

t.test('CHECKMINUTES sets the time between rounds', async (t) => {
  const rig = await Rig.create(t);
  const intervals = (parameters) =>
    dutiesOf(officeOn(rig, parameters), {})
      .filter(({ purpose }) => /housekeeping|audit is left/.test(purpose))
      .map((duty) => duty.everyMs() / MINUTE);
  t.same(intervals(''), [10, 10]);
  t.same(intervals('CHECKMINUTES 20'), [20, 20]);
  t.throws(() => intervals('CHECKMINUTES 0'), /out of range/);
});

t.test('CLEANUPSAVECOUNT trims the history of runs after midnight', async (t) => {
  const rig = await Rig.create(t);
  const { groups } = officeOn(rig);
  const group = groups.get('EXT');
  for (let run = 0; run < 12; run++) groups.history.begin(group, groups.progressOf(group), run);
  const toNoonMs = new Date().setHours(12, 0, 0, 0) - Date.now();
  for (const [parameters, kept] of [
    ['', 10],
    ['CLEANUPSAVECOUNT 5', 5],
  ]) {
    const after = onDuty(officeOn(rig, parameters, toNoonMs), /history/);
    t.same(await after(11 * HOUR), []);
    t.match(await after(2 * HOUR), [
      /^INFO 386 Deleted \d old runs from the history of EXTRACT EXT/,
    ]);
    t.equal(groups.history.of(group).length, kept);
  }
});

t.test('children get process names, and EXCLUDESUFFIXCHAR steers those of tasks', async (t) => {
  const rig = await Rig.create(t);
  await rig.ggsci('ADD EXTRACT OWN, PROCESS $GGE00', 'ADD REPLICAT TASK, SPECIALRUN');
  const namesOf = (parameters, ...ids) => {
    const office = officeOn(rig, parameters);
    nameChildren(
      office,
      ids.map((id) => recordRun(office, id)),
    );
    return ids.map((id) => office.runs.get(id).name).join(' ');
  };
  const ids = ['EXTRACT EXT', 'EXTRACT OWN', 'REPLICAT REP', 'COLLECTOR a', 'COLLECTOR b'];
  t.equal(namesOf('', ...ids), '$GGE01 $GGE00 $GGR00 $GGS00 $GGS01');
  const taskName = (parameters) => namesOf(parameters, 'REPLICAT TASK');
  t.equal(taskName(''), '$GGA00');
  t.equal(taskName('EXCLUDESUFFIXCHAR ab'), '$GGD00');
  t.equal(taskName("EXCLUDESUFFIXCHAR 'AB'\nEXCLUDESUFFIXCHAR “DF”"), '$GGH00');
  t.equal(taskName('EXCLUDESUFFIXCHAR AB\nEXCLUDESUFFIXCHAR ""'), '$GGA00');
});

t.test('a port that is given up rests for DYNAMICPORTREASSIGNDELAY', async (t) => {
  const rig = await Rig.create(t);
  const office = officeOn(rig, 'DYNAMICPORTLIST 7820-7822, 7833\nDYNAMICPORTREASSIGNDELAY 600');
  let ports = [];
  const collectorOn = (port) => ({ id: 'COLLECTOR x', process: { pid: port }, address: { port } });
  const pool = new PortPool(office, () => ports.map(collectorOn));
  const available = () => pool.available().map(({ first, last }) => `${first}-${last}`);
  t.same(available(), ['7820-7822', '7833-7833']);
  ports = [7821, 7833];
  t.same(available(), ['7820-7820', '7822-7822']);
  ports = [7820, 7822, 7833];
  t.throws(available, /no port of DYNAMICPORTLIST is free/);
  office.aheadMs = 9 * MINUTE;
  t.throws(available, /no port/);
  office.aheadMs = 10 * MINUTE;
  t.same(available(), ['7821-7821']);
  office.aheadMs = -60 * MINUTE;
  t.same(available(), ['7821-7821'], 'a clock that is set back does not make it rest again');
});

t.test('the address in a TCPIPPROCESSNAME does the work of IPINTERFACE', async (t) => {
  const rig = await Rig.create(t);
  const hostOf = (parameters) => officeOn(rig, parameters).settings.host;
  t.equal(hostOf('TCPIPPROCESSNAME $ZTC1'), '127.0.0.1');
  t.equal(hostOf('TCPIPPROCESSNAME $ZTC1@127.0.0.3'), '127.0.0.3');
});
