import { statSync } from 'node:fs';
import t from 'tap';
import { insert, update } from '../support/nodes.ts';
import { OUT, OutputRig } from '../support/output-rig.ts';
import { close, open, record, set, SOURCE } from '../support/rig.ts';

const CUSTOMER = '$DATA1.TEST.CUSTOMER';
const TIME = '2006-02-17:14:09:46.421000';
const AT = '2006-02-17 14:09:46.421';

/** An output for each format, and the lines that each gets of the transactions. */
async function formatted(
  t,
  formats,
  transactions,
  { entry = SOURCE, before = '', ...schema } = {},
) {
  const outputs = formats.map((each, at) => `${each}\nEXTFILE OUT.F${at}\nFILE ${entry};`);
  const rig = await OutputRig.create(t, [before, ...outputs].join('\n'), schema);
  rig.commitAt(AT, ...transactions);
  await rig.extract();
  const texts = formats.map((_, at) => rig.read(`OUT.F${at}`) ?? '');
  return Object.assign(
    texts.map((text) =>
      text
        .replace(/^(B.{27})(.)\d+.\d+/gm, '$1$28$21873474')
        .split('\n')
        .slice(0, -1),
    ),
    { rig },
  );
}

const statementsIn = (lines) => lines.filter((line) => !/^[BC],/.test(line));

t.test("the guide's examples of FORMATASCII come out as printed", async (t) => {
  const fields = '02 CUSTNAME PIC X(10). 02 LOCATION PIC X(10). 02 BALANCE TYPE BINARY 32.';
  const kind = 'KEY-SEQUENCED AUDIT AUDITCOMPRESS';
  const [plain, piped, bare, tabbed, toldToTab] = await formatted(
    t,
    [
      "FORMATASCII, DELIMITER ','",
      "FORMATASCII, NONAMES, DELIMITER '|', FILE",
      "FORMATASCII, NOHDRFIELDS, FILE, OP, TS, NONAMES, NOQUOTE, DELIMITER ','",
      'FORMATASCII',
      'FORMATASCII, DELIMITER TAB',
    ],
    [
      [
        insert(CUSTOMER, { CUSTNAME: 'Eric', LOCATION: 'San Fran', BALANCE: 550 }),
        update(CUSTOMER, { CUSTNAME: 'Eric' }, { BALANCE: 100 }),
      ],
    ],
    { entry: CUSTOMER, ddl: record(CUSTOMER, fields, { kind, keys: 'KEY IS CUSTNAME.' }) },
  );
  t.same(plain, [
    `B,${TIME},8,1873474,`,
    `I,A,\\NY.${CUSTOMER},CUSTNAME,'Eric',LOCATION,'San Fran',BALANCE,550,`,
    `V,A,\\NY.${CUSTOMER},CUSTNAME,'Eric',BALANCE,100,`,
    'C,',
  ]);
  t.same(piped, [
    `B|${TIME}|8|1873474|`,
    "I|A|CUSTOMER|'Eric'|'San Fran'|550|",
    "V|A|CUSTOMER|CUSTNAME|'Eric'|BALANCE|100|",
    'C|',
  ]);
  t.same(bare, [`I,CUSTOMER,${TIME},Eric,San Fran,550,`, `V,CUSTOMER,${TIME},Eric,,100,`]);
  t.same(
    tabbed,
    plain.map((line) => line.replaceAll(',', '\t')),
  );
  t.same(toldToTab, tabbed);
});

t.test('each option of FORMATASCII changes the line', async (t) => {
  const table = '$DATA01.SRC.NOTE';
  const sql = `CREATE TABLE ${table} (N NUMERIC(4,2), T VARCHAR(4), D DATETIME YEAR TO MINUTE) ORGANIZATION RELATIVE;`;
  const short = "NONAMES, DELIMITER ','";
  const cases = {
    [`${short}, NOTRANSTMTS, FILE, DATE`]: "I,A,NOTE,2006-02-17,0,-1.50,NULL,'2020-01-02:03:04',",
    [`${short}, NOHDRFIELDS, IND, WHOLEFILE, TIME, NOSYSKEY`]: `A,\\NY.${table},2006-02-17:14:09:46,-1.50,NULL,'2020-01-02:03:04',`,
    [`${short}, NOHDRFIELDS, NULLISSPACE, EXTRACOLS 2, NOQUOTE`]: '0,-1.50,,2020-01-02:03:04,,,',
    "NOHDRFIELDS, NOQUOTE, DELIMITER '.'": "SYSKEY.0.N.'-1.50'.T.NULL.D.2020-01-02:03:04.",
    'BCP, BCPRECORDLIMITER': '0\t-1.50\t\t2020-01-02 03:04\r',
    'SQLLOADER, NOSYSKEY, EXTRACOLS 1': 'IAN-1.50  Y    N2020-01-02:03:04Y',
  };
  const outputs = await formatted(
    t,
    Object.keys(cases).map((options) => `FORMATASCII, ${options}`),
    [insert(table, { N: '-1.5', T: null, D: '2020-01-02:03:04' })],
    { entry: table, ddl: '', sql },
  );
  t.same(outputs.flat(), Object.values(cases));
  t.match(outputs.rig.read('GGSRPT.EXT'), 'each after a flag: N 7, T 4, D 16');
});

t.test('before images, deletes and compressed records are told apart', async (t) => {
  const history = [open(1, 5, 'Ann'), set(1, { BALANCE: 6 }), close(1)];
  const ascii = "FORMATASCII, NOTRANSTMTS, NONAMES, FILE, DELIMITER ','";
  const [whole, json] = await formatted(t, [ascii, 'FORMATJSON'], history, {
    before: 'GETUPDATEBEFORES',
  });
  t.same(whole.slice(1), [
    "U,B,ACCT,1,5.00,'Ann',",
    "U,A,ACCT,1,6.00,'Ann',",
    "D,B,ACCT,1,6.00,'Ann',",
  ]);
  const [five, six] = ['5.00', '6.00'].map((BALANCE) => ({ ID: '1', BALANCE, OWNER: 'Ann' }));
  t.strictSame(
    json.map((line) => JSON.parse(line)).map(({ op, before, after }) => [op, before, after]),
    [
      ['c', null, five],
      ['u', five, six],
      ['d', six, null],
    ],
  );

  const ddl = record(SOURCE, undefined, { kind: 'KEY-SEQUENCED AUDIT AUDITCOMPRESS' });
  const formats = [`${ascii}, PLACEHOLDERS`, 'FORMATJSON', 'FORMATLOAD'];
  const thin = await formatted(t, formats, history, { ddl });
  t.equal(thin[0][1], 'V,A,ACCT,1,6.00,,');
  const { after, source } = JSON.parse(thin[1][1]);
  t.strictSame([after, source.compressed], [{ ID: '1', BALANCE: '6.00' }, true]);
  t.equal(thin.rig.read('OUT.F2'), '0001+000000500Ann     0001+000000600Ann     ');
  t.match(thin.rig.read('GGSRPT.EXT'), /RECIN 22[^]*FORMATLOAD left out: 1/);
});

t.test("the guide's examples of FORMATSQL find a row by SYSKEY, or by KEYCOLS", async (t) => {
  const table = '$DATA01.SRC.R1';
  const sql = `CREATE TABLE ${table} (CUSTOMER CHAR(8), BALANCE INT) ORGANIZATION RELATIVE NO AUDITCOMPRESS;`;
  const key = { SYSKEY: 1334519 };
  const history = [
    insert(table, { ...key, CUSTOMER: 'SMITH', BALANCE: 1 }),
    update(table, key, { BALANCE: 20 }),
  ];
  const [[begin, , commit, , bySyskey]] = await formatted(t, ['FORMATSQL FILE'], history, {
    entry: table,
    ddl: '',
    sql,
    before: 'GETNETCHANGES',
  });
  t.same([begin, commit], [`B,${TIME},8,1873474,`, 'C,']);
  t.equal(bySyskey, 'UPDATE R1 SET BALANCE = 20 WHERE SYSKEY = 1334519;');
  const entry = `${table}, KEYCOLS (CUSTOMER)`;
  const [chosen] = await formatted(t, ['FORMATSQL FILE, NONAMES'], history, {
    entry,
    ddl: '',
    sql,
  });
  t.same(statementsIn(chosen), [
    'INSERT INTO R1 VALUES (1334519, "SMITH", 1);',
    'UPDATE R1 SET BALANCE = 20, SYSKEY = 1334519 WHERE CUSTOMER = "SMITH";',
  ]);
});

t.test('FORMATSQL quotes text for SQL/MP, for Oracle, or as the standard does', async (t) => {
  const owners = [`O'N "x"`, '', 'a\nb'];
  const outputs = await formatted(
    t,
    ['', ', SINGLEQUOTES', ', ORACLE'].map((option) => `FORMATSQL NONAMES${option}`),
    [owners.map((owner, id) => open(id, 0, owner))],
    { before: 'REPLACEBADCHAR NONE' },
  );
  t.same(
    outputs.map((lines) => statementsIn(lines).map((line) => /0\.00, (.*)\);/.exec(line)[1])),
    [
      [`"O'N ""x"""`, '""', 'X"610A62"'],
      [`'O''N "x"'`, "''", "X'610A62'"],
      [`'O''N "x"'`, "' '", "UTL_RAW.CAST_TO_VARCHAR2(HEXTORAW('610A62'))"],
    ],
  );
});

t.test('FORMATSQL writes times as SQL/MP reads them, or as Oracle does', async (t) => {
  const columns =
    'ID INT NOT NULL, D DATE, S TIMESTAMP, M DATETIME MONTH TO DAY, I INTERVAL DAY TO HOUR, PRIMARY KEY (ID)';
  const [table, copy] = ['$DATA01.SRC.T', '$DATA01.DST.T'];
  const values = { ID: 1, D: '2007-05-01', S: '2007-05-01:10:11:12.5', M: '05-01', I: '-3:04' };
  const outputs = await formatted(
    t,
    ['FORMATSQL', 'FORMATSQL ORACLE, NONAMES'],
    [insert(table, values)],
    {
      entry: `${table}, SQLNAME "${copy}"`,
      ddl: '',
      sql: `CREATE TABLE ${table} (${columns});\nCREATE TABLE ${copy} (${columns});`,
    },
  );
  await outputs.rig.sql(outputs[0][1]);
  t.same(outputs.rig.rows(copy), outputs.rig.rows(table));
  t.equal(
    outputs[1][1],
    `INSERT INTO ${copy} VALUES (1, TO_DATE('2007-05-01','YYYY-MM-DD'), ` +
      "TO_TIMESTAMP('2007-05-01:10:11:12.500000','YYYY-MM-DD:HH24:MI:SS.FF'), " +
      "TO_DATE('05-01','MM-DD'), INTERVAL '-3 04' DAY(2) TO HOUR);",
  );
});

t.test('arrays become columns as EXPANDDDL says, as far as they are in use', async (t) => {
  const fields =
    '02 ID PIC 9(4). 02 N PIC 9. 02 UNIT-PRICE PIC 9 OCCURS 0 TO 3 TIMES DEPENDING ON N.';
  const [ascii, sql] = await formatted(
    t,
    ["EXPANDDDL USEBRACKETS\nFORMATASCII, NOHDRFIELDS, DELIMITER ','", 'FORMATSQL FILE'],
    [insert(SOURCE, { ID: 1, N: 2, 'UNIT-PRICE': [7, 8] })],
    { ddl: record(SOURCE, fields) },
  );
  t.same(ascii, ['ID,1,N,2,UNIT-PRICE[1],7,UNIT-PRICE[2],8,']);
  t.equal(sql[1], 'INSERT INTO ACCT (ID, N, UNIT_PRICE_1, UNIT_PRICE_2) VALUES (1, 2, 7, 8);');
});

t.test('bad data is replaced and counted in text, and escaped in JSON and XML', async (t) => {
  const bad = [
    insert(SOURCE, { ID: 1, BALANCE: { invalid: '20'.repeat(10) }, OWNER: 'a\u0001b\0' }),
  ];
  const ascii = "FORMATASCII, NOHDRFIELDS, NONAMES, DELIMITER ','";
  const outputs = await formatted(t, [ascii, 'FORMATJSON', 'FORMATXML NOTRANS'], bad);
  t.same(outputs[0], ["1,0,'a b',"]);
  t.match(outputs.rig.read('GGSRPT.EXT'), /Bad numbers replaced in \S+ BALANCE: 1/);
  t.match(outputs.rig.read('GGSRPT.EXT'), /Bad text replaced in \S+ OWNER: 1/);
  t.strictSame(JSON.parse(outputs[1][0]).after, { ...bad[0].values, ID: '1' });
  t.match(
    outputs[2].join('\n'),
    `name="BALANCE" status="invalid" encoding="hex">${'20'.repeat(10)}<`,
  );
  t.match(outputs[2].join('\n'), 'name="OWNER" encoding="hex">61016200<');
  const rules = {
    'REPLACEBADNUM -1\nREPLACEBADCHAR "?"': "1,-1,'a?b?',",
    'REPLACEBADNUM NULL\nREPLACEBADCHAR NULL': '1,NULL,NULL,',
    'REPLACEBADNUM UNPRINTABLE\nREPLACEBADCHAR UNPRINTABLE': "1,0,'UNPRINTABLE',",
  };
  for (const [before, line] of Object.entries(rules)) {
    t.same((await formatted(t, [ascii], bad, { before }))[0], [line]);
  }
});

t.test('FORMATXML has the shape that later GoldenGate gives it', async (t) => {
  const [inline, apart, spelledOut] = await formatted(
    t,
    ['FORMATXML', 'FORMATXML NOINLINEPROPERTIES, NOTRANS', 'FORMATXML INLINEPROPERTIES, TRANS'],
    [open(1, 5, '<&>')],
    {
      entry: `${SOURCE}, SQLNAME "accounts", TOKENS (WHO = "me")`,
    },
  );
  t.same(inline, [
    `<transaction timestamp="${TIME}">`,
    '<dbupdate table="accounts" type="insert">',
    '  <columns>',
    '    <column name="ID" key="true">1</column>',
    '    <column name="BALANCE">5.00</column>',
    '    <column name="OWNER">&lt;&amp;&gt;</column>',
    '  </columns>',
    '  <tokens>',
    '    <token name="WHO">me</token>',
    '  </tokens>',
    '</dbupdate>',
    '</transaction>',
  ]);
  t.same(spelledOut, inline);
  const start =
    '<dbupdate><table>accounts</table><type>insert</type><columns><column><name>ID</name><key>true</key><value>1</value>';
  t.equal(
    apart
      .map((line) => line.trim())
      .join('')
      .slice(0, start.length),
    start,
  );
});

t.test('an option of FORMATXML is refused beside its opposite', async (t) => {
  for (const pair of ['INLINEPROPERTIES, NOINLINEPROPERTIES', 'NOTRANS, TRANS'])
    await t.rejects(formatted(t, [`FORMATXML ${pair}`], []), /cannot go with/, pair);
});

t.test('FORMATJSON names the source, and shows a SYSKEY, bare bytes and a purgedata', async (t) => {
  const [raw, json] = ['$DATA01.SRC.RAW', 'FORMATJSON'];
  const outputs = [json, 'FORMATSQL', 'FORMATASCII'].map(
    (format, at) => `${format}\nEXTFILE OUT.F${at}\nFILE ${at ? SOURCE : '$DATA01.SRC.*'};`,
  );
  const rig = await OutputRig.create(t, ['GETPURGEDATAS', ...outputs].join('\n'));
  await rig.fup(`CREATE ${raw}, TYPE E, REC 20, AUDIT`);
  rig.write('SRC.TEXT', 'hi\n');
  await rig.fup(`COPY $DATA01.SRC.TEXT, ${raw}`, `PURGEDATA ${SOURCE}`);
  rig.frozenAtMs = 1234;
  await rig.capture();
  const [bytes, purge] = rig
    .read('OUT.F0')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  t.match(bytes.after, { SYSKEY: /^\d+$/, _hex: '6869' });
  const source = {
    connector: 'trailgate',
    name: 'EXT',
    db: '\\NY',
    schema: '$DATA01.SRC',
    table: 'ACCT',
    snapshot: 'false',
  };
  t.same(Object.keys(bytes), ['op', 'before', 'after', 'source', 'ts_ms']);
  t.match(bytes.source, { version: String, ts_ms: Number, ts_us: Number, txId: Number });
  t.hasStrict(purge, { op: 't', before: null, after: null, source, ts_ms: 1234 });
  t.same(statementsIn(rig.read('OUT.F1').trim().split('\n')), [`DELETE FROM \\NY.${SOURCE};`]);
  t.equal(rig.read('OUT.F2'), undefined, 'a format that cannot say it writes no empty transaction');
  t.match(
    rig.read('GGSRPT.EXT'),
    `FORMATASCII has no way to write the purgedata of \\NY.${SOURCE}`,
  );
});

t.test("a load's rows are reads in JSON, and have COLHDRS and ONERECPERTRANS", async (t) => {
  const rig = await OutputRig.create(t, '');
  rig.commit(open(1, 5, 'Ann'), open(2, 6, 'Bo'));
  const formats = ['FORMATJSON', 'FORMATASCII BCP, COLHDRS', 'FORMATXML ONERECPERTRANS'];
  const outputs = formats.map((each, at) => `${each}\nEXTFILE OUT.F${at}\nFILE ${SOURCE};`);
  rig.setExtract(outputs.join('\n'));
  await rig.ggsci('DELETE EXTRACT EXT!', 'ADD EXTRACT EXT, SOURCEISFILE');
  await (
    await rig.start('extract')
  ).ended;
  const events = rig
    .read('OUT.F0')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  t.same(
    events.map(({ op, source }) => `${op} ${source.snapshot}`),
    ['r true', 'r true'],
  );
  t.equal(rig.read('OUT.F1'), 'ID\tBALANCE\tOWNER\n1\t5.00\tAnn\n2\t6.00\tBo\n');
  const tags = rig
    .read('OUT.F2')
    .match(/<\/?transaction|<dbupdate/g)
    .join('');
  t.equal(tags, '<transaction<dbupdate</transaction'.repeat(2));
});

t.test('a trail under a FORMAT is numbered text files, here or on another node', async (t) => {
  const rig = await OutputRig.create(t, '');
  await rig.ggsci(`ADD EXTTRAIL ${OUT}, EXTRACT EXT`, 'ADD RMTTRAIL $DATA01.OUT.CD, EXTRACT EXT');
  const remote = `${await rig.listen(t)}\nRMTTRAIL $DATA01.OUT.CD\nFILE ${SOURCE};`;
  rig.setExtract(`FORMATASCII BCP\nEXTTRAIL ${OUT}\nFILE ${SOURCE};\n${remote}`);
  await rig.capture(open(1, 5, 'Ann'));
  await rig.capture(open(2, 6, 'Bo'));
  t.same(rig.listing, ['AB000000', 'CD000000']);
  t.notMatch(rig.read('GGSRPT.EXT'), 'A group reads');
  await rig.ggsci(`ADD REPLICAT REP, EXTTRAIL ${OUT}`);
  await rig.capture();
  t.match(rig.read('GGSRPT.EXT'), `A group reads ${OUT}, and gets nothing while FORMATASCII`);
  for (const name of rig.listing) t.equal(rig.read(`OUT.${name}`), '1\t5.00\tAnn\n2\t6.00\tBo\n');
});

t.test('a trail of text has the MAXFILES, SECURE, rollovers and purges of any trail', async (t) => {
  const rig = await OutputRig.create(t, `FORMATASCII BCP\nEXTTRAIL ${OUT}\nFILE ${SOURCE};`);
  await rig.ggsci(`ADD EXTTRAIL ${OUT}, EXTRACT EXT, MAXFILES 2, SECURE "OOOO"`);
  await rig.capture(open(1));
  t.equal(statSync(rig.path('OUT.AB000000')).mode & 0o777, 0o600);
  await rig.ggsci('ALTER EXTRACT EXT, ETROLLOVER');
  await rig.capture(open(2));
  t.same(rig.listing, ['AB000000', 'AB000001']);
  await rig.ggsci('ALTER EXTRACT EXT, ETROLLOVER');
  t.match(await rig.refusal(open(3)), 'needs more files than MAXFILES 2 allows');
  await rig.ggsci('ALTER EXTRACT EXT, ETROLLOVER, ETPURGE');
  await rig.capture();
  t.same(rig.listing, ['AB000002']);
  t.equal(rig.read('OUT.AB000002'), '3\t0.00\t\n');
});

t.test('a FORMAT that does not fit its output is refused, with its place', async (t) => {
  const rig = await OutputRig.create(t, '');
  const [file, entry] = [`EXTFILE ${OUT}`, `FILE ${SOURCE};`];
  const refusals = [
    [[file, entry, 'FORMATSQL', entry], /EXT:5:1: this entry has another FORMAT/],
    [
      ['FORMATLOAD', file, 'FILE $DATA01.SRC.*;'],
      /EXT:4:1: FORMATLOAD takes the records of only one/,
    ],
    [['FORMATSQL', file, `FILE ${SOURCE}, TOKENS (A = 1);`], /FORMATSQL has no place for TOKENS/],
    [['ENCRYPTTRAIL', 'FORMATJSON', file, entry], /ENCRYPTTRAIL cannot go with FORMATJSON/],
    [[file, entry, 'FORMATJSON'], /EXT:4:1: no entry follows FORMATJSON/],
    [['FORMATASCII BCP, NAMES', file, entry], /NAMES cannot go with BCP/],
    [["FORMATASCII DELIMITER 'A'", file, entry], /cannot be the delimiter/],
  ];
  for (const [lines, message] of refusals) {
    rig.setExtract(lines.join('\n'));
    t.match(await rig.refusal(), message);
  }
  rig.setExtract(['FORMATSQL', 'NOFORMATSQL', file, entry].join('\n'));
  await rig.capture(open(1));
  t.same(await rig.insertedIds(), [1], 'NOFORMATSQL brings the blocks of a trail back');
  rig.setExtract(['FORMATASCII', 'NOFORMATASCII', file, entry].join('\n'));
  await rig.capture(open(3));
  t.same(await rig.insertedIds(), [1, 3], 'and so does NOFORMATASCII');
  rig.setExtract(['FORMATSQL', file, entry].join('\n'));
  t.match(await rig.refusal(), 'was written with no FORMAT, not FORMATSQL');
  rig.setExtract(["FORMATASCII BCP, DELIMITER ','", 'EXTFILE OUT.BCP', entry].join('\n'));
  t.match(await rig.refusal(open(2, 0, 'a,b')), 'OWNER: it holds the delimiter');
});
