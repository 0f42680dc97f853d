// What each kind of change in a PostgreSQL database becomes in a trail.
import t from 'tap';
import { SourceRig } from '../support/postgres-source.ts';
import { NEEDS_POSTGRES, TestServer } from '../support/postgres.ts';
import { until } from '../support/programs.ts';
import { changesIn } from '../support/selecting.ts';

const server = NEEDS_POSTGRES.skip
  ? undefined
  : await TestServer.start(t, { max_prepared_transactions: 2 });
const test = (title, run) => t.test(title, NEEDS_POSTGRES, run);
const T = 'CREATE TABLE t (note text, id int PRIMARY KEY)';
/** Too large and too random to stay in its row. */
const TOASTED = `(SELECT string_agg(md5(n::text), '') FROM generate_series(1, 300) n)`;

test('committed changes arrive whole and in commit order, and nothing else does', async (t) => {
  const rig = await SourceRig.create(
    t,
    server,
    `${T}; CREATE SCHEMA other; CREATE TABLE other.t (id int); INSERT INTO t VALUES ('early', 0)`,
  );
  const slow = await rig.db.connect();
  await slow.query(`BEGIN; INSERT INTO t VALUES ('slow', 1)`);
  await rig.db.query(`BEGIN; INSERT INTO t VALUES ('undone', 2); ROLLBACK`);
  await rig.db.query(`BEGIN; INSERT INTO t VALUES ('prepared', 9); PREPARE TRANSACTION 'p'`);
  await rig.db
    .query(`BEGIN; INSERT INTO t VALUES (NULL, 3); SAVEPOINT s; DELETE FROM t; ROLLBACK TO s;
    INSERT INTO other.t VALUES (1); UPDATE t SET note = '' WHERE id = 3; COMMIT`);
  t.same(await rig.capture(), [['insert public.t note=NULL id=3', 'update public.t note= id=3']]);
  await slow.query('COMMIT');
  t.same(
    await rig.capture(
      `COMMIT PREPARED 'p'`,
      'UPDATE t SET id = 4 WHERE id = 3',
      'DELETE FROM t WHERE id = 4',
    ),
    [
      ['insert public.t note=slow id=1'],
      ['insert public.t note=prepared id=9'],
      ['update public.t id=3 -> note= id=4'],
      ['delete public.t id=4'],
    ],
  );
});

test('a value of each common type is the same in a change, in a load and in the table', async (t) => {
  const values = {
    smallint: ['-32768'],
    bigint: ['9223372036854775807'],
    numeric: ['NaN', '-Infinity', '123456789012345678901234567890.123456789012345678901234567890'],
    'numeric(9,2)': ['-0.50'],
    real: ['0.1', '-0'],
    'double precision': ['0.30000000000000004', 'NaN'],
    money: ['$1,000.01'],
    boolean: ['t'],
    text: ['', '\\N', 'a\tb\nc\r\\d\b\f\v é😀 '],
    'char(4)': ['a   '],
    bytea: ['\\x', '\\x005c0aff'],
    date: ['infinity', '0044-03-15 BC'],
    time: ['24:00:00'],
    timetz: ['10:00:00+05:30'],
    timestamp: ['294276-12-31 23:59:59.999999'],
    timestamptz: ['-infinity', '2026-03-08 07:00:00.000001+00'],
    interval: ['1 year 2 mons -3 days +04:05:06.7'],
    json: ['{"a":  1e2, "a": "\\u0041"}'],
    jsonb: ['{"a": [1.10, null]}'],
    uuid: ['a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11'],
    'int[]': ['[0:1][1:1]={{1},{NULL}}'],
    'text[]': ['{"a,b","\\\\","NULL",NULL}'],
    inet: ['192.0.2.1/24'],
    'varbit(8)': ['101'],
    int4range: ['[1,5)'],
    mood: ['glad'],
    cents: ['1.25'],
  };
  const types = Object.keys(values);
  const rig = await SourceRig.create(
    t,
    server,
    `CREATE TYPE mood AS ENUM ('glad'); CREATE DOMAIN cents AS numeric(5,2);
    CREATE TABLE t (id int PRIMARY KEY, ${types.map((type, at) => `c${at} ${type}`).join()})`,
  );
  // The database's own taste in spellings must not show.
  await rig.db
    .query(`ALTER DATABASE ${rig.db.name} SET DateStyle = 'German'; ALTER DATABASE ${rig.db.name} SET TimeZone = 'Asia/Tokyo';
    ALTER DATABASE ${rig.db.name} SET extra_float_digits = -3; ALTER DATABASE ${rig.db.name} SET bytea_output = escape`);
  const expected = [];
  for (const id of [0, 1, 2]) {
    const row = types.map((type) => values[type][id] ?? null);
    await rig.db.query(
      `INSERT INTO t VALUES (${id}, ${row.map((_, at) => `$${at + 1}`).join()})`,
      row,
    );
    expected.push(
      `insert public.t id=${id} ${row.map((value, at) => `c${at}=${value ?? 'NULL'}`).join(' ')}`,
    );
  }
  t.same((await rig.capture()).flat(), expected);
  await rig.ggsci('ALTER EXTRACT EXT, LOAD public.t');
  t.same(await rig.capture(), [['load public.t', ...expected]]);
  const changes = await changesIn(rig);
  t.same(changes.at(-1).definition, changes[0].definition);
  t.match(changes[0].definition.layout.fields.at(-1), {
    sqlType: 'numeric(5,2)',
    type: { places: 2 },
  });
});

test('a TOAST value that an update leaves alone is missing, unless the old row has it', async (t) => {
  const rig = await SourceRig.create(
    t,
    server,
    `CREATE TABLE t (id int PRIMARY KEY, big text, n int);
    CREATE TABLE whole (LIKE t); ALTER TABLE whole REPLICA IDENTITY FULL;
    CREATE TABLE keyed (id text PRIMARY KEY, n int); ALTER TABLE keyed ALTER id SET STORAGE EXTERNAL;
    INSERT INTO t VALUES (1, ${TOASTED}, 0); INSERT INTO whole TABLE t; INSERT INTO keyed VALUES (repeat('k', 2200), 0)`,
  );
  const big = await rig.db.value('SELECT big FROM t');
  const key = 'k'.repeat(2200);
  t.same(
    await rig.capture(
      'UPDATE t SET n = 1',
      'UPDATE t SET id = 2',
      'UPDATE whole SET n = 1',
      'UPDATE keyed SET n = 1',
    ),
    [
      ['update public.t id=1 n=1'],
      ['update public.t id=1 -> id=2 n=1'],
      [`update public.whole id=1 big=${big} n=0 -> id=1 big=${big} n=1`],
      [`update public.keyed id=${key} -> id=${key} n=1`],
    ],
  );
  t.same(
    (await changesIn(rig)).map(({ present }) => !!present),
    [true, true, false, false],
  );
});

test('each change has the columns that its table had then, and a load those that it has now', async (t) => {
  const rig = await SourceRig.create(
    t,
    server,
    'CREATE TABLE t (id int PRIMARY KEY, a text, b text, twice int GENERATED ALWAYS AS (id * 2) STORED)',
  );
  const changes = await rig.capture(
    `INSERT INTO t VALUES (1, 'a1', 'b1'); ALTER TABLE t DROP a; INSERT INTO t VALUES (2, 'b2')`,
    `ALTER TABLE t ADD "C c" int DEFAULT 7; ALTER TABLE t RENAME b TO z; INSERT INTO t (id, z) VALUES (3, 'b3')`,
  );
  t.same(changes.flat(), [
    'insert public.t id=1 a=a1 b=b1',
    'insert public.t id=2 b=b2',
    'insert public.t id=3 z=b3 C c=7',
  ]);
  await rig.ggsci('ALTER EXTRACT EXT, LOAD public.t');
  t.same(await rig.capture(), [
    ['load public.t', ...[1, 2, 3].map((id) => `insert public.t id=${id} z=b${id} C c=7`)],
  ]);
});

test('a TRUNCATE keeps its place inside its transaction', async (t) => {
  const rig = await SourceRig.create(
    t,
    server,
    `${T}; CREATE TABLE u (id int REFERENCES t PRIMARY KEY)`,
  );
  t.same(
    await rig.capture(
      `INSERT INTO t VALUES ('a', 1); TRUNCATE t CASCADE; INSERT INTO t VALUES ('b', 1)`,
      'TRUNCATE u',
    ),
    [
      [
        'insert public.t note=a id=1',
        'purgedata public.t',
        'purgedata public.u',
        'insert public.t note=b id=1',
      ],
      ['purgedata public.u'],
    ],
  );
});

test('partitions come under their root, and heirs under their own names', async (t) => {
  const rig = await SourceRig.create(
    t,
    server,
    `CREATE TABLE p (id int PRIMARY KEY, note text) PARTITION BY RANGE (id);
    CREATE TABLE p1 PARTITION OF p FOR VALUES FROM (0) TO (10);
    CREATE TABLE p2 (note text, id int NOT NULL); ALTER TABLE p ATTACH PARTITION p2 FOR VALUES FROM (10) TO (20);
    CREATE TABLE base (id int PRIMARY KEY); CREATE TABLE heir (PRIMARY KEY (id)) INHERITS (base)`,
  );
  const changes = await rig.capture(
    `INSERT INTO p1 VALUES (1, 'a'); UPDATE p SET id = 11; UPDATE p2 SET id = 12; INSERT INTO heir VALUES (5)`,
  );
  t.same(changes.flat(), [
    'insert public.p id=1 note=a',
    'delete public.p id=1',
    'insert public.p id=11 note=a',
    'update public.p id=11 -> id=12 note=a',
    'insert public.heir id=5',
  ]);
  await rig.ggsci('ALTER EXTRACT EXT, LOAD public.*');
  const extract = await rig.start('extract');
  await extract.caughtUp();
  await rig.db.query('TRUNCATE p1');
  await extract.finish();
  t.match(rig.report, /If public.p1 was truncated.*LOAD public.p$/m);
  t.same((await rig.news()).flat(), [
    'load public.base',
    'load public.heir',
    'load public.p',
    'insert public.heir id=5',
    'insert public.p id=12 note=a',
  ]);
});

test('no table is published in a way that makes the server refuse its updates', async (t) => {
  const rig = await SourceRig.create(
    t,
    server,
    `CREATE TABLE bare (id int); CREATE TABLE late (id int PRIMARY KEY DEFERRABLE);
    CREATE TABLE off (id int PRIMARY KEY); ALTER TABLE off REPLICA IDENTITY NOTHING;
    CREATE TABLE p (id int) PARTITION BY HASH (id); ALTER TABLE p REPLICA IDENTITY FULL;
    CREATE TABLE p1 PARTITION OF p FOR VALUES WITH (MODULUS 1, REMAINDER 0); CREATE TABLE log (id int)`,
    {
      extract:
        'TABLE public.*;\nTABLEEXCLUDE public.log\nIGNOREUPDATES\nIGNOREDELETES\nTABLE public.log;',
    },
  );
  const tables = ['bare', 'late', 'off', 'p', 'log'];
  t.same(rig.added.match(/\S+(?= has no replica identity)/g), [
    'public.bare',
    'public.late',
    'public.off',
    'public.p',
  ]);
  t.match(rig.added, 'ALTER TABLE public.p1 REPLICA IDENTITY FULL;');
  const changes = await rig.capture(
    ...tables.map(
      (name) => `INSERT INTO ${name} VALUES (1); UPDATE ${name} SET id = 2; DELETE FROM ${name}`,
    ),
  );
  t.same(
    changes,
    tables.map((name) => [`insert public.${name} id=1`]),
  );
});

test('a running Extract follows tables that are made, gain an identity, lose edits or are renamed', async (t) => {
  const rig = await SourceRig.create(
    t,
    server,
    'CREATE TABLE bare (id int); INSERT INTO bare VALUES (1)',
  );
  const extract = await rig.start('extract');
  const after = async (sql) => (
    await rig.db.query(sql),
    await extract.caughtUp(),
    (await rig.news()).flat()
  );
  t.same(await after(`${T}; INSERT INTO t VALUES ('unpublished', 1)`), [
    'load public.t',
    'insert public.t note=unpublished id=1',
  ]);
  t.same(await after('DELETE FROM t'), ['delete public.t id=1']);

  const editor = await rig.db.connect();
  await editor.query('UPDATE bare SET id = 2');
  await editor.close();
  await until(
    'the lost update is noticed',
    async () => (
      await extract.caughtUp(),
      /Rows of public.bare have been updated/.test(rig.report)
    ),
  );
  await after('ALTER TABLE bare ADD PRIMARY KEY (id)');
  t.same(await after('UPDATE bare SET id = 3'), ['update public.bare id=2 -> id=3']);
  await after(
    'ALTER TABLE bare DROP CONSTRAINT bare_pkey; CREATE SCHEMA attic; ALTER TABLE t SET SCHEMA attic',
  );
  await t.resolves(rig.db.query('UPDATE bare SET id = 4'));
  t.match(rig.report, 'attic.t is no longer captured');
  await extract.stop();
});

test('what a Replicat wrote is passed over, unless GETREPLICATES asks for it', async (t) => {
  const rig = await SourceRig.create(t, server, T);
  const marked = (prefix, id) =>
    `SELECT pg_logical_emit_message(true, '${prefix}', 'REP'); INSERT INTO t VALUES ('', ${id})`;
  t.same(await rig.capture(marked('trailgate', 1), marked('outbox', 2)), [
    ['insert public.t note= id=2'],
  ]);
  rig.setExtract('GETREPLICATES\nTABLE public.t;');
  t.same(await rig.capture(marked('trailgate', 3)), [['insert public.t note= id=3']]);
});

test('COMPRESSDELETES and GETNETCHANGES cut rows by their values', async (t) => {
  const rig = await SourceRig.create(
    t,
    server,
    `CREATE TABLE t (id int PRIMARY KEY, a text, b text);
    ALTER TABLE t REPLICA IDENTITY FULL; INSERT INTO t VALUES (1, 'x', 'y')`,
    { extract: 'COMPRESSDELETES\nGETNETCHANGES\nTABLE public.t;' },
  );
  t.same(
    (await rig.capture(`UPDATE t SET a = 'z'`, `UPDATE t SET a = 'z'`, 'DELETE FROM t')).flat(),
    ['update public.t id=1 a=x b=y -> id=1 a=z', 'delete public.t id=1'],
  );
});
