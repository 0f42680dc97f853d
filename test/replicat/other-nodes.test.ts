// Targets and partitions on another node. The contract suite has what they share with any target.
import { connectCollector, LOOPBACK, linkKey } from '@trailgate/runtime';
import t from 'tap';
import { FAR, farRig } from '../support/far-rig.ts';
import { LinkRig } from '../support/link-rig.ts';
import { TRAIL } from '../support/nodes.ts';
import { run } from '../support/programs.ts';
import { close, FIELDS, MAP, open, record, set, SOURCE, TARGET } from '../support/rig.ts';

const FAR_MAP = `MAP ${SOURCE}, TARGET ${FAR}`;
const NETWORK = 'NETWORKCHECKPOINTS, MAXRETRIES 100, DELAYCSECS 1';
const BOTH = `${NETWORK}\n${MAP};\n${FAR_MAP};`;
const [SPREAD, PART] = ['$DATA01.DST.SPREAD', '$DATA02.DST.SPREAD'];
const TO_SPREAD = `MAP ${SOURCE}, TARGET ${SPREAD}`;

const ids = (rig, name) => rig.rows(name).map((row) => parseInt(row));
const leftOpen = ({ node: { files } }) => [
  ...files.audit.openTransactions.all(),
  ...files.network.entries.all(),
];

/** The accounts from 100 to 199 of SPREAD are on \LA. */
async function spread(t, replicat = `${NETWORK}\n${TO_SPREAD};`, options = {}) {
  const rig = await farRig(t, { farDdl: record(PART), replicat, ...options });
  const parts = 'PART (1, \\LA.$DATA02, 2, 2, "0100"), PART (2, $DATA03, 2, 2, "0200")';
  await rig.fup(`CREATE ${SPREAD}, LIKE ${TARGET}, ${parts}`);
  rig.near = () => {
    const file = rig.file(SPREAD);
    const { files } = rig.node;
    const ranges = [{ below: Buffer.from('0100') }, { from: Buffer.from('0200') }];
    return ranges.flatMap((range) => Array.from(files.scan(file, range), ({ key }) => Number(key)));
  };
  return rig;
}

t.test('a transaction that either node refuses shows on neither', async (t) => {
  const unaudited = record(TARGET, FIELDS, { kind: 'KEY-SEQUENCED' });
  const rig = await farRig(t, { farDdl: unaudited, replicat: BOTH });
  rig.far.commit(open(3, 0, '', TARGET));
  rig.commit(open(5, 0, '', TARGET));
  t.match(
    await rig.abend(open(1), [open(2), open(3)], [open(4), open(5)]),
    `10 on ${FAR}, key ID=3`,
  );
  t.same(
    [ids(rig), ids(rig.far)],
    [
      [1, 5],
      [1, 3],
    ],
  );
  rig.far.commit(close(3, TARGET));
  t.match(await rig.abend(), `10 on ${TARGET}, key ID=5`);
  t.same(
    [ids(rig), ids(rig.far)],
    [
      [1, 2, 3, 5],
      [1, 2, 3],
    ],
  );
  t.same([leftOpen(rig), leftOpen(rig.far)], [[], []]);
});

t.test('an exception is written in its turn, though it goes to the other node', async (t) => {
  const LOG = '$DATA01.DST.LOG';
  const ddl = record(SOURCE) + record(LOG, FIELDS, { kind: 'ENTRY-SEQUENCED AUDIT', keys: '' });
  const replicat = `${NETWORK}\nIGNOREPURGEDATAS\nMAP ${SOURCE}, TARGET ${LOG};
    ${FAR_MAP}, REPERROR (10, EXCEPTION), MAPEXCEPTION (TARGET ${LOG}, COLMAP (ID = 99));`;
  const rig = await farRig(t, { ddl, replicat });
  rig.far.commit(open(2, 0, '', TARGET));
  await rig.deliver([open(1), open(2), open(3)]);
  t.same(ids(rig, LOG), [1, 2, 99, 3]);
});

t.test('a link that is lost at any request loses and doubles nothing', async (t) => {
  const rig = await farRig(t, { replicat: BOTH });
  const replicat = await rig.start('replicat');
  const requests = ['file', 'note', 'begin', 'apply'].map((each) => `part-${each}`);
  const expected = [];
  for (const doomed of [...requests, 'branch-prepare', 'branch-end']) {
    for (const isDone of [false, true]) {
      rig.meddle = async (type, answer) => {
        if (type !== doomed) return answer();
        rig.meddle = undefined;
        if (isDone) await answer();
        await rig.disconnect();
        await rig.reconnect();
      };
      await replicat.send('CLOSEFILES');
      rig.commit(open(expected.push(expected.length + 1)));
      await rig.extract();
      await replicat.caughtUp();
      t.same([rig.meddle, ids(rig), ids(rig.far)], [undefined, expected, expected], doomed);
    }
  }
  await replicat.stop();
  t.same([leftOpen(rig), leftOpen(rig.far)], [[], []]);
  t.equal(rig.counted('inserts'), 2 * expected.length);
});

t.test('a lost node is tried MAXRETRIES times, with both nodes open to writers', async (t) => {
  const patience = (options) => `NETWORKCHECKPOINTS, ${options}\n${MAP};\n${FAR_MAP};`;
  const rig = await farRig(t, { replicat: patience('MAXRETRIES 2, DELAYCSECS 3') });
  let replicat = await rig.start('replicat');
  await rig.disconnect();
  rig.commit(open(1));
  await rig.extract();
  await t.rejects(replicat.ended, { message: /^\\LA: no link .*MAXRETRIES has run out/ });
  t.same(rig.report.match(/Retry .*/g), [
    'Retry 1 of 2 is in 0.03 s.',
    'Retry 2 of 2 is in 0.03 s.',
  ]);
  t.same(ids(rig), []);

  await rig.reconnect();
  rig.setReplicat(patience('DELAYSECS 60'));
  replicat = await rig.start('replicat');
  await replicat.caughtUp();
  await rig.disconnect();
  rig.commit(open(2));
  await rig.extract();
  t.match(await replicat.waiting(), '\\LA: no link');
  t.match(rig.report, 'Retry 1 of 3 is in 60 s.');
  for (const each of [rig, rig.far]) each.commit(open(2, 0, '', TARGET), close(2, TARGET));
  await rig.reconnect();
  t.equal(await replicat.send('WAKE'), 'It tries again now.');
  await replicat.caughtUp();
  t.match(await replicat.send('GETNETWORKCHECKPOINTS'), /^\\LA +20\d\d-.*GGSDAT.RT/m);
  await replicat.stop();
  t.same(
    [ids(rig), ids(rig.far)],
    [
      [1, 2],
      [1, 2],
    ],
  );
});

t.test("the other node's checkpoint gives away that it was restored", async (t) => {
  const rig = await farRig(t, { replicat: BOTH });
  const { files } = rig.far.node;
  await rig.deliver(open(1));
  const [older] = files.checkpoints.networkCheckpoints();
  await rig.deliver(open(2));
  files.step((step) =>
    step.alone((restore) =>
      restore.noteAtCommit([
        { kind: 'network-checkpoint', key: older.key, json: JSON.stringify(older) },
      ]),
    ),
  );
  t.match(await rig.abend(open(3)), /checkpoint of REPLICAT REP on \\LA .* restored or replaced/);
  t.same(ids(rig), [1, 2]);
  const { seqno, rba } = files.checkpoints.networkCheckpoints()[0].position;
  await rig.ggsci(`ALTER REPLICAT REP, EXTSEQNO ${seqno}, EXTRBA ${rba}`);
  rig.setReplicat(`HANDLECOLLISIONS\n${BOTH}`);
  await rig.deliver();
  t.same(ids(rig.far), [1, 2, 3]);
});

t.test("what it writes on either node is a Replicat's, and does not echo", async (t) => {
  const rig = await farRig(t, { extract: 'FILE $DATA01.*.*;', replicat: BOTH });
  const { far } = rig;
  far.setExtract(
    `EXTTRAIL ${TRAIL}`,
    `FILE ${TARGET};`,
    `EXTTRAIL $DATA01.GGSDAT.CC`,
    'GETREPLICATES',
    `FILE ${TARGET};`,
  );
  await far.ggsci(
    'ADD EXTRACT EXT',
    `ADD EXTTRAIL ${TRAIL}, EXTRACT EXT`,
    'ADD EXTTRAIL $DATA01.GGSDAT.CC, EXTRACT EXT',
  );
  await rig.deliver(open(1));
  far.commit(open(2, 0, '', TARGET));
  await far.extract();
  await rig.extract();
  t.same(await far.accountsIn(TRAIL), [2]);
  t.same(await far.accountsIn('$DATA01.GGSDAT.CC'), [1, 2]);
  t.same(await new LinkRig(rig.node).accountsIn(TRAIL), [1]);
});

t.test('a far target that is locked or redefined is waited for, and opened again', async (t) => {
  const rig = await farRig(t, { replicat: BOTH });
  const { files } = rig.far.node;
  await rig.deliver(open(1));
  const holder = files.step((step) => {
    const transaction = step.begin();
    transaction.lock(rig.far.file(TARGET), Buffer.from('0001'));
    return transaction.id;
  });
  rig.commit(set(1, { BALANCE: 1 }));
  await rig.extract();
  const replicat = await rig.start('replicat');
  t.match(await replicat.waiting(), `error 73 on ${FAR}`);
  files.step((step) => step.backOut([holder]));
  await replicat.caughtUp();
  await rig.far.fup(`RENAME ${TARGET}, DST.OLD`, `CREATE ${TARGET}, LIKE DST.OLD`);
  rig.commit(open(2));
  await rig.extract();
  await replicat.finish();
  t.same([rig.far.rows('DST.OLD'), ids(rig.far)], [['1,1.00,'], [2]]);
});

t.test('each record goes to the node of its partition, and PURGEDATA to all', async (t) => {
  const rig = await spread(t);
  await rig.deliver(
    [99, 100, 150, 199, 200].map((id) => open(id)),
    set(100, { BALANCE: 1 }),
    close(150),
  );
  t.same(
    [rig.near(), rig.far.rows(PART)],
    [
      [99, 200],
      ['100,1.00,', '199,0.00,'],
    ],
  );
  await rig.fup(`PURGEDATA ${SOURCE}`);
  await rig.deliver(open(101));
  t.same([rig.near(), ids(rig.far, PART)], [[], [101]]);
});

t.test('a far target may have a partition here, and is emptied however large', async (t) => {
  const replicat = `${NETWORK}\nMAP ${SOURCE}, TARGET \\LA.${SPREAD};`;
  const rig = await farRig(t, { ddl: record(SOURCE) + record(PART), replicat });
  await rig.far.fup(`CREATE ${SPREAD}, LIKE ${TARGET}, PART (1, \\NY.$DATA02, 2, 2, "0002")`);
  const there = () => [
    ...rig.far.node.files.scan(rig.far.file(SPREAD), { below: Buffer.from('0002') }),
  ];
  await rig.deliver(Array.from({ length: 5010 }, (_, id) => open(id)));
  t.same([there().length, ids(rig, PART).length], [2, 5008]);
  await rig.fup(`PURGEDATA ${SOURCE}`);
  await rig.deliver();
  t.same([there(), ids(rig, PART)], [[], []]);
});

t.test('a record whose key changes moves between nodes, whole or not at all', async (t) => {
  const map = `${TO_SPREAD}, COLMAP (USEDEFAULTS, ID = BALANCE), REPERROR (10, IGNORE);`;
  const rig = await spread(t, `${NETWORK}\n${map}`, {
    extract: `GETUPDATEBEFORES\nFILE ${SOURCE};`,
  });
  await rig.deliver(open(1, 10), open(2, 120), open(3, 30), set(1, { BALANCE: 110 }));
  await rig.deliver(set(2, { BALANCE: 220 }), set(3, { BALANCE: 110 }));
  t.same([rig.near(), ids(rig.far, PART)], [[30, 220], [110]]);
});

t.test('local access gets error 3 where it meets a far partition, and only there', async (t) => {
  const rig = await spread(t);
  const { files } = rig.node;
  const refusal = { error: 3, message: `error 3 on \\LA.${PART}` };
  rig.commit(open(1, 0, '', SPREAD), open(200, 0, '', SPREAD));
  t.throws(() => rig.commit(open(100, 0, '', SPREAD)), refusal);
  t.throws(() => files.read(rig.file(SPREAD), Buffer.from('0199')), refusal);
  for (const [reverse, first] of [
    [false, '0001'],
    [true, '0200'],
  ]) {
    const scan = files.scan(rig.file(SPREAD), { reverse });
    t.equal(String(scan.next().value.key), first);
    t.throws(() => scan.next(), refusal);
  }
  const dump = await run('nsk', ['dump', SPREAD, '--home', rig.node.home]);
  t.match(dump, { code: 1, stderr: /^nsk: Guardian error 3 on \\LA/ }, 'no record is blamed');
  for (const command of [
    `PURGEDATA ${SPREAD}`,
    `RENAME ${SPREAD}, DST.NEW`,
    `DUP ${SPREAD}, DST.NEW`,
  ])
    await t.rejects(rig.fup(command), { message: refusal.message }, command);
  await t.rejects(rig.fup(`ALTER ${SPREAD}, PART (1, $DATA02)`), { message: 'Only CREATE says' });
  await t.rejects(rig.fup(`ALTER ${SPREAD}, ALTKEY ("OW", KEYOFF 13, KEYLEN 8)`), {
    message: 'no alternate',
  });
  t.same(rig.near(), [1, 200]);
});

t.test('what cannot work across nodes fails START at its line', async (t) => {
  const rig = await spread(t);
  rig.far.define(
    record(TARGET) + record('$DATA01.DST.LOG', FIELDS, { kind: 'ENTRY-SEQUENCED', keys: '' }),
  );
  await rig.sql('CREATE TABLE DST.SUMS (N INT);');
  const refuses = async (replicat, message) => {
    rig.setReplicat(replicat);
    await t.rejects(
      rig.start('replicat'),
      { message: new RegExp(`REP:\\d+:\\d+: .*${message}`) },
      message,
    );
  };
  await refuses(`${FAR_MAP};`, 'ACCT is on another node.*NETWORKCHECKPOINTS');
  await refuses('MAP SRC.*, TARGET DST.*;', 'SPREAD is on another node.*NETWORKCHECKPOINTS');
  await refuses(`PARTMAP $DATA02, \\LA.$DATA02\n${MAP};`, 'PARTMAP cannot create');
  for (const [entry, message] of [
    [`MAP ${SOURCE}, TARGET \\FL.${TARGET}`, 'Add to GLOBALS: HOST .FL'],
    [`${FAR_MAP}X`, 'error 11 on .LA'],
    [`${FAR_MAP}, COLMAP (OWNR = OWNER)`, 'Did you mean OWNER'],
    [`GETRENAMES\n${FAR_MAP}`, 'GETRENAMES does not work'],
    [`${FAR_MAP}, CREATETEMPLATE ${TARGET}`, 'CREATETEMPLATE does not work'],
    [`${FAR_MAP}, SQLEXEC (ID q, QUERY "DELETE FROM DST.SUMS", NOPARAMS)`, 'a query that writes'],
    [`MAP ${SOURCE}, TARGET \\LA.$DATA01.DST.LOG`, 'Write IGNOREPURGEDATAS'],
    [`${TO_SPREAD}, KEYCOLS (OWNER)`, 'Remove KEYCOLS'],
  ])
    await refuses(`${NETWORK}\n${entry};`, message);
  await rig.far.fup(`ALTER ${PART}, NO AUDIT`);
  await refuses(`${NETWORK}\n${TO_SPREAD};`, 'error 3 on .LA..DATA02.*Make it there');
});

t.test("a query reads this node's tables, with what the commit has written", async (t) => {
  const replicat = `${NETWORK}\nMAP ${SOURCE}, TARGET DST.SEEN;\n${FAR_MAP},
    SQLEXEC (ID q, QUERY "SELECT COUNT(*) AS N FROM DST.SEEN", NOPARAMS), COLMAP (USEDEFAULTS, BALANCE = q.N);`;
  const rig = await farRig(t, {
    sql: 'CREATE TABLE DST.SEEN (ID INT PRIMARY KEY);',
    replicat,
  });
  await rig.deliver([open(1), open(2)]);
  t.same(rig.far.rows(), ['1,1.00,', '2,2.00,']);
});

t.test('a key of ENCKEYS cannot begin a part', async (t) => {
  const { far } = await farRig(t);
  far.write('GGS.ENCKEYS', 'SENDING 0x0123456789ABCDEF0123456789ABCDEF');
  const { port } = await far.collector(t, { flags: { '-KEYNAME': ['SENDING'] } });
  const address = { host: LOOPBACK, port, listener: 'collector' };
  const link = await connectCollector(address, linkKey(far.node, 'SENDING'));
  await t.rejects(link.request('part-begin', { networkId: 'any' }), { message: 'does not take' });
  link.close();
});
