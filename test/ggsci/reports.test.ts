import { statSync } from 'node:fs';
import t from 'tap';
import { MIRROR, mirroring } from '../support/file-operations.ts';
import { until } from '../support/programs.ts';
import { MAP, open, Rig, SOURCE } from '../support/rig.ts';

const at = (time) => new Date(time).getTime();
/** A Friday. */
const START = '2030-03-01 16:00';

async function running(t, parameters, { globals = '' } = {}) {
  const rig = await Rig.create(t, { replicat: `${parameters}\n${MAP};` });
  rig.write('GGS.GLOBALS', globals);
  rig.frozenAtMs = at(START);
  const replicat = await rig.start('replicat');
  t.teardown(() => replicat.life.stop());
  const feed = async (...changes) => {
    rig.commit(changes);
    await rig.extract();
    await replicat.caughtUp();
  };
  const reach = (time, seen) => {
    rig.frozenAtMs = at(time);
    return until(`${seen} is reported`, () => seen.test(rig.report));
  };
  return { rig, replicat, feed, reach };
}

t.test(
  'REPORT writes the counts at each of its times, and REPORTROLLOVER then ages them',
  async (t) => {
    const times =
      'REPORT AT 17:00\nREPORT ON SATURDAY AT 1:00\nREPORT END\nREPORTROLLOVER AT 1:00 ON SATURDAY';
    const { rig, replicat, feed, reach } = await running(t, times, {
      globals: 'REPORTROLLOVER AT 16:30',
    });
    await feed(open(1));
    await reach('2030-03-01 17:00', /Report at 2030-03-01 17:00.*\n.*\n +# inserts: +1\n/);
    t.equal(rig.read('GGSRPT.REP0'), undefined, 'its own rollover outranks that of GLOBALS');
    await feed(open(2), open(3));
    await reach('2030-03-02 01:00', /goes on from \S+REP0/);
    t.match(rig.read('GGSRPT.REP0'), /Report at 2030-03-02 01:00.*\n.*\n +# inserts: +2\n\n$/);
    await replicat.stop();
    t.match(rig.report, /Totals .*\n.*\n +# inserts: +3\n/);
  },
);

t.test('the REPORTROLLOVER of GLOBALS holds for a group that has none', async (t) => {
  const { rig, replicat, reach } = await running(t, '', { globals: 'REPORTROLLOVER AT 16:30' });
  await reach('2030-03-01 16:30', /goes on from/);
  await replicat.stop();
  t.match(rig.read('GGSRPT.REP0'), 'Parameters, from');
});

t.test('a report that has grown to 10 MB starts afresh', async (t) => {
  const { rig, replicat } = await running(t, '');
  for (let megabytes = 0; megabytes < 12; megabytes++)
    replicat.life.journal.print(['x'.repeat(2 ** 20)]);
  await replicat.stop();
  const megabytesOf = (name) => Math.floor(statSync(rig.path(name)).size / 2 ** 20);
  t.same(['GGSRPT.REP0', 'GGSRPT.REP'].map(megabytesOf), [10, 2]);
});

t.test('the last REPORTCOUNT tells of each multiple that a commit passes', async (t) => {
  const { rig, replicat, feed } = await running(
    t,
    'REPORTCOUNT 1 RECORDS\nREPORTCOUNT EVERY 3 RECORDS',
  );
  await feed(open(1), open(2));
  await feed(open(3), open(4));
  await feed(open(5));
  await feed(open(6));
  await replicat.stop();
  t.same(rig.report.match(/^\d+(?= records? processed as of 2030-03-01 16:00:00$)/gm), ['4', '6']);
});

t.test(
  'REPORTCOUNT by time goes on while nothing comes, and RATE adds records a second',
  async (t) => {
    const { replicat, feed, reach } = await running(t, 'REPORTCOUNT EVERY 2 SECONDS, RATE');
    await feed(...[1, 2, 3, 4, 5, 6, 7, 8].map((id) => open(id)));
    await reach('2030-03-01 16:00:02', /8 records processed .*:02 \(rate 4, delta 4\)/);
    await reach('2030-03-01 16:00:04', /8 records processed .*:04 \(rate 2, delta 0\)/);
    t.equal(await replicat.stop(), undefined);
  },
);

t.test('counts of zero are shown only under NOZEROSUPPRESS', async (t) => {
  const rig = await Rig.create(t, {
    extract: `STATOPTIONS NOZEROSUPPRESS\nFILE ${SOURCE};`,
    replicat: `STATOPTIONS NOZEROSUPPRESS\nSTATOPTIONS ZEROSUPPRESS\n${MAP};`,
  });
  await rig.deliver(open(1));
  t.same(rig.read('GGSRPT.EXT').match(/(?<=# )\w+/g), ['inserts', 'updates', 'deletes']);
  t.same(rig.report.match(/(?<=# )\w+|EndTransaction/g), ['inserts']);
});

t.test('PROGSTATS times commits, creates and purges', async (t) => {
  const rig = await mirroring(t);
  rig.setReplicat(`STATOPTIONS PROGSTATS\nGETFILEOPS\n${MIRROR};`);
  await rig.fup('CREATE SRC.A, LIKE KIT.MODEL', 'CREATE SRC.B, LIKE KIT.MODEL', 'PURGE SRC.A');
  await rig.deliver();
  t.match(rig.report, /EndTransaction +[1-9]\d* +elapsed \d\.\d*[1-9]\d* s +PerOp \d\.\d{6} s\n/);
  t.match(rig.report, /FileCreate +2 .*\n +FilePurge +1 /);
});

t.test("an Extract's reports never age onto that of a Syncfile", async (t) => {
  const rig = await Rig.create(t);
  await rig.ggsci('ADD SYNCFILE EXT1');
  rig.write('GGSRPT.EXT1', 'Trailgate: SYNCFILE EXT1');
  await rig.extract();
  t.equal(rig.read('GGSRPT.EXT1'), 'Trailgate: SYNCFILE EXT1');
});
