// Tables that come, go and change their names under an Extract's wildcard.
import { Groups } from '@trailgate/runtime';
import t from 'tap';
import { LoadingSource } from '../../packages/extract/src/sources/load/loading-source.ts';
import { TRAIL } from '../support/nodes.ts';
import { SourceRig } from '../support/postgres-source.ts';
import { NEEDS_POSTGRES, TestServer } from '../support/postgres.ts';
import { until } from '../support/programs.ts';

const server = NEEDS_POSTGRES.skip ? undefined : await TestServer.start(t);
const test = (title, run) => t.test(title, NEEDS_POSTGRES, run);
const made = (name, id) =>
  `CREATE TABLE ${name} (id int PRIMARY KEY); INSERT INTO ${name} VALUES (${id});`;

async function withTarget(t, targetSql, maps, options) {
  const rig = await SourceRig.create(t, server, '', options);
  const target = await server.database(targetSql);
  rig.setReplicat(`TARGETDB ${target.url}\n${maps}`);
  await rig.ggsci(`ADD REPLICAT REP, EXTTRAIL ${TRAIL}`);
  const after = async (sql) => {
    await rig.capture(sql);
    await (await rig.start('replicat')).finish();
    return (await target.rows('TABLE t ORDER BY id')).flat().map(Number);
  };
  return { rig, after };
}

test('a load that nobody asked for empties only a target that its table has fed', async (t) => {
  const { rig, after } = await withTarget(t, made('t', 1), 'MAP public.*, TARGET public.*;');
  t.same(await after(made('t', 2)), [1, 2]);
  t.match(rig.read('GGSRPT.REP'), 'public.t keeps the records that it has');
  t.same(await after(`DROP TABLE t; ${made('t', 3)}`), [3]);
});

test('a new table does not empty the target that it shares, even under GETPURGEDATAS', async (t) => {
  const maps = 'GETPURGEDATAS\nMAP public.*, TARGET public.t;';
  const { after } = await withTarget(t, 'CREATE TABLE t (id int)', maps);
  await after(made('january', 1));
  t.same(await after(made('february', 2)), [1, 2]);
});

test('the last changes of a table are kept when a new one takes its name', async (t) => {
  const rig = await SourceRig.create(t, server, made('t', 1));
  const news = await rig.capture('INSERT INTO t VALUES (2)', `DROP TABLE t; ${made('t', 3)}`);
  t.same(news.flat(), ['insert public.t id=2', 'load public.t', 'insert public.t id=3']);
});

test('a load that is asked for during another does not send that one again', async (t) => {
  const rig = await SourceRig.create(t, server, made('a', 1), { add: 'LOAD public.a' });
  const groups = new Groups(rig.node);
  const group = groups.get('EXT');
  const idle = { pieces: [], position: group.start };
  const at = group.start.through;
  const loaded = [];
  const loader = {
    namesOf: (patterns) => patterns,
    open(patterns) {
      loaded.push(patterns);
      return { at, transaction: { commit: at }, files: () => [], close() {} };
    },
  };
  const context = { node: rig.node, groups, group, journal: { warn() {} }, nowMs: Date.now };
  const source = new LoadingSource({ end: () => at, read: () => [idle, idle] }, context, loader);
  const asks = ['public.b'];
  for await (const { pieces } of source.read(group.start, undefined, new AbortController().signal))
    if (pieces.length > 0 && asks.length > 0) await source.requests().LOAD(asks.pop());
  t.same(loaded, [['public.a'], ['public.b']]);
});

test('a table that is dropped just as it is being published stops nothing', async (t) => {
  const rig = await SourceRig.create(t, server, '');
  const extract = await rig.start('extract');
  const dropper = await rig.db.connect();
  // Extract can then see the table, and not publish it.
  await dropper.query('BEGIN; LOCK pg_publication IN EXCLUSIVE MODE');
  await rig.db.query(made('t', 1));
  const caughtUp = extract.caughtUp();
  const waiting = `SELECT 1 FROM pg_locks WHERE relation = 'pg_publication'::regclass AND NOT granted`;
  await until('Extract waits', () => rig.db.value(waiting));
  await dropper.query('DROP TABLE t; COMMIT');
  await t.resolves(caughtUp);
  await extract.stop();
});

test('Extract warns of what a target may lack after a rename or a new identity', async (t) => {
  const rig = await SourceRig.create(t, server, `${made('t', 1)} CREATE TABLE bare (id int)`);
  const extract = await rig.start('extract');
  await rig.db.query('ALTER TABLE t RENAME TO u; ALTER TABLE bare ADD PRIMARY KEY (id)');
  await extract.caughtUp();
  await extract.stop();
  const report = rig.report.replace(/\s+/g, ' ');
  t.match(report, /public.t is now public.u.* LOAD public.u/);
  t.match(report, /updates and deletes of public.bare are captured from now on.* LOAD public.bare/);
});

test('ADD warns if a new partition would not get the identity of its table', async (t) => {
  const rig = await SourceRig.create(
    t,
    server,
    `CREATE TABLE keyed (id int PRIMARY KEY) PARTITION BY LIST (id);
    CREATE TABLE whole (id int) PARTITION BY LIST (id); ALTER TABLE whole REPLICA IDENTITY FULL`,
  );
  t.match(rig.added, 'A new partition of public.whole');
  t.notMatch(rig.added, 'public.keyed');
});
