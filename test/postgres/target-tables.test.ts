// What PostgreSQL's tables have and files do not: constraints, triggers, defaults and partitions.
import t from 'tap';
import { insert, remove, TRAIL, update } from '../support/nodes.ts';
import { NEEDS_POSTGRES } from '../support/postgres.ts';
import { seededRandom, until } from '../support/programs.ts';
import { close, MAP, open, record, set, SOURCE } from '../support/rig.ts';
import { COLUMNS, postgresRigs, table } from '../support/targets.ts';

const LINE = '$DATA01.SRC.LINE';
const FAMILY = {
  ddl: record(SOURCE) + record(LINE, '02 ID PIC 9(4). 02 ACCT PIC 9(4).'),
  replicat: 'MAP $DATA01.SRC.*, TARGET dst.*;',
};
const lines = (reference = '') =>
  `${table()}CREATE TABLE dst.line (id int PRIMARY KEY, acct int REFERENCES dst.acct ${reference});`;
const line = (ID, ACCT) => insert(LINE, { ID, ACCT });
const range = (count, each) => Array.from({ length: count }, (_, index) => each(index + 1));

function trigger(when, body, on = 'dst.acct') {
  return `CREATE FUNCTION dst.f() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN ${body}; END $$;
    CREATE TRIGGER f ${when} ON ${on} FOR EACH ROW EXECUTE FUNCTION dst.f();`;
}

let rigs;
const test = (title, guarantee) =>
  t.test(title, NEEDS_POSTGRES, async (subtest) => {
    rigs ??= await postgresRigs(t, { log_statement: 'mod' });
    await guarantee(subtest, (options) => rigs(subtest, options));
  });

/** The first words of the statements that wrote to the target's tables while `work` ran. */
async function statementsOf({ server, db }, work) {
  const start = server.log.length;
  await work();
  await db.query('DROP TABLE IF EXISTS the_end');
  await until('the log has it all', () => server.log.includes('the_end', start));
  return server.log.slice(start).match(/(?:COPY|INSERT|UPDATE|DELETE)(?=[A-Z ]* "dst")/g);
}

test('a backlog goes in a few statements, even where foreign keys bind its rows', async (t, create) => {
  const rig = await create({ ...FAMILY, tables: lines() });
  await rig.deliver(...range(50, (id) => [open(id), line(id, id)]));
  const life = (id) => [
    line(id + 200, 50),
    ...[open(id + 100), line(id + 100, id + 100), set(50, { BALANCE: id })],
    ...[remove(LINE, { ID: id }), close(id)],
  ];
  const statements = await statementsOf(rig, () => rig.deliver(...range(40, life)));
  t.same(statements, ['COPY', 'COPY', 'UPDATE', 'DELETE', 'DELETE']);
  t.same(await rig.held(), rig.rows(SOURCE).sort());
  t.same(await rig.held('dst.line'), rig.rows(LINE).sort());
});

test('changes that only their own order allows are applied in it', async (t, create) => {
  const tables = `${lines()} CREATE UNIQUE INDEX ON dst.acct (owner)`;
  const rig = await create({ ...FAMILY, tables });
  const random = seededRandom(3);
  const [owners, parents] = [new Map(), new Map()];
  const free = () => range(12, String).filter((owner) => ![...owners.values()].includes(owner));
  const next = (id) => {
    const owner = free()[random(free().length)];
    const parent = [...owners.keys()][random(owners.size)];
    if (parent !== undefined && random(2)) {
      if (!parents.has(id)) return (parents.set(id, parent), line(id, parent));
      if (random(3)) return (parents.delete(id), remove(LINE, { ID: id }));
      return (parents.set(id, parent), update(LINE, { ID: id }, { ACCT: parent }));
    }
    if (!owners.has(id)) return (owners.set(id, owner), open(id, 0, owner));
    if (![...parents.values()].includes(id) && random(2)) return (owners.delete(id), close(id));
    return (owners.set(id, owner), set(id, { OWNER: owner }));
  };
  for (let round = 0; round < 3; round++) {
    await rig.deliver(...range(150, () => next(random(10))));
    t.same(await rig.held(), rig.rows(SOURCE).sort());
    t.same(await rig.held('dst.line'), rig.rows(LINE).sort());
  }
});

test('a trigger sees each change, with just those before it applied', async (t, create) => {
  const seen =
    'INSERT INTO dst.seen (what) SELECT concat(TG_OP, NEW.balance, count(*)) FROM dst.line';
  const tables = `${lines()} CREATE TABLE dst.seen (n serial, what text);
    ${trigger('AFTER INSERT OR UPDATE', `${seen}; RETURN NULL`)}`;
  const rig = await create({ ...FAMILY, tables });
  await rig.deliver(
    open(1),
    line(1, 1),
    set(1, { BALANCE: 1 }),
    line(2, 1),
    set(1, { BALANCE: 2 }),
  );
  t.same(await rig.held('dst.seen'), ['1,INSERT0.000', '2,UPDATE1.001', '3,UPDATE2.002']);
});

test('a write that a trigger drops is no missing row', async (t, create) => {
  const rig = await create({ tables: table() + trigger('BEFORE DELETE', 'RETURN NULL') });
  await rig.deliver(open(1), close(1));
  t.same(await rig.held(), ['1,0.00,']);
});

test('a cascade comes at its own time, or with the replica role not at all', async (t, create) => {
  const family = { ...FAMILY, tables: lines('ON DELETE CASCADE') };
  const changes = [open(1), open(2), line(1, 1), close(1), update(LINE, { ID: 1 }, { ACCT: 2 })];
  const rig = await create(family);
  t.match(await rig.abend(...changes), /error 11 on dst.line/);
  const url = `${rig.db.url}?options=-c%20session_replication_role=replica`;
  const replica = await create({ ...family, url });
  await replica.deliver(...changes);
  t.same(await replica.held('dst.line'), ['1,2']);
});

test('a deferred constraint stops the group at the transaction that breaks it', async (t, create) => {
  const rig = await create({ ...FAMILY, tables: lines('DEFERRABLE INITIALLY DEFERRED') });
  const sound = range(5, (id) => [line(id, id), open(id)]);
  const message = await rig.abend(...sound, [open(6), line(6, 99)], open(7));
  t.match(message, /RT000000 RBA \d+: cannot apply transaction \d+: .*\(acct\)=\(99\).*23503/);
  t.equal((await rig.held()).length, 5);
});

test("REPERROR takes a constraint's or a trigger's error by its SQLSTATE", async (t, create) => {
  const tables = `${table(undefined, `${COLUMNS} CHECK (owner <> 'bad')`)}
    ${trigger('BEFORE UPDATE', `RAISE 'frozen'`)}`;
  const rig = await create({ tables, replicat: `${MAP}, REPERROR (23514, DISCARD);` });
  const changes = range(9, (id) => open(id, 0, id % 4 ? '' : 'bad'));
  t.match(await rig.abend(changes, set(1, { BALANCE: 1 })), /key id=1: frozen \(SQLSTATE P0001\)/);
  t.match(rig.read('GGSDISC.REP'), /error -8228 on dst.acct, key id=4: .*check constraint/);
  rig.setReplicat(`${MAP}, REPERROR (SQLSTATE P0001, IGNORE);`);
  await rig.deliver();
  t.equal((await rig.held()).length, 7);
});

test('columns that the table fills are left to it, and rows are appended in order', async (t, create) => {
  const tables = `CREATE TABLE dst.acct (id int GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
      balance numeric, twice numeric GENERATED ALWAYS AS (balance * 2) STORED);
    CREATE TABLE dst.log (n serial PRIMARY KEY, id int, balance numeric)`;
  const replicat = `${MAP};\nMAP ${SOURCE}, TARGET dst.log, INSERTALLRECORDS;`;
  const rig = await create({ tables, replicat });
  await rig.deliver(open(7, 1), open(5, 1));
  await rig.deliver(set(7, { BALANCE: 2 }), set(5, { BALANCE: 3 }), set(7, { BALANCE: 4 }));
  t.same(await rig.held(), ['5,3.00,6.00', '7,4.00,8.00']);
  t.same(await rig.held('dst.log'), ['1,7,1.00', '2,5,1.00', '3,7,2.00', '4,5,3.00', '5,7,4.00']);
});

test('a row moves between partitions, and one with no key is found in its own', async (t, create) => {
  for (const key of [', PRIMARY KEY (id, owner)', '']) {
    const tables = `CREATE TABLE dst.acct (id int, owner text ${key}) PARTITION BY LIST (owner);
      CREATE TABLE dst.a PARTITION OF dst.acct FOR VALUES IN ('A');
      CREATE TABLE dst.b PARTITION OF dst.acct DEFAULT`;
    const rig = await create({ tables, extract: `GETUPDATEBEFORES\nFILE ${SOURCE};` });
    await rig.deliver(open(1, 0, 'A'), open(2, 0, 'B'), open(3, 0, 'B'));
    await rig.deliver(close(2), set(1, { OWNER: 'C' }));
    t.same([await rig.held('dst.a'), await rig.held('dst.b')], [[], ['1,C', '3,B']]);
  }
});

test('names and values that look like SQL stay as they are', async (t, create) => {
  const name = 'dst."a""; DROP--"';
  const tables = `CREATE TABLE ${name} ("ID" int PRIMARY KEY, "Owner" text, "select" text DEFAULT 'x')`;
  const rig = await create({ tables, replicat: `MAP ${SOURCE}, TARGET ${name};` });
  const odd = ["'); --", '\\.', '\\N', 'a\r\nb', '{"é",}', 'NULL'];
  await rig.deliver(...odd.map((owner, id) => open(id, 0, owner)));
  t.same(
    await rig.held(name),
    odd.map((owner, id) => `${id},${owner},x`),
  );
  await rig.deliver(...odd.map((_, id) => set(id, { OWNER: odd.at(id - 1) })));
  t.same(
    await rig.held(name),
    odd.map((_, id) => `${id},${odd.at(id - 1)},x`),
  );
});

test('NULs at the end of a text are padding, and others need REPLACEBADCHAR', async (t, create) => {
  const rig = await create();
  t.match(await rig.abend(open(1, 0, 'Ann\0\0\0\0\0'), open(2, 0, 'A\0B')), /field owner: .*a NUL/);
  rig.setReplicat(`REPLACEBADCHAR SPACE\n${MAP};`);
  await rig.deliver();
  t.same(await rig.held(), ['1,0.00,Ann', '2,0.00,A B']);
});

test('a table that is altered while the group runs is taken as it now is', async (t, create) => {
  const rig = await create({ replicat: `${MAP}, REPERROR (222, IGNORE);` });
  const replicat = await rig.start('replicat');
  const deliver = async (...changes) => {
    rig.commit(...changes);
    await rig.extract();
    await replicat.caughtUp();
  };
  await deliver(open(1, '1.50'));
  await rig.onTarget('ALTER TABLE dst.acct ALTER balance TYPE numeric(9,1), DROP owner');
  await deliver(open(2, '2.25'), open(3, '3.50'));
  t.same(await rig.held(), ['1,1.5', '3,3.5'], 'the server would have rounded');
  await rig.onTarget('DROP TABLE dst.acct');
  await t.rejects(deliver(open(4)), /error 11 on dst.acct.*Create the table/);
});

test('tables that a foreign key binds are emptied together, or not at all', async (t, create) => {
  for (const order of [['ACCT', 'LINE'], ['LINE', 'ACCT'], ['ACCT']]) {
    const rig = await create({ ...FAMILY, tables: lines() });
    await rig.deliver([open(1), line(1, 1)]);
    await rig.fup(...order.map((name) => `PURGEDATA SRC.${name}`));
    const isWhole = order.length === 2;
    t.match(
      await rig.abend(open(2)),
      isWhole ? 'no abend' : 'Replicate the tables that refer to it',
    );
    t.same(await rig.held(), [isWhole ? '2,0.00,' : '1,0.00,']);
  }
});

test('a query is one statement, whose strings hide what looks like a parameter', async (t, create) => {
  const asking = (query, params = 'NOPARAMS') =>
    `${MAP}, SQLEXEC (ID q, QUERY "${query}", ${params}), COLMAP (USEDEFAULTS, OWNER = q.RETURN_VALUE);`;
  const tables = `${table()}CREATE SEQUENCE dst.s`;
  const rig = await create({ tables });
  const outcome = (...entry) => (rig.setReplicat(asking(...entry)), rig.abend());
  rig.commit(open(1, 0, 'Ann'));
  t.match(await outcome('COMMIT'), /it cannot run COMMIT/);
  t.match(await outcome('SELECT 1; COMMIT'), /more than one statement/);
  t.match(await outcome(`SELECT nextval('dst.s')`), /A SELECT may not write/);
  await outcome(`SELECT '?a;' || $$?$$ || ?o|| ''; -- ?b`, 'PARAMS (o = OWNER)');
  t.same(await rig.held(), ['1,0.00,?a;?Ann']);
});

test('what speaks only of files is refused by name, and so is a view', async (t, create) => {
  const replicat = `WAITFILEEVENT ${SOURCE}, CREATES\nPARTMAP $A, $B\n${MAP}, NOCOLMAP;\nMAP ${SOURCE}, TARGET dst.v;`;
  const rig = await create({ tables: `${table()}CREATE VIEW dst.v AS TABLE dst.acct`, replicat });
  const message = await rig.abend();
  for (const fault of [
    'NOCOLMAP is for Guardian files',
    'PARTMAP is for Guardian files',
    'dst.v is a view',
    'WAITFILEEVENT with no EXEC',
  ])
    t.match(message, fault);
});

test('USEALTKEY names an index, and NOAUDITREPS keeps what came before an error', async (t, create) => {
  const tables = `${table()}CREATE UNIQUE INDEX by_owner ON dst.acct (owner)`;
  const rig = await create({ tables, replicat: `NOAUDITREPS\n${MAP}, USEALTKEY "by_owner";` });
  await rig.deliver(open(1, 0, 'A'), open(2, 0, 'B'));
  await rig.onTarget('UPDATE dst.acct SET id = id + 10');
  t.match(await rig.abend([set(1, { BALANCE: 1 }), close(2), open(3, 0, 'A')]), 'by_owner');
  t.same(await rig.held(), ['1,1.00,A']);
});

test("a file's SYSKEYs key the table that is made for it", async (t, create) => {
  const [extract, replicat] = ['FILE $DATA01.SRC.*;', 'MAP $DATA01.SRC.*, TARGET dst.*;'].map(
    (entry) => `GETCREATES\n${entry}`,
  );
  const rig = await create({ ddl: '', tables: '', extract, replicat });
  rig.define(record(SOURCE, undefined, { kind: 'RELATIVE AUDIT', keys: '' }));
  await rig.deliver(open(5), open(5), update(SOURCE, { SYSKEY: 1 }, { BALANCE: 1 }));
  t.same(await rig.held(), ['0,5,0.00,', '1,5,1.00,']);
});

test('groups share a table by RANGE, and only such a group holds a PURGEDATA back', async (t, create) => {
  const rig = await create({ replicat: `${MAP}, RANGE (1 OF 2);` });
  const second = (url) =>
    rig.write(
      'GGSPARM.TWO',
      `REPLICAT TWO\nTARGETDB ${url}\nMAP ${SOURCE}, TARGET dst.acct, RANGE (2 OF 2);`,
    );
  second(rig.db.url);
  await rig.ggsci(`ADD REPLICAT TWO, EXTTRAIL ${TRAIL}`);
  rig.commit(...range(100, open));
  await rig.extract();
  await Promise.all(
    ['REP', 'TWO'].map(async (name) => (await rig.start('replicat', name)).finish()),
  );
  t.same(await rig.held(), rig.rows(SOURCE).sort());

  rig.setReplicat(`${MAP};`);
  for (const [url, left] of [
    [rig.db.url, 100],
    [`${rig.db.url}other`, 0],
  ]) {
    second(url);
    await rig.fup('PURGEDATA SRC.ACCT');
    await rig.deliver();
    t.equal((await rig.held()).length, left);
  }
});
