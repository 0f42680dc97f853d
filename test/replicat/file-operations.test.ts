import fc from 'fast-check';
import t from 'tap';
import {
  ACCOUNTS,
  filesIn,
  ids,
  MIRROR,
  mirroring,
  reports,
  SOURCES,
} from '../support/file-operations.ts';
import { TRAIL } from '../support/nodes.ts';
import { MAP, open, Rig, SOURCE, TARGET } from '../support/rig.ts';

const PAIR = ['SRC.ACCT', 'DST.ACCT'];

t.test('operations and records arrive in order, though they share one commit', async (t) => {
  const rig = await mirroring(t);
  await rig.fup(`CREATE SRC.ACCT, ${ACCOUNTS}`);
  rig.commit(open(1));
  await rig.fup('RENAME SRC.ACCT, SRC.MONDAY', `CREATE SRC.ACCT, ${ACCOUNTS}`);
  rig.commit(open(2), open(3, 0, '', 'SRC.MONDAY'));
  await rig.fup('PURGEDATA SRC.ACCT', `CREATE SRC.GONE, ${ACCOUNTS}`, 'PURGE SRC.GONE');
  await rig.deliver(open(4));
  t.same(filesIn(rig, 'DST'), ['ACCT', 'MONDAY']);
  t.same([ids(rig), ids(rig, 'DST.MONDAY')], [[4], [1, 3]]);
  t.equal(rig.counted('file ops'), 6);
  t.match(
    rig.report,
    /INFO 200 +RENAME of \S+SRC.ACCT to \S+SRC.MONDAY is replicated to \S+DST.ACCT/,
  );
});

t.test(
  'each toggle takes its own kind, in either program, and the rest are warned of',
  async (t) => {
    const kinds = {
      'GETCREATES IGNORECREATES': [
        `CREATE SRC.NEW, ${ACCOUNTS}`,
        (rig) => filesIn(rig, 'DST').includes('NEW'),
      ],
      'GETALTERS IGNOREALTERS': [
        'ALTER SRC.ACCT, ALTKEY ("OW", KEYOFF 13, KEYLEN 8)',
        (rig) => rig.file(TARGET).alternateKeys.length > 0,
      ],
      'GETSETMODES IGNORESETMODES': [
        'SECURE SRC.ACCT, "OOOO"',
        (rig) => rig.file(TARGET).security === 'OOOO',
      ],
      'GETCHANGELABELS IGNORECHANGELABELS': [
        'ALTER SRC.ACCT, CODE 7',
        (rig) => rig.file(TARGET).code === 7,
      ],
      'GETRENAMES IGNORERENAMES': [
        'RENAME SRC.ACCT, SRC.OLD',
        (rig) => filesIn(rig, 'DST').includes('OLD'),
      ],
      'GETPURGES IGNOREPURGES': ['PURGE SRC.ACCT', (rig) => filesIn(rig, 'DST').length === 0],
      'GETPURGEDATAS IGNOREPURGEDATAS': ['PURGEDATA SRC.ACCT', (rig) => ids(rig).length === 0],
    };
    for (const [pair, [command, hasArrived]] of Object.entries(kinds)) {
      const [on, off] = pair.split(' ');
      for (const ignoring of [undefined, 'extract', 'replicat']) {
        const toggle = (program) =>
          program === ignoring ? `GETFILEOPS\n${off}` : `IGNOREFILEOPS\n${on}`;
        const rig = await mirroring(t, {
          both: '',
          files: PAIR,
          extract: `${toggle('extract')}\n${SOURCES}`,
          replicat: `${toggle('replicat')}\n${MIRROR};`,
        });
        rig.commit(open(1));
        await rig.fup(command);
        await rig.deliver();
        t.equal(hasArrived(rig), !ignoring, `${on}, ignored by ${ignoring}`);
        t.equal(reports(rig).includes(`: ${on} is not in force. Do the same`), !!ignoring);
      }
    }
  },
);

t.test('by default a PURGEDATA is replicated, and so a LOAD, but a PURGE is not', async (t) => {
  const rig = await Rig.create(t);
  await rig.deliver(open(1), open(2));
  await rig.fup('DUP SRC.ACCT, KIT.COPY');
  rig.commit(open(3));
  await rig.fup('LOAD KIT.COPY, SRC.ACCT', 'PURGE SRC.ACCT');
  await rig.deliver();
  t.same(ids(rig), [1, 2]);
  t.match(reports(rig), /WARNING 200 +PURGE of \S+ is not replicated/);
});

t.test(
  'a target that may hold more than its source is emptied only if GETPURGEDATAS is written',
  async (t) => {
    for (const [program, entry, reason] of [
      ['replicat', `${MAP}, FILTER (ID > 0);`, 'a filter feeds'],
      ['replicat', `${MAP}, WHERE (ID > 0);`, 'a filter feeds'],
      ['replicat', `${MAP}, INSERTALLRECORDS;`, 'keeps records that the source has lost'],
      ['replicat', `IGNOREDELETES\n${MAP};`, 'keeps records that the source has lost'],
      [
        'replicat',
        `IGNOREINSERTS\nUPDATEDELETES\n${MAP};\nGETINSERTS\nNOUPDATEDELETES\n${MIRROR};`,
        'keeps records that the source has lost',
      ],
      ['replicat', `INSERTMISSINGUPDATES\nUPDATEINSERTS\n${MAP};`, 'the entry inserts nothing'],
      ['replicat', `MAP SRC.*, TARGET ${TARGET};`, 'src.* may feed the target too'],
      ['replicat', `${MAP};\nMAP WEST.A*, TARGET DST.*;`, 'west.acct may feed the target too'],
      ['extract', `FILE ${SOURCE}, RANGE (1 OF 1);`, 'a filter feeds'],
      ['extract', `FILE SRC.*, TARGET ${SOURCE};`, 'SRC.* may feed the target too'],
    ]) {
      for (const insists of [false, true]) {
        const rig = await Rig.create(t, {
          [program]: `${insists ? 'GETPURGEDATAS' : 'GETFILEOPS'}\n${entry}`,
        });
        rig.commit(open(1));
        await rig.fup('PURGEDATA SRC.ACCT');
        await rig.deliver();
        t.same(
          [ids(rig), reports(rig).includes(reason)],
          insists ? [[], false] : [[1], true],
          entry,
        );
      }
    }
  },
);

t.test(
  'a target that another Replicat feeds is spared, and one that it cannot feed is not',
  async (t) => {
    for (const [source, left] of [
      ['WEST.*', [1]],
      ['WEST.B*', []],
    ]) {
      const rig = await Rig.create(t);
      rig.write('GGSPARM.REP2', `REPLICAT REP2\nMAP ${source}, TARGET DST.*;\n`);
      await rig.ggsci(`ADD REPLICAT REP2, EXTTRAIL ${TRAIL}`);
      rig.commit(open(1));
      await rig.fup('PURGEDATA SRC.ACCT');
      await rig.deliver();
      t.same(ids(rig), left);
    }
  },
);

t.test('an entry that takes no inserts leaves the records that another has made', async (t) => {
  for (const program of ['extract', 'replicat']) {
    const entry = program === 'extract' ? SOURCES : `${MAP};`;
    const rig = await Rig.create(t, { [program]: `IGNOREINSERTS\n${entry}` });
    rig.commit(open(7, 0, '', TARGET));
    await rig.fup('PURGEDATA SRC.ACCT');
    await rig.deliver();
    t.same(ids(rig), [7], program);
  }
});

t.test('Extract warns when a file loses its audit, though it takes no alters', async (t) => {
  const rig = await Rig.create(t);
  await rig.fup('ALTER SRC.ACCT, NO AUDIT', 'ALTER SRC.ACCT, CODE 7', 'ALTER SRC.ACCT, AUDIT');
  await rig.extract();
  t.equal(reports(rig).match(/WARNING 210/g)?.length, 1);
});

t.test('a history outlives the purge and re-creation of its source', async (t) => {
  const rig = await mirroring(t, { files: PAIR, replicat: `${MAP}, INSERTALLRECORDS;` });
  rig.commit(open(1));
  await rig.fup('PURGE SRC.ACCT', `CREATE SRC.ACCT, ${ACCOUNTS}`);
  await rig.deliver(open(2));
  t.same(ids(rig), [1, 2]);
});

t.test("Replicat's operations do not echo, and GETREPLICATES cascades them", async (t) => {
  for (const [toggle, cascaded] of [
    ['IGNOREREPLICATES', []],
    ['GETREPLICATES', ['NEW']],
  ]) {
    const rig = await mirroring(t, {
      extract: `${SOURCES}\n${toggle}\nFILE DST.*;`,
      replicat: `${MIRROR};\nMAP DST.*, TARGET FAR.*;`,
    });
    await rig.fup(`CREATE SRC.NEW, ${ACCOUNTS}`);
    await rig.deliver();
    await rig.deliver();
    t.same(filesIn(rig, 'FAR'), cascaded);
    t.notMatch(reports(rig), 'not replicated');
  }
});

t.test("a rename maps both names, by Extract's TARGET and by other MAPs", async (t) => {
  const rig = await mirroring(t, {
    files: PAIR,
    extract: 'FILE SRC.*, TARGET MID.*;',
    replicat: `MAP MID.ACCT, TARGET ${TARGET};\nMAP MID.DAY*, TARGET ARCHIVE.*;`,
  });
  await rig.fup(
    'RENAME SRC.ACCT, SRC.DAY1',
    'RENAME SRC.DAY1, SRC.OTHER',
    'RENAME SRC.OTHER, SRC.DAY2',
  );
  await rig.fup('RENAME KIT.MODEL, SRC.DAY3');
  await rig.deliver();
  t.same([filesIn(rig, 'DST'), filesIn(rig, 'ARCHIVE')], [[], ['DAY1']]);
  t.match(rig.report, /no MAP gives this target a new name[^]*no MAP took its records/);
  t.match(reports(rig), 'no entry took its records under its old name');
});

t.test(
  'an alter changes only what it changed at the source, and only in a like target',
  async (t) => {
    const rig = await mirroring(t, {
      files: PAIR,
      replicat: `${MAP};\nMAP ${SOURCE}, TARGET DST.T;`,
      sql: 'CREATE TABLE DST.T (ID INT NOT NULL, PRIMARY KEY (ID));',
    });
    await rig.fup('ALTER DST.ACCT, CODE 9, ALTKEY ("MY", KEYOFF 4, KEYLEN 9)');
    await rig.fup(
      'ALTER SRC.ACCT, ALTKEY ("A1", KEYOFF 13, KEYLEN 8), ALTKEY ("A2", KEYOFF 13, KEYLEN 2)',
    );
    await rig.fup('ALTER SRC.ACCT, DELALTKEY "A1"');
    await rig.deliver();
    const { code, alternateKeys } = rig.file(TARGET);
    t.same([code, alternateKeys.map(({ name }) => name)], [9, ['MY', 'A2']]);
    t.match(
      rig.report,
      "not replicated to $DATA01.DST.T: the target's records are not the source's",
    );
  },
);

t.test('tables are created, widened, indexed, emptied and dropped', async (t) => {
  const rig = await mirroring(t, { replicat: `REPNEWCOLUMNS\n${MIRROR};` });
  await rig.sql(`CREATE TABLE SRC.T (ID INT NOT NULL, PRIMARY KEY (ID));
    CREATE VIEW SRC.V AS SELECT ID FROM SRC.T;
    INSERT INTO SRC.T VALUES (1);
    PURGEDATA SRC.T;
    INSERT INTO SRC.T VALUES (2);
    ALTER TABLE SRC.T ADD COLUMN N INT DEFAULT 7;
    CREATE INDEX SRC.BYN ON SRC.T (N);
    INSERT INTO SRC.T VALUES (3, 8);`);
  await rig.deliver();
  t.same(rig.rows('DST.T'), ['2,7', '3,8']);
  t.match(rig.file('DST.T').alternateKeys, [{ name: '$DATA01.DST.BYN' }]);
  t.match(reports(rig), 'it is a view');
  await rig.sql('DROP INDEX SRC.BYN;');
  await rig.deliver();
  t.same(rig.file('DST.T').alternateKeys, []);
  await rig.sql('CREATE VIEW DST.V AS SELECT ID FROM DST.T; DROP TABLE SRC.T;');
  await rig.deliver();
  t.same(filesIn(rig, 'DST'), []);
});

t.test('a new column needs GETNEWCOLUMNS in both groups, and REPNEWCOLUMNS', async (t) => {
  for (const [extract, replicat, row] of [
    ['', 'REPNEWCOLUMNS', '1,5,8'],
    ['', '', '1,5'],
    ['IGNORENEWCOLUMNS', 'REPNEWCOLUMNS', '1,5'],
    ['', 'IGNORENEWCOLUMNS\nREPNEWCOLUMNS', '1,5'],
    ['IGNORENEWCOLUMNS\nGETNEWCOLUMNS', 'REPNEWCOLUMNS', '1,5,8'],
    ['', 'REPNEWCOLUMNS\nNOREPNEWCOLUMNS', '1,5'],
  ]) {
    const rig = await mirroring(t, {
      both: '',
      extract: `${extract}\n${SOURCES}`,
      replicat: `${replicat}\n${MIRROR};`,
      sql: `CREATE TABLE SRC.T (ID INT NOT NULL, PRIMARY KEY (ID));
        CREATE TABLE DST.T (ID INT NOT NULL, OWN INT DEFAULT 5, PRIMARY KEY (ID));`,
    });
    await rig.sql('ALTER TABLE SRC.T ADD COLUMN N INT; INSERT INTO SRC.T VALUES (1, 8);');
    await rig.deliver();
    t.same(rig.rows('DST.T'), [row]);
    t.equal(reports(rig).includes('(new column N) is not replicated'), row === '1,5');
  }
});

t.test(
  'a column that the target has already is kept if it is the same, and refused if not',
  async (t) => {
    const rig = await mirroring(t, {
      replicat: `REPNEWCOLUMNS\n${MIRROR};`,
      sql: 'CREATE TABLE SRC.T (ID INT); CREATE TABLE DST.T (ID INT, A INT, B CHAR(2));',
    });
    await rig.sql('ALTER TABLE SRC.T ADD COLUMN A INT; ALTER TABLE SRC.T ADD COLUMN B INT;');
    t.match(await rig.abend(), /error 10 on \S+, column B/);
  },
);

t.test('the SUPPRESS parameters quiet the news, but not the first warning', async (t) => {
  const told = async (both, extract = '') => {
    const rig = await mirroring(t, { both, files: PAIR, extract: `${extract}\n${SOURCES}` });
    await rig.fup('ALTER SRC.ACCT, CODE 1', 'ALTER SRC.ACCT, CODE 2');
    await rig.deliver();
    return [rig.read('GGSRPT.EXT'), rig.report].map((text) => text.split(' 200  ALTER').length - 1);
  };
  t.same(await told('GETFILEOPS'), [2, 2]);
  t.same(await told('GETFILEOPS\nSUPPRESSFILEOPMESSAGES'), [0, 0]);
  t.same(await told('GETFILEOPS', 'SUPPRESSALTERMESSAGES'), [1, 2]);
  t.same(await told('SUPPRESSFILEOPMESSAGES'), [2, 0]);
  t.same(await told('', 'SUPPRESSALTERMESSAGES'), [1, 0]);
  t.same(await told('GETFILEOPS\nSUPPRESSFILEOPMESSAGES\nNOSUPPRESSFILEOPMESSAGES'), [2, 2]);
  t.same(await told('GETFILEOPS', 'SUPPRESSALTERMESSAGES\nNOSUPPRESSALTERMESSAGES'), [2, 2]);
});

t.test(
  'an unaudited file is warned of when it is created, and its emptying is not replicated',
  async (t) => {
    const rig = await mirroring(t);
    await rig.fup('DUP KIT.MODEL, SRC.COPY', 'PURGEDATA SRC.COPY');
    await rig.deliver();
    t.match(
      reports(rig),
      /WARNING 210[^]*PURGEDATA of \S+ is not replicated to \S+ it is not audited/,
    );
  },
);

t.test(
  'any run of operations and inserts leaves the target as the source, wherever the groups stop',
  async (t) => {
    const name = fc.constantFrom('SRC.A', 'SRC.B', 'SRC.C');
    const verb = fc.constantFrom(
      'create',
      'create',
      'insert',
      'insert',
      'insert',
      'rename',
      'purge',
      'empty',
      'part',
      'key',
      'unkey',
      'extract',
      'deliver',
    );
    const contents = (rig, subvolume) =>
      filesIn(rig, subvolume).map((file) => {
        const { alternateKeys } = rig.file(`${subvolume}.${file}`);
        return [file, rig.rows(`${subvolume}.${file}`), alternateKeys.length];
      });
    const run = async (steps) => {
      const rig = await mirroring(t, { both: 'GETFILEOPS\nGETPARTONLYPURGEDATAS' });
      for (const [step, file, other, id] of steps) {
        const command = {
          create: `CREATE ${file}, ${ACCOUNTS}, PART (1, $DATA02, "0005")`,
          rename: `RENAME ${file}, ${other}`,
          purge: `PURGE ${file}`,
          empty: `PURGEDATA ${file}`,
          part: `PURGEDATA $DATA02.${file}, PARTONLY`,
          key: `ALTER ${file}, ALTKEY ("OW", KEYOFF 13, KEYLEN 8)`,
          unkey: `ALTER ${file}, DELALTKEY "OW"`,
        }[step];
        const atSource = async () =>
          command ? rig.fup(command) : rig.commit(open(id, 0, '', file));
        // The source refuses many, and those leave no trace.
        await (step === 'extract' || step === 'deliver' ? rig[step]() : atSource().catch(() => {}));
      }
      await rig.deliver();
      t.same(contents(rig, 'DST'), contents(rig, 'SRC'));
    };
    const runs = fc.array(fc.tuple(verb, name, name, fc.nat(9)), { minLength: 60, maxLength: 60 });
    for (const steps of fc.sample(runs, { seed: 5, numRuns: 4 })) await run(steps);
  },
);

t.test('a query of SQLEXEC reads a table that the same commit has made anew', async (t) => {
  const rig = await mirroring(t, {
    files: PAIR,
    sql: 'CREATE TABLE SRC.T (N INT); CREATE TABLE DST.T (N INT);',
    replicat: `MAP SRC.T, TARGET DST.T;
      ${MAP}, SQLEXEC (ID Q, QUERY "SELECT N FROM DST.T", NOPARAMS), COLMAP (USEDEFAULTS, BALANCE = @GETVAL (Q.N));`,
  });
  for (const id of [1, 2]) {
    await rig.sql(
      `DROP TABLE SRC.T; CREATE TABLE SRC.T (N INT); INSERT INTO SRC.T VALUES (${id});`,
    );
    rig.commit(open(id));
  }
  await rig.deliver();
  t.same(rig.rows(), ['1,1.00,', '2,2.00,']);
});
