// From one PostgreSQL database to another.
import { dirname } from 'node:path';
import t from 'tap';
import { TRAIL } from '../support/nodes.ts';
import { runAsPrinted } from '../support/pages.ts';
import { SourceRig } from '../support/postgres-source.ts';
import { NEEDS_POSTGRES, postgresProgram, TestServer } from '../support/postgres.ts';

const server = NEEDS_POSTGRES.skip ? undefined : await TestServer.start(t);
const test = (title, run) => t.test(title, NEEDS_POSTGRES, run);
/** Too large and too random to stay in its row. */
const TOASTED = `(SELECT string_agg(md5(n::text), '') FROM generate_series(1, 300) n)`;

/** `after` commits on the source, has both groups catch up, and gives the rows of t on each side. */
async function pair(t, sourceSql, targetSql, { map = '', ...options } = {}) {
  const rig = await SourceRig.create(t, server, sourceSql, options);
  const target = await server.database(targetSql);
  rig.setReplicat(`TARGETDB ${target.url}\nMAP public.*, TARGET public.* ${map};`);
  await rig.ggsci(`ADD REPLICAT REP, EXTTRAIL ${TRAIL}`);
  const after = async (...transactions) => {
    await rig.capture(...transactions);
    await (await rig.start('replicat')).finish();
    return Promise.all([target, rig.db].map((db) => db.query('SELECT * FROM t ORDER BY id')));
  };
  return { rig, target, after };
}

test('a dropped column, and then a load, leave every other column its own values', async (t) => {
  const { after } = await pair(
    t,
    `CREATE TABLE t (id int PRIMARY KEY, a text, gone text, b text, c text);
    INSERT INTO t VALUES (1, 'a', 'gone', 'b', 'c'); ALTER TABLE t DROP gone`,
    'CREATE TABLE t (c text, b text, a text, id int PRIMARY KEY)',
    { add: 'LOAD public.*' },
  );
  t.same((await after())[0], [{ id: '1', a: 'a', b: 'b', c: 'c' }]);
  t.same(...(await after(`INSERT INTO t VALUES (2, 'd', 'e', 'f')`)));
});

test('the target keeps a TOAST value that an update leaves alone, as the key changes too', async (t) => {
  const table = 'CREATE TABLE t (id text PRIMARY KEY, big text, n int)';
  for (const map of ['', ', COLMAP (USEDEFAULTS, n = n + 0)']) {
    const { after } = await pair(t, table, table, { map });
    await after(`INSERT INTO t VALUES ('a', ${TOASTED}, 0), ('b', ${TOASTED} || 'b', 0)`);
    const [copy, original] = await after(
      'UPDATE t SET n = 1',
      `UPDATE t SET id = 'c' WHERE id = 'a'`,
      `UPDATE t SET id = 'a' WHERE id = 'b'`,
    );
    t.same(
      copy.map(({ big }) => big.length),
      [9601, 9600],
    );
    t.same(copy, original);
  }
});

test('odd values, a row of 20 MB, equal rows with no key and a TRUNCATE all arrive', async (t) => {
  const table = `CREATE TABLE t (id int, n numeric, f float8, at timestamptz, raw bytea, doc json, list text[], note text);
    ALTER TABLE t REPLICA IDENTITY FULL`;
  const { after } = await pair(t, table, table);
  const odd = `'NaN', '-0', 'infinity', '\\x005c', '{"a":  1}', '{"\\\\",NULL}', E'\\\\N\\t\\n'`;
  t.same(
    ...(await after(
      `INSERT INTO t VALUES (1, ${odd}), (1, ${odd}), (1, ${odd})`,
      `UPDATE t SET id = 2 WHERE ctid = '(0,1)'`,
      `DELETE FROM t WHERE ctid = '(0,2)'`,
    )),
  );
  const [copy, original] = await after(
    `INSERT INTO t VALUES (3); TRUNCATE t; INSERT INTO t (id, note) VALUES (4, repeat('0123456789', 2000000))`,
  );
  t.ok(copy.length === 1 && copy[0].note === original[0].note);
});

test('with no key, a NULL finds no row whose value is only made of NULLs', async (t) => {
  const table = `CREATE TYPE pair AS (a int, b int); CREATE TABLE t (id int, p pair);
    ALTER TABLE t REPLICA IDENTITY FULL`;
  const { after } = await pair(t, table, table);
  const rows = `INSERT INTO t VALUES (1, '(,)'), (1, NULL)`;
  t.same((await after(rows, 'DELETE FROM t WHERE p::text IS NULL'))[0], [{ id: '1', p: '(,)' }]);
});

test('between two databases that feed each other, nothing comes back', async (t) => {
  const table = 'CREATE TABLE t (id int PRIMARY KEY)';
  const rigs = [await SourceRig.create(t, server, table), await SourceRig.create(t, server, table)];
  for (const [index, rig] of rigs.entries()) {
    rig.setReplicat(`TARGETDB ${rigs[1 - index].url}\nMAP public.*, TARGET public.*;`);
    await rig.ggsci(`ADD REPLICAT REP, EXTTRAIL ${TRAIL}`);
    t.same(await rig.capture(`INSERT INTO t VALUES (${index})`), [[`insert public.t id=${index}`]]);
    await (await rig.start('replicat')).finish();
  }
  t.same(await rigs[0].capture(), []);
  for (const { db } of rigs) t.same(await db.rows('TABLE t ORDER BY id'), [['0'], ['1']]);
});

test('the guide runs as printed, and prints what it shows', async (t) => {
  const target = await TestServer.start(t);
  await runAsPrinted(t, 'docs/postgresql-to-postgresql.md', ['ny'], {
    ports: { 5432: server.port, 5433: target.port },
    programs: dirname(postgresProgram('psql')),
  });
  t.same(
    await server.admin.rows(
      'SELECT * FROM pg_replication_slots WHERE database = current_database()',
    ),
    [],
  );
});
