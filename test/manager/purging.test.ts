import t from 'tap';
import { Fault } from '@trailgate/diagnostics';
import { Listener, LOOPBACK, TrailReaders } from '@trailgate/runtime';
import { listPurgeRules } from '../../packages/manager/src/answers.ts';
import { needsOn } from '../../packages/manager/src/housekeeping/remote-readers.ts';
import { keepHouse } from '../../packages/manager/src/housekeeping/round.ts';
import { TRAIL } from '../support/nodes.ts';
import { DAY, HOUR, officeOn, recordRun, round, shown } from '../support/office.ts';
import { FarRig } from '../support/pumps.ts';
import { MAP, open, Rig } from '../support/rig.ts';

const PURGE = `PURGEOLDEXTRACTS ${TRAIL}*`;
const first = (rig, trail = TRAIL) => rig.node.trail(trail).log.firstSeqno();
const replicate = async (rig, name = 'REP') => (await rig.start('replicat', name)).finish();

/** Each record goes into a file of its own, so that record n is in file n. */
async function write(rig, ...ids) {
  for (const id of ids) {
    if (id > 0) await rig.ggsci('ALTER EXTRACT EXT, ETROLLOVER');
    rig.commit(open(id));
    await rig.extract();
  }
}

/** Files 0 to 4, of which REP has applied all. */
async function applied(t) {
  const rig = await Rig.create(t);
  await write(rig, 0, 1, 2, 3, 4);
  await replicate(rig);
  return rig;
}

t.test('files go once every reader is past them, be it running or stopped', async (t) => {
  const rig = await Rig.create(t);
  await write(rig, 0, 1);
  await replicate(rig);
  await write(rig, 2, 3, 4);
  await rig.ggsci(`ADD EXTRACT PUMP, EXTTRAILSOURCE ${TRAIL}, EXTSEQNO 1`);
  t.same(await round(rig), [], 'not without a rule');
  t.same(await round(rig, 'PURGEOLDEXTRACTS $DATA01.GGSDAT.X*'), [], 'nor under that of another');
  t.same(await round(rig, PURGE), [`INFO 226 Purged ${TRAIL}000000.`]);
  await rig.ggsci('DELETE EXTRACT PUMP');
  await round(rig, `${PURGE}, USECHECKPOINTS`);
  t.equal(first(rig), 2);
  await replicate(rig);
  t.equal(rig.rows().length, 5);
  await round(rig, PURGE);
  t.equal(first(rig), 4, 'the file that is being written stays');
});

t.test("a trail that nobody reads is left alone, and so is a Logger's", async (t) => {
  const rig = await applied(t);
  const stored = rig.node.trail(TRAIL);
  const trail = t.capture(rig.node, 'trail', () =>
    Object.create(stored, { attributes: { value: { logger: '$GGL00' } } }),
  );
  t.same(await round(rig, PURGE), []);
  trail.restore();
  await rig.ggsci('DELETE REPLICAT REP');
  t.same(await round(rig, `${PURGE}, NOUSECHECKPOINTS`), []);
});

t.test('a chore that fails raises event 332, and the next is still done', async (t) => {
  const rig = await applied(t);
  const office = officeOn(rig, `PURGEOLDTASKS ER *, USESTOPSTATUS\n${PURGE}`);
  t.capture(office.groups, 'all', () => {
    throw new Fault('storage', 'the disk is gone');
  });
  await keepHouse(office);
  t.equal(office.told()[0], 'WARNING 332 Cannot purge old tasks: the disk is gone.');
  t.equal(first(rig), 4);
});

t.test('MINKEEP rules keep what is read, and of several rules each holds', async (t) => {
  const rig = await applied(t);
  const firstAfter = (rules, aheadMs) => round(rig, rules, aheadMs).then(() => first(rig));
  t.equal(await firstAfter(`${PURGE}, MINKEEPHOURS 2`, 2 * HOUR - 60_000), 0);
  t.equal(await firstAfter(`${PURGE}, MINKEEPDAYS 3`, 2 * DAY), 0);
  t.equal(await firstAfter(`${PURGE}, MINKEEPFILES 4`), 1);
  const both = `${PURGE}, MINKEEPFILES 3\nPURGEOLDEXTRACTS *, MINKEEPDAYS 3`;
  t.equal(await firstAfter(both, 2 * DAY), 1);
  t.equal(await firstAfter(both, 3 * DAY), 2);
  t.equal(await firstAfter(`${PURGE}, MINKEEPHOURS 2`, 2 * HOUR), 4);
});

t.test('a file is as old as its arrival, however old the changes in it', async (t) => {
  const rig = await Rig.create(t);
  for (const id of [0, 1]) {
    if (id > 0) await rig.ggsci('ALTER EXTRACT EXT, ETROLLOVER');
    rig.commitAt('2020-01-01 08:00', open(id));
    rig.frozenAtMs = new Date('2020-01-01 08:00').getTime();
    await rig.deliver();
  }
  t.same(await round(rig, `${PURGE}, MINKEEPDAYS 1`), []);
  t.equal((await round(rig, `${PURGE}, MINKEEPDAYS 1`, DAY)).length, 1);
});

t.test('NOUSECHECKPOINTS purges what is unread, says so, and the reader abends', async (t) => {
  const rig = await Rig.create(t);
  await write(rig, 0, 1, 2);
  const rule = `${PURGE}, NOUSECHECKPOINTS, MINKEEPFILES 2`;
  t.same(await round(rig, `${rule}\n${PURGE}`), [], 'unless another rule goes by checkpoints');
  t.same(await round(rig, rule), [
    `WARNING 226 Purged ${TRAIL}000000 under NOUSECHECKPOINTS, unread by REPLICAT REP.`,
  ]);
  t.match(await rig.abend(), /event 112/);
  t.same(rig.rows(), []);
});

t.test('a rule names a trail as the guide does, by name or by path', async (t) => {
  const rig = await Rig.create(t);
  await rig.ggsci('ADD REPLICAT UNIX, EXTTRAIL dirdat/aa', 'ADD REPLICAT WIN, EXTTRAIL C:\\gg\\bb');
  const named = {
    '*': ['$DATA01.GGSDAT.RT', './dirdat/aa', 'c:/gg/bb'],
    '\\NY.$DATA01.GGSDAT.*': [TRAIL],
    '\\LA.$DATA01.GGSDAT.*': [],
    '$data01.ggsdat.rt': [TRAIL],
    '$DATA01.GGSDAT.RT??????': [TRAIL],
    '$DATA01.GGSDAT.RTX*': [],
    './dirdat/aa*': ['./dirdat/aa'],
    'dirdat/*': ['./dirdat/aa'],
    'C:\\GG\\BB*': ['c:/gg/bb'],
  };
  for (const [pattern, expected] of Object.entries(named)) {
    const { trails } = listPurgeRules(officeOn(rig, `PURGEOLDEXTRACTS ${pattern}`)).data;
    const ruled = trails.flatMap(({ trail, minHours }) => (minHours === null ? [] : trail));
    t.same(ruled.sort(), expected, pattern);
  }
});

t.test(
  'a task holds its trail before its first run, and a one-time run while it lives',
  async (t) => {
    const rig = await applied(t);
    const parameters = `SPECIALRUN\nEXTTRAIL ${TRAIL}\nHANDLECOLLISIONS\n${MAP};\n`;
    rig.write('GGSPARM.TASK', parameters);
    await rig.ggsci('ADD REPLICAT TASK, SPECIALRUN');
    t.same(await round(rig, PURGE), []);
    await rig.ggsci('DELETE REPLICAT TASK');

    t.capture(console, 'log');
    const once = await rig.start('replicat', 'ONCE', parameters);
    const readers = new TrailReaders(rig.node);
    t.match(readers.needs(), [{}, { reader: 'REPLICAT ONCE', at: { seqno: 0 } }]);
    t.equal(readers.firstNeeded(TRAIL), 0);
    await once.ended;
    const holds = rig.node.control.documents.collection('trail-hold');
    const process = { pid: 1, birth: 'earlier' };
    rig.node.control.write(() =>
      holds.put(`${TRAIL} REPLICAT ONCE`, { ...holds.all()[0], at: { seqno: 0, rba: 0 }, process }),
    );
    t.equal((await round(rig, PURGE)).length, 4, 'its hold ends with its process');
  },
);

t.test('a one-time Extract holds the audit while it lives', async (t) => {
  const rig = await Rig.create(t);
  await rig.ggsci('DELETE EXTRACT EXT');
  t.capture(console, 'log');
  const parameters = 'SPECIALRUN\nBEGIN 2020-01-01\nEXTFILE $DATA01.OUT.F\nFILE $DATA01.SRC.*;';
  const once = await rig.start('extract', 'ONCE', parameters);
  t.match(rig.node.auditPins.all(), [{ reader: 'EXTRACT ONCE', process: { pid: process.pid } }]);
  await once.stop();
});

/** \LA, whose Replicat reads the trail of \NY, and which \NY can ask for its checkpoints. */
async function withFarReader(t) {
  const rig = await applied(t);
  const far = await FarRig.create(t, rig);
  const serverOfNy = new FarRig(rig.node);
  await serverOfNy.comeBack();
  const manager = await Listener.open({
    host: LOOPBACK,
    ports: [0],
    secret: () => far.node.secret,
    identity: { title: 'MANAGER', node: far.node.name },
    serve: () => ({ checkpoints: ({ node }) => needsOn(far.node, node) }),
    onTrouble() {},
  });
  t.teardown(() => Promise.all([serverOfNy.goAway(), manager.close()]));
  rig.write('GGS.GLOBALS', `HOST \\LA, ADDRESS ${LOOPBACK}, MGRPORT ${manager.address.port}\n`);
  far.write('GGS.GLOBALS', `HOST \\NY, ADDRESS ${LOOPBACK}, MGRPORT ${serverOfNy.port}\n`);
  await far.ggsci(`ADD REPLICAT REP, EXTTRAIL \\NY.${TRAIL}, EXTSEQNO 1`);
  return { rig, far };
}

const CHECKPOINT = '\\LA.$DATA01.GGS.REPCTXT';

t.test('a far reader holds its files for a week after it was last heard', async (t) => {
  const { rig, far } = await withFarReader(t);
  await replicate(far);
  await write(rig, 5, 6);
  await replicate(rig);
  await round(rig, PURGE, 6 * DAY);
  t.equal(first(rig), 5);
  await round(rig, PURGE, 8 * DAY);
  t.equal(first(rig), 6);
});

t.test('REMOTECHKPT holds files for a far group from its ADD to its DELETE', async (t) => {
  const { rig, far } = await withFarReader(t);
  await rig.ggsci(`ADD REMOTECHKPT ${CHECKPOINT}`);
  t.equal(await shown(rig, 'INFO REMOTECHKPT *'), `${CHECKPOINT}   Not read yet`);
  await round(rig, PURGE);
  t.equal(first(rig), 1, 'though it has never run');
  t.match(await shown(rig, 'INFO REMOTECHKPT'), `REPLICAT REP on \\LA is at ${TRAIL}000001 RBA 0`);
  await replicate(far);
  t.equal(far.rows().length, 4);

  await write(rig, 5, 6, 7);
  await replicate(rig);
  await round(rig, PURGE, 30 * DAY);
  t.equal(first(rig), 5, 'however long it is stopped');
  await far.ggsci('DELETE REPLICAT REP');
  await round(rig, PURGE, 1000);
  t.equal(first(rig), 7, 'and no longer than it exists');
});

t.test('DELETE with ! erases no trail that a far group or a task has yet to read', async (t) => {
  const { rig, far } = await withFarReader(t);
  await rig.ggsci('DELETE REPLICAT REP');
  const deleting = async (command) => {
    const answer = await shown(rig, command);
    t.equal(rig.node.trail(TRAIL).log.end().seqno, 4, answer);
    await rig.ggsci('DELETE ER * !', 'ADD EXTRACT EXT', `ADD EXTTRAIL ${TRAIL}, EXTRACT EXT`);
    return answer;
  };
  rig.write('GGSPARM.TASK', `SPECIALRUN\nEXTTRAIL ${TRAIL}\n${MAP};\n`);
  await rig.ggsci('ADD REPLICAT TASK, SPECIALRUN', `ADD REMOTECHKPT ${CHECKPOINT}`);
  t.match(await deleting('DELETE EXTRACT EXT !'), 'kept, since REPLICAT TASK reads them');
  t.match(await deleting(`DELETE EXTTRAIL ${TRAIL} !`), 'since perhaps a group on \\LA reads');
  await replicate(far);
  await rig.ggsci('DELETE REMOTECHKPT *');
  t.match(await deleting('DELETE EXTRACT EXT !'), 'kept, since REPLICAT REP on \\LA reads them');
});

t.test("a reader's own purging waits for the first answer of a remote checkpoint", async (t) => {
  const { rig } = await withFarReader(t);
  await rig.ggsci(`ADD REMOTECHKPT ${CHECKPOINT}`);
  rig.setReplicat(`PURGEOLDEXTRACTS\n${MAP};`);
  await write(rig, 5);
  await replicate(rig);
  t.equal(first(rig), 0);
  await round(rig);
  await write(rig, 6);
  await replicate(rig);
  t.equal(first(rig), 1);
});

t.test('nothing is purged while a remote checkpoint cannot be read', async (t) => {
  const { rig, far } = await withFarReader(t);
  await rig.ggsci('ADD REMOTECHKPT \\LA.$DATA01.GGS.EXTCTXT');
  const globals = rig.read('GGS.GLOBALS');
  await far.goAway();
  rig.write('GGS.GLOBALS', `HOST \\LA, ADDRESS ${LOOPBACK}, MGRPORT ${far.port}\n`);
  t.match((await round(rig, PURGE)).join(), /^WARNING 150 No trail is purged by checkpoints until/);
  rig.write('GGS.GLOBALS', globals.replace('\\LA', '\\SF') + rig.read('GGS.GLOBALS'));
  await rig.ggsci('DELETE REMOTECHKPT \\LA.*', 'ADD REMOTECHKPT \\SF.$DATA01.GGS.EXTCTXT');
  t.match((await round(rig, PURGE)).join(), 'the address of \\SF leads to \\LA');
  t.equal(first(rig), 0);

  rig.write('GGS.GLOBALS', globals);
  await rig.ggsci('DELETE REMOTECHKPT *', 'ADD REMOTECHKPT \\LA.$DATA01.GGS.EXTCTXT');
  await round(rig, PURGE);
  t.equal(first(rig), 4, 'EXTCTXT does not speak for Replicats');
});

t.test('ADD and DELETE REMOTECHKPT refuse what cannot work', async (t) => {
  const rig = await Rig.create(t);
  rig.write('GGS.GLOBALS', `HOST \\LA, ADDRESS ${LOOPBACK}\n`);
  await rig.ggsci(`ADD REMOTECHKPT ${CHECKPOINT}`);
  const refusals = {
    [`ADD REMOTECHKPT ${CHECKPOINT}`]: /exists already/,
    'ADD REMOTECHKPT $DATA01.GGS.REPCTXT': /is on this node/,
    'ADD REMOTECHKPT \\NY.$DATA01.GGS.REPCTXT': /is on this node/,
    'ADD REMOTECHKPT \\SF.$DATA01.GGS.REPCTXT': /has no address for \\SF/,
    'ADD REMOTECHKPT \\LA.$DATA01.GGS.OTHER': /is no checkpoint file/,
    'DELETE REMOTECHKPT \\LA.$DATA01.GGS.EXTCTXT': /there is no REMOTECHKPT/,
  };
  for (const [command, why] of Object.entries(refusals)) await t.rejects(rig.ggsci(command), why);
});

t.test('PURGEOLDTASKS deletes tasks by kind, name, age and how they ended', async (t) => {
  const rig = await Rig.create(t);
  const replicats = ['NEVER', 'DONE', 'FAILED', 'KILLED', 'BUSY'];
  await rig.ggsci(
    'ADD EXTRACT LOAD, SOURCEISTABLE',
    ...replicats.map((name) => `ADD REPLICAT ${name}, SPECIALRUN`),
  );
  const office = officeOn(rig);
  recordRun(office, 'REPLICAT DONE', { status: 'STOPPED', startedAtMs: Date.now() + DAY });
  recordRun(office, 'REPLICAT FAILED', { status: 'ABENDED' });
  recordRun(office, 'REPLICAT KILLED', { status: 'RUNNING', stopRequested: 'now' });
  recordRun(office, 'REPLICAT BUSY');
  const deleted = async (rule, aheadMs) =>
    (await round(rig, `PURGEOLDTASKS ${rule}`, aheadMs)).map(
      (event) => /^INFO 385 Deleted the task \w+ (\w+)/.exec(event)[1],
    );
  t.same(await deleted('ER *, AFTER 2 HOURS', HOUR), []);
  t.same(await deleted('REP *, AFTER 2 HOURS, USESTOPSTATUS', 2 * HOUR), ['NEVER']);
  t.same(await deleted('EXTRACT D*, USESTOPSTATUS', 2 * DAY), []);
  t.same(await deleted('ER *, USESTOPSTATUS', 2 * DAY), ['DONE', 'LOAD']);
  t.same(await deleted('REPLICAT F*, AFTER 3 DAYS', 3 * DAY), ['FAILED']);
  t.same(await deleted('ER *, AFTER 3 DAYS', 3 * DAY), ['KILLED']);
  t.same(
    office.groups.all().map(({ name }) => name),
    ['BUSY', 'EXT', 'REP'],
  );
});

t.test('PURGEOLDTASKS spares a task that an RMTTASK is filling', async (t) => {
  const rig = await Rig.create(t);
  const trail = '$GGTASK.FED.LD';
  rig.write('GGSPARM.EXT', `EXTRACT EXT\nEXTTRAIL ${trail}\nFILE $DATA01.SRC.*;`);
  await rig.ggsci(
    'ADD REPLICAT FED, SPECIALRUN',
    `DELETE EXTTRAIL ${TRAIL}`,
    `ADD EXTTRAIL ${trail}, EXTRACT EXT`,
  );
  await write(rig, 0);
  t.same(await round(rig, 'PURGEOLDTASKS ER *, USESTOPSTATUS'), []);
  recordRun(officeOn(rig), 'REPLICAT FED', { status: 'ABENDED' });
  t.match(await round(rig, 'PURGEOLDTASKS ER *, AFTER 1 DAY', DAY), [/REPLICAT FED/]);
  t.equal(rig.node.trail(trail).log.end().rba, 0, 'and one that failed goes with its data');
});
