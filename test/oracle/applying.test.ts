// Replicat on trails that GoldenGate wrote on Windows and UNIX.
import { appendFileSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import t from 'tap';
import {
  account,
  ACCOUNT_COLUMNS,
  ACCOUNTS,
  BEGIN,
  END,
  header,
  MIDDLE,
  OracleTable,
  rawRecord,
  restart,
  SAMPLE,
  token,
  writeTrailFile,
} from '../support/oracle-trails.ts';
import { NEEDS_POSTGRES, TestServer } from '../support/postgres.ts';
import { NEEDS_SHARED, run, seededRandom } from '../support/programs.ts';
import { FIELDS, record, Rig, TARGET } from '../support/rig.ts';

const MAP = `MAP BANK.ACCT, TARGET ${TARGET}`;
const META = ACCOUNTS.metadata();
const insert = (id, options = {}) => ACCOUNTS.insert(account(id), options);

async function oracleRig(t, { path = 'incoming/tr', ...options } = {}) {
  const rig = await Rig.create(t, { replicat: `${MAP};`, ...options });
  await rig.ggsci(`ALTER REPLICAT REP, ORACLETRAIL ${path}`);
  const pathOf = (seqno) => join(rig.node.home, `incoming/tr${String(seqno).padStart(9, '0')}`);
  const apply = async () => (await rig.start('replicat')).finish();
  return Object.assign(rig, {
    pathOf,
    apply,
    put: (seqno, ...records) => writeTrailFile(pathOf(seqno), header(seqno), ...records).slice(1),
    shown: async (command) => (await rig.ggsci(command))[0].lines.join('\n'),
    ids: () => rig.rows().map((row) => parseInt(row)),
    refusal: () => apply().then(String, ({ message }) => message),
  });
}

let server;
const database = async (sql) => (server ??= await TestServer.start(t)).database(sql);

const SAMPLE_TABLES = (name, date) => `
  CREATE TABLE ${name('TCUSTMER')} (CUST_CODE VARCHAR(4) NOT NULL, NAME VARCHAR(30),
    CITY VARCHAR(20), STATE CHAR(2), PRIMARY KEY (CUST_CODE));
  CREATE TABLE ${name('TCUSTORD')} (CUST_CODE VARCHAR(4) NOT NULL, ORDER_DATE ${date} NOT NULL,
    PRODUCT_CODE VARCHAR(8) NOT NULL, ORDER_ID NUMERIC(9) NOT NULL, PRODUCT_PRICE NUMERIC(8,2),
    PRODUCT_AMOUNT NUMERIC(6), TRANSACTION_ID NUMERIC(9),
    PRIMARY KEY (CUST_CODE, ORDER_DATE, PRODUCT_CODE, ORDER_ID));`;
const CUSTOMERS = [
  "ANN,ANN'S BOATS,NEW YORK,NY",
  "BILL,BILL'S USED CARS,DENVER,CO",
  "DAVE,DAVE'S PLANES INC.,TALLAHASSEE,FL",
  'JANE,ROCKY FLYER INC.,DENVER,CO',
  'WILL,BG SOFTWARE CO.,SEATTLE,WA',
];
const orders = (between) => [
  `BILL,1995-12-31${between}15:00:00,CAR,765,14000.00,3,100`,
  `BILL,1996-01-01${between}00:00:00,TRUCK,333,25000.00,15,100`,
  `WILL,1994-09-30${between}15:33:00,CAR,144,16520.00,3,100`,
];

t.test('the real file of release 12.2 leaves its rows in tables', NEEDS_SHARED, async (t) => {
  const rig = await oracleRig(t, {
    path: resolve(SAMPLE),
    sql: SAMPLE_TABLES((name) => `$DATA01.QA.${name}`, 'DATETIME YEAR TO SECOND'),
    replicat:
      'MAP QASOURCE.TCUSTMER, TARGET $DATA01.QA.TCUSTMER;\nMAP QASOURCE.TCUSTORD, TARGET $DATA01.QA.TCUSTORD;',
  });
  await rig.apply();
  t.same(rig.rows('$DATA01.QA.TCUSTMER'), CUSTOMERS);
  t.same(rig.rows('$DATA01.QA.TCUSTORD'), orders(':'));
  t.same(['inserts', 'updates', 'deletes'].map(rig.counted, rig), [10, 4, 2]);
});

t.test('and in PostgreSQL', { skip: NEEDS_SHARED.skip || NEEDS_POSTGRES.skip }, async (t) => {
  const db = await database(SAMPLE_TABLES(String, 'timestamp'));
  const replicat = `TARGETDB ${db.url}\nMAP QASOURCE.*, TARGET public.*;`;
  await (await oracleRig(t, { path: resolve(SAMPLE, '..'), replicat })).apply();
  const rows = async (table) => (await db.rows(`TABLE ${table} ORDER BY 1, 2`)).map(String);
  t.same(await rows('tcustmer'), CUSTOMERS);
  t.same(await rows('tcustord'), orders(' '));
});

const EVERY_KIND = (table) => [
  table.insert(account(9)),
  table.record(100, Buffer.alloc(0)),
  ...[1, 2, 3, 4, 5].map((id) => table.insert(account(id, -150, 'Zoë'))),
  table.update({ ID: 1, OWNER: 'ANN' }, { part: BEGIN }),
  table.updateKey({ ID: 2 }, { ID: 20, BALANCE: 5 }, { part: MIDDLE }),
  table.unifiedUpdate(account(3, -150, 'Zoë'), { BALANCE: 33 }, { part: MIDDLE }),
  table.update({ ID: 4, BALANCE: -150 }, { part: MIDDLE, image: 'B' }),
  table.update({ ID: 4, BALANCE: 999_999_999 }, { part: MIDDLE }),
  table.delete({ ID: 5 }, { part: END }),
];
const AFTER_EVERY_KIND = ['1,-1.50,ANN', '3,0.33,Zoë', '4,9999999.99,Zoë', '20,0.05,Zoë'];

t.test('each kind of change arrives, by metadata or by SOURCEDEFS', async (t) => {
  const described = await oracleRig(t, { replicat: `GETPURGEDATAS\n${MAP};` });
  described.put(0, META, ...EVERY_KIND(ACCOUNTS));
  await described.apply();
  t.same(described.rows(), AFTER_EVERY_KIND);

  const named = new OracleTable('BANK.ACCT', ACCOUNT_COLUMNS);
  const rig = await oracleRig(t);
  const [first] = rig.put(0, ...EVERY_KIND(named));
  t.match(await rig.refusal(), `RBA ${first}: neither the trail nor SOURCEDEFS describes`);
  rig.write('GGSDEF.BANK', `Database type: ORACLE\n${named.definitions()}`);
  rig.setReplicat(`SOURCEDEFS GGSDEF.BANK\nGETPURGEDATAS\n${MAP};`);
  await rig.apply();
  t.same(rig.rows(), AFTER_EVERY_KIND);
});

t.test('PostgreSQL takes them too, with NULLs and exact times', NEEDS_POSTGRES, async (t) => {
  const db = await database(`CREATE TABLE acct (id int PRIMARY KEY, balance numeric, owner text);
    CREATE TABLE log (n numeric PRIMARY KEY, at timestamp, day date, note text)`);
  const log = new OracleTable(
    'BANK.LOG',
    {
      N: [64, 50, { subtype: 2, isKey: true }],
      AT: [192, 29, { units: [0, 6] }],
      DAY: [192, 10, { units: [0, 2] }],
      NOTE: [0, 3],
    },
    2,
  );
  const rig = await oracleRig(t, {
    replicat: `TARGETDB ${db.url}\nGETPURGEDATAS\nMAP BANK.*, TARGET public.*;`,
  });
  const entries = [
    { N: '-.5', AT: '2020-02-29:23:59:50.120000000', DAY: '1999-12-31', NOTE: null },
    { N: '1.2345678901234567890123E+25', AT: '2020-03-01:00:00:00', DAY: null, NOTE: "';-" },
  ];
  rig.put(0, META, log.metadata(), ...EVERY_KIND(ACCOUNTS), ...entries.map((e) => log.insert(e)));
  await rig.apply();
  t.same((await db.rows('TABLE acct ORDER BY 1')).map(String), AFTER_EVERY_KIND);
  t.same(await db.rows('TABLE log ORDER BY 1'), [
    ['-0.5', '2020-02-29 23:59:50.12', '1999-12-31', null],
    ['12345678901234567890123000', '2020-03-01 00:00:00', null, "';-"],
  ]);
});

t.test(
  'a file that grows by any bytes, and rolls over, is applied by whole transactions',
  async (t) => {
    const random = seededRandom(10);
    const rig = await oracleRig(t, { path: 'incoming' });
    rig.put(0);
    const [begins, ends] = [{ part: BEGIN }, { part: END }];
    const files = [
      [META, insert(1), insert(2, begins), insert(3, ends), insert(4, begins)],
      [header(1), META, insert(5, { part: MIDDLE })],
      [header(2)],
      [header(3), META, insert(6, ends), insert(7)],
    ];
    const seen = new Set();
    let replicat = await rig.start('replicat');
    for (const [seqno, parts] of files.entries()) {
      for (let rest = Buffer.concat(parts); rest.length > 0;) {
        const sizeBytes = 1 + random(160);
        appendFileSync(rig.pathOf(seqno), rest.subarray(0, sizeBytes));
        rest = rest.subarray(sizeBytes);
        await replicat.stop();
        replicat = await rig.start('replicat');
        await replicat.caughtUp();
        seen.add(rig.ids().join(''));
      }
    }
    t.same([...seen], ['', '1', '123', '123456', '1234567']);
    const [, , end] = rig.put(4, META, insert(8), Buffer.alloc(0));
    await replicat.finish();
    t.equal(rig.ids().length, 8, 'a running Replicat finds the next file');
    t.match(await rig.shown('INFO REPLICAT REP'), `${rig.pathOf(4)} RBA ${end}`);
  },
);

t.test('kills neither lose nor repeat a change, even inside a split transaction', async (t) => {
  const rig = await oracleRig(t, {
    ddl: record(TARGET, FIELDS, { kind: 'ENTRY-SEQUENCED AUDIT', keys: '' }),
    replicat: `GROUPTRANSOPS 1\nMAXTRANSOPS 2\nEND RUNTIME\n${MAP};`,
  });
  const ids = Array.from({ length: 15 }, (_, index) => index + 1);
  const records = ids.map((id) =>
    insert(id, { part: [END, BEGIN, MIDDLE, MIDDLE, MIDDLE][id % 5] }),
  );
  rig.put(0, META, ...records.slice(0, 7));
  rig.put(1, META, ...records.slice(7));
  const replicat = (point) =>
    run('gg-replicat', ['--home', rig.node.home, '--group', 'REP'], {
      env: { TRAILGATE_CRASH_AT: point },
    });
  const counts = [];
  for (const point of ['after-commit:1', 'after-commit:3', 'before-commit:3', 'never']) {
    await replicat(`replicat-${point}`);
    counts.push(rig.ids().length);
  }
  t.same(counts, [2, 7, 9, 15]);
  t.same(rig.ids(), ids);
});

t.test('what an abend of the writer cut short is applied once, when it comes again', async (t) => {
  const rig = await oracleRig(t);
  rig.put(0, restart({ afterAbend: true }), META, insert(1), insert(2, { part: BEGIN }));
  const again = [insert(2, { part: BEGIN }), insert(3, { part: END })];
  rig.put(1, restart({ afterAbend: true }), META, ...again, restart({ afterAbend: false }));
  await rig.apply();
  t.same(rig.ids(), [1, 2, 3]);
});

t.test('maps see before images across files, user tokens, and each file header', async (t) => {
  const fact = (name) => `@GETENV ("GGFILEHEADER", "${name}")`;
  const rig = await oracleRig(t, {
    ddl: record(TARGET, '02 BALANCE PIC 9V99. 02 NOTE PIC X(40).', {
      kind: 'ENTRY-SEQUENCED AUDIT',
      keys: '',
    }),
    replicat: `GETUPDATEBEFORES\nINSERTALLRECORDS\n${MAP}, COLMAP (BALANCE = BALANCE,
      NOTE = @STRCAT (${['HOSTNAME', 'DBTYPE', 'GROUPNAME', 'FILESEQNO'].map(fact).join(', " ", ')},
        @IF (@COLTEST (BALANCE, PRESENT), " ", ""), @TOKEN ("WHO")));`,
  });
  const more = token('U', 'WHO\0ann\0');
  const before = ACCOUNTS.update(account(1, 1), { part: MIDDLE, image: 'B' });
  rig.put(0, META, ACCOUNTS.insert(account(1, 1), { part: BEGIN, more }), before);
  rig.put(1, META, ACCOUNTS.update(account(1, 2), { part: END, more }));
  await rig.apply();
  t.same(rig.rows(), [
    '0.01,host0 ORACLE EORA 0 ann',
    '0.01,host1 ORACLE EORA 1 ann',
    '0.02,host1 ORACLE EORA 1 ann',
  ]);
});

t.test('a table may change in mid-file, and a header be little-endian', async (t) => {
  const rig = await oracleRig(t, { replicat: `SOURCEDEFS GGSDEF.BANK\n${MAP};` });
  const { ID, BALANCE, OWNER } = ACCOUNT_COLUMNS;
  const altered = new OracleTable('BANK.ACCT', { OWNER, ID, BALANCE }, 1);
  const number = [64, 9, { subtype: 2 }];
  const columns = { ID: number, BALANCE: number, OWNER };
  const little = new OracleTable('BANK.ACCT', columns, undefined, { littleEndian: true });
  rig.write('GGSDEF.BANK', little.definitions());
  const later = [altered.insert(account(2, 7)), little.insert(account('3', '1.5'))];
  rig.put(0, META, insert(1), altered.metadata(), ...later);
  await rig.apply();
  t.same(rig.rows(), ['1,0.00,X', '2,0.07,X', '3,1.50,X']);
});

t.test('what is not understood is refused with its RBA, after all before it', async (t) => {
  const rig = await oracleRig(t);
  const other = (OWNER, value) => {
    const table = new OracleTable('BANK.ACCT', { ...ACCOUNT_COLUMNS, OWNER }, 2);
    return [table.metadata(), table.insert(account(2, 0, value))];
  };
  const patched = (at, byte) => insert(2).fill(byte, at, at + 1);
  const little = new OracleTable('BANK.ACCT', ACCOUNT_COLUMNS, 1, { littleEndian: true });
  const twin = new OracleTable('BANK.Acct', ACCOUNT_COLUMNS, 2);
  for (const [records, problem] of [
    [[ACCOUNTS.record(116, Buffer.of(1))], 'records of type 116 are not supported'],
    [[rawRecord(160, '', Buffer.from('DROP TABLE'))], 'records of type 160 are not supported'],
    [[rawRecord(5, 9, Buffer.alloc(0))], 'the record is of table 9, which its file does not'],
    [[rawRecord(5, 'PDB.BANK.ACCT', Buffer.alloc(0))], 'neither the trail nor SOURCEDEFS'],
    [other([141, 8], '12345678'), 'column OWNER: it has type 141 and subtype 0'],
    [other([64, 8, { subtype: 4 }], 'A'), 'column OWNER: it has type 64 and subtype 4'],
    [other([64, 8, { subtype: 2 }], '1,5'), 'column OWNER: it holds no number'],
    [other([64, 8], Buffer.of(0xe9)), 'column OWNER: its text is not UTF-8'],
    [other([64, 8], '\0A'), 'column OWNER: its text holds a zero byte'],
    [
      other([192, 29, { units: [0, 6] }], '2020-01-01:00:00:00.0000001'),
      'column OWNER: it holds no date',
    ],
    [other([192, 10, { units: [0, 2] }], '2020-01-01:12:00:00'), 'column OWNER: it is more exact'],
    [
      other([192, 19, { units: [0, 5] }], '2020-01-01:12:00:00.5'),
      'column OWNER: it is more exact',
    ],
    [[insert(2, { image: 'B' })], 'a record of type 5 is marked as a before image'],
    [[ACCOUNTS.updateKey({ ID: 1 }, { ID: 2 }, { image: 'B' })], 'a record of type 115 is marked'],
    [[ACCOUNTS.update({ ID: 1 }, { image: 'b' })], 'the record is marked as neither'],
    [[twin.metadata(), twin.insert(account(2))], 'the tables BANK.ACCT and BANK.Acct differ only'],
    [[little.insert(account(2))], 'column ID: the byte order of a binary number'],
    [
      [ACCOUNTS.record(5, Buffer.from('0009000200000000', 'hex'))],
      'it has column 9, and its table 3',
    ],
    [[ACCOUNTS.record(5, insert(2).subarray(48, 53))], 'column ID: it runs past the end'],
    [[insert(2, { more: token('X', 'x') })], 'the record has a part 0x58'],
    [[insert(2, { more: token('U', 'odd\0') })], 'the user tokens are not pairs'],
    [[patched(8 + 31, 1)], "the record's header marks it as undone, incomplete or continued"],
    [[patched(0, 0)], 'no record starts here'],
    [[patched(insert(2).length - 1, 0)], 'the record does not end where it says'],
    [[insert(2, { part: END })], 'this is the middle of a transaction'],
    [[insert(2, { part: BEGIN }), insert(3)], 'a transaction begins inside another'],
    [
      [ACCOUNTS.update({ ID: 1 }, { part: BEGIN, image: 'B' }), insert(2, { part: END })],
      'the before image that precedes this record has no after image',
    ],
  ]) {
    const rba = rig.put(0, META, insert(1), ...records).at(-1);
    t.match(await rig.refusal(), `${rig.pathOf(0)} RBA ${rba}: ${problem}`, problem);
  }
  t.same(rig.ids(), [1]);

  const [, , , next] = rig.put(0, META, insert(1), patched(0, 0), insert(3));
  await rig.ggsci(`ALTER REPLICAT REP, EXTSEQNO 0, EXTRBA ${next + 1}`);
  t.match(await rig.refusal(), `RBA ${next + 1}: no record starts here`);
  await rig.ggsci(`ALTER REPLICAT REP, EXTSEQNO 0, EXTRBA ${next}`);
  await rig.apply();
  t.same(rig.ids(), [1, 3], 'ALTER goes past damage, and the metadata before it still holds');
});

t.test('a MAP whose quotes would have it pass over its table is refused', async (t) => {
  const rig = await oracleRig(t, { replicat: `MAP "BANK"."ACCT", TARGET ${TARGET};` });
  rig.put(0, META, insert(1));
  t.match(await rig.refusal(), /REP:\d+:\d+: "BANK"."ACCT" can match no table.*lower case/);
  rig.setReplicat(`MAP "bank".Acct, TARGET ${TARGET};`);
  await rig.apply();
  t.same(rig.ids(), [1]);
});

t.test('a table that no MAP takes need not be understood', async (t) => {
  const rig = await oracleRig(t, {
    replicat: `MAPEXCLUDE BANK.DOCS\nMAP BANK.*, TARGET ${TARGET};`,
  });
  const docs = new OracleTable('BANK.DOCS', { BODY: [141, 8] }, 2);
  const mixed = [docs.insert({ BODY: 'x' }, { part: BEGIN }), insert(1, { part: END })];
  rig.put(0, META, docs.metadata(), ...mixed, rawRecord(116, 'HR.PHOTOS', Buffer.of(1)), insert(2));
  await rig.apply();
  t.same(rig.ids(), [1, 2]);
});

t.test('a file that is missing, short, replaced or misnamed is never passed over', async (t) => {
  const rig = await oracleRig(t);
  const [, , end] = rig.put(0, META, insert(1), Buffer.alloc(0));
  await rig.apply();
  const first = (...parts) => writeTrailFile(rig.pathOf(0), ...parts);
  rig.put(2, META, insert(3));
  t.match(await rig.refusal(), /tr000000001 RBA 0: the file is missing.*EXTSEQNO 2/);
  t.match(await rig.shown('STATUS REPLICAT REP, DETAIL'), /tr000000001 +MISSING/);
  writeTrailFile(rig.pathOf(1), header(7), META, insert(7));
  t.match(await rig.refusal(), 'its header says that it is file 7');
  rig.put(1, META, insert(2));

  first(header(0), META, insert(1), insert(9).subarray(0, 20));
  t.match(await rig.refusal(), `RBA ${end}: the file ends inside a record`);
  first(header(0, { sizeBytes: end + 90 }), META, insert(1));
  t.match(await rig.refusal(), `RBA ${end}: the file ends here, but was ${end + 90} bytes long`);
  for (const parts of [
    [header(0), META, insert(8)],
    [header(0), META],
    [header(0, { at: '2021-01-01' }), META, insert(1)],
  ]) {
    first(...parts);
    t.match(await rig.refusal(), `RBA ${end}: the file no longer holds what was read`);
  }
  first('not a trail, but a text of some length');
  t.match(await rig.refusal(), 'RBA 0: the file does not start with the header of a GoldenGate');
  t.same(rig.ids(), [1]);

  first(header(0, { sizeBytes: end }), META, insert(1));
  const replicat = await rig.start('replicat');
  await replicat.caughtUp();
  t.same(rig.ids(), [1, 2, 3], 'a header that was completed is still the same file');
  rmSync(rig.pathOf(0));
  appendFileSync(rig.pathOf(1), insert(4));
  await t.rejects(replicat.ended, /the file has grown since the next was begun/);
});

t.test(
  'a run from the shell reads any path, from BEGIN to END; a group only its own',
  async (t) => {
    const rig = await oracleRig(t);
    const day = (id) => insert(id, { at: `2020-01-0${id}T12:00` });
    const outside = join(rig.node.home, 'tr');
    writeTrailFile(`${outside}000005`, header(5), META, day(1), day(2));
    writeTrailFile(`${outside}000006`, header(6), META, day(3), day(4));
    const span = 'BEGIN 2020-01-02\nEND 2020-01-04';
    await rig.once('replicat', `SPECIALRUN\nORACLETRAIL ${outside}\n${span}\n${MAP};`);
    t.same(rig.ids(), [2, 3]);
    await rig.once('replicat', `SPECIALRUN\nEXTFILE ${outside}000006\nBEGIN 2020-01-04\n${MAP};`);
    t.same(rig.ids(), [2, 3, 4]);
    appendFileSync(`${outside}000005`, 'G');
    const cut = `SPECIALRUN\nEXTFILE ${outside}000005\nHANDLECOLLISIONS\n${MAP};`;
    await t.rejects(rig.once('replicat', cut), /the file ends inside a record/);
    await t.rejects(rig.once('replicat', `SPECIALRUN\nORACLETRAIL ./aa\n${MAP};`), /has no file/);

    await rig.ggsci('ADD REPLICAT TASK, SPECIALRUN');
    for (const input of [`ORACLETRAIL ${outside}`, `EXTFILE ${outside}000005`, 'EXTFILE ../x']) {
      rig.write('GGSPARM.TASK', `REPLICAT TASK\n${input}\n${MAP};`);
      await t.rejects(rig.start('replicat', 'TASK'), /is outside \\NY, or among its own files/);
    }
  },
);
