import { mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import t from 'tap';
import { AuditRig } from '../support/audit-rig.ts';
import { open, record, SOURCE, TARGET } from '../support/rig.ts';

const FILES = 'FILE $DATA01.SRC.*;';

/** Records 1 to 3, each in a file of its own that is purged. The second is on an auxiliary trail. */
async function purged(t, parameters = '') {
  const rig = await AuditRig.create(t, { extract: `${parameters}\n${FILES}` });
  await rig.tmfcom('ADD AUDITTRAIL AUX01', 'ALTER AUDITTRAIL *, AUDITDUMP ON');
  for (const id of [1, 2, 3]) {
    await rig.tmfcom(`ADD DATAVOLS $DATA01, AUDITTRAIL ${id === 2 ? 'AUX01' : 'MAT'}`);
    rig.commit(open(id));
    await rig.purgeAudit();
  }
  rig.commit(open(4));
  return rig;
}

const dumpOf = (rig, file) => join(rig.node.home, 'dumps', file);
const onDisk = (rig) => rig.audit.closedFiles().filter(({ isPurged }) => !isPurged).length;

function move(from, to) {
  mkdirSync(dirname(to), { recursive: true });
  renameSync(from, to);
}

t.test('purged audit is read from its dumps, and none is left restored', async (t) => {
  const rig = await purged(t);
  await rig.deliver();
  t.same(rig.ids(), [1, 2, 3, 4]);
  t.match(rig.extractReport, /INFO 212 .*AA000002 is purged[^]*INFO 211 .*BB000001 from .*dumps/);
  t.equal(onDisk(rig), 0);
});

t.test('a dump of many runs is read from wherever the group stands in it', async (t) => {
  const fields = '02 ID PIC 9(4). 02 BALANCE PIC 9. 02 OWNER PIC X(3000).';
  const rig = await AuditRig.create(t, { ddl: record(SOURCE, fields) + record(TARGET, fields) });
  const ids = Array.from({ length: 1200 }, (_, id) => id);
  await rig.tmfcom('ALTER AUDITTRAIL MAT, AUDITDUMP ON');
  await rig.deliver(...ids.slice(0, 400).map((id) => open(id)));
  rig.commit(...ids.slice(400).map((id) => open(id)));
  await rig.purgeAudit();
  await rig.deliver();
  t.same(rig.ids(), ids);
});

t.test('NOPURGERESTORE in GLOBALS leaves what was needed restored', async (t) => {
  const rig = await purged(t);
  rig.write('GGS.GLOBALS', 'NOPURGERESTORE\n');
  await rig.deliver();
  t.same(rig.ids(), [1, 2, 3, 4]);
  t.equal(onDisk(rig), 4);
});

t.test("a group's own PURGERESTORE outranks that", async (t) => {
  const rig = await purged(t, 'PURGERESTORE');
  rig.write('GGS.GLOBALS', 'NOPURGERESTORE\n');
  await rig.deliver();
  t.same([rig.ids(), onDisk(rig)], [[1, 2, 3, 4], 0]);
});

t.test('NORESTORE abends with event 102, unless ALTLOC has a copy', async (t) => {
  const rig = await purged(t, 'NORESTORE');
  t.match(await rig.abend(), /AA000000 .*event 102.*RESTORE AUDITTRAIL MAT, FROM 0/);
  t.same(await rig.trail(), []);
  await rig.tmfcom('ALTER AUDITTRAIL *, ALTLOC $DATA02.ALTTMF');
  t.match(await rig.tmfcom('INFO AUDITTRAIL MAT'), 'MAT has ALTLOC $DATA02.ALTTMF.');
  for (const file of ['AA000000', 'AA000001', 'AA000002', 'BB000000', 'BB000001', 'BB000002'])
    move(dumpOf(rig, file), rig.path(`$DATA02.ALTTMF.${file}`));
  await rig.deliver();
  t.same(rig.ids(), [1, 2, 3, 4]);
});

t.test('a file that will be needed and has no dump fails the start', async (t) => {
  const rig = await purged(t);
  move(dumpOf(rig, 'AA000002'), dumpOf(rig, 'away'));
  await t.rejects(rig.start('extract'), /AA000002: this file will be needed.*event 102/);
});

t.test('a damaged dump abends with event 102, and nothing after it is delivered', async (t) => {
  const rig = await purged(t);
  const bytes = readFileSync(dumpOf(rig, 'AA000001'));
  writeFileSync(dumpOf(rig, 'AA000001'), Buffer.from(bytes).fill(7, bytes.length - 2));
  t.match(await rig.abend(), /AA000001: the dump is damaged.*event 102/);
  t.same(await rig.trail(), ['insert 0001']);
  writeFileSync(dumpOf(rig, 'AA000001'), bytes);
  await rig.deliver();
  t.same(rig.ids(), [1, 2, 3, 4]);
});

for (const file of ['AA000001', 'BB000001']) {
  t.test(`OMITAUDITGAPCHECK delivers up to ${file}, and waits for it`, async (t) => {
    const rig = await purged(t, 'OMITAUDITGAPCHECK');
    move(dumpOf(rig, file), dumpOf(rig, 'away'));
    const extract = await rig.start('extract');
    t.match(await extract.waiting(), /missing/);
    t.same(await rig.trail(), ['insert 0001']);
    t.match(await extract.send('AUDITEND'), /^Audit remains to be processed/);
    move(dumpOf(rig, 'away'), dumpOf(rig, file));
    await extract.finish();
    t.same(await rig.trail(), ['insert 0001', 'insert 0002', 'insert 0003', 'insert 0004']);
    t.equal(rig.extractReport.match(/WARNING 102/g).length, 1);
  });
}

t.test('a source that is busy only in ignored files advances, and its audit goes', async (t) => {
  const rig = await AuditRig.create(t);
  rig.commit(open(1, 0, '', TARGET));
  t.match(await rig.purgeAudit(), /Kept .*AA000000 for EXTRACT EXT/);
  await rig.extract();
  t.match(await rig.tmfcom('PURGE AUDITTRAIL MAT'), /Purged .*AA000000/);
  await rig.deliver(open(2));
  t.same(await rig.trail(), ['insert 0002']);
});
