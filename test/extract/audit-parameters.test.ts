import t from 'tap';
import { AuditRig } from '../support/audit-rig.ts';
import { TRAIL } from '../support/nodes.ts';
import { open, record, SOURCE, TARGET } from '../support/rig.ts';

const FILES = 'FILE $*.SRC.*;';
const OTHER = '$DATA02.SRC.OTHER';
const rigWith = (t, parameters, ddl = record(SOURCE) + record(TARGET) + record(OTHER)) =>
  AuditRig.create(t, { ddl, extract: `${parameters}\n${FILES}` });

/** The trail that the parameters make of what `work` does. */
async function trailUnder(t, parameters, work) {
  const rig = await rigWith(t, parameters);
  await work(rig);
  await rig.extract();
  return rig.trail();
}

t.test('MAXTRANSMEM has a larger transaction read again, and it still comes whole', async (t) => {
  const fields = '02 ID PIC 9(4). 02 BALANCE PIC 9. 02 OWNER PIC X(3000).';
  const changes = Array.from({ length: 800 }, (_, id) => open(id));
  for (const [parameter, kept, twice] of [
    ['', 'in memory', 0],
    ['MAXTRANSMEM 2000000', 'to be read again', 1],
  ]) {
    const rig = await rigWith(t, parameter, record(SOURCE, fields));
    const large = rig.begin(...changes);
    const extract = await rig.start('extract');
    await extract.caughtUp();
    t.match(await extract.send('GETTRANSINFO'), new RegExp(`${large.id} .* 800 +2404000 +${kept}`));
    large.commit();
    await extract.caughtUp();
    t.match(await extract.send('GETEXTARSTATS'), new RegExp(`Read twice +${twice}`));
    await extract.stop();
    t.same(
      (await rig.trail()).map((each) => each.split(',').length),
      [800],
    );
  }
});

t.test('AUDITRETRYDELAY bounds the wait at the end of the audit', async (t) => {
  for (const [parameter, ms] of [
    ['AUDITRETRYDELAYCSECS 3', 30],
    ['AUDITRETRYDELAY 2', 2000],
  ]) {
    const rig = await rigWith(t, parameter);
    const waits = t.capture(rig.audit.store.doorbell, 'wait', rig.audit.store.doorbell.wait);
    const extract = await rig.start('extract');
    await extract.until(() => waits.calls.length > 0);
    await extract.stop();
    t.equal(waits.calls[0].args[1], ms);
  }
});

t.test('IGNOREAUXTRAILS leaves out the changes on those trails, and warns of it', async (t) => {
  const work = async (rig) => {
    await rig.tmfcom('ADD AUDITTRAIL AUX02', 'ADD DATAVOLS $DATA02, AUDITTRAIL AUX02');
    rig.commit([open(1), open(2, 0, '', OTHER)]);
  };
  for (const parameter of ['IGNOREAUXTRAILS 1, 3', 'IGNOREAUXTRAILS\nGETAUXTRAILS'])
    t.same(await trailUnder(t, parameter, work), ['insert 0001, insert 0002'], parameter);
  t.same(await trailUnder(t, 'GETAUXTRAILS 1', work), ['insert 0001']);
  const rig = await rigWith(t, 'IGNOREAUXTRAILS');
  await work(rig);
  await rig.extract();
  t.same(await rig.trail(), ['insert 0001']);
  t.match(rig.extractReport, /WARNING .*OTHER has changes on AUX02, which is ignored/);
  rig.setExtract(`IGNOREAUXTRAILS 0\n${FILES}`);
  await t.rejects(rig.start('extract'), /EXT:3:1: trail 0 is the master/);
});

t.test("EXCLUDEFILECODES leaves files out by their code, as SQL's catalog always is", async (t) => {
  const work = (code) => async (rig) => {
    await rig.fup(`ALTER ${OTHER}, CODE ${code}`);
    rig.commit([open(1), open(2, 0, '', OTHER)]);
    await rig.fup(`PURGEDATA ${OTHER}`);
  };
  t.same(await trailUnder(t, '', work(7)), ['insert 0001, insert 0002', 'purgedata']);
  t.same(await trailUnder(t, 'AUDSERVPARAM EXCLUDEFILECODES (6, 7)', work(7)), ['insert 0001']);
  t.same(await trailUnder(t, '', work(572)), ['insert 0001']);
});

t.test('AUDSERVPARAM keeps PURGEDATA and changes of partitions from the trail', async (t) => {
  const work = (rig) => rig.fup(`ALTER ${SOURCE}, PART (1, $DATA03, "5")`, `PURGEDATA ${SOURCE}`);
  const under = (options) => trailUnder(t, `GETALTERS\nAUDSERVPARAM ${options}`, work);
  t.same(await under('IGNOREPURGEDATAS, GETNONDATACHANGES'), ['alter']);
  t.same(await under('IGNOREPURGEDATAS\nAUDSERVPARAM GETPURGEDATAS, NOGETNONDATACHANGES'), [
    'purgedata',
  ]);
});

async function withBarredFile(t, parameters) {
  const rig = await rigWith(t, parameters);
  await rig.fup(`SECURE ${OTHER}, "-NNN"`);
  rig.commit([open(1), open(2, 0, '', OTHER)]);
  return rig;
}

t.test('a file that may not be read abends Extract, until its security allows it', async (t) => {
  const rig = await withBarredFile(t, '');
  await t.rejects(rig.extract(), /OTHER is secured "-NNN".*FUP SECURE/);
  await rig.fup(`SECURE ${OTHER}, "NNNN"`);
  await rig.extract();
  t.same(await rig.trail(), ['insert 0001, insert 0002']);
});

t.test('NOABENDONSECURITYCHECK omits that file, until the exclude list is cleared', async (t) => {
  const rig = await withBarredFile(t, 'AUDSERVPARAM NOABENDONSECURITYCHECK');
  const extract = await rig.start('extract');
  await extract.caughtUp();
  t.match(await extract.send('GETAREXCLUDELIST'), /OTHER +1 +its security bars reading/);
  await extract.send('CLEAREXCLUDELIST');
  t.equal(await extract.send('GETAREXCLUDELIST'), 'No file is excluded.');
  rig.commit(open(3, 0, '', OTHER));
  await extract.finish();
  t.same(await rig.trail(), ['insert 0001']);
  t.equal(rig.extractReport.match(/WARNING 103 .*They are omitted/g).length, 2);
});

t.test('a later ABENDONSECURITYCHECK brings the abend back', async (t) => {
  const both = 'AUDSERVPARAM NOABENDONSECURITYCHECK\nAUDSERVPARAM ABENDONSECURITYCHECK';
  await t.rejects((await withBarredFile(t, both)).extract(), /OTHER is secured "-NNN"/);
});

t.test(
  'IGNOREALTFILES sends a record without its alternate keys, and excludes GETALTFILES',
  async (t) => {
    const keyed = record(SOURCE, undefined, { keys: 'KEY IS ID. KEY "OW" IS OWNER.' });
    const rig = await rigWith(t, 'AUDSERVPARAM IGNOREALTFILES', keyed);
    rig.commit(open(1, 0, 'ann'));
    await rig.extract();
    t.same(await rig.trail(), ['insert 0001']);
    rig.setExtract(`AUDSERVPARAM GETALTFILES, IGNOREALTFILES\n${FILES}`);
    await t.rejects(rig.extract(), /IGNOREALTFILES cannot go with GETALTFILES/);
  },
);

t.test('TMFTRAILTRACE reports each look for the next audit file', async (t) => {
  const rig = await rigWith(t, 'TMFTRAILTRACE');
  const extract = await rig.start('extract');
  await extract.until(() => /no file follows .*AA000000 RBA/.test(rig.extractReport));
  await rig.tmfcom('NEXT AUDITTRAIL MAT');
  await extract.finish();
  t.match(rig.extractReport, /Audit trace: going on to .*AA000001/);
});

t.test("the audit's parameters are refused in a group with another source", async (t) => {
  const rig = await rigWith(t, 'MAXTRANSMEM 2000000');
  await rig.ggsci(`ALTER EXTRACT EXT, EXTTRAILSOURCE ${TRAIL.replace('RT', 'IN')}`);
  await t.rejects(rig.start('extract'), /EXT:3:1: this parameter is about the audit/);
});

t.test('ALTER does not turn a reader of the audit into one of a database', async (t) => {
  const rig = await rigWith(t, '');
  await t.rejects(rig.ggsci('ALTER EXTRACT EXT, TRANLOG'), /cannot give a group a slot/);
});
