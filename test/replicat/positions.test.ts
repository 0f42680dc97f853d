import { Groups } from '@trailgate/runtime';
import t from 'tap';
import { TRAIL } from '../support/nodes.ts';
import { MAP, open, record, Rig, SOURCE, TARGET } from '../support/rig.ts';

const TASK = `SPECIALRUN\nEXTTRAIL ${TRAIL}`;
const ids = (rig) => rig.rows().map((row) => parseInt(row));

/** The trail has account N, opened at N o'clock, for each N. The target shows every insert. */
async function hourly(t, hours, parameters = '') {
  const log = record(TARGET, undefined, { kind: 'ENTRY-SEQUENCED AUDIT', keys: '' });
  const rig = await Rig.create(t, {
    ddl: record(SOURCE) + log,
    replicat: `${parameters}\n${MAP};`,
  });
  await feed(rig, hours);
  return rig;
}

async function feed(rig, hours) {
  for (const hour of hours) rig.commitAt(`2020-01-01 ${hour}:00`, open(hour));
  await rig.extract();
}

async function asTask(t, hours, parameters = '') {
  const rig = await hourly(t, hours, `${TASK}\n${parameters}`);
  await rig.ggsci('DELETE REPLICAT REP', 'ADD REPLICAT REP, SPECIALRUN');
  return rig;
}

const runToItsEnd = async (rig) => (await rig.start('replicat')).ended;
const say = async (rig, command) => (await rig.ggsci(command))[0].lines.join('\n');

t.test(
  'BEGIN passes over earlier transactions, also those that arrive after a restart',
  async (t) => {
    const rig = await hourly(t, [1, 2]);
    await rig.ggsci(
      'DELETE REPLICAT REP',
      `ADD REPLICAT REP, EXTTRAIL ${TRAIL}, BEGIN 2020-01-01 04:00`,
    );
    await rig.deliver();
    await feed(rig, [3, 4]);
    await rig.deliver();
    t.same(ids(rig), [4]);
    await feed(rig, [0]);
    await rig.deliver();
    t.same(ids(rig), [4, 0], "once begun, it loses nothing to a source's clock that is set back");
  },
);

t.test(
  'BEGIN needs no trail file that lies wholly before it, and skips no gap after',
  async (t) => {
    const rig = await hourly(t, []);
    const groups = new Groups(rig.node);
    const extract = groups.get('EXT');
    const trails = [{ ...extract.trails[0], megabytes: 1e-4 }];
    rig.node.control.write(() => groups.replace({ ...extract, trails }));
    for (const hour of [1, 2, 3, 4, 5, 6]) await feed(rig, [hour]);
    const { log } = rig.node.trail(TRAIL);
    log.store.write(() => log.purgeBefore(Math.ceil(log.end().seqno / 3)));
    await rig.ggsci('ALTER REPLICAT REP, BEGIN 2020-01-01 01:00');
    t.match(await rig.abend(), /is missing: it was purged/);
    await rig.ggsci('ALTER REPLICAT REP, BEGIN 2020-01-01 05:00');
    await rig.deliver();
    t.same(ids(rig), [5, 6]);
  },
);

t.test('ALTER keeps the position unless it is asked to move it', async (t) => {
  const rig = await hourly(t, [1, 2]);
  await rig.deliver();
  rig.write('GGSPARM.NEW', `REPLICAT REP\n${MAP};`);
  for (const options of ['DESC "Cards"', 'PARAMS NEW', `EXTTRAIL ${TRAIL}, CPU 0, BACKUPCPU 2`]) {
    t.match(await say(rig, `ALTER REPLICAT REP, ${options}`), 'keeps its position');
  }
  await rig.deliver(open(3));
  t.same(ids(rig), [1, 2, 3]);
  t.match(
    await say(rig, 'INFO REPLICAT REP, DETAIL'),
    /Cards[^]*GGSPARM.NEW[^]*CPU +0\n +Backup CPU +2\n/,
  );
});

t.test('ALTER moves a group to the start, to an address, to a time or to a trail', async (t) => {
  const rig = await hourly(t, [1]);
  const { rba } = rig.node.trail(TRAIL).log.end();
  await feed(rig, [2]);
  const applied = async (options) => {
    const before = ids(rig).length;
    await rig.ggsci(`ALTER REPLICAT REP ${options}`);
    await rig.deliver();
    return ids(rig).slice(before);
  };
  t.same(await applied('BEGIN NOW'), []);
  t.same(await applied(''), [1, 2]);
  t.same(await applied(`EXTSEQNO 0, EXTRBA ${rba}`), [2]);
  t.same(await applied('BEGIN 2020-01-01 01:00:00.000001'), [2]);
  t.match(
    await say(rig, 'ALTER REPLICAT REP, EXTTRAIL DAT.XX'),
    'It starts at $DATA01.DAT.XX000000 RBA 0. Trail $DATA01.DAT.XX holds nothing yet.',
  );
  t.match(await say(rig, 'INFO REPLICAT REP'), 'XX000000 RBA 0');
});

t.test('ADD and ALTER refuse what cannot be meant', async (t) => {
  const rig = await Rig.create(t);
  await rig.ggsci('ADD EXTRACT TWO, PROCESS $GGE07, PRI 120');
  t.match(await say(rig, 'INFO EXTRACT TWO, DETAIL'), /Process Name +\$GGE07\n +Priority +120/);
  const refusals = {
    'ALTER REPLICAT REP, PROCESS $GGE07': /process name of EXTRACT TWO/,
    'ALTER REPLICAT REP, BEGIN NOW, EXTSEQNO 1': /EXTSEQNO cannot go with BEGIN/,
    'ALTER REPLICAT REP, REPORT EXT': /would replace/,
    'ALTER REPLICAT EXT': /EXT is a group of EXTRACT/,
    'ADD REPLICAT NEW': /needs EXTTRAIL.* or SPECIALRUN/,
    'ADD REPLICAT NEW, SPECIALRUN, EXTTRAIL AA': /cannot go with/,
  };
  for (const [command, refusal] of Object.entries(refusals))
    await t.rejects(rig.ggsci(command), refusal);
});

t.test('END stops an ordinary group before the first transaction of that time', async (t) => {
  const rig = await hourly(t, [1], 'END 2020-01-01 03:00');
  const replicat = await rig.start('replicat');
  await replicat.caughtUp();
  await feed(rig, [2, 3, 4]);
  t.equal(await replicat.ended, 'it has reached its END, 2020-01-01 03:00:00');
  t.same(ids(rig), [1, 2], 'it waited for what was still on its way');
  rig.setReplicat(`END RUNTIME\n${MAP};`);
  rig.frozenAtMs = new Date('2020-01-01 04:00').getTime();
  await runToItsEnd(rig);
  t.same(ids(rig), [1, 2, 3]);
  rig.frozenAtMs = undefined;
  t.match(await runToItsEnd(rig), 'all that its source held');
  t.same(ids(rig), [1, 2, 3, 4]);
});

t.test('a task applies from BEGIN to END once, however often it is started', async (t) => {
  const rig = await asTask(t, [1, 2, 3, 4], 'BEGIN 2020-01-01 02:00\nEND 2020-01-01 04:00');
  await runToItsEnd(rig);
  await runToItsEnd(rig);
  t.same(ids(rig), [2, 3]);
  rig.setReplicat(`${TASK}\n${MAP};`);
  await t.rejects(runToItsEnd(rig), /position from a run with another EXTTRAIL or BEGIN/);
  await rig.ggsci('ALTER REPLICAT REP');
  await runToItsEnd(rig);
  t.same(ids(rig), [2, 3, 1, 2, 3, 4], 'ALTER starts it afresh');

  await rig.ggsci(`ALTER REPLICAT REP, EXTTRAIL ${TRAIL}`);
  rig.setReplicat(`${MAP};`);
  await rig.deliver(open(5));
  t.same(ids(rig).slice(6), [5], 'as an ordinary group it goes on from there');
});

t.test('a task whose END is still to come waits for it', async (t) => {
  const rig = await asTask(t, [1], 'END 2020-01-01 03:00');
  rig.frozenAtMs = new Date('2020-01-01 02:00').getTime();
  await rig.deliver();
  t.match(rig.report, /WARNING 385 +The task is stopped short of its end, at .*RBA [1-9]/);
  const replicat = await rig.start('replicat');
  await replicat.caughtUp();
  await feed(rig, [2]);
  await replicat.caughtUp();
  rig.frozenAtMs = undefined;
  await replicat.ended;
  t.same(ids(rig), [1, 2]);
});

t.test('parameters that do not fit the kind of group fail its start', async (t) => {
  const [group, task] = [await hourly(t, [1]), await asTask(t, [1])];
  const cases = [
    [group, TASK, /REP:2:1: SPECIALRUN is for a task/],
    [group, 'BEGIN 2020-01-01', /BEGIN is for a task/],
    [group, 'EXTTRAIL DAT.XX', /REPLICAT REP reads \$DATA01.GGSDAT.RT/],
    [task, 'SPECIALRUN', /a task needs EXTTRAIL/],
    [task, 'SPECIALRUN\nEXTTRAIL DAT.XX', /DAT.XX holds nothing/],
    [task, `${TASK}\nBEGIN 2020-01-02\nEND 2020-01-01`, /END is not after BEGIN/],
    [task, 'SPECIALRUN\nEXTFILE DAT.FILE', /DAT.FILE does not exist/],
    [task, TASK, /no abend/],
  ];
  for (const [rig, parameters, refusal] of cases) {
    rig.setReplicat(`${parameters}\n${MAP};`);
    t.match(await rig.abend(), refusal);
  }
});
