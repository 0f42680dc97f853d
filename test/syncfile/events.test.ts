import t from 'tap';
import { OFTEN, SyncRig } from '../support/sync-rig.ts';

const DUP = 'DUP A.ONE, TARGET B.*, ALWAYS, EVENT E;';

/** Those of the times at which the DUP runs. 2 March 2026 is a Monday. */
async function runsAt(rig, times) {
  const ran = [];
  for (const time of times) {
    if ((await rig.check(`2026-${time}`)).includes('duplicated 1 file')) ran.push(time);
  }
  return ran;
}

async function begun(t, schedule, more = '') {
  const rig = await SyncRig.create(t);
  rig.writeAt('A.ONE', 'one');
  rig.begin(`EVENT E, ${schedule};\n${more}\n${DUP}`);
  return rig;
}

t.test('a daily event is made up for at the start, and then comes once a day', async (t) => {
  const rig = await begun(t, 'EVERY DAY AT 0100');
  const times = ['03-02 11:00', '03-02 23:59', '03-03 00:59', '03-03 01:00', '03-03 01:01'];
  t.same(await runsAt(rig, times), ['03-02 11:00', '03-03 01:00']);
  rig.begin(`EVENT E, EVERY DAY AT 0100;\n${DUP}`);
  t.same(await runsAt(rig, ['03-03 09:00']), [], 'a restart knows that it has been done');
});

t.test('DUPONLYAFTEREVENT waits for the next time that the event comes', async (t) => {
  const daily = await begun(t, 'EVERY DAY AT 01:00', 'DUPONLYAFTEREVENT;');
  t.same(await runsAt(daily, ['03-02 11:00', '03-03 01:00']), ['03-03 01:00']);
  const hourly = await begun(t, 'EVERY 1 HOUR', 'DUPONLYAFTEREVENT;');
  t.same(await runsAt(hourly, ['03-02 11:00', '03-02 12:00']), ['03-02 12:00']);
});

t.test('an event just before midnight is not lost to a look just after', async (t) => {
  const rig = await begun(t, 'EVERY DAY AT 23:59');
  t.same(await runsAt(rig, ['03-02 23:58', '03-03 00:03', '03-03 00:08']), ['03-03 00:03']);
});

t.test('an event that was cut short is done by the next start, whenever that is', async (t) => {
  for (const more of ['', 'DUPONLYAFTEREVENT;']) {
    const rig = await begun(t, 'EVERY MONDAY AT 23:50', more);
    const checking = rig.check('2026-03-02 23:50');
    rig.life.stop('now');
    await checking;
    for (const [time, runs] of Object.entries({ '03-03 00:05': 1, '03-10 00:05': 0 })) {
      rig.nowMs = new Date(`2026-${time}`).getTime();
      rig.begin(`EVENT E, EVERY MONDAY AT 23:50;\n${more}\n${DUP}`);
      t.equal((await runsAt(rig, [time])).length, runs, `${time} ${more}`);
    }
  }
});

t.test('an event may come on a weekday or a date', async (t) => {
  const days = ['03-03 09:00', '03-04 09:00', '03-05 09:00', '03-11 09:00'];
  t.same(await runsAt(await begun(t, 'EVERY WEDNESDAY AT 0800'), days), [days[1], days[3]]);
  t.same(await runsAt(await begun(t, 'EVERY MARCH 5 AT 0800'), days), [days[2]]);
});

t.test('EXCLUDE keeps an event from weekdays and dates', async (t) => {
  const days = ['03-02 12:00', '03-03 12:00', '03-04 12:00', '03-05 12:00'];
  for (const every of ['DAY AT 1130', '2 HOURS']) {
    const rig = await begun(t, `EVERY ${every}, EXCLUDE TUESDAY, EXCLUDE MARCH 4`);
    t.same(await runsAt(rig, days), [days[0], days[3]], every);
  }
});

t.test('an interval counts from the last run, and survives a clock set back', async (t) => {
  const rig = await begun(t, 'EVERY 2 HOURS');
  const times = ['03-02 11:00', '03-02 12:59', '03-02 13:00', '01-01 08:00'];
  t.same(await runsAt(rig, times), [times[0], times[2], times[3]]);
});

t.test('events go on when the clock is set back to before the start', async (t) => {
  const rig = await begun(t, 'EVERY DAY AT 01:00', 'DUPONLYAFTEREVENT;');
  t.same(await runsAt(rig, ['03-02 11:00', '01-01 08:00', '01-02 01:00']), ['01-02 01:00']);
});

t.test('a DUP runs once for several events, under its NAME or its number', async (t) => {
  const rig = await SyncRig.create(t);
  rig.writeAt('A.ONE', 'one');
  rig.begin(`${OFTEN}\nEVENT DAILY 1030, EVERY DAY AT 1030;
    DUP A.ONE, TARGET B.*, NAME "my files", EVENT OFTEN, EVENT DAILY 1030;
    DUP A.ONE, TARGET C.*, EVENT DAILY 1030;`);
  t.match(await rig.check(), /DUP my files, .* for OFTEN and DAILY 1030[^]*DUP ID_2, /);
  t.notMatch(await rig.check(), 'ID_2');
});

t.test('CHECKINTERVAL sets how soon an event is acted on', async (t) => {
  const runsInTwoMinutes = async (more) => {
    const rig = await begun(t, 'EVERY 10 SECONDS', more);
    const endMs = rig.nowMs + 120_000;
    await rig.service.syncfile.run(async (delayMs) => {
      if ((rig.nowMs += delayMs) >= endMs) rig.life.stop('soon');
    });
    return rig.report.match(/duplicated 1 file/g).length;
  };
  t.same([await runsInTwoMinutes(''), await runsInTwoMinutes('CHECKINTERVAL 20 SECONDS;')], [2, 6]);
});

t.test('REPORTROLLOVER ages the report, and TRACE notes each step', async (t) => {
  const rig = await begun(t, 'EVERY 1 HOUR', 'REPORTROLLOVER AT 12:00\nTRACE');
  t.match(await rig.check(), /Looking for events[^]*Duplicating \$DATA01.A.ONE to/);
  rig.service.rollReportIfDue();
  t.notMatch(rig.report, 'goes on from');
  await rig.check('2026-03-02 12:00');
  rig.service.rollReportIfDue();
  t.match(rig.report, 'This report goes on from $DATA01.GGSRPT.SYN0');
  t.notMatch(await (await begun(t, 'EVERY 1 HOUR')).check(), /Looking|Duplicating/);
});

t.test('HOMETERMMESSAGES keeps events from the home terminal', async (t) => {
  const rig = await SyncRig.create(t);
  await rig.dup('A.NONE, TARGET B.*', 'HOMETERMMESSAGES NO');
  t.equal(rig.life.journal.tellsHomeTerminal, false);
  await rig.dup('A.NONE, TARGET B.*', 'HOMETERMMESSAGES YES');
  t.equal(rig.life.journal.tellsHomeTerminal, true);
});

t.test('faults in the parameters fail the start, each with its place', async (t) => {
  const rig = await SyncRig.create(t);
  const entry = (options) => `${OFTEN}\nDUP A.ONE, EVENT OFTEN, ${options};`;
  const cases = [
    [`${OFTEN}\nDUP A.B, TARGET C.*, EVENT OFTN;`, /SYN:2:\d+: there is no EVENT OFTN.*OFTEN\?/],
    [`${OFTEN}\n${entry('TARGET B.*')}`, /SYN:2:1: EVENT OFTEN is defined twice/],
    [`SYNCFILE OTHER\n${entry('TARGET B.*')}`, /SYN:1:1: these are the parameters of OTHER/],
    [`EVENT E, EVERY FEBRUARY 30 AT 0100;\n${DUP}`, /SYN:1:\d+: FEBRUARY has no day 30/],
    [entry('TARGET \\FAR.$D.B.*'), /SYN:2:1: .*GLOBALS has no address/],
    [entry('TARGET B.*, FUPOPTIONS "PRUGE"'), /SYN:2:\d+: FUP DUP has no option PRUGE/],
    [entry('TARGET B.*, FUPOPTIONS "NEW", TACLCMD "WHO"'), /TACLCMD cannot go with FUPOPTIONS/],
  ];
  for (const [parameters, fault] of cases) t.throws(() => rig.begin(parameters), fault);
  t.doesNotThrow(() => rig.begin(`SYNCFILE SYN\nDUPPROCESS $DUP1;\n${entry('TARGET B.*')}`));
  t.match(rig.report, 'DUPPROCESS has no effect here');
});
