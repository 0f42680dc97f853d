import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { commandInput } from '@trailgate/runtime';
import { LOG_START, TrailEncoder } from '@trailgate/trail-format';
import t from 'tap';
import { Dialogue } from '../packages/utilities/src/logdump/dialogue.ts';
import { Opener } from '../packages/utilities/src/logdump/opener.ts';
import { Session } from '../packages/utilities/src/logdump/session.ts';
import { ALL, APP, LOG, LogRig } from './support/log-rig.ts';
import { TRAIL } from './support/nodes.ts';
import * as oracle from './support/oracle-trails.ts';
import { NEEDS_SHARED, run, seededRandom } from './support/programs.ts';
import { close, MAP, open, Rig, set, SOURCE, TARGET } from './support/rig.ts';

const FIRST = `${TRAIL}000000`;
const { ACCOUNTS, account, BEGIN, END, header, writeTrailFile } = oracle;

/** Logdump in this process, with a file open. */
function logdump(node, file) {
  const session = new Session(new Opener(node));
  session.open(session.opener.open(file));
  const heard = async (talk) => {
    let [out, complaints] = ['', ''];
    const terminal = {
      write: async (text) => void (out += text),
      complain: (message) => (complaints += `${message}\n`),
    };
    return { isWell: await talk(new Dialogue(session, terminal)), out, complaints };
  };
  const obey = (json, commands) =>
    heard((dialogue) => dialogue.obey(commandInput(commands), { json, keepsGoing: true }));
  const parsed = (out) => out.split('\n').flatMap((line) => (line ? [JSON.parse(line)] : []));
  const data = async (...commands) => parsed((await obey(true, commands)).out).at(-1).data;
  return {
    say: (...commands) => obey(false, commands).then(({ out, complaints }) => out + complaints),
    data,
    /** The op and ID of each record that the last command shows. */
    shown: async (...commands) =>
      (await data(...commands)).map(({ op, values }) => `${op} ${values?.ID ?? ''}`.trim()),
    dump: () =>
      heard((dialogue) => dialogue.dump()).then((all) => ({ ...all, changes: parsed(all.out) })),
  };
}

/** One block for each transaction. */
function blocksOf(transactions, { fileSizeBytes = Infinity } = {}) {
  const encoder = new TrailEncoder(LOG_START, { header: { log: 'T', node: 'N' }, fileSizeBytes });
  const definition = { name: SOURCE };
  return transactions.flatMap((images, index) => {
    const transaction = { id: index + 1, committedAtUs: 1, commit: LOG_START };
    encoder.begin(transaction);
    for (const image of images) {
      const change = { op: 'insert', image: Buffer.from(image), definition, logged: LOG_START };
      encoder.change(transaction, change);
    }
    encoder.commit(transaction);
    return encoder.flush().blocks;
  });
}
const bytesOf = (blocks) => Buffer.concat(blocks.map(({ bytes }) => bytes));
const textsOf = ({ changes }) =>
  changes.map(({ bytes }) => String(Buffer.from(bytes[0].hex, 'hex')));

const rig = await Rig.create(t, {
  extract: `GETUPDATEBEFORES\nFILE ${SOURCE}, TOKENS (WHO = OWNER);`,
});
rig.commitAt('2020-01-01 08:00', [
  open(1, 5, 'ANN'),
  open(2, 7, 'BOB'),
  open(3, 9, '\x1b[2J\n\x9b'),
]);
rig.commitAt('2020-01-01 09:00', set(1, { BALANCE: '-12.5' }));
rig.commitAt('2020-01-01 10:00', [close(2), open(4)]);
await rig.extract();
const scratch = (name) => join(rig.node.home, name);
const CHANGES = ['insert 1', 'insert 2', 'insert 3', 'update 1', 'delete 2', 'insert 4'];

t.test('records show by field, and each setting changes what is shown', async (t) => {
  const { say } = logdump(rig.node, FIRST);
  const update = (...settings) => say(...settings, 'POS 0', 'SFT UPDATE');
  t.match(
    await update(),
    /2020-01-01 09:00:00.000000 {2}UPDATE {2}Len 22 {2}RBA \d+ {2}\\NY.\$DATA01.SRC.ACCT\n {2}ID += 1\n {2}BALANCE = -12.50, was 5.00\n {2}OWNER += "ANN"\n\n$/,
  );
  t.match(await update('GHDR ON'), /IOType 10 {2}TransInd WHOLE {2}TransID \d+ {2}BeginRBA \d+/);
  t.match(await update('USERTOKEN ON'), 'User tokens: WHO\n');
  t.match(await update('USERTOKEN DETAIL'), /WHO = "ANN *"/);
  t.match(await update('DETAIL DATA'), /BALANCE[^]* 0 {2}3030 3031 .*\| 0001[^]*Before:/);
  const bytes = await update('DETAIL OFF', 'RECLEN 3');
  t.match(bytes, / 0 {2}3030 30 +\| 000\n {2}RECLEN hides 19 more bytes/);
  t.notMatch(bytes, 'BALANCE');
  t.match(await say('POS FIRST', 'N'), /HEADER[^]*group += "EXT"/);
  t.notMatch(await say('POS FIRST', 'N'), 'machine');
  t.match(await say('FILEHEADER DETAIL', 'POS 0', 'N'), /machine += /);
  t.match(await say('FILEHEADER OFF', 'POS 0', 'N'), /\| \{"v\n/);
  t.match(await say('ENV'), /RECLEN +3\nDECRYPT +OFF\nNo filter is set/);
});

t.test('what a trail holds stays text, and means the same as JSON', async (t) => {
  const { say, dump } = logdump(rig.node, FIRST);
  const { out, changes } = await dump();
  t.equal(changes[2].values.OWNER, '\x1b[2J\n\x9b');
  const text = await say('DETAIL DATA', 'USERTOKEN DETAIL', 'N 9');
  t.match(text, String.raw`"\u001b[2J\n\u009b"`);
  t.notMatch(text + out, /[^\n -~]/);
  t.match(changes[3], {
    ...{ op: 'update', file: `\\NY.${SOURCE}`, part: 'whole', tokens: { WHO: /^ANN/ } },
    ...{ values: { BALANCE: '-12.50' }, before: { BALANCE: '5.00' } },
  });
});

t.test('moving goes by record in both directions, and scans find their kind', async (t) => {
  const { shown, say, dump } = logdump(rig.node, TRAIL);
  const { changes } = await dump();
  t.same(await shown('N 99'), ['header', 'metadata', ...CHANGES]);
  t.match(await say('NEXT'), `This is the end of ${FIRST}.`);
  t.same(await shown('POS EOF REV', 'N 6'), CHANGES.toReversed());
  t.same(await shown(`POS ${changes[1].rba} FORWARD`, 'N'), ['insert 2']);
  t.same(await shown('SFH PREV'), ['insert 1']);
  t.same(await shown(`POS ${changes[1].rba + 1}`, 'SFH'), ['insert 3']);
  t.same(await shown('POS 0', 'SKIP 5', 'N'), ['update 1']);
  t.same(await shown('POS 0', 'SFTS 2020/01/01 09:30'), ['delete 2']);
  t.same(await shown('POS 0', 'SFMD'), ['metadata']);
  t.same(await shown('POS 0', 'SFET'), ['update 1']);
  const [, rba] = /EXTRBA (\d+)/.exec(await say('SFET'));
  t.match(await say('SFET'), /has no later transaction from RBA \d+ on/);

  rig.setReplicat(`INSERTALLRECORDS\n${MAP};`);
  await rig.ggsci(`ALTER REPLICAT REP, EXTSEQNO 0, EXTRBA ${rba}`);
  await (await rig.start('replicat')).finish();
  t.same(rig.rows(), ['2,7.00,BOB', '4,0.00,'], 'Replicat starts at the EXTRBA that it gives');
});

t.test('each test of FILTER picks its records', async (t) => {
  const { shown, say, dump } = logdump(rig.node, FIRST);
  const { changes } = await dump();
  const every = [0, 1, 2, 3, 4, 5];
  for (const [filters, expected] of [
    ['FILENAME $data01.src.*', every],
    ['INC FILENAME *.OTHER', []],
    ['RECTYPE DELETE; IOTYPE 10', [3, 4]],
    ['INCLUDE RECTYPE INSERT; STRING "bob"|MATCH ALL', [1]],
    ['RECLEN 22|EXCLUDE RECTYPE INSERT', [3, 4]],
    ['STRING "bob" CASE', []],
    ['STRING 2 3:3', [1, 4]],
    ['HEX 1B5B', [2]],
    ['FIELD BALANCE >= 7', [1, 2, 4]],
    ['FIELD owner ANN', [0, 3]],
    ['USERTOKEN WHO', every],
    ['USERTOKEN WHO > BO', [1, 4]],
    ['STARTTIME 2020-01-01 08:30; ENDTIME 2020-01-01 09:00|MATCH ALL', [3]],
    ['TRANSIND END; TRANSIND 3', [2, 3, 5]],
    [`TRANSID ${changes[4].transaction.id}`, [4, 5]],
    [`RBA ${changes[4].rba} GE`, [4, 5]],
    ['AUDITRBA > 0', every],
    ['RECTYPE DELETE|OFF|ON', [4]],
  ]) {
    const commands = filters.split('|').map((each) => `FILTER ${each}`);
    const picked = await shown('FILTER CLEAR', ...commands, 'POS 0', 'N 99');
    t.same(
      picked,
      expected.map((index) => CHANGES[index]),
      filters,
    );
  }
  t.equal((await shown('FILTER OFF', 'POS 0', 'N 99')).length, 8);
  t.match(await say('FILTER'), 'The filter is OFF, with MATCH ANY:\n  FILTER RECTYPE DELETE');
});

t.test('COUNT goes by the position, the filter and its options', async (t) => {
  const { data, say } = logdump(rig.node, FIRST);
  const ops = { insert: 4, update: 1, delete: 1 };
  t.match(await data('COUNT DETAIL'), { transactions: 3, files: { [`\\NY.${SOURCE}`]: { ops } } });
  t.match(await data('COUNT START 2020-01-01 09:00, END 2020-01-01 09:59'), { records: 1 });
  t.match(await data('COUNT FILE *.NONE'), { records: 0 });
  t.match(await say('COUNT INTERVAL 1'), /From 2020-01-01 10:00:00: 2 records, with 44 bytes/);
  t.match(await data('SKIP 3', 'FILTER RECTYPE INSERT', 'COUNT'), { records: 3, transactions: 2 });
});

t.test('what SAVE writes is read again, and applied, by whole transactions', async (t) => {
  const { say, dump } = logdump(rig.node, FIRST);
  const apply = async (file) => {
    await rig.fup(`PURGEDATA ${TARGET}`);
    await rig.once('replicat', `SPECIALRUN\nEXTFILE ${file}\n${MAP};`);
    return rig.rows().map((row) => row.split(',', 2).join());
  };
  t.match(await say('SAVE $DATA01.OUT.ALL'), 'Saved 6 records of 3 transactions');
  const placeless = ({ changes }) => changes.map((each) => ({ ...each, rba: 0, transaction: 0 }));
  t.same(placeless(await logdump(rig.node, 'OUT.ALL').dump()), placeless(await dump()));
  t.same(await apply('$DATA01.OUT.ALL'), ['1,-12.50', '3,9.00', '4,0.00']);

  const path = scratch('saved/some');
  t.match(await say(`SAVE ${path} 1 RECORDS`), 'Saved 3 records of 1 transaction');
  t.match(await say(`SAVE ${path}`), 'exists already. Put ! after');
  t.match(await say(`SAVE ${path} ! 67 BYTES`), 'Saved 4 records of 2 transactions');
  t.match(await say('SKIP 3', `SAVE ${path} !`), /RBA \d+: it began earlier.\nSaved 3 records/);
  await say('POS 0', 'FILTER FIELD ID < 3', `SAVE ${path} !`);
  t.same(await apply(path), ['1,-12.50']);
});

t.test('a transaction that spans files is followed into the next', async (t) => {
  const big = 'x'.repeat(70_000);
  const blocks = blocksOf([['a'], ['b', big], ['c', big, 'd']], { fileSizeBytes: 1000 });
  for (const seqno of new Set(blocks.map((block) => block.seqno)))
    writeFileSync(scratch(`S00000${seqno}`), bytesOf(blocks.filter((b) => b.seqno === seqno)));
  const { say, data } = logdump(undefined, scratch('S000000'));
  t.match(await data('COUNT TRAIL'), { ops: { insert: 6 }, transactions: 3 });
  t.match(await data('NT', 'SKIP 3', 'N'), [{ part: 'end' }], 'its commit is in the next file');
  t.match(await say('POS 0', `SAVE ${scratch('span')}`), 'Saved 2 records of 1 transaction');
  t.match(await say('NT', 'NT', 'NT', 'NT'), /no file follows .*S00000\d/);
});

t.test('damage is named, and every sound block after it is found', async (t) => {
  const random = seededRandom(3);
  const texts = Array.from({ length: 8 }, (_, index) => `TGBK ${index}`);
  const blocks = blocksOf(texts.map((text) => [text]));
  const path = scratch('damaged');
  for (let round = 0; round < 30; round++) {
    const index = random(texts.length);
    const { rba, bytes } = blocks[index + 2];
    const [whole, at] = [bytesOf(blocks), rba + random(bytes.length - 1)];
    const spoiled = [[whole[at] ^ 1], [], [0xee, whole[at], 0xee]][round % 3];
    writeFileSync(
      path,
      Buffer.concat([whole.subarray(0, at), Buffer.from(spoiled), whole.subarray(at + 1)]),
    );
    const dumped = await logdump(undefined, path).dump();
    t.match(dumped, { isWell: false, complaints: `RBA ${rba}: ` });
    t.same(textsOf(dumped), texts.toSpliced(index, 1));
  }
  writeFileSync(path, bytesOf(blocks).fill(0, blocks[3].rba + 50, blocks[3].rba + 60));
  const { say } = logdump(undefined, path);
  const [bad, good] = [blocks[3].rba, blocks[4].rba];
  t.match(
    await say('N 9'),
    `RBA ${bad}: the block fails its checksum. SCANFORHEADER goes on from RBA ${good}.`,
  );
  t.match(await say('SFH'), new RegExp(`Passed over RBA ${bad} to ${good}[^]*TGBK 2`));
  t.match(await say('POS 0', 'COUNT'), /INSERT +7[^]*fails its checksum/);
  t.match(await say(`SAVE ${scratch('mended')}`), /Left out .*\nSaved 7 records/);

  writeFileSync(path, bytesOf(blocks.toSpliced(3, 1)));
  t.match((await logdump(undefined, path).dump()).complaints, 'does not follow the one before');
  writeFileSync(path, bytesOf(blocks).fill(0, 0, blocks[2].rba));
  t.match((await logdump(undefined, path).dump()).changes[0], { refused: /definition .* is lost/ });
});

t.test(
  "damage in a node's store is passed too, in a file's header or among its records",
  async (t) => {
    const rig = await Rig.create(t);
    for (const id of [1, 2, 3]) await rig.deliver(open(id));
    await rig.ggsci('ALTER EXTRACT EXT, ETROLLOVER');
    await rig.deliver(open(4));
    const { log } = rig.node.trail(TRAIL);
    const blocks = log.read(LOG_START);
    const spoiled = [
      blocks.filter(({ kind }) => kind === 'records')[1],
      blocks.find((b) => b.seqno > 0),
    ];
    const spoil = (block) => ({ ...block, bytes: Buffer.from(block.bytes).fill(0xff, 45, 50) });
    log.store.write(() => log.restore(spoiled.map(spoil)));
    const { dump, shown } = logdump(rig.node, FIRST);
    const { changes, complaints } = await dump();
    t.same(
      changes.map(({ values }) => values.ID),
      ['1', '3'],
    );
    t.match(complaints, `${FIRST} RBA ${spoiled[0].rba}: the block fails its checksum`);
    t.same(await shown('NT', 'SFT INSERT'), ['insert 4']);
  },
);

t.test('an EXTFILE is read by its name', async (t) => {
  await rig.once('extract', `SOURCEISFILE\nEXTFILE $DATA01.OUT.DAY1\nFILE ${SOURCE};`);
  const { shown } = logdump(rig.node, '$DATA01.OUT.DAY1');
  t.same(await shown('FILTER RECTYPE INSERT', 'N 9'), ['insert 1', 'insert 3', 'insert 4']);
});

t.test('DECRYPT opens encrypted blocks, and SAVE keeps them secret', async (t) => {
  const rig = await Rig.create(t);
  rig.write('GGS.ENCKEYS', 'K1 0x00112233445566778899aabbccddeeff\n');
  rig.write(
    'GGSPARM.EXT',
    `EXTRACT EXT\nENCRYPTTRAIL (AES256, KEYNAME K1)\nEXTTRAIL ${TRAIL}\nFILE ${SOURCE};`,
  );
  rig.commit(open(1, 0, 'HUSHED'));
  await rig.extract();
  const { say } = logdump(rig.node, FIRST);
  t.match(await say('N 9'), /RBA \d+: the records here are encrypted. Give DECRYPT ON/);
  t.match(await say('DECRYPT ON', 'SAVE $A.B.C'), 'encrypted under another key');
  t.equal(rig.read('$A.B.C'), undefined);
  t.match(await say('DECRYPT ON KEYNAME K1', 'N'), '"HUSHED"');
  await say('POS 0', 'SAVE $A.B.C', 'SAVE $A.B.D CLEAR');
  t.same(
    ['$A.B.C', '$A.B.D'].map((name) => rig.read(name).includes('HUSHED')),
    [false, true],
  );
  await rig.once(
    'replicat',
    `SPECIALRUN\nDECRYPTTRAIL (AES256, KEYNAME K1)\nEXTFILE $A.B.C\n${MAP};`,
  );
  t.same(rig.rows(), ['1,0.00,HUSHED']);
  t.match(await say('DECRYPT OFF', 'SFT INSERT'), 'are encrypted');
});

t.test('markers, loads, file operations and compressed updates are shown', async (t) => {
  const rig = await Rig.create(t, { extract: `GETFILEOPS\nGETPURGEDATAS\nFILE ${SOURCE};` });
  await rig.fup(`ALTER ${SOURCE}, AUDITCOMPRESS`);
  rig.commit(open(1, 5, 'ANN'), set(1, { OWNER: 'EVE' }));
  await rig.ggsci('ADD MARKER end of day');
  await rig.extract();
  await rig.ggsci(`ALTER EXTRACT EXT, LOAD ${SOURCE}`);
  await rig.extract();
  await rig.fup(`PURGEDATA ${SOURCE}`);
  await rig.extract();
  const { dump, say } = logdump(rig.node, FIRST);
  const byOp = Object.fromEntries((await dump()).changes.map((each) => [each.op, each]));
  t.same([byOp.update.values, byOp.update.compressed], [{ ID: '1', OWNER: 'EVE' }, true]);
  t.match(byOp, {
    marker: { values: { text: 'end of day' } },
    load: { file: SOURCE },
    purgedata: { file: SOURCE, part: 'whole' },
  });
  t.match(await say('SFT MARKER'), /MARKER.*\n {2}text = "end of day"/);
});

t.test('heartbeats, network transactions and abandoned ones are told apart', async (t) => {
  const header = { log: 'T', node: 'N' };
  const encoder = new TrailEncoder(LOG_START, { header, fileSizeBytes: Infinity });
  const network = { networkId: 'NY.7', node: 'NY', nodes: ['NY', 'LA'] };
  const transaction = { id: 7, committedAtUs: 1, commit: LOG_START, network };
  for (const group of ['CUT', 'WHOLE']) {
    encoder.begin(transaction);
    const body = { kind: 'heartbeat', node: 'NY', group };
    encoder.notice(transaction, { op: 'notice', body, logged: LOG_START });
    if (group === 'CUT') encoder.abandon(1);
    else encoder.commit(transaction);
  }
  writeFileSync(scratch('beats'), bytesOf(encoder.flush().blocks));
  const { say, shown } = logdump(undefined, scratch('beats'));
  t.match(await say(`SAVE ${scratch('beat')}`), 'its writer abandoned it.\nSaved 1 record');
  t.same(await shown('N 9'), ['header', 'heartbeat', 'abandon', 'heartbeat']);
  const saved = await say(`OPEN ${scratch('beat')}`, 'GHDR ON', 'SFT HEARTBEAT');
  t.match(saved, /NetworkID NY.7 {2}Nodes NY,LA[^]*group = "WHOLE"/);
});

t.test("a Logger's trail shows who made each change", async (t) => {
  const rig = await LogRig.create(t, `TRACEPROCESSIOS\n${ALL}`);
  await rig.deliver(open(1));
  t.match((await logdump(rig.node, `${LOG}000000`).dump()).changes, [
    { op: 'trace', values: { call: 'io', program: APP, process: '$APP1' } },
    { op: 'insert', values: { ID: '1' } },
  ]);
});

t.test('a trail from GoldenGate is read past what is not understood, and saved', async (t) => {
  const path = scratch('dirdat/tr000000');
  const named = new oracle.OracleTable('BANK.OLD', oracle.ACCOUNT_COLUMNS);
  const rbas = writeTrailFile(
    path,
    header(0),
    ACCOUNTS.metadata(),
    ACCOUNTS.insert(account(1, 250), { csn: 77 }),
    Buffer.from('Garbage'),
    named.insert(account(2)),
    ACCOUNTS.update(account(1, 250), { part: BEGIN, image: 'B' }),
    ACCOUNTS.update({ ID: 1, BALANCE: 1 }, { part: END }),
    ACCOUNTS.insert(account(3), { part: BEGIN }),
  );
  const { say, dump, shown } = logdump(undefined, path);
  const { changes, complaints } = await dump();
  t.match(complaints, new RegExp(`RBA ${rbas[3]}: .*\n.*RBA ${rbas[4]}: neither the trail nor`));
  t.match(changes, [
    { rba: rbas[2], file: 'BANK.ACCT', values: { BALANCE: '2.50' }, transaction: { id: 77 } },
    { file: 'BANK.OLD', refused: /SOURCEDEFS/, hex: /^0000000A/ },
    { op: 'update', before: { BALANCE: '2.50' }, values: { BALANCE: '0.01' } },
  ]);
  t.match(
    await say('GGSTOKEN DETAIL', 'N 3'),
    /HOSTNAME += "host0"[^]*ID += "numeric\(20,0\), key"[^]*LOGCSN = "77"/,
  );
  t.match(await say('POS 0', `SAVE ${scratch('ora')}`), `RBA ${rbas[4]}: neither the trail nor`);
  writeFileSync(scratch('defs'), named.definitions());
  t.same(await shown(`SOURCEDEFS ${scratch('defs')}`, `POS ${rbas[3]}`, 'SFH'), ['insert 2']);
  t.match(await say('POS 0', `SAVE ${scratch('ora')}`), /it has no end yet.\nSaved 3 records/);
  await rig.fup(`PURGEDATA ${TARGET}`);
  await rig.once(
    'replicat',
    `SPECIALRUN\nEXTFILE ${scratch('ora')}\nMAP BANK.*, TARGET ${TARGET};`,
  );
  t.same(rig.rows(), ['1,0.01,X', '2,0.00,X']);
  const update = await logdump(undefined, scratch('ora')).say('SFT UPDATE');
  t.match(update, 'BALANCE = 0.01, was 2.50\n  OWNER   = unchanged, "X"', 'as a row of a database');
  t.match(await say(`SAVE ${path} !`), 'is the file that is being read');

  const random = seededRandom(5);
  const sound = readFileSync(path);
  for (let round = 0; round < 300; round++) {
    const at = rbas[1] + random(sound.length - rbas[1]);
    writeFileSync(path, Buffer.from(sound).fill(random(256), at, at + 1));
    await logdump(undefined, path).say('GHDR ON', 'N 9', 'SFH', 'N 9', 'POS 0', 'COUNT DETAIL');
  }
  t.pass('no spoiled byte makes it fail other than with a fault');
});

t.test('SAVE keeps the before image of an update that ends in the next file', async (t) => {
  const before = ACCOUNTS.update(account(1), { part: BEGIN, image: 'B' });
  writeTrailFile(scratch('split/tr000000'), header(0), ACCOUNTS.metadata(), before);
  const after = ACCOUNTS.update(account(2), { part: END });
  writeTrailFile(scratch('split/tr000001'), header(1), ACCOUNTS.metadata(), after);
  await logdump(undefined, scratch('split/tr000000')).say(`SAVE ${scratch('joined')}`);
  const { changes } = await logdump(undefined, scratch('joined')).dump();
  t.match(changes, [{ values: { ID: '2' }, before: { ID: '1' } }]);
});

t.test('a file that is shorter than its header says is not taken for whole', async (t) => {
  const first = [header(0, { sizeBytes: 9000 }), ACCOUNTS.metadata()];
  writeTrailFile(scratch('cut/tr000000'), ...first, ACCOUNTS.insert(account(1), { part: BEGIN }));
  const last = ACCOUNTS.insert(account(3), { part: END });
  writeTrailFile(scratch('cut/tr000001'), header(1), ACCOUNTS.metadata(), last);
  const { say } = logdump(undefined, scratch('cut/tr000000'));
  t.match(await say(`SAVE ${scratch('holed')}`), /but was 9000 bytes long[^]*Saved 0 records/);
});

t.test('the real file of release 12.2 gives its counts', NEEDS_SHARED, async (t) => {
  const { data, dump } = logdump(undefined, oracle.SAMPLE);
  const { ops, transactions } = await data('COUNT');
  t.same([ops, transactions], [{ header: 1, metadata: 3, insert: 10, update: 4, delete: 2 }, 5]);
  const { changes, isWell } = await dump();
  t.same([changes.length, isWell], [16, true]);
  t.match(changes[0], { rba: 1956, op: 'insert', file: 'QASOURCE.TCUSTMER' });
  t.same(Object.values(changes[0].values), ['WILL', 'BG SOFTWARE CO.', 'SEATTLE', 'WA']);
  t.match(await data('N'), [{ values: { DBNAME: 'ORA1120I', DATASOURCE: 'DS_TRAN_LOGS' } }]);
});

t.test('a wrong command says what is wrong, and does nothing', async (t) => {
  const { say } = logdump(rig.node, FIRST);
  for (const [command, expected] of [
    ['NXET', 'unknown command NXET. Did you mean NEXT?'],
    ['N 0', 'expected a number of records, 1 or more, not 0'],
    ['POS 99999', /ends at RBA \d+/],
    ['GHDR ON NOW', 'expected the end of the command, not NOW'],
    ['FILTER RECTYP INSERT', 'Did you mean RECTYPE?'],
    ['COUNT START 2020-02-30', 'expected a time such as'],
    [`OPEN ${TRAIL}000007`, `Its trail runs from ${FIRST} to ${FIRST}.`],
    ['OPEN package.json', 'package.json is no trail'],
    ['OPEN packages', 'packages is a folder'],
    ['OPEN nothing/here', 'nothing/here does not exist'],
    ['HELP sfh', 'SCANFORHEADER | SFH [PREV]\n'],
    ['HELP', /^OPEN, FROM +Opens/],
  ]) {
    t.match(await say(command), expected, command);
  }
  t.match(await say('ENV', 'EXIT', 'HELP'), /RBA +0\nGHDR +OFF[^]*No filter is set.\n$/);
});

t.test('the program takes a file, commands or a script, and tells of failure', async (t) => {
  const program = (args, input = '') =>
    run('logdump', ['--home', rig.node.home, ...args], { input });
  const [dumped, script, wrong] = await Promise.all([
    program([FIRST, '--json']),
    program([], `-- a comment\nopen ${FIRST}\nnope\ncount\n`),
    program(['a', 'b']),
  ]);
  t.match(dumped, { code: 0, stdout: /^(\{"rba":\d+,"op":"\w+","file":.*,"values":.*\n){6}$/ });
  t.match(script, { code: 1, stdout: /bytes.\n$/, stderr: 'standard input:3: unknown command' });
  t.equal(wrong.code, 2);
});
