// Extract's discard file, and VERSIONERR.
import { appendFileSync } from 'node:fs';
import { Fault } from '@trailgate/diagnostics';
import t from 'tap';
import { rigWithExit } from '../support/exits.ts';
import { insert } from '../support/nodes.ts';
import { close, open, record, Rig, set, SOURCE, TARGET } from '../support/rig.ts';
import {
  COMPRESSED,
  discardedIds,
  extractReport,
  failNextStore,
  FILE,
} from '../support/selecting.ts';

const NAME = '$DATA01.DISC.EXT';
/** It cannot judge a compressed update of the balance. */
const ANNS = `${FILE}, WHERE (OWNER = "ann");`;
const unjudged = (id) => [open(id, 0, 'ann'), set(id, { BALANCE: 1 })];
const discarding = (t, above = '') =>
  Rig.create(t, { ddl: COMPRESSED, extract: `${above}\n${ANNS}` });

t.test(
  'a compressed update that a filter cannot judge is discarded, with its fields',
  async (t) => {
    const rig = await discarding(t);
    await rig.deliver(open(9, 0, 'bob'));
    t.equal(rig.read('GGSDISC.EXT'), undefined);
    await rig.deliver(unjudged(1));
    t.match(
      rig.read('GGSDISC.EXT'),
      /UPDATE from \S+ACCT to \S+RT\n.* in transaction .*\n.* WHERE at \S+ \(event 204\)\n +ID += 1\n +BALANCE += 1.00\n/,
    );
  },
);

t.test('nothing is discarded that another entry delivers', async (t) => {
  const rig = await Rig.create(t, { ddl: COMPRESSED, extract: `${ANNS}\n${FILE};` });
  await rig.deliver(unjudged(1));
  t.same([rig.rows(), discardedIds(rig)], [['1,1.00,ann'], []]);
});

t.test('a discard is written once, though a lost link has it read again', async (t) => {
  const rig = await discarding(t);
  rig.commit(unjudged(1), unjudged(2));
  failNextStore(t, new Fault('link-down', 'the link is cut'));
  await rig.deliver();
  t.same(discardedIds(rig), [1, 2]);
  t.match(extractReport(rig), /the link is cut[^]*# discards: +2/);
});

t.test('a long transaction has its discards written once, and not all remembered', async (t) => {
  const fields = '02 ID PIC 9(4). 02 BALANCE PIC 9. 02 OWNER PIC X(4000).';
  const ddl =
    record(SOURCE, fields, { kind: 'KEY-SEQUENCED AUDIT AUDITCOMPRESS' }) + record(TARGET);
  const options = { ddl, extract: `CHECKPOINTSECS 0\nIGNOREINSERTS\n${ANNS}` };
  const ids = Array.from({ length: 900 }, (_, id) => id);
  const plain = await Rig.create(t, options);
  for (const rig of [plain, await rigWithExit(t, 'extract', { processRecord() {} }, options)]) {
    rig.commit(
      ids.map((id) => open(id)),
      ids.map((id) => set(id, { BALANCE: 1 })),
    );
    let pieces = 0;
    failNextStore(t, new Error('the process dies'), ({ partial }) => partial && ++pieces === 5);
    t.match(await rig.abend(), 'the process dies');
    await rig.extract();
    t.same(discardedIds(rig), ids);
  }
  const { batches } = plain.node.control.documents.collection('extract-discards').get('EXT');
  t.ok(batches.flatMap(({ ids }) => ids).length < ids.length);
});

t.test('a restart neither repeats nor purges discards, and cuts off a torn one', async (t) => {
  const rig = await discarding(t, `DISCARDFILE ${NAME}, PURGE`);
  failNextStore(t, new Error('the process dies'));
  t.match(await rig.abend(unjudged(1)), 'the process dies');
  appendFileSync(rig.path(NAME), '\n  ID = 77');
  await rig.deliver(unjudged(2));
  t.same(discardedIds(rig, NAME), [1, 2]);
  await rig.deliver(unjudged(3));
  t.same(discardedIds(rig, NAME), [3]);
});

t.test('a change is discarded even if an earlier reading of it was not', async (t) => {
  const rig = await Rig.create(t, { ddl: COMPRESSED, extract: `FETCHCOMPS\n${FILE};` });
  failNextStore(t, new Error('the process dies'));
  t.match(await rig.abend(unjudged(1), unjudged(2), close(2)), 'the process dies');
  await rig.deliver(close(1));
  t.same(discardedIds(rig), [2, 1]);
});

t.test('ROLLOVER ages the file at each start, and DISCARDROLLOVER at its time', async (t) => {
  const rig = await discarding(t, `DISCARDFILE ${NAME}, ROLLOVER\nDISCARDROLLOVER AT 06:00`);
  rig.frozenAtMs = new Date('2030-01-01 05:00').getTime();
  await rig.deliver(unjudged(1));
  rig.commit(unjudged(2));
  const extract = await rig.start('extract');
  await extract.caughtUp();
  rig.frozenAtMs = new Date('2030-01-01 06:00').getTime();
  rig.commit(unjudged(3));
  await extract.finish();
  const files = ['', '00', '01'].map((age) => discardedIds(rig, NAME + age));
  t.same(files, [[3], [2], [1]]);
});

t.test('a full discard file stops Extract short of the change', async (t) => {
  const rig = await discarding(t, `DISCARDFILE ${NAME}, EXTENTS (1, 1, 1)`);
  const many = Array.from({ length: 12 }, (_, index) => index + 1);
  t.match(await rig.abend(many.flatMap(unjudged)), /discard file \S+ is full/);
  rig.setExtract(`DISCARDFILE ${NAME}\n${ANNS}`);
  await rig.deliver();
  t.same(discardedIds(rig, NAME), many);
});

t.test('MEGABYTES bounds a discard file, with what it holds already', async (t) => {
  const rig = await discarding(t, `DISCARDFILE ${NAME}, APPEND, MEGABYTES 1`);
  await rig.deliver(unjudged(1));
  appendFileSync(rig.path(NAME), '\n'.repeat(1e6));
  t.match(await rig.abend(unjudged(2)), /discard file \S+ is full/);
  rig.setExtract(`DISCARDFILE ${NAME}, APPEND, MEGABYTES 2\n${ANNS}`);
  await rig.deliver();
  t.same(discardedIds(rig, NAME), [1, 2]);
});

const [TABLE, COPY] = ['$DATA01.SRC.T', '$DATA01.DST.T'];
const WIDEN = `ALTER TABLE ${TABLE} ADD COLUMN extra INTEGER;`;
const REMAKE = `DROP TABLE ${TABLE};\nCREATE TABLE ${TABLE} (id SMALLINT PRIMARY KEY);`;

/** Row 1 is made before `sql`, and row 2 after. Extract starts before that, or after. */
async function versions(t, rule, sql, startsFirst) {
  const rig = await Rig.create(t, {
    ddl: '',
    sql: [TABLE, COPY].map((name) => `CREATE TABLE ${name} (id INTEGER PRIMARY KEY);`).join('\n'),
    extract: `${rule}\nTABLE ${TABLE};`,
    replicat: `MAP ${TABLE}, TARGET ${COPY};`,
  });
  rig.commit(insert(TABLE, { ID: 1 }));
  const early = startsFirst ? await rig.start('extract') : undefined;
  await early?.caughtUp();
  await rig.sql(sql);
  rig.commit(insert(TABLE, { ID: 2 }));
  const extract = early ?? (await rig.start('extract'));
  const abend = await extract.finish().then(
    () => undefined,
    ({ message }) => message,
  );
  const isWarned = extractReport(rig).includes('WARNING 208');
  await rig.deliver();
  return { abend, isWarned, rows: rig.rows(COPY).join(), discarded: discardedIds(rig).join() };
}

t.test('VERSIONERR judges records by the layout that their table had at the start', async (t) => {
  const usual = { abend: undefined, isWarned: false, rows: '1,2', discarded: '' };
  const discarded = (id, rows) => ({ isWarned: true, rows, discarded: id });
  for (const [rule, sql, startsFirst, outcome] of [
    ['', WIDEN, true, {}],
    ['VERSIONERR NEW, ABEND\nVERSIONERR NEW, CONTINUE\nVERSIONERR OLD, ABEND', WIDEN, true, {}],
    ['VERSIONERR NEW, WARN', WIDEN, true, { isWarned: true }],
    ['VERSIONERR NEW, DISCARD', WIDEN, true, discarded('2', '1')],
    ['VERSIONERR OLD, DISCARD', WIDEN, false, discarded('1', '2')],
    ['VERSIONERR OUTOFSYNC, DISCARD', REMAKE, false, discarded('1', '2')],
  ]) {
    t.same(await versions(t, rule, sql, startsFirst), { ...usual, ...outcome }, rule);
  }
  const { abend, rows } = await versions(t, 'VERSIONERR NEW, ABEND', WIDEN, true);
  t.match(abend, /EXT:3:1: a record of \S+ has more columns .*\(event 208\)/);
  t.equal(rows, '1,2', 'a restart takes the new layout, and goes on');
});
