import t from 'tap';
import { compared, repaired, showRunning } from '../support/compare.ts';
import { insert, TRAIL } from '../support/nodes.ts';
import { NEEDS_POSTGRES, TestServer } from '../support/postgres.ts';
import { SourceRig } from '../support/postgres-source.ts';
import { close, MAP, open, record, Rig, set, SOURCE, TARGET } from '../support/rig.ts';

const server = !NEEDS_POSTGRES.skip && (await TestServer.start(t));
const ACCT = 'CREATE TABLE acct (id int PRIMARY KEY, balance numeric(9,2), owner varchar(8));';
const THREE = [open(1, 10, 'ann'), open(2, 20, 'bob'), open(10, 30, 'cy')];
const DAMAGE = `DELETE FROM acct WHERE id = 1; UPDATE acct SET owner = NULL WHERE id = 2;
  INSERT INTO acct (id) VALUES (9)`;
const DAMAGES = ['missing id=1', 'different id=2: owner is NULL, not bob', 'extra id=9'];

/** From the file SOURCE to the tables of `rig.to`. */
async function fromFile(t, tables, clauses = '', ddl = record(SOURCE)) {
  const to = await server.database(tables);
  const replicat = `TARGETDB ${to.url}\nMAP ${SOURCE}, TARGET public.acct ${clauses};`;
  return Object.assign(await Rig.create(t, { ddl, replicat }), { to });
}

/** From the tables of `rig.db` to the same in `rig.to`. */
async function betweenDatabases(t, tables) {
  const rig = await SourceRig.create(t, server, tables);
  rig.to = await server.database(tables);
  rig.setReplicat(`TARGETDB ${rig.to.url}\nMAP public.*, TARGET public.*;`);
  await rig.ggsci(`ADD REPLICAT REP, EXTTRAIL ${TRAIL}`);
  return rig;
}

/** The log is the server's, and never stands still, so its Extract must be running. */
async function capturing(rig, work) {
  const extract = await rig.start('extract');
  if (!rig.isShown) showRunning(rig, 'EXTRACT EXT');
  rig.isShown = true;
  return work(rig).finally(() => extract.stop());
}

t.test('a file is compared with its table, which is then repaired', NEEDS_POSTGRES, async (t) => {
  const rig = await fromFile(t, ACCT);
  await t.rejects(
    rig
      .extract()
      .then(() => rig.to.query('INSERT INTO acct VALUES (7)'))
      .then(() => repaired(rig)),
    /has never run/,
  );
  await rig.to.query('TRUNCATE acct');
  await rig.deliver(...THREE);
  t.match(await compared(rig), { equal: true, targets: [{ target: 'public.acct', actual: 3 }] });
  await rig.to.query(DAMAGE);
  rig.commit(set(10, { BALANCE: 1 }), open(11));
  await rig.extract();
  showRunning(rig, 'REPLICAT REP');
  t.same((await compared(rig)).found, DAMAGES);
  t.match(await repaired(rig), { equal: true, targets: [{ repaired: 3, inFlight: 2 }] });
  await rig.deliver(close(11));
  t.same((await rig.to.rows('SELECT * FROM acct ORDER BY id')).map(String), rig.rows(SOURCE));
});

t.test(
  'values are compared as the server stores them, not as a map spells them',
  NEEDS_POSTGRES,
  async (t) => {
    const fields = `02 ID PIC X(4). 02 FLAG PIC X. 02 DOC PIC X(20). 02 RATIO TYPE FLOAT 64.
    02 TERM TYPE SQL INTERVAL DAY TO HOUR. 02 SEEN PIC X(25).`;
    const rig = await fromFile(
      t,
      `CREATE TABLE city (id text, name text); INSERT INTO city VALUES ('a', 'Oslo');
    CREATE TABLE acct (id char(6) PRIMARY KEY, flag boolean, doc jsonb, ratio float8, term interval,
      seen timestamptz, city text, serial serial, twice float8 GENERATED ALWAYS AS (ratio * 2) STORED)`,
      `, SQLEXEC (ID L, QUERY "SELECT name FROM city WHERE id = ?id", PARAMS (id = ID)),
    COLMAP (USEDEFAULTS, city = L.name)`,
      record(SOURCE, fields),
    );
    const values = {
      FLAG: '1',
      DOC: '{"b":1,"a":2}',
      RATIO: '0.00001',
      TERM: '1:02',
      SEEN: '2026-01-31 12:00:00+02',
    };
    await rig.deliver(...['a', 'b'].map((ID) => insert(SOURCE, { ID, ...values })));
    t.match(await compared(rig), {
      equal: true,
      targets: [{ uncomparedColumns: ['city', 'serial'] }],
    });
    await rig.to.query(
      `DELETE FROM acct WHERE id = 'a'; UPDATE acct SET flag = false, city = 'own'`,
    );
    t.same((await repaired(rig)).found, [
      'different id=b: flag is f, not t (repaired)',
      'missing id=a (repaired)',
    ]);
    t.same(await rig.to.rows('SELECT flag, city FROM acct ORDER BY id'), [
      ['t', 'Oslo'],
      ['t', 'own'],
    ]);
  },
);

t.test('a table is compared with its file', NEEDS_POSTGRES, async (t) => {
  const rig = await SourceRig.create(t, server, ACCT);
  rig.define(record(TARGET));
  rig.setReplicat(`${MAP.replace(SOURCE, 'public.acct')};`);
  await rig.ggsci(`ADD REPLICAT REP, EXTTRAIL ${TRAIL}`);
  await rig.db.query(`INSERT INTO acct VALUES (1, 1.5, 'ann'), (2, -2, 'bob')`);
  await rig.deliver(open(9, 0, '', TARGET));
  t.same((await capturing(rig, repaired)).found, ['extra ID=9 (repaired)']);
  t.same(rig.rows(), ['1,1.50,ann', '2,-2.00,bob']);
});

t.test(
  'between databases: keys that change, TOAST, no key, partitions and foreign keys',
  NEEDS_POSTGRES,
  async (t) => {
    const rig = await betweenDatabases(
      t,
      `CREATE TABLE owner (id int PRIMARY KEY, photo text, n numeric);
    ALTER TABLE owner ALTER photo SET STORAGE EXTERNAL;
    CREATE TABLE card (id int PRIMARY KEY, owner int REFERENCES owner) PARTITION BY HASH (id);
    CREATE TABLE card0 PARTITION OF card FOR VALUES WITH (MODULUS 1, REMAINDER 0);
    CREATE TABLE log (note text, doc json); ALTER TABLE log REPLICA IDENTITY FULL`,
    );
    await rig.db
      .query(`INSERT INTO owner SELECT id, repeat('x', 9000), 'NaN' FROM generate_series(1, 3) id;
    INSERT INTO card VALUES (1, 1); INSERT INTO log SELECT 'same', '{}' FROM generate_series(1, 3)`);
    await rig.deliver();
    await rig.to.query(
      `DELETE FROM card; DELETE FROM owner WHERE id = 1; INSERT INTO log VALUES ('same', '{}'), (NULL, NULL)`,
    );
    await rig.db.query(`UPDATE owner SET n = 1 WHERE id = 2; UPDATE owner SET id = 4 WHERE id = 3`);
    showRunning(rig, 'REPLICAT REP');
    t.match(await capturing(rig, repaired), {
      equal: true,
      targets: [
        { target: 'public.card', missing: 1, repaired: 1 },
        { target: 'public.log', extra: 2, repaired: 2 },
        { target: 'public.owner', missing: 1, repaired: 1, inFlight: 3 },
      ],
    });
    await rig.deliver();
    for (const table of ['owner', 'card', 'log']) {
      const all = `SELECT r::text FROM ${table} r ORDER BY 1`;
      t.same(await rig.to.rows(all), await rig.db.rows(all), table);
    }
  },
);

t.test(
  'a row that an application holds is left, and the Replicat is not kept waiting',
  NEEDS_POSTGRES,
  async (t) => {
    const rig = await fromFile(t, ACCT);
    await rig.deliver(...THREE);
    await rig.to.query(DAMAGE);
    const application = await rig.to.connect();
    await application.query('BEGIN; SELECT FROM acct WHERE id = 2 FOR UPDATE');
    const { found } = await repaired(rig);
    t.match(found, [
      'extra id=9 (repaired)',
      'missing id=1 (repaired)',
      /^different id=2.*not repaired: .*lock/,
    ]);
    await application.query('ROLLBACK');
    t.match(await repaired(rig), { equal: true });
  },
);
