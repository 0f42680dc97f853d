import { setTimeout } from 'node:timers/promises';
import { TrailReaders } from '@trailgate/runtime';
import t from 'tap';
import { TRAIL } from '../support/nodes.ts';
import { ALL, FarRig, PumpRig, range, WIDE_DDL } from '../support/pumps.ts';
import { MAP, open, Rig } from '../support/rig.ts';

const FAR_TRAIL = `\\LA.${TRAIL}`;
const DAY_MS = 24 * 3600 * 1000;

async function until(look) {
  while (!look()) await setTimeout(2);
}

/** \LA, with an Extract that writes its trail, and a command that has a group of \NY read that. */
async function farSource(t, near, command, ddl = undefined) {
  const far = await FarRig.create(t, near, ddl);
  far.setExtract(ALL);
  await far.ggsci('ADD EXTRACT EXT', `ADD EXTTRAIL ${TRAIL}, EXTRACT EXT`);
  await near.ggsci(`${command} ${FAR_TRAIL}`);
  return far;
}

async function capture(far, ...transactions) {
  far.commit(...transactions);
  await far.extract();
}

t.test('an EXTTRAIL that is named on another node is written there', async (t) => {
  const rig = await Rig.create(t);
  const add = `ADD EXTTRAIL ${FAR_TRAIL}, EXTRACT EXT`;
  await t.rejects(rig.ggsci(add), /GLOBALS has no address .* HOST \\LA, ADDRESS/);
  const far = await FarRig.create(t, rig);
  await rig.ggsci(`DELETE EXTTRAIL ${TRAIL}`, add);
  rig.write('GGSPARM.EXT', `EXTRACT EXT\nEXTTRAIL ${FAR_TRAIL}\n${ALL}\n`);
  await capture(rig, open(1));
  await far.ggsci(`ADD REPLICAT REP, EXTTRAIL ${TRAIL}`);
  await (await far.start('replicat')).finish();
  t.same(far.rows(), ['1,0.00,']);
  t.equal(rig.node.trail(TRAIL).log.end().rba, 0);
});

t.test('a HOST that leads to a node of another name is refused there', async (t) => {
  const rig = await Rig.create(t);
  const far = await FarRig.create(t, rig);
  rig.write('GGS.GLOBALS', `HOST \\SF, ADDRESS 127.0.0.1, MGRPORT ${far.port}\n`);
  await rig.ggsci(`ALTER REPLICAT REP, EXTTRAIL \\SF.${TRAIL}`);
  await t.rejects((await rig.start('replicat')).ended, /\\SF/);
});

t.test('a Replicat is woken by a far trail, and outlives the loss of its node', async (t) => {
  const rig = await Rig.create(t);
  const far = await farSource(t, rig, 'ALTER REPLICAT REP, EXTTRAIL');
  const replicat = await rig.start('replicat');
  await until(() => far.requests.includes('await-blocks'));
  await capture(far, open(1));
  await until(() => rig.rows().length === 1);
  t.same(far.requests.slice(0, 4), [
    'open-reading',
    'read-blocks',
    'await-blocks',
    'release-files',
  ]);

  await far.goAway();
  await until(() => /WARNING 150 .* Trying again/.test(rig.report));
  await until(() => replicat.worker.activity.startsWith('waiting: '));
  await t.resolves(rig.ggsci('INFO REPLICAT REP, DETAIL', 'INFO ALL'));
  await capture(far, open(2));
  await far.comeBack();
  await until(() => rig.rows().length === 2);
  t.equal(replicat.worker.activity, 'reading its trail');
  await replicat.stop();
  t.match(rig.report, /RT is back in reach/);
});

t.test('a Replicat that loses the link inside a commit does it again', async (t) => {
  const rig = await Rig.create(t);
  const far = await farSource(t, rig, 'ALTER REPLICAT REP, EXTTRAIL');
  await capture(far, [open(1), open(2)]);
  // Definitions are fetched as the changes are applied.
  far.failsAt = 'read-block';
  const replicat = await rig.start('replicat');
  await Promise.race([until(() => rig.rows().length === 2), replicat.ended]);
  await replicat.stop();
  t.match(rig.report, /Trying again/);
  t.equal(rig.counted('inserts'), 2);
});

t.test('a trail that is secured against the network is not served', async (t) => {
  const rig = await Rig.create(t);
  const far = await farSource(t, rig, 'ALTER REPLICAT REP, EXTTRAIL');
  await far.ggsci(`ALTER EXTTRAIL ${TRAIL}, SECURE "OOOO"`);
  await capture(far, open(1));
  await t.rejects((await rig.start('replicat')).ended, /bars other nodes/);
});

t.test('a pump that loses a far trail in a huge transaction sends it once', async (t) => {
  const rig = await PumpRig.create(t, { ddl: WIDE_DDL });
  const far = await farSource(t, rig, 'ALTER EXTRACT PUMP, EXTTRAILSOURCE', WIDE_DDL);
  await capture(
    far,
    range(1, 1500).map((id) => open(id)),
  );

  await far.goAway();
  const pump = await rig.start('extract', 'PUMP');
  await far.comeBack();
  while (!pump.worker.progress().position.partial) await new Promise(setImmediate);
  await far.goAway();
  await until(() => /back in reach[^]*Trying again/.test(rig.read('GGSRPT.PUMP')));
  await far.comeBack();
  await until(() => !pump.worker.progress().position.partial);
  await pump.stop();
  await (await rig.start('replicat')).finish();
  t.equal(rig.rows().length, 1500);
});

t.test('a far reader holds the files that it needs, for a week, and may purge', async (t) => {
  const rig = await Rig.create(t);
  const far = await farSource(t, rig, 'ALTER REPLICAT REP, EXTTRAIL');
  const firstNeeded = (days = 0) =>
    new TrailReaders(far.node, () => Date.now() + days * DAY_MS).firstNeeded(TRAIL);
  await capture(far, open(1));
  await (await rig.start('replicat')).finish();
  for (const id of [2, 3]) {
    await far.ggsci('ALTER EXTRACT EXT, ETROLLOVER');
    await capture(far, open(id));
  }
  t.ok(firstNeeded(6) <= 1);
  t.equal(firstNeeded(8), Infinity);

  rig.setReplicat(`PURGEOLDEXTRACTS\n${MAP};`);
  const replicat = await rig.start('replicat');
  await replicat.until(() => far.node.trail(TRAIL).log.firstSeqno() === 2);
  await replicat.stop();
  t.same([firstNeeded(), rig.rows().length], [2, 3]);
});
