import { auditStart } from '@trailgate/runtime';
import { LOG_START } from '@trailgate/trail-format';
import t from 'tap';
import { AuditRig } from '../support/audit-rig.ts';
import { open } from '../support/rig.ts';

const startAt = (rig, { seqno, rba }) =>
  rig.ggsci(`ALTER EXTRACT EXT, AUDSEQNO ${seqno}, AUDRBA ${rba}`);
const atTime = (time) => ({ timeUs: new Date(time).getTime() * 1000 });

/** Gives a place that transaction 1 spans from two files before, and transaction 5 still does. */
async function spannedPlace(rig) {
  const long = rig.begin(open(1));
  await rig.tmfcom('NEXT AUDITTRAIL MAT');
  rig.commit(open(2));
  await rig.tmfcom('NEXT AUDITTRAIL MAT');
  const unfinished = rig.begin(open(5));
  const place = rig.audit.log.end();
  long.make(open(3));
  rig.commit(open(4));
  long.commit();
  return { place, unfinished };
}

t.test('a transaction that commits after the place comes whole, wherever it began', async (t) => {
  const rig = await AuditRig.create(t);
  const { place, unfinished } = await spannedPlace(rig);
  await startAt(rig, place);
  unfinished.commit();
  await rig.deliver();
  t.same(rig.ids(), [1, 3, 4, 5]);
});

t.test('a new group starts at its AUDSEQNO and AUDRBA, and not at the end', async (t) => {
  const rig = await AuditRig.create(t);
  rig.commit(open(1));
  await rig.tmfcom('NEXT AUDITTRAIL MAT');
  rig.commit(open(2));
  const { seqno, rba } = rig.audit.log.end();
  rig.commit(open(3));
  const trail = '$DATA01.GGSDAT.LT';
  rig.write('GGSPARM.LATE', `EXTRACT LATE\nEXTTRAIL ${trail}\nFILE $DATA01.SRC.*;`);
  await rig.ggsci(
    `ADD EXTRACT LATE, AUDSEQNO ${seqno}, AUDRBA ${rba}`,
    `ADD EXTTRAIL ${trail}, EXTRACT LATE`,
  );
  await (await rig.start('extract', 'LATE')).finish();
  t.same(await rig.trail(trail), ['insert 0003']);
});

t.test('a start is found in dumps, and refused if a transaction would lack its own', async (t) => {
  const rig = await AuditRig.create(t);
  await rig.tmfcom('ALTER AUDITTRAIL MAT, AUDITDUMP ON');
  const { place, unfinished } = await spannedPlace(rig);
  unfinished.abort();
  await rig.purgeAudit();
  await startAt(rig, place);
  await rig.deliver();
  t.same(rig.ids(), [1, 3, 4]);

  await rig.ggsci('ALTER EXTRACT EXT, BEGIN NOW');
  await rig.tmfcom('DELETE DUMPS MAT, TO 0');
  await t.rejects(startAt(rig, place), /commits after this, but began in purged audit .event 102/);
  await t.rejects(startAt(rig, LOG_START), /AA000000 RBA 0: .*purged.*event 102/);
  t.throws(() => auditStart(rig.node, atTime('2020-01-01')), /is purged.*begin at \d{4}-/);
});

t.test('a place where no record starts is refused, with the nearest that is one', async (t) => {
  const rig = await AuditRig.create(t);
  const { rba } = rig.audit.log.end();
  rig.commit(open(1));
  await t.rejects(startAt(rig, { seqno: 0, rba: rba + 1 }), new RegExp(`is at RBA ${rba}\\.`));
  await t.rejects(startAt(rig, { seqno: 1, rba: 0 }), /no audit record starts here.*audit ends at/);
});

t.test('a time leads to the first commit of that time or later', async (t) => {
  const rig = await AuditRig.create(t);
  const began = rig.audit.log.end();
  const long = rig.begin(open(1));
  await rig.tmfcom('NEXT AUDITTRAIL MAT');
  rig.commitAt('2090-01-01 08:00', open(2));
  const between = rig.audit.log.end();
  rig.commitAt('2090-01-01 09:00', open(3));
  long.commit();
  const { through, restart } = auditStart(rig.node, atTime('2090-01-01 09:00'));
  t.same(through, between);
  t.ok(restart.seqno === 0 && restart.rba >= began.rba, 'from the start of the open transaction');
  t.same(auditStart(rig.node, atTime('2001-01-01')).through, LOG_START);
  t.same(auditStart(rig.node, atTime('2099-01-01')).through, rig.audit.log.end());
});
