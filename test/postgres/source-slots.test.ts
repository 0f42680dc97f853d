// An Extract's slot and publications: their life, and what is said when they cannot serve.
import { Connection } from '@trailgate/postgres';
import t from 'tap';
import { TRAIL } from '../support/nodes.ts';
import { SourceRig } from '../support/postgres-source.ts';
import { NEEDS_POSTGRES, TestServer } from '../support/postgres.ts';
import { until } from '../support/programs.ts';
import { failNextStore } from '../support/selecting.ts';

const server = NEEDS_POSTGRES.skip ? undefined : await TestServer.start(t);
const test = (title, run) => t.test(title, NEEDS_POSTGRES, run);
const T = 'CREATE TABLE t (id int PRIMARY KEY)';
const OURS = `SELECT (SELECT count(*) FROM pg_replication_slots WHERE database = current_database()),
  (SELECT count(*) FROM pg_publication) AS publications`;

const slotHas = (rig, condition) =>
  until(
    `the slot has ${condition}`,
    async () =>
      (await rig.db.value(`SELECT ${condition} FROM pg_replication_slots WHERE slot_name = $1`, [
        rig.slot,
      ])) === 't',
  );
const textOf = async (rig, command) => (await rig.ggsci(command))[0].lines.join('\n');

test('ADD makes a slot and its publications, INFO shows them, and DELETE drops them', async (t) => {
  const rig = await SourceRig.create(t, server, T);
  t.same(await rig.db.rows(OURS), [['1', '2']]);
  await rig.db.query('INSERT INTO t VALUES (1)');
  await t.rejects(rig.add(), /exists already/);
  t.same(await rig.capture(), [['insert public.t id=1']], 'a second ADD has left the slot alone');
  t.match(
    await textOf(rig, 'INFO EXTRACT EXT, DETAIL'),
    new RegExp(`LSN 0/[0-9A-F]+[^]*${rig.url}[^]*${rig.slot}`),
  );
  await t.rejects(rig.ggsci('ALTER EXTRACT EXT, SOURCEISFILE'), /DELETE/);
  await t.rejects(rig.ggsci('ALTER EXTRACT EXT, BEGIN 2020-01-01 00:00'), /time that is past/);
  rig.write('GGSPARM.EXT', '');
  t.match(await textOf(rig, 'DELETE EXTRACT EXT'), /is dropped/);
  t.same(await rig.db.rows(OURS), [['0', '0']]);
});

test('an ADD that cannot work says what to do, and leaves nothing behind', async (t) => {
  const rig = await SourceRig.create(
    t,
    server,
    `${T}; CREATE VIEW v AS TABLE t; CREATE UNLOGGED TABLE scratch (id int);
    CREATE ROLE reader LOGIN PASSWORD 'sesame'`,
    { add: false },
  );
  const refusal = async (parameters) => (
    rig.setExtract(parameters),
    (await rig.add().catch((error) => error)).message
  );
  t.match(
    await refusal('TABLE public.tt;\nTABLE public.v;\nTABLE public.scratch;'),
    /^EXT:4:1: .* has no table public.tt. Did you mean public.t\?\nEXT:5:1: public.v is a view.*\nEXT:6:1: .*SET LOGGED;$/,
  );
  rig.url = rig.db.urlFor('reader');
  const asReader = 'LOGON reader, PASSWORD "sesame"\nTABLE public.t;';
  for (const [remedy, cure] of [
    [/ALTER ROLE "reader" REPLICATION;/, 'ALTER ROLE reader REPLICATION'],
    [/does not own public.t/, 'ALTER TABLE t OWNER TO reader'],
    [/GRANT CREATE ON DATABASE/, `GRANT CREATE ON DATABASE ${rig.db.name} TO reader`],
  ]) {
    t.match(await refusal(asReader), remedy);
    t.same(await rig.db.rows(OURS), [['0', '0']]);
    await rig.db.query(cure);
  }
  await rig.db.query('INSERT INTO t VALUES (1)');
  await rig.add('LOAD public.*');
  t.same(
    await rig.capture(),
    [['load public.t', 'insert public.t id=1']],
    'and those are all the rights it needs',
  );
  t.notMatch(rig.report, 'sesame');

  await rig.db.query('ALTER TABLE t ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY');
  await rig.ggsci('ALTER EXTRACT EXT, LOAD public.t');
  await t.rejects(rig.extract(), /row-level security/, 'a load does not leave hidden rows out');
});

test('parameters that do not fit the database, or the group, fail the start', async (t) => {
  const rig = await SourceRig.create(t, server, T);
  const refusal = async (parameters) => (
    rig.setExtract(parameters),
    (await rig.start('extract').catch((error) => error)).message
  );
  t.match(await refusal('TABLE public.t, WHERE (idd > 1);'), /^EXT:4:\d+: t has no field IDD/);
  t.match(
    await refusal('FETCHCOMPS\nTABLE public.t;'),
    /FETCHCOMPS means nothing to an Extract that reads PostgreSQL/,
  );
  rig.url = server.admin.url;
  t.match(await refusal('TABLE public.t;'), /is not the database that the group was added for/);
  await t.rejects(rig.ggsci('DELETE EXTRACT EXT'), /is not the database.*DELETE EXTRACT EXT !/);
  t.match(await textOf(rig, 'DELETE EXTRACT EXT !'), /slot is left.*pg_drop_replication_slot/);
  await rig.ggsci('ADD EXTRACT EXT');
  t.match(await refusal('TABLE public.t;'), /SOURCEDB needs a group that was added with TRANLOG/);
});

test('only what the trail has stored is confirmed, and idle tables do not hold the log', async (t) => {
  const rig = await SourceRig.create(
    t,
    server,
    `${T}; CREATE SCHEMA other; CREATE TABLE other.t (id int)`,
  );
  const extract = await rig.start('extract');
  await rig.db.query('INSERT INTO other.t SELECT generate_series(1, 100)');
  await slotHas(
    rig,
    `confirmed_flush_lsn >= '${await rig.db.value('SELECT pg_current_wal_lsn()')}'`,
  );
  const writer = await rig.db.connect();
  const [{ lsn }] = await writer.query(
    'BEGIN; INSERT INTO t VALUES (1); SELECT pg_current_wal_insert_lsn() AS lsn',
  );
  failNextStore(
    t,
    new Error('the disk has died'),
    ({ through }) => through.rba > parseInt(lsn.slice(2), 16),
  );
  await writer.query('COMMIT');
  await t.rejects(extract.ended, /the disk has died/);
  t.same(await rig.capture(), [['insert public.t id=1']]);
});

test('a slot that has moved on, or is gone, abends the group until it is told to start afresh', async (t) => {
  const rig = await SourceRig.create(t, server, T);
  const mishaps = [
    [
      `SELECT pg_replication_slot_advance('${rig.slot}', pg_current_wal_lsn())`,
      /is ahead of the trail/,
    ],
    [`SELECT pg_drop_replication_slot('${rig.slot}')`, /is gone/],
    [`DROP PUBLICATION ${rig.slot}`, /has been dropped/],
  ];
  for (const [index, [mishap, problem]] of mishaps.entries()) {
    await rig.db.query(`DELETE FROM t; INSERT INTO t VALUES (${index})`);
    await slotHas(rig, 'NOT active');
    await rig.db.query(mishap);
    const { message } = await rig.start('extract').catch((error) => error);
    t.match(message, problem);
    await rig.ggsci(message.match(/ALTER EXTRACT.*/)[0]);
    t.same(await rig.capture(), [['load public.t', `insert public.t id=${index}`]]);
  }
});

test('a trail that is added later starts where the group is', async (t) => {
  const rig = await SourceRig.create(t, server, T);
  await rig.capture('INSERT INTO t VALUES (1)');
  const second = TRAIL.replace('RT', 'R2');
  await rig.ggsci(`ADD EXTTRAIL ${second}, EXTRACT EXT`);
  rig.setExtract(`TABLE public.t;\nEXTTRAIL ${second}\nTABLE public.t;`);
  await rig.capture('INSERT INTO t VALUES (2)');
  t.same(await rig.news(second), [['insert public.t id=2']]);
});

test('a load waits for open transactions, and lines up with the changes around it', async (t) => {
  const rig = await SourceRig.create(
    t,
    server,
    `${T}; CREATE TABLE a (id int PRIMARY KEY REFERENCES t); INSERT INTO t VALUES (1)`,
    { add: 'LOAD public.*' },
  );
  const slow = await rig.db.connect();
  await slow.query('BEGIN; INSERT INTO t VALUES (2); INSERT INTO a VALUES (2)');
  const stopped = await rig.start('extract');
  t.match(await stopped.waiting(), /transactions that are open/);
  await stopped.stop();
  const extract = await rig.start('extract');
  await extract.waiting();
  await slow.query('COMMIT');
  await extract.caughtUp();
  await rig.db.query('DELETE FROM t WHERE id = 1');
  await extract.caughtUp();
  t.equal(await extract.send('LOAD public.a'), 'It will load public.a.');
  await extract.finish();
  t.same(await rig.news(), [
    [
      'load public.t',
      'load public.a',
      'insert public.t id=1',
      'insert public.t id=2',
      'insert public.a id=2',
    ],
    ['delete public.t id=1'],
    ['load public.a', 'insert public.a id=2'],
  ]);
});

test('a server that restarts is waited for, and one that cannot serve is named for it', async (t) => {
  const own = await TestServer.start(t, { max_replication_slots: 1 });
  const rig = await SourceRig.create(t, own, T);
  const extract = await rig.start('extract');
  await rig.db.query('INSERT INTO t VALUES (1)');
  await extract.caughtUp();
  await own.stop('immediate');
  await extract.until(({ activity, end }) => activity.startsWith('retrying') && end === undefined);
  await own.start({ max_slot_wal_keep_size: 0 });
  await rig.db.query('INSERT INTO t VALUES (2)');
  await extract.finish();
  t.same(await rig.news(), [['insert public.t id=1'], ['insert public.t id=2']]);
  t.match(rig.report, 'The database is back in reach.');

  await t.rejects(SourceRig.create(t, own, T), /no replication slot free.*max_replication_slots/);
  for (const id of [3, 4])
    await rig.db.query(`INSERT INTO t VALUES (${id}); SELECT pg_switch_wal()`);
  await rig.db.query('CHECKPOINT');
  await t.rejects(rig.start('extract'), /is lost.*max_slot_wal_keep_size.*BEGIN NOW, LOAD/);
  await rig.ggsci('DELETE EXTRACT EXT');
  await own.restart('fast', { wal_level: 'replica' });
  await t.rejects(rig.add(), /wal_level is replica.*ALTER SYSTEM SET wal_level = logical/);
});

test('a table that is rewritten just after the snapshot is not loaded as if it were empty', async (t) => {
  const rig = await SourceRig.create(t, server, `${T}; INSERT INTO t VALUES (1)`, {
    add: 'LOAD public.t',
  });
  const { query } = Connection.prototype;
  t.teardown(() => void (Connection.prototype.query = query));
  Connection.prototype.query = async function (sql, values) {
    if (sql.startsWith('LOCK ONLY')) {
      Connection.prototype.query = query;
      await rig.db.query('ALTER TABLE t ALTER id TYPE bigint');
    }
    return query.call(this, sql, values);
  };
  t.same(await rig.capture(), [['load public.t', 'insert public.t id=1']]);
  t.equal(Connection.prototype.query, query, 'the rewrite came in between');
});

test('BEGIN, END and HEARTBEAT hold, and a table that is named later is captured from then on', async (t) => {
  const rig = await SourceRig.create(
    t,
    server,
    `${T}; CREATE TABLE u (id int PRIMARY KEY); INSERT INTO u VALUES (1)`,
    {
      extract: 'TABLE public.t;',
      add: 'BEGIN 2999-01-01 00:00',
    },
  );
  t.same(await rig.capture('INSERT INTO t VALUES (1)'), []);
  await rig.ggsci('ALTER EXTRACT EXT, BEGIN NOW');
  rig.setExtract('HEARTBEAT 60\nTABLE public.u;');
  const extract = await rig.start('extract');
  await until('a heartbeat is in the trail', async () => (await rig.news()).join() === 'heartbeat');
  await extract.stop();
  t.match(
    rig.report,
    /public.u is captured from now on. To send its rows: SEND EXTRACT EXT, LOAD public.u/,
  );
  t.match(rig.report, 'public.t is no longer captured');
  await rig.db.query('INSERT INTO u VALUES (2)');
  rig.setExtract('END RUNTIME\nTABLE public.u;');
  t.ok(await (await rig.start('extract')).ended);
  t.same(await rig.news(), [['insert public.u id=2']]);
});
