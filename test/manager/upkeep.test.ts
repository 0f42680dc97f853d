import { appendFileSync, closeSync, mkdirSync, openSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { killChild } from '../../packages/manager/src/answers.ts';
import { dutiesOf } from '../../packages/manager/src/duties.ts';
import { TRAIL } from '../support/nodes.ts';
import { MINUTE, officeOn, recordRun } from '../support/office.ts';
import { FarRig } from '../support/pumps.ts';
import { open, Rig } from '../support/rig.ts';

/** Does one of Manager's duties, and gives the events. */
async function perform(office, purpose) {
  await dutiesOf(office, {})
    .find((duty) => duty.purpose === purpose)
    .perform();
  return office.told();
}

t.test('LAGREPORT tells of a group whose trail is on another node', async (t) => {
  const { now } = Date;
  let aheadMs = 0;
  t.capture(Date, 'now', () => now() + aheadMs);
  const rig = await Rig.create(t);
  const far = await FarRig.create(t, rig);
  far.write('GGSPARM.EXT', rig.read('GGSPARM.EXT'));
  await far.ggsci('ADD EXTRACT EXT, BEGIN NOW', `ADD EXTTRAIL ${TRAIL}, EXTRACT EXT`);
  await rig.ggsci(`ALTER REPLICAT REP, EXTTRAIL \\LA.${TRAIL}`);
  far.commit(open(1));
  await far.extract();
  const office = officeOn(rig, 'LAGCRITICALMINUTES 15');
  const lagAfter = async (ms) => {
    recordRun(office, 'REPLICAT REP');
    aheadMs += ms;
    const told = await perform(office, 'report lag');
    office.runs.remove('REPLICAT REP');
    return told.join();
  };
  t.match(
    await lagAfter(20 * MINUTE),
    /^WARNING 321 The lag of REPLICAT REP is 00:2\d:\d\d, which/,
  );
  rig.setReplicat('MAP \\LA.$DATA01.SRC.*, TARGET $DATA01.DST.*;');
  await (await rig.start('replicat')).finish();
  t.equal(await lagAfter(20 * MINUTE), 'INFO 321 The lag of REPLICAT REP is 00:00:00.');
  await far.goAway();
  t.match(await lagAfter(0), /^WARNING 321 The lag of REPLICAT REP cannot be measured: .*no link/);
});

t.test('a child that outlives its KILL raises event 122, and stays marked to stop', async (t) => {
  const office = officeOn(await Rig.create(t));
  recordRun(office, 'EXTRACT EXT', { name: '$GGE00' });
  const signals = t.capture(process, 'kill', () => true);
  await t.rejects(killChild(office, '$GGE00', 0), /has yet to go \(event 122\)/);
  t.match(
    signals()
      .map(({ args }) => args[1])
      .join(),
    'SIGKILL',
  );
  t.match(office.told(), [/^WARNING 122 \$GGE00 \(EXTRACT EXT\) is killed/]);
  t.equal(office.runs.get('EXTRACT EXT').stopRequested, 'now');
});

t.test('stderr.log starts afresh at 10 MiB, under the daemons that have it open', async (t) => {
  const office = officeOn(await Rig.create(t));
  const path = join(office.node.logFolder, 'stderr.log');
  const capped = () => perform(office, 'keep stderr.log within bounds');
  await capped();
  mkdirSync(office.node.logFolder, { recursive: true });
  const stderr = openSync(path, 'a');
  t.teardown(() => closeSync(stderr));
  appendFileSync(stderr, 'first words');
  await capped();
  appendFileSync(stderr, Buffer.alloc(10 * 2 ** 20));
  await capped();
  appendFileSync(stderr, 'last words');
  t.equal(readFileSync(path, 'utf8'), 'last words');
  t.ok(readFileSync(`${path}.1`, 'utf8').startsWith('first words'));
});
