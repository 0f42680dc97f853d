import t from 'tap';
import { close, MAP, open, record, Rig, set, SOURCE, TARGET } from '../support/rig.ts';

const [OTHER_SOURCE, OTHER_TARGET] = ['$DATA01.SRC.OTHER', '$DATA01.DST.OTHER'];
const TWO_FILES = {
  ddl: [SOURCE, TARGET, OTHER_SOURCE, OTHER_TARGET].map((name) => record(name)).join(''),
  replicat: 'MAP $DATA01.SRC.*, TARGET $DATA01.DST.*;',
};

const counts = (text) => Array.from(text.matchAll(/# \w+: +(\d+)/g), ([, n]) => Number(n));
const at = (time) => new Date(time).getTime();

/** A rig whose Replicat runs. `feed` commits transactions, and waits until they are applied. */
async function running(t, options = {}, frozenAt = undefined) {
  const rig = await Rig.create(t, options);
  if (frozenAt) rig.frozenAtMs = at(frozenAt);
  const replicat = await rig.start('replicat');
  const feed = async (...transactions) => {
    rig.commit(...transactions);
    await rig.extract();
    await replicat.caughtUp();
  };
  return { rig, replicat, send: replicat.send, feed };
}

t.test(
  'a request for the other program is refused by name, by GGSCI and the process',
  async (t) => {
    const rig = await Rig.create(t);
    await t.rejects(
      rig.ggsci('SEND EXTRACT EXT, CLOSEFILES'),
      /CLOSEFILES is a request for REPLICAT/,
    );
    await t.rejects(
      rig.ggsci('SEND ER *, GETMAXTRANSOPS'),
      /GETMAXTRANSOPS is a request for REPLICAT/,
    );
    await t.rejects(rig.ggsci('SEND REPLICAT REP, ROLLOVER'), /ROLLOVER is a request for EXTRACT/);
    const extract = await rig.start('extract');
    for (const request of ['HANDLECOLLISIONS', 'REPORT HANDLECOLLISIONS', 'REPORT TRANSACTION']) {
      await t.rejects(extract.send(request), new RegExp(`^${request} is a request for REPLICAT`));
    }
    await t.rejects(extract.send('LAGSTATS, INTERVALSECONDS x'), { code: 'bad-syntax' });
    await t.rejects(extract.send('REPORT TOTLS'), /Did you mean TOTALS/);
    await t.rejects(extract.send('STOP'), /takes no STOP request/);
    await extract.stop();
  },
);

t.test('HANDLECOLLISIONS is switched for the targets named, and for no other', async (t) => {
  const { rig, replicat, send, feed } = await running(t, TWO_FILES);
  rig.commit(open(1, 1, 'old', TARGET), open(1, 1, 'old', OTHER_TARGET));
  await t.rejects(send('HANDLECOLLISIONS $DATA01.DST.ACT'), /no MAP has a target that matches/);
  await send('HANDLECOLLISIONS *');
  await send('NOHANDLECOLLISIONS');
  t.notMatch(await send('REPORT HANDLECOLLISIONS'), 'On');
  await send('HANDLECOLLISIONS');
  await send('NOHANDLECOLLISIONS \\NY.$DATA01.DST.O*');
  t.match(await send('REPORT HANDLECOLLISIONS'), /DST.ACCT +On\n.*DST.OTHER +Off$/);
  await feed(open(1, 2, 'new'));
  t.same(rig.rows(), ['1,2.00,new']);
  await t.rejects(feed(open(1, 2, 'new', OTHER_SOURCE)), /error 10/);
  await t.rejects(replicat.ended);
});

t.test('SETGROUPTRANSOPS and SETMAXTRANSOPS size the commits from then on', async (t) => {
  const { replicat, send, feed } = await running(t, { replicat: `MAXTRANSOPS 9\n${MAP};` });
  const commits = t.capture(
    replicat.worker.equipment.target,
    'commit',
    replicat.worker.equipment.target.commit,
  );
  let id = 0;
  const four = () => Array.from({ length: 4 }, () => open(++id));
  const commitsFor = (...transactions) => feed(...transactions).then(() => commits().length);

  t.equal(await send('GETGROUPTRANSOPS'), 'GROUPTRANSOPS is not set.');
  t.equal(await send('GETMAXTRANSOPS'), 'MAXTRANSOPS is 9.');
  t.equal(await commitsFor(...four()), 1);
  t.equal(await send('SETGROUPTRANSOPS 2'), 'GROUPTRANSOPS was set to 2.');
  t.equal(await commitsFor(...four()), 2);
  await send('SETMAXTRANSOPS 1');
  t.equal(await commitsFor(four()), 4);
  t.equal(await send('SETMAXTRANSOPS 0'), 'MAXTRANSOPS is not set.');
  t.equal(await commitsFor(four()), 1);
  await replicat.stop();
});

t.test('CLOSEFILES has targets opened anew, and ROLLREPORT starts a new report', async (t) => {
  const { rig, replicat, send, feed } = await running(t);
  const opens = t.capture(
    replicat.worker.equipment.maps,
    'open',
    replicat.worker.equipment.maps.open,
  );
  await feed(open(1));
  await feed(open(2));
  t.equal(opens().length, 1);
  await send('CLOSEFILES');
  await feed(open(3));
  t.equal(opens().length, 1);
  for (const request of ['GETNETWORKCHECKPOINTS', 'GETNEWWORKCHECKPOINTS'])
    t.match(await send(request), /the target .* \$DATA01.GGSDAT.RT000000 RBA [1-9]/);

  t.equal(await send('ROLLREPORT'), 'The report so far is now $DATA01.GGSRPT.REP0.');
  await replicat.stop();
  t.match(rig.read('GGSRPT.REP0'), /Parameters[^]*targets are closed/);
  t.match(rig.report, /^Trailgate .* REPLICAT REP.*\n\n.*goes on from .*REP0.\n\nTotals/);
});

t.test('each period of REPORT counts from its own start', async (t) => {
  const { rig, replicat, send, feed } = await running(t, {}, '2030-03-01 23:10');
  const inserts = async (period) => counts(await send(`REPORT ${period}`))[0];
  const feedAt = (time, ID) => ((rig.frozenAtMs = at(time)), feed(open(ID)));
  await feedAt('2030-03-01 23:59', 1);
  await feedAt('2030-03-02 00:00', 2);
  t.equal(await inserts('RECENT RESET'), 2);
  await feedAt('2030-03-02 00:59', 3);
  t.equal(await inserts(''), 3);
  await feedAt('2030-03-02 01:30', 4);
  const expected = { TOTALS: 4, DAILY: 3, HOURLY: 1, RECENT: 2, REPORT: 1, TRANSACTION: undefined };
  for (const [period, count] of Object.entries(expected))
    t.equal(await inserts(period), count, period);
  t.match(await send('REPORT DAILY'), 'since 2030-03-02 00:00:00');
  rig.frozenAtMs = at('2030-03-02 02:00');
  t.match(await send('REPORT HOURLY'), 'No records');

  t.equal(await inserts('TOTALS, RESET'), 4);
  t.equal(await inserts('TOTALS'), undefined);
  await replicat.stop();
  t.equal(counts(rig.report).at(-1), 4, "no RESET touches the run's own totals");
});

t.test('REPORT with FILE or TABLE shows that source or target, and resets nothing', async (t) => {
  const { replicat, send, feed } = await running(t, TWO_FILES);
  await feed(open(1), set(1, { OWNER: 'x' }), open(1, 0, '', OTHER_SOURCE), close(1, OTHER_SOURCE));
  t.same(counts(await send(`REPORT FILE ${TARGET}`)), [1, 1]);
  t.same(counts(await send('REPORT TOTALS TABLE $DATA01.SRC.O*')), [1, 1]);
  t.same(counts(await send('REPORT')), [1, 1, 1, 1]);
  await replicat.stop();
});

t.test(
  'LAGSTATS measures each record from its commit on the source, in both programs',
  async (t) => {
    const lagStats = 'LAGSTATS, THRESHOLDSECONDS 5, THRESHOLDMSECS 1000';
    const rig = await Rig.create(t, {
      extract: `${lagStats}\nFILE ${SOURCE};`,
      replicat: `${lagStats}\n${MAP};`,
    });
    rig.commitAt('2020-01-01 08:00:00', open(1));
    rig.commitAt('2020-01-01 08:00:09', [open(2), open(3)]);
    rig.frozenAtMs = at('2020-01-01 08:00:10');
    for (const kind of ['extract', 'replicat']) {
      const group = await rig.start(kind);
      await group.caughtUp();
      t.same((await group.send('LAGSNAPSHOT')).split('\n').slice(1), [
        '  Records  3',
        '  Least    1.000 s',
        '  Average  4.000 s',
        '  Peak     10.000 s',
        '  Within   1.000 s: 66.6%',
        '  Within   5.000 s: 66.6%',
      ]);
      await group.stop();
    }
  },
);

t.test('LAGSTATS takes its interval and thresholds in every unit', async (t) => {
  const { rig, replicat, send, feed } = await running(t, {}, '2030-01-01 08:00');
  const inUnits = [
    'INTERVALMSECS 172800000, THRESHOLDMSECS 86400000',
    'INTERVALCSECS 17280000, THRESHOLDCSECS 8640000',
    'INTERVALSECONDS 172800, THRESHOLDSECONDS 86400',
    'INTERVALMINUTES 2880, THRESHOLDMINUTES 1440',
    'INTERVALHOURS 48, THRESHOLDHOURS 24',
    'INTERVALDAYS 2, THRESHOLDDAYS 1',
  ];
  for (const [id, options] of inUnits.entries()) {
    await send(`LAGSTATS ${options}`);
    await feed(open(id));
    rig.frozenAtMs += 2 * 86_400_000 - 1;
    t.match(await send('LAGSNAPSHOT'), /Records +1\n[^]*Within +86400.000 s/, options);
    rig.frozenAtMs += 1;
    t.match(await send('LAGSNAPSHOT'), 'No records', options);
  }
  await replicat.stop();
});

t.test('lag is reported for each interval while that is on, and not kept once off', async (t) => {
  const { rig, replicat, send, feed } = await running(t, {}, '2030-01-01 08:00:00');
  const snapshotAt = (time) => ((rig.frozenAtMs = at(`2030-01-01 ${time}`)), send('LAGSNAPSHOT'));
  await t.rejects(send('LAGREPORTON'), /lag is not being measured/);
  await t.rejects(send('LAGSTATS INTERVALSECONDS 0'), /longer than 0/);
  await t.rejects(send(`LAGSTATS ${'THRESHOLDDAYS 1,'.repeat(5)}`), /at most 4/);
  await send('LAGSTATS INTERVALSECONDS 10, REPORT');
  await feed(open(1));
  t.match(await snapshotAt('08:00:11'), /from 2030-01-01 08:00:10 .*\n +No records/);
  await send('LAGREPORTOFF');
  await snapshotAt('08:00:21');
  await send('LAGREPORTON');
  await snapshotAt('08:00:31');
  t.same(rig.report.match(/(?<=^Lag from.* to .* )\S+0$/gm), ['08:00:10', '08:00:30']);
  t.match(rig.report, /08:00:10\n +Records +1\n/);
  await send('LAGOFF');
  await t.rejects(send('LAGSNAPSHOT'), /lag is not being measured/);
  await replicat.stop();
});
