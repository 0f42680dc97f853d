import { Fault } from '@trailgate/diagnostics';
import { Groups } from '@trailgate/runtime';
import t from 'tap';
import { ALL, LinkRig, opens, range } from '../support/link-rig.ts';
import { TRAIL } from '../support/nodes.ts';
import { until } from '../support/programs.ts';

const LOCAL = `EXTTRAIL ${TRAIL}`;
const REMOTE = `RMTTRAIL ${TRAIL}`;

async function local(t, ...parameters) {
  const rig = await LinkRig.with(t, LOCAL);
  rig.setExtract(...parameters, LOCAL, ALL);
  return rig;
}

t.test('SEND ROLLOVER starts a file in every trail, though the source is idle', async (t) => {
  const ny = await LinkRig.with(t, REMOTE, 'EXTTRAIL $D.S.AA');
  const la = await ny.peer(t);
  const { at, told } = await la.collector(t, { flags: { '-TCPSTATS': [] } });
  ny.setExtract(`RMTHOST ${at}`, REMOTE, ALL, 'EXTTRAIL $D.S.AA', ALL);
  const extract = await ny.start('extract');
  t.equal(
    await extract.send('ROLLOVER'),
    `Rolled over to ${TRAIL}000001.\nRolled over to $D.S.AA000001.`,
  );
  ny.commit(...opens(1, 2));
  await extract.caughtUp();
  await extract.send('ROLLOVER');
  t.match(told.join('\n'), /Closed \S+000001.\nTCP statistics of [^]*Inbound +\d+ messages/);
  ny.commit(...opens(3, 3));
  await extract.finish();
  const files = { 0: [], 1: [1, 2], 2: [3] };
  t.same([await la.filesOf(), await ny.filesOf('$D.S.AA')], [files, files]);
  t.match(ny.extractReport, `INFO 224  Rolled over to ${TRAIL}000002`);
});

t.test('ROLLOVER follows its times, days and REPORT, and AT END a stop', async (t) => {
  const rules = ['ROLLOVER AT 15:00 REPORT', 'ROLLOVER AT 08:00 ON SUNDAY', 'ROLLOVER AT END'];
  const rig = await local(t, ...rules, 'NODISPLAYTRAILSWITCH');
  rig.frozenAtMs = new Date('2026-03-07 07:00').getTime();
  const extract = await rig.start('extract');
  const times = ['03-07 08:01', '03-07 14:59', '03-07 15:00', '03-08 07:59', '03-08 08:00'];
  for (const [index, time] of times.entries()) {
    rig.frozenAtMs = new Date(`2026-${time}`).getTime();
    rig.commit(...opens(index + 1, index + 1));
    await extract.caughtUp();
  }
  await extract.stop();
  t.same(await rig.filesOf(), { 0: [1, 2], 1: [3, 4], 2: [5], 3: [] });
  t.equal(rig.extractReport.match(/^Report at/gm).length, 1);
  t.match(rig.extractReport, /Report at 2026-03-07 15:00.*\n.*\n +# inserts: +2\n/);
  t.notMatch(rig.extractReport, 'Rolled over');
});

t.test('DISPLAYTRAILSWITCH undoes NODISPLAYTRAILSWITCH', async (t) => {
  const rig = await local(t, 'NODISPLAYTRAILSWITCH', 'DISPLAYTRAILSWITCH');
  const extract = await rig.start('extract');
  await extract.send('ROLLOVER');
  await extract.stop();
  t.match(rig.extractReport, `Rolled over to ${TRAIL}000001`);
});

t.test('a rollover waits for the end of a transaction, and happens once', async (t) => {
  const ny = await LinkRig.with(t, REMOTE);
  const la = await ny.peer(t);
  let [isInside, cuts, isCutting] = [false, 0, true];
  const meddle = (handlers) => ({
    ...handlers,
    append(request) {
      if (isCutting && isInside) throw new Fault('link-down', `cut number ${++cuts}`);
      isInside = request.inTransaction;
      const end = la.node.trail(TRAIL).log.end();
      const reply = handlers.append(request);
      if (la.node.trail(TRAIL).log.end().seqno === end.seqno) return reply;
      throw new Fault('link-down', 'the acknowledgement was lost');
    },
  });
  ny.setExtract(`RMTHOST ${(await la.collector(t, { meddle })).at}`, REMOTE, ALL);
  ny.commit(opens(1, 2500), ...opens(2501, 2502));
  const first = await ny.start('extract');
  await until('it is cut', () => cuts > 0);
  await first.stop();
  t.ok(first.worker.progress().position.partial, 'the trail ends inside the transaction');
  isCutting = false;
  await ny.ggsci('ALTER EXTRACT EXT, ETROLLOVER');
  await ny.extract();
  await ny.extract();
  t.same(await la.filesOf(), { 0: range(1, 2500), 1: [2501, 2502] });
});

t.test('ETPURGE takes the old files, but none that a reader needs', async (t) => {
  const rig = await local(t);
  await rig.addReplicat();
  const purgeAndSend = async (id) => {
    await rig.ggsci('ALTER EXTRACT EXT, ETROLLOVER, ETPURGE');
    rig.commit(...opens(id, id));
    await rig.extract();
    return rig.filesOf();
  };
  rig.commit(...opens(1, 1));
  await rig.extract();
  t.same(await purgeAndSend(2), { 0: [1], 1: [2] });
  t.match(rig.extractReport, `ETPURGE keeps ${TRAIL}000000`);
  await rig.replicate();
  t.same(await purgeAndSend(3), { 2: [3] });
  t.same(await rig.replicate(), [1, 2, 3]);
  t.notOk(new Groups(rig.node).get('EXT').trails[0].rollover);
});

t.test('FLUSHSECS sends what has waited that long, ahead of the rest of its capture', async (t) => {
  const appendsUnder = async (parameter) => {
    const ny = await LinkRig.with(t, REMOTE);
    const la = await ny.peer(t);
    ny.setExtract(parameter, `RMTHOST ${(await la.collector(t)).at}`, REMOTE, ALL);
    ny.commit(...opens(1, 20));
    let nowMs = Date.now();
    // Each look at the clock finds it a tenth of a second on, as if the work were slow.
    Object.defineProperty(ny, 'frozenAtMs', { get: () => (nowMs += 100) });
    await ny.extract();
    t.same(await la.accountsIn(), range(1, 20));
    const blocks = la.node.trail(TRAIL).log.read({ seqno: 0, rba: 0 });
    return blocks.filter(({ kind }) => kind === 'records').length;
  };
  t.equal(await appendsUnder('FLUSHSECS 60'), 1);
  t.ok((await appendsUnder('FLUSHCSECS 30')) > 3);
});

t.test('a stop that cannot roll a trail over says so', async (t) => {
  const ny = await LinkRig.with(t, REMOTE);
  const { at, close } = await (await ny.peer(t)).collector(t);
  ny.setExtract('ROLLOVER AT END', `RMTHOST ${at}`, REMOTE, ALL);
  await ny.extract();
  t.notMatch(ny.extractReport, 'WARNING');
  await close();
  await (await ny.start('extract')).stop();
  t.match(ny.extractReport, `WARNING 224  Extract stops before it could roll ${TRAIL} over.`);
});

t.test('a ROLLOVER that could never happen is refused', async (t) => {
  await t.rejects(
    (await local(t, 'ROLLOVER AT END ON MONDAY', 'CHECKPARAMS')).extract(),
    /EXT:2:1: AT END cannot/,
  );
  const many = range(0, 30).map((minute) => `ROLLOVER AT 10:${10 + minute}`);
  await t.rejects((await local(t, ...many)).extract(), /EXT:32:1: there are more than 30/);
  const rig = await LinkRig.with(t);
  rig.setExtract('ROLLOVER AT 10:00', 'EXTFILE $D.S.ONE', ALL);
  await t.rejects(rig.extract(), /finds no trail or numbered files/);
});
