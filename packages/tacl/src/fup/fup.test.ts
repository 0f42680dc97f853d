import { chmodSync, readFileSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { compileDdl, parseFileName } from '@trailgate/layouts';
import { decodeSyskey, encodeSyskey } from '@trailgate/nsk-emulator';
import t from 'tap';
import { operator } from '../testing/operator.ts';
import { FUP } from './fup.ts';

const KEYED = 'TYPE K, REC 10, KEYLEN 2';

t.test('CREATE makes every type of file, from what SET has set and its own options', async (t) => {
  const { run, file, read } = await operator(t, FUP);
  await run(`VOLUME $DATA01.APP
    set type k, rec 40, keyoff 2, keylen 4, code 7, audit, auditcompress -- a comment
    SET ALTKEY ("NM", KEYOFF 6, KEYLEN 10, FILE 1, UNIQUE, NULL " "), ALTFILE (1, NAMES)
    SET PART (2, $DATA03, , , ["T", 0]), PART (1, $DATA02, 4, 4, "M"), &
        EXT (2, 4096 BYTES), MAXEXTENTS 20
    CREATE KEYED; CREATE PLAIN, NO AUDIT, NO EXT, CODE 8
    RESET PARTS, ALTKEYS, KEYOFF, KEYLEN
    CREATE ENTRY, TYPE E; CREATE REL, TYPE 1; CREATE QUEUE, QUEUEFILE, KEYLEN 2
    RESET
    CREATE BYTES; CREATE TEXT, CODE 101; CREATE TWIN, LIKE KEYED, CODE 9`);
  const keyed = {
    ...{ type: 'key-sequenced', recordSizeBytes: 40, key: { offset: 2, sizeBytes: 4 } },
    ...{ audited: true, auditCompress: true, capacityBytes: (40 + 80 + 40) * 2048 },
    alternateKeys: [{ name: 'NM', unique: true, nullByte: 32, file: '$DATA01.APP.NAMES' }],
    partitions: [
      { volume: '$DATA02', firstKey: 'M' },
      { volume: '$DATA03', firstKey: 'T\0' },
    ],
  };
  t.has(file('APP.KEYED'), { ...keyed, code: 7 });
  t.has(file('APP.TWIN'), { ...keyed, code: 9 });
  t.has(file('APP.PLAIN'), { audited: false, code: 8, capacityBytes: undefined });
  t.same(
    ['ENTRY', 'REL', 'QUEUE', 'BYTES'].map((name) => file(`APP.${name}`).type),
    ['entry-sequenced', 'relative', 'queue', 'unstructured'],
  );
  t.equal(read('APP.TEXT'), '');

  const shown = await run('SET LIKE APP.KEYED; SHOW');
  const again = await run(`${shown.replace(/^/gm, 'SET')}\nSHOW`);
  t.equal(again, shown, 'what SHOW prints, SET takes');
  t.match(await run('INFO APP.KEYED, DETAIL'), shown);
});

t.test('LAYOUT gives a file its fields, and with them its length and key', async (t) => {
  const { node, run, file, refusal } = await operator(t, FUP);
  const ddl = 'RECORD PAY-ITEM. 02 NOTE PIC X(5). 02 ID PIC 9(3). KEY IS ID. END';
  node.files.dictionaries.change('$DATA01.DICT', compileDdl(ddl, { file: 'ddl' }).changes);
  await run('CREATE A, TYPE K, LAYOUT (DICT, PAY-ITEM); CREATE B, TYPE E, REC 8');
  t.has(file('A'), { recordSizeBytes: 8, key: { offset: 5, sizeBytes: 3 } });
  await run('ALTER B, LAYOUT $DATA01.DICT pay-item');
  t.equal(file('B').layout.name, 'PAY-ITEM');
  t.match(await refusal('ALTER B, REC 7'), 'Its layout needs records of 8 bytes');
  t.match(await refusal('ALTER B, LAYOUT (DICT, PAY-ITEN)'), 'Did you mean PAY-ITEM?');
});

t.test('ALTER builds and drops keys, and its extents decide when a file is full', async (t) => {
  const { run, file, insert, refusal } = await operator(t, FUP);
  await run(`CREATE A, ${KEYED}; CREATE BIG, TYPE E, REC 2048, EXT 1`);
  insert('A', '01z', '02y', '03y');
  t.match(await refusal('ALTER A, ALTKEY ("X", KEYOFF 2, KEYLEN 1, UNIQUE)'), 'error 10');
  await run('ALTER A, ALTKEY ("X", KEYOFF 2, KEYLEN 1), AUDIT');
  t.equal(await run('COPY A, , FIRST KEY "y" ALTKEY "X"'), '02y\n03y\n01z');
  t.match(await run('INFO A, STAT'), /\$DATA01 +3 +9\n +key "X" +3/);
  await run('ALTER A, DELALTKEY "X"');
  t.match(file('A'), { audited: true, alternateKeys: { length: 0 } });
  t.match(await refusal('ALTER A, MAXEXTENTS 100'), 'give EXT before MAXEXTENTS');

  const page = 'x'.repeat(2048);
  insert('BIG', ...Array(16).fill(page));
  t.throws(() => insert('BIG', page), /error 45/);
  await run('ALTER BIG, MAXEXTENTS 17');
  insert('BIG', page);
});

t.test('COPY and LOAD move all the records or none, and name the one refused', async (t) => {
  const { run, records, insert, write, read, refusal } = await operator(t, FUP);
  await run(`CREATE A, ${KEYED}, AUDIT; CREATE OUT, CODE 101; CREATE NONE, TYPE E`);
  write('LINES', '02two\r\n01oné\r\n03three  \r\n');
  t.equal(await run('COPY LINES, A, COUNT 2'), 'Copied 2 records to $DATA01.GGS.A.');
  write('MORE', '07\n01again\n');
  t.match(await refusal('COPY MORE, A'), 'script:1: $DATA01.GGS.MORE, line 2: Guardian error 10');
  await run('COPY LINES, A, FIRST 2, TRIM " ", PAD "*"; COPY A, OUT');
  t.equal(read('OUT'), '01oné\n02two\n03three***\n');

  write('TWICE', '08\n08\n');
  t.match(await refusal('LOAD TWICE, A'), 'line 2');
  t.match(await refusal('LOAD NONE, A'), 'Give EMPTYOK');
  t.equal(records('A').length, 3);
  await run('LOAD MORE, A');
  t.same(records('A'), ['01again', '07']);

  insert('A', '09\n\x1b\xff');
  t.match(await refusal('COPY A, OUT'), 'record 3: the record holds bytes that a line');
  t.equal(await run('COPY A, , FIRST 2'), '09...');
  t.match(await run('COPY A, , FIRST KEY "09", HEX'), /0: 3039 0A1B FF +09\.\.\.$/);
  t.match(await refusal('COPY A, A'), 'onto itself');
});

t.test('the fields of a line stay in their places, however its file was saved', async (t) => {
  const { run, records, write } = await operator(t, FUP);
  await run(`CREATE A, ${KEYED}`);
  write('LATIN', Buffer.from('01Zo\xeb 100\r\n02\x80\x85\r\n\x1a', 'latin1'));
  await run('LOAD LATIN, A');
  t.same(records('A'), ['01Zo\xeb 100', '02\x80\x85']);
  write('WIDE', Buffer.from('\ufeff01Zoe 100\r\n', 'utf16le'));
  await run('LOAD WIDE, A');
  t.same(records('A'), ['01Zoe 100']);
});

t.test(
  'DUP says so when it puts a copy that is not audited in place of one that was',
  async (t) => {
    const { run } = await operator(t, FUP);
    await run(`SET ${KEYED}; CREATE SAVED; CREATE LIVE, AUDIT`);
    t.notMatch(await run('DUP SAVED, LIVE, OLD'), 'not audited');
    t.match(await run('DUP SAVED, LIVE, PURGE'), 'The copy is not audited.');
  },
);

t.test('DUP keeps SYSKEYs and attributes, and replaces a file only when told to', async (t) => {
  const { node, run, file, records, insert, write, read, refusal } = await operator(t, FUP);
  await run(`VOLUME APP; CREATE REL, TYPE R, AUDIT, CODE 5; CREATE KEYED, ${KEYED}`);
  node.files.step((step) => {
    const transaction = step.beginDirect('application');
    transaction.insert(file('APP.REL'), Buffer.from('seven'), encodeSyskey(7));
    transaction.commit();
  });
  const many = Array.from({ length: 3000 }, (_, at) => String.fromCharCode(at >> 8, at & 255));
  insert('APP.KEYED', ...many);
  write('APP.TEXT', 'words\r\n');
  utimesSync(node.textPath(parseFileName('APP.TEXT')), 1000, 1000);
  await run('SECURE APP.REL, "N-NN"');

  t.match(await run('DUP APP.*, $DATA02.*.*, SAVEALL'), '1 record. The copy is not audited.');
  const copy = file('$DATA02.APP.REL');
  t.has(copy, { code: 5, security: 'N-NN', audited: false });
  t.same(
    Array.from(node.files.scan(copy), ({ key }) => decodeSyskey(key)),
    [7n],
  );
  t.same(records('$DATA02.APP.KEYED'), many);
  t.match(statSync(node.textPath(parseFileName('$DATA02.APP.TEXT'))), { mtimeMs: 1e6, size: 7 });

  t.match(await refusal('DUP APP.TEXT, $DATA02.APP.KEYED'), 'Give PURGE to replace it');
  t.match(await refusal('DUP APP.REL, $DATA02.APP.KEYED, OLD'), 'type or key');
  t.match(await run('DUP APP.REL, $DATA02.APP.KEYED, KEEP'), 'Kept');
  t.match(await refusal('DUP APP.*, APP.*, PURGE'), 'error 12');
  t.match(await refusal('DUP APP.*, ONE, PURGE'), 'error 12');
  t.same(records('ONE'), many);
  await run('DUP APP.TEXT, ONE, PURGE; DUP APP.KEYED, $DATA02.APP.TEXT, PURGE');
  t.equal(read('ONE'), 'words\n');
  t.equal(read('$DATA02.APP.TEXT'), undefined);
  t.match(await run('INFO (ONE, $DATA02.APP.TEXT)'), /ONE +text.*\n.*TEXT +key-sequenced/);
});

t.test('wildcards take in text files, and PURGE asks before it uses one', async (t) => {
  const { node, run, records, insert, write, read, refusal } = await operator(t, FUP);
  await run(`CREATE APP.A, ${KEYED}`);
  insert('APP.A', '01');
  write('APP.B', 'text');
  writeFileSync(`${node.textPath(parseFileName('APP.B'))}.bak`, '');
  t.match(await refusal('CREATE APP.B'), 'error 10');
  t.match(await refusal('RENAME APP.B, APP.A'), 'error 10');
  t.match(await refusal('RENAME APP.A, $DATA02.APP.A'), 'keeps its volume');
  await run('RENAME APP.*, NEW.*');
  t.equal(await run('INFO APP.*'), 'No file matches.');

  t.match(await refusal('PURGE NEW.*'), 'no y or n came');
  t.equal(await run('PURGEDATA NEW.*\nn'), 'Nothing is changed.');
  t.match(await refusal('PURGE NEW.A, NEW.C'), 'error 11');
  t.same([records('NEW.A'), read('NEW.B')], [['01'], 'text']);
  await run('PURGEDATA NEW.*\ny');
  t.same([records('NEW.A'), read('NEW.B')], [[], '']);
  await run('SECURE NEW.A, "NNN-"');
  t.match(await refusal('PURGE NEW.* !'), 'error 48');
  t.equal(read('NEW.B'), undefined, 'one failure does not stop the others');
  await run('SECURE NEW.A, NNNN; PURGE ! NEW.*');
  t.equal(await run('INFO NEW.*'), 'No file matches.');
});

t.test('an SQL table is listed, and every other command refuses it', async (t) => {
  const { node, run, refusal } = await operator(t, FUP);
  const table = {
    name: '$DATA01.GGS.T',
    type: 'relative',
    recordSizeBytes: 8,
    sql: { kind: 'table' },
  };
  node.files.step((step) => step.files.create(table));
  await run('CREATE F, TYPE R');
  t.match(await run('INFO T'), 'SQL table');
  const commands = [
    ...['ALTER T, AUDIT', 'COPY T', 'COPY F, T', 'LOAD F, T', 'DUP T, U', 'DUP F, T, PURGE'],
    ...['RENAME T, U', 'PURGE T', 'PURGEDATA T', 'SECURE T, "NNNN"', 'CREATE U, LIKE T'],
  ];
  for (const command of commands) t.match(await refusal(command), 'is an SQL table', command);
});

t.test('a slip gets its place and a suggestion, and nothing is ignored', async (t) => {
  const { run, refusal } = await operator(t, FUP);
  const refusals = {
    '\nCRAETE A': 'script:2:1: FUP has no command CRAETE. Did you mean CREATE?',
    'SHOW; SET KEYLN 4': 'script:1:11: SET has no option KEYLN. Did you mean KEYLEN?',
    'CREATE A, TYPE K': 'needs KEYLEN',
    'CREATE A, TYPE E, KEYLEN 4': 'Only key-sequenced and queue files have a key',
    'CREATE ../../A': 'not a file name',
    'CREATE \\LA.$DATA01.GGS.A': 'another node',
    'INFO MGRPRAM': 'Did you mean MGRPARM?',
    'SET ALTKEY ("A", KEYLEN 1, UNIQUE, NO UNIQUE)': 'both UNIQUE and NO UNIQUE',
    'CREATE A, CODE 101, ALTKEY ("A", KEYLEN 1)': 'a text file has no keys',
    [`CREATE A, ${KEYED}, PART (2, $DATA02, "M")`]: 'there is no PART 1',
    'RENAME MGRPARM, MGRPARM': 'That is its name now.',
    'RELOAD A': 'FUP RELOAD is not supported yet',
    'COPY MGRPARM, , EBCDICIN': 'EBCDICIN is not supported yet',
    'SET ALTKEY ("ABC", KEYLEN 1)': 'one or two characters',
  };
  for (const [script, message] of Object.entries(refusals)) t.match(await refusal(script), message);
  t.equal(await run('SET BLOCK 4096'), 'Note: the SET option BLOCK has no effect here.');
  t.match(await run('CREATE T, CODE 101, EXT 4'), 'EXT have no effect on a text file');
  t.match(await run('HELP'), /^PURGEDATA +Empties/m);
  t.match(await run('HELP create'), /LAYOUT \(<subvolume> <record>\)[^]*Example: CREATE/);
});

t.test('a private text file stays private through SAVEALL, OLD and COPY', async (t) => {
  const { node, run, write } = await operator(t, FUP);
  const pathOf = (name) => node.textPath(parseFileName(name));
  for (const name of ['OPEN', 'A', 'B', 'C']) write(name, 'words\n');
  for (const name of ['A', 'B', 'C']) chmodSync(pathOf(name), 0o600);
  await run('DUP A, SAVED, SAVEALL; DUP OPEN, B, OLD; COPY OPEN, C');
  for (const name of ['SAVED', 'B', 'C']) t.equal(statSync(pathOf(name)).mode & 0o777, 0o600, name);
});

t.test('COPY moves no field of the lines that its target has already', async (t) => {
  const { node, run, write } = await operator(t, FUP);
  write('LATIN', Buffer.from('01Zo\xeb 100', 'latin1'));
  write('MORE', '02Ann 200\n');
  await run('COPY MORE, LATIN');
  const path = node.textPath(parseFileName('LATIN'));
  t.equal(readFileSync(path, 'latin1'), '01Zo\xeb 100\n02Ann 200\n');
});
