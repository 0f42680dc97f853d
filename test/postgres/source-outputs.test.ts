// Where the rows of a PostgreSQL source can go: files of the emulator, pumps and formatted output.
import t from 'tap';
import { TRAIL } from '../support/nodes.ts';
import { SourceRig } from '../support/postgres-source.ts';
import { NEEDS_POSTGRES, TestServer } from '../support/postgres.ts';
import { PUMPED } from '../support/pumps.ts';
import { record, TARGET } from '../support/rig.ts';
import { failNextStore } from '../support/selecting.ts';

const server = NEEDS_POSTGRES.skip ? undefined : await TestServer.start(t);
const test = (title, run) => t.test(title, NEEDS_POSTGRES, run);
const ACCOUNT =
  'CREATE TABLE account (owner text, id int PRIMARY KEY, balance numeric, notes text)';

test('a file of the emulator follows a table through a load, filters, maps and a TRUNCATE', async (t) => {
  const rig = await SourceRig.create(
    t,
    server,
    `${ACCOUNT}; INSERT INTO account VALUES ('Ann', 1, 10.5), ('Big', 900, 0)`,
    {
      extract: 'GETPURGEDATAS\nTABLE public.account, WHERE (id < 100);',
      add: 'LOAD public.*',
    },
  );
  rig.define(record(TARGET));
  rig.setReplicat(
    `MAP public.account, TARGET ${TARGET}, COLMAP (USEDEFAULTS, OWNER = @STRUP (owner));`,
  );
  await rig.ggsci(`ADD REPLICAT REP, EXTTRAIL ${TRAIL}`);
  const after = async (...transactions) => {
    await rig.capture(...transactions);
    await (await rig.start('replicat')).finish();
    return rig.rows();
  };
  t.same(await after(), ['1,10.50,ANN']);
  t.same(
    await after(
      `INSERT INTO account VALUES ('Bo', 2, -1), ('Cy', 3, 0)`,
      'UPDATE account SET id = 4, balance = balance * 2 WHERE id = 1',
      'DELETE FROM account WHERE id = 3',
    ),
    ['2,-1.00,BO', '4,21.00,ANN'],
  );
  t.same(
    await after(
      `INSERT INTO account VALUES ('Di', 5, 0); TRUNCATE account; INSERT INTO account VALUES ('Ed', 5, 1)`,
    ),
    ['5,1.00,ED'],
  );
  await t.rejects(
    after(`TRUNCATE account; INSERT INTO account VALUES ('Flo', 6, 'NaN')`),
    /field BALANCE: "NaN" is not a number/,
  );
  t.same(rig.rows(), ['5,1.00,ED'], 'a TRUNCATE falls with its transaction');
});

test('a transaction that is cut off at a TRUNCATE is finished by the next run, in a pump too', async (t) => {
  const rig = await SourceRig.create(
    t,
    server,
    'CREATE TABLE t (id int PRIMARY KEY); CREATE TABLE u (id int PRIMARY KEY)',
  );
  rig.write('GGSPARM.PUMP', `EXTRACT PUMP\nEXTTRAIL ${PUMPED}\nTABLE public.t;\n`);
  await rig.ggsci(
    `ADD EXTRACT PUMP, EXTTRAILSOURCE ${TRAIL}`,
    `ADD EXTTRAIL ${PUMPED}, EXTRACT PUMP`,
  );
  await rig.db.query(
    'INSERT INTO t VALUES (1); TRUNCATE t, u; INSERT INTO t VALUES (2); TRUNCATE t; INSERT INTO t VALUES (3)',
  );
  for (const group of ['EXT', 'PUMP']) {
    let partials = 0;
    failNextStore(t, new Error('cut off'), ({ partial }) => partial && ++partials === 3);
    await t.rejects(async () => (await rig.start('extract', group)).finish(), /cut off/);
    await (await rig.start('extract', group)).finish();
  }
  t.same(await rig.news(), [
    [
      'insert public.t id=1',
      'purgedata public.t',
      'purgedata public.u',
      'insert public.t id=2',
      'purgedata public.t',
      'insert public.t id=3',
    ],
  ]);
  t.same(await rig.news(PUMPED), [
    [
      'insert public.t id=1',
      'purgedata public.t',
      'insert public.t id=2',
      'purgedata public.t',
      'insert public.t id=3',
    ],
  ]);
});

test('each format writes rows by their values, and leaves out what a change lacks', async (t) => {
  const rig = await SourceRig.create(
    t,
    server,
    'CREATE TABLE t (id int PRIMARY KEY, n numeric, at timestamptz, note char(9))',
    { add: false },
  );
  const formats = {
    JS: 'FORMATJSON',
    AS: 'FORMATASCII, NOHDRFIELDS, NOTRANSTMTS',
    SQ: 'FORMATSQL',
    XM: 'FORMATXML',
  };
  const outputs = Object.entries(formats).map(
    ([name, format]) => `${format}\nEXTFILE $DATA01.OUT.${name}\nTABLE public.t;`,
  );
  rig.write('GGSPARM.EXT', `EXTRACT EXT\nSOURCEDB ${rig.url}\n${outputs.join('\n')}\n`);
  await rig.ggsci('ADD EXTRACT EXT, TRANLOG');
  await rig.db
    .query(`INSERT INTO t VALUES (1, 1.50, '2026-01-31 23:00:00.5+01', 'it''s'), (2, 'NaN', 'infinity', NULL);
    UPDATE t SET id = 3 WHERE id = 2; DELETE FROM t WHERE id = 1`);
  await rig.extract();
  const events = rig.read('OUT.JS').trim().split('\n').map(JSON.parse);
  t.same(
    events.map(({ before, after }) => [before, after]),
    [
      [null, { ID: '1', N: '1.50', AT: '2026-01-31:22:00:00.5', NOTE: "it's" }],
      [null, { ID: '2', N: 'NaN', AT: 'infinity', NOTE: null }],
      [{ ID: '2' }, { ID: '3', N: 'NaN', AT: 'infinity', NOTE: null }],
      [{ ID: '1' }, null],
    ],
  );
  t.match(events[0].source, { schema: 'public', table: 't' });
  t.match(rig.read('OUT.AS'), "id\t3\tn\tNaN\tat\t'infinity'\tnote\tNULL\t\nid\t1\t\n");
  t.same(rig.read('OUT.SQ').split('\n').slice(1, 5), [
    `INSERT INTO public.t (id, n, at, note) VALUES (1, 1.50, TIMESTAMP "2026-01-31 22:00:00.500000", "it's");`,
    'INSERT INTO public.t (id, n, at, note) VALUES (2, "NaN", "infinity", NULL);',
    'UPDATE public.t SET id = 3, n = "NaN", at = "infinity", note = NULL WHERE id = 2;',
    'DELETE FROM public.t WHERE id = 1;',
  ]);
  t.match(rig.read('OUT.XM'), /<before>\s*<column name="id" key="true">2<\/column>\s*<\/before>/);
});

test('SOURCEISTABLE loads tables by themselves, with no slot left behind', async (t) => {
  const rig = await SourceRig.create(
    t,
    server,
    `CREATE TABLE t (id int); INSERT INTO t SELECT generate_series(1, 9)`,
    { add: false },
  );
  const report = await rig.once(
    'extract',
    `SOURCEISTABLE\nSOURCEDB ${rig.url}\nLIMITRECS 2\nEXTTRAIL ${TRAIL}\nTABLE public.t;\n`,
  );
  t.match(report, /Records read from public.t: 2[^]*its load is complete/);
  t.same(await rig.news(), [['load public.t', 'insert public.t id=1', 'insert public.t id=2']]);
  t.equal(
    await rig.db.value(
      'SELECT count(*) FROM pg_replication_slots WHERE database = current_database()',
    ),
    '0',
  );
});
