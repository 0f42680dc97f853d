import t from 'tap';
import { compared, repaired } from '../support/compare.ts';
import { LogRig } from '../support/log-rig.ts';
import { insert, remove, TRAIL, update } from '../support/nodes.ts';
import { seededRandom } from '../support/programs.ts';
import { PumpRig } from '../support/pumps.ts';
import { close, FIELDS, MAP, open, record, Rig, set, SOURCE, TARGET } from '../support/rig.ts';

const THREE = [open(1, 10, 'ann'), open(2, 20, 'bob'), open(3, 30, 'cy')];
const DAMAGE = [close(1, TARGET), set(2, { BALANCE: 21 }, TARGET), open(9, 90, 'eve', TARGET)];
const DAMAGES = ['missing ID=1', 'different ID=2: BALANCE is 21.00, not 20.00', 'extra ID=9'];

/** Delivers the records, and then changes the target behind the Replicat's back. */
async function damaged(t, options, damage = DAMAGE, records = THREE, Kind = Rig) {
  const rig = await Kind.create(t, options);
  await rig.deliver(...records);
  await rig.deliver(...damage);
  // Past what the Replicat has written, which is in the same audit.
  await rig.extract();
  return rig;
}

t.test('a true copy passes, and each kind of difference is named and repaired', async (t) => {
  const rig = await damaged(t, {}, []);
  t.match(await compared(rig), { equal: true, text: /ACCT +3 +3 +0 +0 +0\nNo differences.\n$/ });
  await rig.deliver(...DAMAGE);
  t.match(await compared(rig), { equal: false, text: /\n3 differences.\n$/ });
  t.same((await compared(rig)).found, DAMAGES);
  t.not(rig.rows().join(), rig.rows(SOURCE).join(), 'it has changed nothing');
  t.match(await repaired(rig), { equal: true, text: '3 differences, 3 repaired.' });
  t.same(rig.rows(), rig.rows(SOURCE));
});

t.test('the filters and maps of the Extract, a pump and the Replicat all count', async (t) => {
  const ddl =
    record(SOURCE) + record(TARGET, '02 ID PIC 9(6). 02 CENTS TYPE BINARY 32. 02 OWNER PIC X(9).');
  const rig = await PumpRig.create(t, {
    ddl,
    extract: `FILE ${SOURCE}, WHERE (ID <> 4);`,
    pump: `FILE ${SOURCE}, COLMAP (USEDEFAULTS, OWNER = @STRUP (OWNER));`,
    replicat: `${MAP}, FILTER (ID <> 5), COLMAP (USEDEFAULTS, ID = 100 - ID, CENTS = BALANCE * 100);`,
  });
  await rig.deliver(...THREE, open(4), open(5));
  t.match(await compared(rig), { equal: true, targets: [{ expected: 3, actual: 3 }] });
  await rig.deliver(set(98, { OWNER: 'bob' }, TARGET), close(99, TARGET));
  t.same((await repaired(rig)).found, [
    'different ID=98: OWNER is bob, not BOB (repaired)',
    'missing ID=99 (repaired)',
  ]);
  t.same(rig.rows(), ['97,3000,CY', '98,2000,BOB', '99,1000,ANN']);
});

t.test(
  'columns that the source does not decide are neither compared nor overwritten',
  async (t) => {
    const more = '02 GGS-OP-TYPE PIC X(6). 02 SEEN PIC X(19). 02 NOTE PIC X(4). 02 CITY PIC X(4).';
    const lookup = `SQLEXEC (ID L, QUERY "SELECT city FROM $DATA01.REF.CITY WHERE id = ?id", PARAMS (id = ID))`;
    const rig = await damaged(
      t,
      {
        ddl: record(SOURCE) + record(TARGET, `${FIELDS} ${more}`),
        sql: `CREATE TABLE $DATA01.REF.CITY (id INT PRIMARY KEY, city CHAR(4));
        INSERT INTO $DATA01.REF.CITY VALUES (1, 'Oslo');`,
        replicat: `${MAP}, ${lookup}, COLMAP (USEDEFAULTS, SEEN = @DATENOW (), CITY = L.CITY);`,
      },
      [
        set(3, { OWNER: 'cyd' }),
        close(1, TARGET),
        set(2, { BALANCE: 0, NOTE: 'own', SEEN: 'then' }, TARGET),
      ],
    );
    const { found, targets } = await repaired(rig);
    t.same(found, [
      'different ID=2: BALANCE is 0.00, not 20.00 (repaired)',
      'missing ID=1 (repaired)',
    ]);
    t.same(targets[0].uncomparedColumns, ['GGS-OP-TYPE', 'SEEN', 'NOTE', 'CITY']);
    t.match(rig.rows(), [
      /^1,10.00,ann,INSERT,.*,,Oslo$/,
      '2,20.00,bob,INSERT,then,own,',
      /^3,.*UPDATE/,
    ]);
  },
);

t.test("what an Extract's map takes from the moment is not compared downstream", async (t) => {
  const extract = `FILE ${SOURCE}, COLMAP (USEDEFAULTS, OWNER = @GETENV ("GGHEADER", "OPTYPE"));`;
  const rig = await damaged(
    t,
    { extract: extract.replace('@GETENV', '@STREXT (@GETENV').replace('));', '), 1, 3));') },
    [set(1, { BALANCE: 5 })],
  );
  t.match(await compared(rig), { equal: true, targets: [{ uncomparedColumns: ['OWNER'] }] });
});

t.test('records go by SYSKEY, by KEYCOLS, or with neither by all that they hold', async (t) => {
  const slots = (name) => record(name, FIELDS, { kind: 'RELATIVE AUDIT', keys: '' });
  const twins = [open(1, 5), open(1, 5), open(2, 5)];
  const bySyskey = await damaged(
    t,
    { ddl: slots(SOURCE) + slots(TARGET) },
    [remove(TARGET, { SYSKEY: 1 })],
    twins,
  );
  t.same((await repaired(bySyskey)).found, ['missing SYSKEY=1 (repaired)']);
  t.same(bySyskey.syskeys(), [0, 1, 2]);

  const ddl = record(SOURCE) + slots(TARGET);
  const damage = [update(TARGET, { SYSKEY: 1 }, { OWNER: 'x' }), open(3, 30, 'cy', TARGET)];
  const byColumns = await damaged(t, { ddl, replicat: `${MAP}, KEYCOLS (ID);` }, damage);
  t.same((await repaired(byColumns)).found, [
    'extra ID=3 (repaired)',
    'different ID=2: OWNER is x, not bob (repaired)',
  ]);
  const byContent = await damaged(t, { ddl }, damage);
  t.match((await compared(byContent)).targets, [{ missing: 1, extra: 2, different: 0 }]);
  await repaired(byContent);
  for (const rig of [byColumns, byContent]) t.same(rig.rows().sort(), rig.rows(SOURCE));
});

t.test('tables are compared with their NULLs, and a view by its rows', async (t) => {
  const table = (name) =>
    `CREATE TABLE ${name} (id INT PRIMARY KEY, note VARCHAR(9)) NO AUDITCOMPRESS;`;
  const view =
    'CREATE VIEW $DATA01.SRC.SOME AS SELECT * FROM $DATA01.BASE.ALL1 WHERE id < 3 FOR PROTECTION;';
  const rows = [1, 2, 3].map((ID) =>
    insert('$DATA01.BASE.ALL1', { ID, NOTE: ID === 1 ? null : 'a' }),
  );
  const rig = await damaged(
    t,
    {
      ...{ ddl: '', sql: [table('$DATA01.BASE.ALL1'), table(TARGET), view].join('\n') },
      ...{
        extract: 'TABLE $DATA01.SRC.SOME;',
        replicat: `MAP $DATA01.SRC.SOME, TARGET ${TARGET};`,
      },
    },
    [set(1, { NOTE: '' }, TARGET), set(2, { NOTE: 'a\nb ' }, TARGET)],
    rows,
  );
  t.same((await compared(rig)).found, [
    'different ID=1: NOTE is "", not NULL',
    'different ID=2: NOTE is "a\\nb ", not a',
  ]);
});

t.test('bytes that no field describes are compared too', async (t) => {
  const rig = await Rig.create(t, { ddl: '' });
  for (const name of [SOURCE, TARGET])
    await rig.fup(`CREATE ${name}, TYPE K, REC 9, KEYLEN 2, AUDIT`);
  rig.write('GGS.ONE', 'k1abc\nk2abc\n');
  rig.write('GGS.OTHER', 'k1abd\nk2abcd\n');
  await rig.fup(`COPY ONE, ${SOURCE}`);
  await rig.deliver();
  await rig.fup(`LOAD OTHER, ${TARGET}`);
  await rig.deliver();
  t.same((await compared(rig)).found, [
    "different key=k1: byte 4 is X'64', not X'63'",
    'different key=k2: length is 6, not 5',
  ]);
});

t.test("records that may be another's, or kept on purpose, are never called extra", async (t) => {
  const kept = DAMAGES.slice(0, 2);
  const undeleted = await damaged(t, { replicat: `IGNOREDELETES\n${MAP};` });
  t.match(await compared(undeleted), {
    found: { ...kept, length: 2 },
    text: 'it keeps deleted records',
  });
  const rig = await damaged(t);
  t.same((await compared(rig, { ignoresExtras: true })).found, kept);
  for (const replicat of [
    `IGNOREPURGEDATAS\n${MAP};`,
    `MAP $DATA01.SRC.*, TARGET ${TARGET};`,
    `${MAP};\nMAP $DATA01.SRC.GONE, TARGET ${TARGET};`,
  ]) {
    rig.setReplicat(replicat);
    t.same((await compared(rig)).found, kept, replicat);
  }
  rig.setReplicat(`${MAP};`);
  rig.write('GGSPARM.OTHER', `REPLICAT OTHER\n${MAP}, FILTER (@RANGE (2, 2));\n`);
  await rig.ggsci(`ADD REPLICAT OTHER, EXTTRAIL ${TRAIL}`);
  t.match(await repaired(rig), { equal: true, text: 'REPLICAT OTHER may feed it too' });
  t.match(rig.rows().at(-1), /^9,/);
});

t.test(
  'a record that cannot be mapped is reported, and nothing is deleted for want of it',
  async (t) => {
    const narrow = record(TARGET, FIELDS.replace('X(8)', 'X(3)'));
    const replicat = `REPERROR (DEFAULT, IGNORE)\n${MAP};`;
    const rig = await damaged(t, { ddl: record(SOURCE) + narrow, replicat }, [
      set(1, { OWNER: 'annette' }),
    ]);
    t.match(await repaired(rig), {
      equal: false,
      found: [
        /^unmappable .*key ID=1: field OWNER/,
        /^extra ID=1 \(not repaired: it may be the copy/,
      ],
    });
    t.equal(rig.rows().length, 3);
  },
);

t.test(
  'a repair that the target refuses is reported, and one that only had to wait is made',
  async (t) => {
    const unique = (name) =>
      record(name, FIELDS, { keys: 'KEY IS ID. KEY "OW" IS OWNER DUPLICATES NOT ALLOWED.' });
    const shifted = [
      set(1, { OWNER: 'x' }, TARGET),
      set(2, { OWNER: 'ann' }, TARGET),
      set(3, { OWNER: 'bob' }, TARGET),
    ];
    const rig = await damaged(t, { ddl: unique(SOURCE) + unique(TARGET) }, shifted);
    t.match(await repaired(rig), { equal: true, targets: [{ repaired: 3 }] });
    const entries = (name) => record(name, FIELDS, { kind: 'ENTRY-SEQUENCED AUDIT', keys: '' });
    const fixed = await damaged(t, { ddl: entries(SOURCE) + entries(TARGET) }, [
      open(9, 0, '', TARGET),
    ]);
    t.match(await repaired(fixed), {
      equal: false,
      found: [/^extra SYSKEY=\d+ \(not repaired: .+\)$/],
    });
  },
);

t.test('a target that need not be like its source is left out, with the reason', async (t) => {
  const rig = await damaged(
    t,
    { ddl: record(SOURCE) + record(TARGET) + record('$DATA01.DST.MORE') },
    [],
  );
  const reasons = {
    'INSERTALLRECORDS\nMAP %;': 'it keeps a history of changes',
    'IGNOREUPDATES\nMAP %;': 'an entry passes over updates',
    'MAP %, FILTER (ON INSERT, ID > 1);': 'a FILTER treats inserts and updates differently',
    'MAP %, FILTER (@GETENV ("LAG", "SEC") < 9);': 'a filter depends on more than the record',
    'MAP %, COLMAP (ID = @GETENV ("RECSOUTPUT"));':
      'its key depends on more than the source record',
    [`MAP %, SQLEXEC (ID W, QUERY "DELETE FROM $DATA01.DST.T", NOPARAMS);`]: 'its SQLEXEC writes',
  };
  await rig.sql('CREATE TABLE $DATA01.DST.T (id INT);');
  await rig.deliver();
  for (const [entry, reason] of Object.entries(reasons)) {
    rig.setReplicat(`${MAP};\n${entry.replace('%', () => `${SOURCE}, TARGET $DATA01.DST.MORE`)}`);
    t.match(
      await compared(rig),
      { equal: true, omitted: [{ target: '$DATA01.DST.MORE', reason }] },
      reason,
    );
  }
  t.match(await compared(rig, { only: ['*.more'] }), {
    equal: false,
    text: 'Nothing is compared.',
  });
  await t.rejects(compared(rig, { only: ['none'] }), /has no target that matches none/);
  rig.setReplicat(`${MAP};\nMAP $DATA01.SRC.*, TARGET $DATA02.GONE.*;`);
  t.match(await compared(rig), {
    equal: false,
    omitted: [{ target: '$DATA02.GONE.ACCT', isFault: true }],
  });
});

t.test("a Logger's files are compared, as far as it logs them", async (t) => {
  const rig = await LogRig.create(t, `FILE ${SOURCE}, PROGRAM $DATA01.APP.*, OMITDELETES`);
  await rig.deliver(...THREE, close(3));
  rig.commit(close(1, TARGET));
  await rig.run(open(4));
  await t.rejects(repaired(rig), /LOGGER \$GGL00 on \\NY is stopped/);
  await rig.deliver();
  t.same((await repaired(rig)).found, ['missing ID=1 (repaired)']);
});

t.test(
  'with the sides in any order and next to no memory, it finds just what differs',
  async (t) => {
    const random = seededRandom(9);
    const ids = Array.from({ length: 3000 }, (_, id) => id);
    const victims = new Map(ids.filter(() => random(40) === 0).map((id) => [id, random(2)]));
    const damage = Array.from(victims, ([id, how]) =>
      how ? close(id, TARGET) : set(id, { OWNER: 'x' }, TARGET),
    );
    const replicat = `${MAP}, COLMAP (USEDEFAULTS, ID = (ID * 7) \\ 3000);`;
    const rig = await damaged(t, { replicat }, [damage], [ids.map((id) => open(id, id))]);
    const wanted = Array.from(victims, ([id, how]) =>
      how ? `missing ID=${id}` : `different ID=${id}: OWNER is x, not ""`,
    );
    for (const memoryBytes of [4000, 2 ** 24])
      t.same((await compared(rig, { memoryBytes })).found, wanted);
  },
);

t.test('any number of equal records are counted', async (t) => {
  const heap = (name) => record(name, FIELDS, { kind: 'RELATIVE AUDIT', keys: '' });
  const many = (count, file) => Array.from({ length: count }, () => open(1, 0, '', file));
  const replicat = `FORCEUSESYSKEY\n${MAP};`;
  const rig = await damaged(
    t,
    { ddl: heap(SOURCE) + heap(TARGET), replicat },
    [many(1200, TARGET)],
    [many(1500, SOURCE)],
  );
  t.match((await compared(rig)).targets, [
    { expected: 1500, actual: 2700, extra: 1200, missing: 0 },
  ]);
});

t.test("a pump's node is named with --via", async (t) => {
  const [source, middle, target] = [await Rig.create(t), await Rig.create(t), await Rig.create(t)];
  const remote = (trail) => `RMTHOST 127.0.0.1, MGRPORT 7809\nRMTTRAIL $DATA01.GGSDAT.${trail}`;
  source.write('GGSPARM.FAR', `EXTRACT FAR\n${remote('AA')}\nFILE ${SOURCE};\n`);
  await source.ggsci('ADD EXTRACT FAR', 'ADD RMTTRAIL $DATA01.GGSDAT.AA, EXTRACT FAR');
  middle.write('GGSPARM.PUMP', `EXTRACT PUMP\n${remote('BB')}\nFILE ${SOURCE}, WHERE (ID > 2);\n`);
  await middle.ggsci(
    'ADD EXTRACT PUMP, EXTTRAILSOURCE $DATA01.GGSDAT.AA',
    'ADD RMTTRAIL $DATA01.GGSDAT.BB, EXTRACT PUMP',
  );
  await target.ggsci('ALTER REPLICAT REP, EXTTRAIL $DATA01.GGSDAT.BB');
  source.commit(...THREE);
  await t.rejects(
    compared(target, { source: source.node }),
    /no Extract on these nodes writes \S+BB/,
  );
  t.same((await compared(target, { source: source.node, via: [middle.node] })).found, [
    'missing ID=3',
  ]);
});
