import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import t from 'tap';
import { Interpreter } from '@trailgate/commands';
import { DumpTable } from '../../packages/commands/src/dump-table.ts';
import { checkAuditThresholds } from '../../packages/manager/src/audit-thresholds.ts';
import { AuditRig } from '../support/audit-rig.ts';
import { DAY, officeOn, round, shown } from '../support/office.ts';
import { range } from '../support/pumps.ts';
import { open } from '../support/rig.ts';

const ALTLOC = '$DATA02.ALTTMF';
const copyOf = (rig, file) => rig.path(`${ALTLOC}.${file}`);
const copies = (rig) => readdirSync(dirname(copyOf(rig, 'X')));
const originals = (rig) =>
  rig.audit.closedFiles().flatMap(({ isPurged, end }) => (isPurged ? [] : end.seqno));

/** Record n goes into file n of the audit, which is then closed. */
async function fill(rig, ids) {
  for (const id of ids) {
    rig.commit(open(id));
    await rig.tmfcom('NEXT AUDITTRAIL *');
  }
}

async function withAudit(t, files, settings = 'FILESPERVOLUME 2') {
  const rig = await AuditRig.create(t);
  await rig.tmfcom(`ALTER AUDITTRAIL MAT, ${settings}`);
  await fill(rig, range(0, files));
  return rig;
}

t.test('DUP moves what an Extract needs to ALTLOC, and PURGE frees it there', async (t) => {
  const rig = await withAudit(t, 3);
  await rig.ggsci(`ADD AT MAT, ALTLOC ${ALTLOC}`);
  t.same(await round(rig), []);
  await rig.ggsci('ALTER ATCONFIG MAT, DUP, PURGE');
  t.equal(
    (await round(rig))[0],
    `INFO 314 Duplicated $AUDIT.ZTMFAT.AA000000 to ${ALTLOC}.AA000000.`,
  );
  t.same(copies(rig), ['AA000000', 'AA000001', 'AA000002']);
  t.same(originals(rig), [2], 'FILESPERVOLUME still holds');
  t.same(await round(rig), []);
  t.match(await shown(rig, 'INFO ATCONFIG MAT'), /MAT +\$DATA02.ALTTMF +YES +NO +YES +3/);
  t.match(
    await shown(rig, 'STATUS AUDITTRAIL MAT'),
    /AA000001 +DUP +disk +\$DATA02.ALTTMF.AA000001 +EXTRACT EXT\n.*AA000002 +ORIG[^]*AA000003 +ORIG/,
  );

  await rig.ggsci('ALTER AT MAT, NO PURGE');
  rig.setExtract('NORESTORE\nFILE $DATA01.SRC.*;');
  await rig.deliver(open(3));
  t.same(rig.ids(), [0, 1, 2, 3]);
  await round(rig);
  t.equal(copies(rig).length, 3);
  await rig.ggsci('ALTER AT MAT, PURGE');
  t.match(await round(rig), [/^INFO 315 .*AA000000/, /AA000001/, /AA000002/]);
  t.same(copies(rig), []);
});

t.test('duplicates of auxiliary trails serve too, also once ATCONFIG is deleted', async (t) => {
  const rig = await AuditRig.create(t);
  await rig.tmfcom(
    'ADD AUDITTRAIL AUX01',
    'ADD DATAVOLS $DATA01, AUDITTRAIL AUX01',
    'ALTER AUDITTRAIL *, FILESPERVOLUME 2',
  );
  await fill(rig, [0, 1, 2]);
  await rig.ggsci(`ADD ATCONFIG * ALTLOC ${ALTLOC}, DUP`);
  await round(rig);
  t.same(originals(rig), [2, 2]);
  await rig.ggsci('DELETE ATCONFIG *');
  await fill(rig, [3]);
  t.same(await round(rig), []);
  await rig.deliver();
  t.same(rig.ids(), [0, 1, 2, 3]);
});

t.test('an original stays while its duplicate is damaged, or a transaction is open', async (t) => {
  const rig = await withAudit(t, 1);
  await rig.ggsci(`ADD AT MAT, ALTLOC ${ALTLOC}, DUP`);
  await round(rig);
  const bytes = readFileSync(copyOf(rig, 'AA000000'));
  writeFileSync(copyOf(rig, 'AA000000'), bytes.fill(7, bytes.length - 2));
  const transaction = rig.begin(open(9));
  await fill(rig, [1, 2]);
  await round(rig);
  t.same(originals(rig), [0, 1, 2]);
  await round(rig);
  t.same(originals(rig), [1, 2]);
  transaction.commit();
  await round(rig);
  t.same(originals(rig), [2]);
  await rig.deliver();
  t.same(rig.ids(), [0, 1, 2, 9]);
});

t.test('a duplicate that cannot be made raises event 209, and loses nothing', async (t) => {
  const rig = await withAudit(t, 3);
  await rig.ggsci(`ADD AT MAT, ALTLOC ${ALTLOC}, DUP`);
  const folder = dirname(copyOf(rig, 'X'));
  mkdirSync(dirname(folder));
  writeFileSync(folder, 'in the way');
  const events = await round(rig);
  t.match(events, [/^WARNING 209 Cannot duplicate \$AUDIT.ZTMFAT.AA000000/]);
  t.same([events.length, originals(rig)], [1, [0, 1, 2]]);
  rmSync(folder);
  await round(rig);
  t.same(originals(rig), [2]);
});

t.test('DUPFILES keeps the newest files, and never drops an only copy', async (t) => {
  const rig = await withAudit(t, 2);
  await rig.ggsci(`ADD AT MAT, ALTLOC ${ALTLOC}, DUP`);
  await round(rig);
  await rig.ggsci('ALTER AT MAT DUPFILES 2, PURGE');
  await fill(rig, [2, 3, 4]);
  await round(rig);
  t.same(copies(rig), ['AA000000', 'AA000003', 'AA000004']);
  await rig.deliver();
  await fill(rig, [5]);
  await round(rig);
  t.same(copies(rig), ['AA000004', 'AA000005'], 'needed or not');
  t.same(originals(rig), [5]);

  await rig.ggsci('ALTER AT MAT, NO DUPFILES, NOPURGE', 'ALTER EXTRACT EXT, AUDSEQNO 4, AUDRBA 0');
  await fill(rig, [6]);
  t.same(await round(rig), []);
  await rig.extract();
  t.same((await rig.trail()).slice(-3), ['insert 0004', 'insert 0005', 'insert 0006']);
});

t.test('NODUPFILES withdraws DUPFILES', async (t) => {
  const rig = await withAudit(t, 2);
  await rig.ggsci(`ADD AT MAT, ALTLOC ${ALTLOC}, DUPFILES 1`);
  await round(rig);
  await rig.ggsci('ALTER AT MAT, NODUPFILES');
  await fill(rig, [2]);
  await round(rig);
  t.same(copies(rig), ['AA000001']);
  await t.rejects(rig.ggsci('ALTER AT MAT, DUPFILES 2, NODUPFILES'), /DUPFILES/);
});

t.test('ALTLOC alone has Extract find the dumps that were moved there', async (t) => {
  const rig = await withAudit(t, 1, 'AUDITDUMP ON');
  await rig.tmfcom('PURGE AUDITTRAIL MAT !');
  t.match(await shown(rig, 'STATUS AUDITTRAIL *'), /AA000000 +DUMP +disk +\/.*dumps/);
  mkdirSync(dirname(copyOf(rig, 'X')), { recursive: true });
  renameSync(join(rig.node.home, 'dumps', 'AA000000'), copyOf(rig, 'AA000000'));
  t.match(await shown(rig, 'STATUS AUDITTRAIL *'), /AA000000 +DUMP +tape/);
  t.match(await rig.abend(), /event 102/);
  await rig.ggsci(`ADD AT MAT, ALTLOC ${ALTLOC}`);
  await rig.deliver();
  t.same(rig.ids(), [0]);
});

t.test('ATCONFIG refuses what cannot work, and changes nothing then', async (t) => {
  const rig = await AuditRig.create(t);
  await rig.ggsci(`ADD AT MAT, ALTLOC ${ALTLOC}, DUP`);
  const refusals = {
    'ADD AT MAT': /exists already/,
    'ADD AT AUX03': /there is no audit trail AUX03. This node has MAT/,
    'ADD AT MASTER': /expected an audit trail/,
    'ALTER AT AUX01, DUP': /there is no ATCONFIG AUX01/,
    'ALTER AT MAT, NO ALTLOC': /DUP needs ALTLOC/,
    'ALTER AT MAT, DUP, NO DUP': /DUP cannot go with NO DUP/,
    'ALTER AT MAT, DUP, DUPFILES 2': /DUPFILES cannot go with DUP/,
    'ALTER AT MAT, ALTLOC \\LA.$D.S': /\\LA/,
  };
  for (const [command, why] of Object.entries(refusals)) await t.rejects(rig.ggsci(command), why);
  t.match(await shown(rig, 'INFO AT'), /MAT +\$DATA02.ALTTMF +YES +NO +NO/);
  t.match(await shown(rig, 'ALTER AT MAT, NODUP, NOALTLOC', 'INFO AT *'), /MAT +NO +NO +NO +NO/);
});

function thresholdEvents(rig, parameters, aheadMs = 0) {
  const office = officeOn(rig, parameters, aheadMs);
  checkAuditThresholds(office);
  return office.told().map((event) => /^WARNING (\d+) .*: (\d+%)/.exec(event).slice(1).join(' '));
}

t.test('DISKTHRESHOLD 25 warns of the oldest two files of ten', async (t) => {
  const rig = await withAudit(t, 7, 'FILESPERVOLUME 10');
  const parameters = 'NOTHRESHOLD\nDISKTHRESHOLD 25';
  t.same(thresholdEvents(rig, parameters), []);
  await fill(rig, [7]);
  t.same(thresholdEvents(rig, parameters), ['317 20%']);
  t.same(thresholdEvents(rig, ''), [], 'the default is 20');
  await fill(rig, [8]);
  t.same(thresholdEvents(rig, ''), ['317 10%', '316 10%']);
  t.same(thresholdEvents(rig, 'NODISKTHRESHOLD'), ['316 10%']);
  t.same(thresholdEvents(rig, 'NOTHRESHOLD'), []);
  await rig.extract();
  t.same(thresholdEvents(rig, 'THRESHOLD 99'), []);
});

t.test('THRESHOLD counts the dumps that Manager takes into account', async (t) => {
  const rig = await withAudit(t, 2, 'FILESPERVOLUME 2, AUDITDUMP ON');
  await rig.extract();
  await fill(rig, [2, 3]);
  const left = (more, aheadMs) =>
    thresholdEvents(rig, `NODISKTHRESHOLD\nTHRESHOLD 99\n${more}`, aheadMs);
  t.same(left(''), ['316 60%']);
  t.same(left('TMFDUMPTABLEENTRIES 2'), ['316 33%']);
  t.same(left('TMFDUMPAGE 1', 2 * DAY), ['316 0%']);
  rig.write('GGS.GLOBALS', 'IGNORETMFDUMPS YES\n');
  t.same(left(''), ['316 0%']);
});

t.test('TMFDUMPINFO goes by the session, then MGRPARM, then GLOBALS', async (t) => {
  const rig = await withAudit(t, 0, 'AUDITDUMP ON');
  rig.audit.rollOver(0);
  rig.at(Date.now() - 40 * DAY, () => rig.audit.retention.tidy());
  await fill(rig, [1, 2, 3]);
  const listed = async (...commands) =>
    (await rig.ggsci(...commands, 'TMFDUMPINFO'))
      .at(-1)
      .data.map(({ file }) => Number(file.at(-1)));
  t.same(await listed(), [1, 2, 3]);
  t.same(await listed('TMFDUMPAGE 41'), [0, 1, 2, 3]);
  rig.write('GGS.GLOBALS', 'TMFDUMPAGE 50\n');
  t.same(await listed(), [0, 1, 2, 3]);
  rig.write('GGS.GLOBALS', 'TMFDUMPTABLEENTRIES 1\n');
  t.same(await listed(), [3]);
  officeOn(rig, 'TMFDUMPTABLEENTRIES 2');
  t.same(await listed(), [2, 3]);
  t.same(await listed('TMFDUMPTABLEENTRIES 3'), [1, 2, 3]);
});

t.test('TMFREFRESHINTERVAL keeps the list until it is up, or REFRESHTMFINFO', async (t) => {
  const rig = await withAudit(t, 1, 'AUDITDUMP ON');
  const session = new Interpreter(rig.node);
  const count = async (...commands) =>
    (await session.obey(...commands, 'TMFDUMPINFO')).at(-1).data.length;
  t.equal(await count(), 1);
  await fill(rig, [1]);
  t.equal(await count(), 2);
  await fill(rig, [2]);
  t.equal(await count('TMFREFRESHINTERVAL 900'), 2);
  t.equal(await count('REFRESHTMFINFO'), 3);
  t.match((await session.obey('ENV'))[0].data.settings, { TMFREFRESHINTERVAL: '900 s' });

  let nowMs = Date.now();
  const table = new DumpTable(rig.node, () => nowMs);
  table.keepMs = 900_000;
  table.refresh();
  await fill(rig, [3]);
  nowMs += 900_000;
  t.equal(table.read().listed.length, 4);
});

t.test('IGNORETMFDUMPS hides dumps from GGSCI and from Extract', async (t) => {
  const rig = await withAudit(t, 1, 'AUDITDUMP ON');
  await rig.tmfcom('PURGE AUDITTRAIL MAT !');
  rig.write('GGS.GLOBALS', 'IGNORETMFDUMPS YES\n');
  t.match(await shown(rig, 'TMFDUMPINFO'), 'Dumps are ignored');
  t.match(await shown(rig, 'STATUS AUDITTRAIL MAT'), /AA000000 +MISSING/);
  t.match(await rig.abend(), /event 102/);
  rig.write('GGS.GLOBALS', 'IGNORETMFDUMPS NO\n');
  await rig.deliver();
  t.same(rig.ids(), [0]);
});

t.test('TMFTRAILINFO shows each trail with its settings', async (t) => {
  const rig = await withAudit(t, 2, 'FILESPERVOLUME 3, AUDITDUMP ON');
  await rig.tmfcom('ADD AUDITTRAIL AUX01, FILESIZE 8', 'ADD DATAVOLS $DATA02, AUDITTRAIL AUX01');
  t.same((await shown(rig, 'TMFTRAILINFO')).split('\n'), [
    '\\NY.$AUDIT.ZTMFAT.AA (MAT)',
    '  MinFiles 3, Files 3, FileSize 64 MB, Auditdump On',
    '  Active File $AUDIT.ZTMFAT.AA000002',
    '  Data Vols   all that no other trail has',
    '\\NY.$AUDIT.ZTMFAT.BB (AUX01)',
    '  MinFiles 5, Files 1, FileSize 8 MB, Auditdump Off',
    '  Active File $AUDIT.ZTMFAT.BB000000',
    '  Data Vols   $DATA02',
  ]);
});
