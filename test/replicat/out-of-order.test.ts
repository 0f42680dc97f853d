import t from 'tap';
import { close, FIELDS, MAP, open, record, Rig, set, SOURCE, TARGET } from '../support/rig.ts';

const UNAUDITED = record(SOURCE) + record(TARGET, FIELDS, { kind: 'KEY-SEQUENCED' });

/** The target lacks the source's account 1, and deletes never reach it: an update seems to come first. */
async function withUpdateFirst(t, replicat, ddl = undefined) {
  const extract = 'IGNOREDELETES\nFILE $DATA01.SRC.*;';
  const rig = await Rig.create(t, { ddl, extract, replicat: `IGNOREINSERTS\n${MAP};` });
  await rig.deliver(open(1));
  rig.setReplicat(replicat);
  return rig;
}
const UPDATE = set(1, { BALANCE: 5 });
const INSERT = [close(1), open(1, 1)];

t.test('TMFEXCEPTIONS applies an update after the insert that it overtook', async (t) => {
  const rig = await withUpdateFirst(t, `${MAP};`);
  t.match(await rig.abend([UPDATE, open(2), ...INSERT]), 'error 11');
  rig.setReplicat(`REPORTTMFEXCEPTIONS ON\nMAXTRANSOPS 1\nTMFEXCEPTIONS\n${MAP};`);
  await rig.deliver();
  t.same(rig.rows(), ['1,5.00,', '2,0.00,']);
  t.match(
    rig.report,
    /^keep missing update FILE \$DATA01.DST.ACCT POS \(0, \d+\)\nreapply update /m,
  );
});

t.test('it applies an insert, and its updates, after the delete that it overtook', async (t) => {
  const rig = await Rig.create(t, { replicat: `TMFEXCEPTIONS\n${MAP};` });
  await rig.deliver(open(1, 9, 'old', TARGET), [
    open(1, 1, 'new'),
    set(1, { BALANCE: 2 }),
    close(1),
  ]);
  t.same(rig.rows(), ['1,2.00,new']);
  t.notMatch(rig.report, 'track duplicate');
});

t.test('what its transaction does not mend is left to REPERROR', async (t) => {
  const rig = await withUpdateFirst(t, `TMFEXCEPTIONS\n${MAP};`);
  t.match(await rig.abend([UPDATE, set(1, { BALANCE: 6 })], INSERT), 'error 11');
  rig.setReplicat(`TMFEXCEPTIONS\nREPERROR (11, DISCARD)\n${MAP};`);
  await rig.deliver();
  t.same([rig.rows(), rig.counted('discards')], [['1,1.00,'], 2]);
});

t.test('REVERSEWINDOWSECS waits for an insert that is not in the trail yet', async (t) => {
  const replicat = `NOAUDITREPS\nGROUPTRANSOPS 1\nREVERSEWINDOWSECS 30\nTMFEXCEPTIONS\n${MAP};`;
  const rig = await withUpdateFirst(t, replicat, UNAUDITED);
  rig.commit(open(2), UPDATE, open(3));
  await rig.extract();
  const running = await rig.start('replicat');
  t.match(await running.waiting(), 'error 11');
  t.same(rig.rows(), ['2,0.00,']);
  rig.commit(INSERT);
  await rig.extract();
  await running.finish();
  t.same(rig.rows(), ['1,5.00,', '2,0.00,', '3,0.00,']);
});

t.test(
  'a wait for something else does not use up the window of a change that is mended',
  async (t) => {
    const window = 'NOAUDITREPS\nGROUPTRANSOPS 1\nREVERSEWINDOWCSECS 10 DISCARDEXPIREDWINDOW';
    const other = '$DATA01.SRC.OTHER';
    const replicat = `${window}\nREPORTTMFEXCEPTIONS ON\nTMFEXCEPTIONS\n${MAP};
    MAP ${other}, TARGET $DATA01.DST.OTHER, REPERROR (11, RETRYOPEN, MAXRETRIES 2, DELAYCSECS 10);`;
    const rig = await withUpdateFirst(t, replicat, UNAUDITED + record(other));
    t.match(
      await rig.abend(UPDATE, open(2, 0, '', other), INSERT),
      'error 11 on $DATA01.DST.OTHER',
    );
    rig.define(record('$DATA01.DST.OTHER', FIELDS, { kind: 'KEY-SEQUENCED' }));
    await rig.deliver();
    t.same([rig.rows(), rig.read('GGSDISC.REP')], [['1,5.00,'], undefined]);
    t.equal(rig.report.match(/^keep missing update/gm).length, 1);
  },
);

t.test('when the window expires, Replicat abends or discards', async (t) => {
  const expiring = (choice) =>
    `NOAUDITREPS\nREVERSEWINDOWCSECS 10 ${choice}\nTMFEXCEPTIONS\n${MAP};`;
  const rig = await withUpdateFirst(t, expiring(''), UNAUDITED);
  t.match(await rig.abend(UPDATE, open(2)), 'error 11');
  rig.setReplicat(expiring('ABENDEXPIREDWINDOW'));
  t.match(await rig.abend(), 'error 11');
  rig.setReplicat(expiring('DISCARDEXPIREDWINDOW'));
  await rig.deliver();
  t.same([rig.rows(), rig.counted('discards')], [['2,0.00,'], 1]);
});

t.test('a window that cannot apply is warned of', async (t) => {
  const rig = await Rig.create(t, { replicat: `REVERSEWINDOWSECS 5\nTMFEXCEPTIONS\n${MAP};` });
  await rig.deliver();
  t.match(rig.report, 'REVERSEWINDOWSECS is ignored');
});
