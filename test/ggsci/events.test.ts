// Each thing that befalls a group is raised under the number that operators know it by.
import { Fault } from '@trailgate/diagnostics';
import { Journal, Link, loggedEvents } from '@trailgate/runtime';
import t from 'tap';
import { withFileEvents } from '../../packages/collector/src/handler-stages.ts';
import { eventOf } from '../../packages/runtime/src/daemon/events.ts';
import { damaged, tooNew } from '../../packages/trail-format/src/block.ts';
import { MIRROR, mirroring } from '../support/file-operations.ts';
import { insert, TRAIL } from '../support/nodes.ts';
import { freePort } from '../support/programs.ts';
import { MAP, open, Rig, TARGET } from '../support/rig.ts';
import { SequenceRig } from '../support/sequences.ts';

/** Those of the numbers that have been raised on the node, in order. */
const raised = ({ node }, ...numbers) =>
  [...loggedEvents(node, 'ASC')]
    .map(({ event }) => event)
    .filter((event) => numbers.includes(event));

t.test(
  'a refused record is 103 for a file, 109 for a table and 220 under TRANSABORT',
  async (t) => {
    const table = (name) => `CREATE TABLE ${name} (ID INT NOT NULL, PRIMARY KEY (ID));`;
    const tables = await mirroring(t, { sql: table('SRC.T') + table('DST.T') });
    const rows = ['DST.T', 'SRC.T'].map((name) => insert(`$DATA01.${name}`, { ID: 1 }));
    t.match(await tables.abend(...rows), '(event 109)');

    const rig = await Rig.create(t);
    t.match(await rig.abend(open(1, 0, '', TARGET), open(1)), '(event 103)');
    rig.setReplicat(`REPERROR (10, TRANSABORT, MAXRETRIES 1, DELAYCSECS 1)\n${MAP};`);
    t.match(await rig.abend(), '(event 220)');
  },
);

t.test('a FILTER that raises an error is 1280, and a commit that fails is 195', async (t) => {
  const replicat = `REPERROR (9000, DISCARD)\n${MAP}, FILTER (ID > 1, RAISEERROR 9000);`;
  const rig = await Rig.create(t, { replicat });
  await rig.deliver(open(1));
  t.same(raised(rig, 1280), [1280]);

  const { worker, ended } = await rig.start('replicat');
  worker.equipment.target.commit = () => Promise.reject(new Fault('storage', 'the disk is full'));
  rig.commit(open(2));
  await rig.extract();
  await t.rejects(ended, /the disk is full \(event 195\)/);
});

t.test('a new column is 330 once it is added, and 119 if it cannot be', async (t) => {
  const rig = await mirroring(t, {
    replicat: `REPNEWCOLUMNS\n${MIRROR};`,
    sql: 'CREATE TABLE SRC.T (ID INT); CREATE TABLE DST.T (ID INT, B CHAR(2));',
  });
  await rig.sql('ALTER TABLE SRC.T ADD COLUMN A INT; ALTER TABLE SRC.T ADD COLUMN B INT;');
  t.match(await rig.abend(), '(event 119)');
  t.same(raised(rig, 330), [330]);
});

t.test('a wait for a file event begins with 380 and ends with 381', async (t) => {
  const rig = await mirroring(t, {
    files: ['SRC.ACCT', 'DST.ACCT'],
    replicat: `WAITFILEEVENT SRC.ACCT, PURGES\n${MAP};`,
  });
  await rig.fup('PURGE SRC.ACCT');
  await rig.extract();
  const replicat = await rig.start('replicat');
  await replicat.until(({ activity }) => activity.includes('yet to be purged'));
  t.same(raised(rig, 380, 381), [380]);
  await rig.fup('PURGE DST.ACCT');
  await replicat.finish();
  t.same(raised(rig, 380, 381), [380, 381]);
});

t.test('each file of a sequence is opened with 382 and closed with 383', async (t) => {
  const rig = await SequenceRig.entry(t, ['FL01', 'FL02'], 'ALTINPUT OPENTIMEOUT 0');
  rig.add('FL01', 1);
  rig.add('FL02', 2);
  await rig.extract();
  t.same(raised(rig, 382, 383), [382, 383, 382, 383]);
  t.match(rig.extractReport, /383 +Closed \S+FL01.\n.*382 +Opened \S+FL02/);
});

t.test('the search for BEGIN is 387: a warning if the trail has no data', async (t) => {
  const rig = await Rig.create(t);
  for (const level of ['WARNING', 'INFO']) {
    await rig.ggsci('ALTER REPLICAT REP, BEGIN 2020-01-01');
    await (await rig.start('replicat')).finish();
    t.match(rig.report, RegExp(`${level} 387 .*BEGIN 2020-01-01 00:00:00.*RT000000`));
    rig.commit(open(level.length));
    await rig.extract();
  }
});

t.test('a Collector raises 261 or 262 once for a failure that Extract keeps meeting', async (t) => {
  const rig = await Rig.create(t);
  const failing = (problem) => () => Promise.reject(new Fault('storage', problem));
  const handlers = { 'open-file': failing('no entry'), append: failing('no room') };
  const watched = withFileEvents(handlers, new Journal(rig.node, 'COLLECTOR'));
  for (const type of ['open-file', 'open-file', 'append']) await t.rejects(watched[type]({}));
  t.same(raised(rig, 261, 262), [261, 262]);
});

t.test('damage, a newer format and a lack of memory have their numbers', async (t) => {
  const damageAt = (place) => damaged('its checksum is wrong').at(`${place}000001 RBA 0`);
  const failures = [damageAt('$AUDIT.ZTMFAT.AA'), damageAt(TRAIL), tooNew('a trail')];
  const others = [new RangeError('Array buffer allocation failed'), new TypeError('a bug')];
  t.same([...failures, ...others].map(eventOf), [104, 112, 120, 105, undefined]);
});

t.test("a refused connection is 150, with NonStop's number for it", async (t) => {
  const address = { host: '127.0.0.1', port: await freePort() };
  await t.rejects(Link.open(address, 'x'.repeat(32)), /ECONNREFUSED, error 4127 \(event 150\)/);
});
