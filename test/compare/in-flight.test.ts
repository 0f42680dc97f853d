import t from 'tap';
import { compared, repaired, showRunning } from '../support/compare.ts';
import { TRAIL } from '../support/nodes.ts';
import { seededRandom } from '../support/programs.ts';
import { close, FIELDS, MAP, open, record, Rig, set, SOURCE, TARGET } from '../support/rig.ts';

const COMPRESSED =
  record(SOURCE, FIELDS, { kind: 'KEY-SEQUENCED AUDIT AUDITCOMPRESS' }) + record(TARGET);
const FOUR = [1, 2, 3, 4].map((id) => open(id, id, 'old'));

/** `changes` are in the trail, and the Replicat has yet to apply them. */
async function behind(t, changes, options = {}) {
  const rig = await Rig.create(t, { ddl: COMPRESSED, ...options });
  await rig.deliver(...FOUR);
  rig.commit(...changes);
  await rig.extract();
  return rig;
}

t.test('changes on their way are no differences, unless the Replicat is stopped', async (t) => {
  const rig = await behind(t, [
    open(5),
    set(1, { BALANCE: 7 }),
    set(1, { OWNER: 'new' }),
    close(2),
    open(6),
    close(6),
  ]);
  t.match(await repaired(rig), { equal: false, targets: [{ waiting: 3, repaired: 0 }] });
  t.same((await compared(rig)).found, ['waiting ID=1', 'waiting ID=2', 'waiting ID=5']);
  showRunning(rig, 'REPLICAT REP');
  t.match(await repaired(rig), { equal: true, found: { length: 0 }, targets: [{ inFlight: 3 }] });
  await rig.deliver();
  t.same(rig.rows(), rig.rows(SOURCE));
});

t.test('a change on its way does not hide what is wrong with the rest of its record', async (t) => {
  const rig = await behind(t, [
    set(1, { OWNER: 'bad' }, TARGET),
    set(1, { BALANCE: 7 }),
    set(1, { BALANCE: 8 }),
  ]);
  showRunning(rig, 'REPLICAT REP');
  t.match((await repaired(rig)).found, [/^different ID=1: .*OWNER is bad, not old \(repaired\)$/]);
  await rig.deliver();
  t.same(rig.rows(), rig.rows(SOURCE));
});

t.test('a key that changes on the way is followed', async (t) => {
  const replicat = `${MAP}, COLMAP (USEDEFAULTS, ID = BALANCE);`;
  const options = {
    ddl: record(SOURCE) + record(TARGET),
    extract: `GETUPDATEBEFORES\nFILE ${SOURCE};`,
    replicat,
  };
  const rig = await behind(t, [set(1, { BALANCE: 50 })], options);
  showRunning(rig, 'REPLICAT REP');
  t.match(await compared(rig), { equal: true, targets: [{ inFlight: 2 }] });
});

t.test('a repair lets a Replicat that has abended go on', async (t) => {
  const damage = [close(1, TARGET), close(2, TARGET), open(5, 0, 'stray', TARGET)];
  const rig = await behind(t, [...damage, set(1, { BALANCE: 7 }), close(2), open(5, 5)]);
  t.match(await rig.abend(), 'cannot apply the update');
  t.same(
    (await repaired(rig)).found,
    ['extra ID=5', 'missing ID=1', 'missing ID=2'].map((each) => `${each} (repaired)`),
  );
  await rig.deliver();
  t.same(rig.rows(), rig.rows(SOURCE));
});

t.test('under HANDLECOLLISIONS, what the changes will put right is in flight', async (t) => {
  const changes = [close(2, TARGET), open(5, 0, 'early', TARGET), close(2), open(5, 5)];
  const rig = await behind(t, changes, { replicat: `HANDLECOLLISIONS\n${MAP};` });
  showRunning(rig, 'REPLICAT REP');
  t.match(await compared(rig), { equal: true });
});

t.test('a record that the Replicat touches after the comparison is not repaired', async (t) => {
  const rig = await behind(t, [close(1, TARGET), close(2, TARGET)], {
    replicat: `HANDLECOLLISIONS\n${MAP};`,
  });
  // Once both sides have been seen, and before any repair, the source deletes a missing record.
  const step = rig.node.files.longStep.bind(rig.node.files);
  rig.node.files.longStep = async (work) => {
    rig.node.files.longStep = step;
    await rig.deliver(close(1));
    return step(work);
  };
  t.match((await repaired(rig)).found, [
    /^missing ID=1 \(not repaired: it is changing/,
    'missing ID=2 (repaired)',
  ]);
  t.same(rig.rows(), rig.rows(SOURCE));
});

t.test(
  'an Extract that is behind is waited for; if it is stopped, nothing is repaired',
  async (t) => {
    const rig = await behind(t, []);
    rig.commit(open(5));
    t.match(await compared(rig), {
      found: ['missing ID=5'],
      text: 'EXTRACT EXT on \\NY is stopped',
    });
    await t.rejects(repaired(rig), /EXTRACT EXT on \\NY is stopped.*Start it first/);
    showRunning(rig, 'EXTRACT EXT', 'REPLICAT REP');
    await t.rejects(compared(rig, { timeoutSeconds: 0.01 }), /has not caught up within 0.01 s/);
    const [outcome] = await Promise.all([compared(rig), rig.extract()]);
    t.match(outcome, { equal: true, targets: [{ inFlight: 1 }] });
  },
);

t.test('the emptying of a file is waited for', async (t) => {
  const rig = await behind(t, []);
  await rig.fup(`PURGEDATA ${SOURCE}`);
  await rig.extract();
  await t.rejects(
    compared(rig),
    /REPLICAT REP on \\NY is stopped, and has yet to load, empty or alter/,
  );
  showRunning(rig, 'REPLICAT REP');
  const [outcome] = await Promise.all([compared(rig), rig.deliver()]);
  t.match(outcome, { equal: true, targets: [{ expected: 0, actual: 0 }] });
});

t.test('an encrypted trail is read with the key of the Replicat', async (t) => {
  const rig = await behind(t, [], { replicat: `DECRYPTTRAIL\n${MAP};` });
  rig.write('GGSPARM.EXT', `EXTRACT EXT\nENCRYPTTRAIL\nEXTTRAIL ${TRAIL}\nFILE ${SOURCE};\n`);
  rig.commit(open(5));
  await rig.extract();
  t.same((await compared(rig)).found, ['waiting ID=5']);
});

t.test('a target whose own changes flow back is not repaired', async (t) => {
  const rig = await behind(t, []);
  rig.write('GGSPARM.BACK', `EXTRACT BACK\nEXTTRAIL $DATA01.GGSDAT.BK\nFILE ${TARGET};\n`);
  rig.write('GGSPARM.RBACK', `REPLICAT RBACK\nMAP ${TARGET}, TARGET ${SOURCE};\n`);
  await rig.ggsci(
    'ADD EXTRACT BACK',
    'ADD EXTTRAIL $DATA01.GGSDAT.BK, EXTRACT BACK',
    'ADD REPLICAT RBACK, EXTTRAIL $DATA01.GGSDAT.BK',
  );
  t.match(await repaired(rig), { equal: true });
  showRunning(rig, 'EXTRACT BACK');
  await t.rejects(repaired(rig), /EXTRACT BACK on \\NY carries changes of \$DATA01.DST.ACCT back/);
});

t.test(
  'after any damage and any backlog, one repair and the backlog make a true copy',
  async (t) => {
    const random = seededRandom(4);
    const rig = await Rig.create(t, { ddl: COMPRESSED });
    const changeTo = (file, ids) => {
      const id = random(12);
      if (!ids.has(id)) return (ids.add(id), open(id, random(9), 'new', file));
      if (random(3) === 0) return (ids.delete(id), close(id, file));
      return set(id, random(2) ? { BALANCE: random(999) } : { OWNER: `o${random(99)}` }, file);
    };
    const ids = new Set();
    const some = (count, file, among) => Array.from({ length: count }, () => changeTo(file, among));
    for (let round = 0; round < 25; round++) {
      rig.commit(...some(random(4), TARGET, new Set(ids)), ...some(random(12), SOURCE, ids));
      await rig.extract();
      await repaired(rig);
      await rig.deliver();
      await rig.extract();
      t.match(await compared(rig), { equal: true }, `round ${round}`);
      t.same(rig.rows(), rig.rows(SOURCE));
    }
  },
);

t.test(
  'changes that the Replicat will pass over, for a load or for BEGIN, count for nothing',
  async (t) => {
    const loaded = await Rig.create(t);
    loaded.commit(open(1), set(1, { BALANCE: 5 }));
    await loaded.once('extract', `SOURCEISFILE\nEXTFILE $DATA01.OUT.LOAD\nFILE ${SOURCE};`);
    await loaded.once('replicat', `SPECIALRUN\nEXTFILE $DATA01.OUT.LOAD\n${MAP};`);
    await loaded.extract();
    t.same((await repaired(loaded)).found, []);

    const begun = await Rig.create(t);
    begun.commit(open(1), open(1, 0, '', TARGET));
    await begun.extract();
    t.same((await compared(begun)).found, ['extra ID=1'], 'the insert would be a duplicate');
    await begun.ggsci('ALTER REPLICAT REP, BEGIN 2099-01-01 00:00');
    t.same((await compared(begun)).found, []);
  },
);
