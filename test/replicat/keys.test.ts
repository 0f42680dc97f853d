import t from 'tap';
import { insert, remove, update } from '../support/nodes.ts';
import { close, FIELDS, MAP, open, record, Rig, set, SOURCE, TARGET } from '../support/rig.ts';

const BEFORES = 'GETUPDATEBEFORES\nFILE $DATA01.SRC.*;';
const BY_OWNER = 'KEY "OW" IS OWNER DUPLICATES NOT ALLOWED.';
const keyless = (name, type = 'RELATIVE', keys = '') =>
  record(name, FIELDS, { kind: `${type} AUDIT`, keys });
const setAt = (SYSKEY, values) => update(SOURCE, { SYSKEY }, values);
const table = (name, rest = '') =>
  `CREATE TABLE ${name} (ID INT NOT NULL, OWNER CHAR (8) NOT NULL)${rest};`;

t.test(
  'one change goes to each target that maps it, and MAPEXCLUDE holds for wildcards',
  async (t) => {
    const [other, copy] = ['$DATA01.SRC.OTHER', '$DATA01.DST.COPY'];
    const rig = await Rig.create(t, {
      ddl: [SOURCE, other, TARGET, copy].map((name) => record(name)).join(''),
      replicat: `MAP $DATA01.SRC.*, TARGET $DATA01.DST.*;\nMAP $DATA01.SRC.A*, TARGET ${copy};
      MAP ${other}, TARGET ${copy};\nMAPEXCLUDE $DATA01.SRC.O*`,
    });
    await rig.deliver(open(1), open(2, 0, '', other));
    t.same([rig.rows(), rig.rows(copy)], [['1,0.00,'], ['1,0.00,', '2,0.00,']]);
  },
);

t.test('an update that leaves a column out keeps it, even one that is NOT NULL', async (t) => {
  const rig = await Rig.create(t, {
    ddl: record(SOURCE, FIELDS, { kind: 'KEY-SEQUENCED AUDIT AUDITCOMPRESS' }),
    sql: `CREATE TABLE ${TARGET} (ID INT NOT NULL, OWNER VARCHAR (8) NO DEFAULT NOT NULL,
      BALANCE NUMERIC (9, 2), PRIMARY KEY (ID));`,
  });
  await rig.deliver(open(1, 1, 'Ann'), set(1, { BALANCE: '-2.5' }));
  t.same(rig.rows(), ['1,Ann,-2.50']);
});

t.test('the rows of a table reach an Enscribe file', async (t) => {
  const rig = await Rig.create(t, {
    ddl: record(TARGET),
    sql: table(SOURCE).replace('NULL)', 'NULL, PRIMARY KEY (ID))'),
  });
  await rig.sql(`INSERT INTO ${SOURCE} VALUES (1, 'Ann'); INSERT INTO ${SOURCE} VALUES (2, 'Bob');
    UPDATE ${SOURCE} SET OWNER = 'Zoe'; DELETE FROM ${SOURCE} WHERE ID = 1;`);
  await rig.deliver();
  t.same(rig.rows(), ['2,0.00,Zoe']);
});

t.test('a move to a key that is taken leaves the record where it was', async (t) => {
  const rig = await Rig.create(t, {
    ddl: record(SOURCE) + record(TARGET, FIELDS, { keys: 'KEY IS OWNER.' }),
    extract: BEFORES,
    replicat: `REPERROR (10, DISCARD)\n${MAP};`,
  });
  await rig.deliver(open(1, 0, 'A'), open(2, 0, 'B'), [
    set(1, { OWNER: 'B' }),
    set(2, { OWNER: 'C' }),
  ]);
  t.same(rig.rows(), ['1,0.00,A', '2,0.00,C']);
});

t.test('of three identical rows with no key, just one changes', async (t) => {
  // By its SYSKEY, and then by its contents, where the target has numbered its rows itself.
  for (const map of ['', ', COLMAP (USEDEFAULTS)']) {
    const rig = await Rig.create(t, {
      ddl: map ? record(SOURCE) : '',
      sql:
        (map ? '' : table(SOURCE, ' ORGANIZATION RELATIVE')) +
        `CREATE TABLE ${TARGET} (${map ? '' : 'ID INT NOT NULL, '}OWNER CHAR (8) NOT NULL);`,
      extract: BEFORES,
      replicat: `${MAP}${map};`,
    });
    const key = (n) => (map ? { ID: n } : { SYSKEY: n });
    await rig.deliver([0, 1, 2].map((n) => insert(SOURCE, { ID: map ? n : 7, OWNER: 'same' })));
    await rig.deliver(update(SOURCE, key(1), { OWNER: 'other' }), remove(SOURCE, key(2)));
    t.same(
      rig
        .rows()
        .map((row) => row.split(',').at(-1))
        .sort(),
      ['other', 'same'],
    );
  }
});

t.test('an update that nothing identifies stops Replicat with the remedy', async (t) => {
  const rig = await Rig.create(t, { ddl: record(SOURCE) + keyless(TARGET) });
  t.match(await rig.abend(open(1), set(1, { BALANCE: 1 })), /which record .*GETUPDATEBEFORES/);
  rig.setReplicat(`${MAP}, KEYCOLS (ID);`);
  await rig.deliver(open(2), close(2));
  t.same(rig.rows(), ['1,1.00,']);
});

t.test('USEALTKEY finds a record whose SYSKEY is not that of the source', async (t) => {
  const ddl = keyless(SOURCE) + keyless(TARGET, 'RELATIVE', BY_OWNER);
  const inserts = `IGNOREUPDATES\nIGNOREDELETES\n${MAP}, COLMAP (USEDEFAULTS, SYSKEY = -2);`;
  const others = `GETUPDATES\nGETDELETES\nIGNOREINSERTS\n${MAP}, USEALTKEY "OW";`;
  const rig = await Rig.create(t, { ddl, replicat: `${inserts}\n${others}` });
  await rig.deliver(open(9, 0, 'local', TARGET), open(1, 0, 'Ann'), open(2, 0, 'Bob'));
  await rig.deliver(setAt(0, { BALANCE: 5 }), remove(SOURCE, { SYSKEY: 1 }));
  t.same(rig.rows(), ['9,0.00,local', '1,5.00,Ann']);
  rig.setReplicat(`${MAP}, USEALTKEY "OV";`);
  t.match(await rig.abend(setAt(0, { BALANCE: 6 })), /REP:2:\d+: .* has no alternate key "OV"/);
});

t.test(
  'SYSKEYs are kept, unless NOEXACTKEY or FORCEUSESYSKEY has the target number its own',
  async (t) => {
    const syskeysWith = async (type, parameter) => {
      const rig = await Rig.create(t, {
        ddl: keyless(SOURCE, type) + keyless(TARGET, type),
        replicat: `${parameter}\n${MAP};`,
      });
      await rig.deliver(insert(SOURCE, { SYSKEY: 5, ID: 1 }));
      return rig.syskeys();
    };
    t.same(await syskeysWith('ENTRY-SEQUENCED', 'ENTRYSEQUPDATES EXACTKEY'), [5]);
    t.same(await syskeysWith('ENTRY-SEQUENCED', 'ENTRYSEQUPDATES NOEXACTKEY'), [0]);
    t.same(await syskeysWith('RELATIVE', ''), [5]);
    t.same(await syskeysWith('RELATIVE', 'FORCEUSESYSKEY'), [0]);
    t.same(await syskeysWith('RELATIVE', 'FORCEUSESYSKEY\nNOFORCEUSESYSKEY'), [5]);
  },
);

t.test(
  'an entry-sequenced table goes by its unique index, or by SYSKEY under FORCEUSESYSKEY',
  async (t) => {
    const sql = `${table(SOURCE, ' ORGANIZATION ENTRY SEQUENCED')} ${table(TARGET, ' ORGANIZATION ENTRY SEQUENCED')}
    CREATE UNIQUE INDEX $DATA01.DST.BYID ON ${TARGET} (ID);`;
    const rig = await Rig.create(t, { ddl: '', sql });
    t.match(
      await rig.abend(insert(SOURCE, { ID: 1, OWNER: 'Ann' }), setAt(0, { ID: 2 })),
      /error 11 .*ID=2/,
    );
    rig.setReplicat(`FORCEUSESYSKEY\n${MAP};`);
    await rig.deliver();
    t.same(rig.rows(), ['2,Ann']);
  },
);

t.test(
  'CHECKUNIQUEKEY refuses an insert whose KEYCOLS are taken, though no key covers them',
  async (t) => {
    const rig = await Rig.create(t, { replicat: `${MAP}, KEYCOLS (OWNER);` });
    await rig.deliver(open(1, 0, 'Ann'), open(2, 0, 'Ann'), open(3, 0, 'Bob'));
    rig.setReplicat(`CHECKUNIQUEKEY\n${MAP}, KEYCOLS (OWNER);`);
    t.match(await rig.abend(open(4, 0, 'Bob')), /error 10 .*OWNER="Bob"/);
    rig.setReplicat(`CHECKUNIQUEKEY\nNOCHECKUNIQUEKEY\n${MAP}, KEYCOLS (OWNER);`);
    await rig.deliver();
    t.equal(rig.rows().at(-1), '4,0.00,Bob');
  },
);
