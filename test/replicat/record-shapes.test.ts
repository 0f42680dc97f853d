// The options that decide how much of a target record a map writes, wherever they can be given.
import t from 'tap';
import { insert, update } from '../support/nodes.ts';
import { MAP, record, Rig, SOURCE, TARGET } from '../support/rig.ts';
import { changesIn, FILE } from '../support/selecting.ts';

const FIELDS = '02 ID PIC 9. 02 NAME PIC X(4). 02 NOTE PIC X(3).';
const SWAPPED = 'DEF SWAPPED. 02 ID PIC 9. 02 NOTE PIC X(3). 02 NAME PIC X(4). END\n';
const ddl = record(SOURCE, FIELDS) + record(TARGET, FIELDS) + SWAPPED;
const ALL = 'COLMAP (USEDEFAULTS)';

const recordsOf = (rig) => Array.from(rig.node.files.records(rig.file(TARGET)), String);

async function written(t, replicat, ...changes) {
  const rig = await Rig.create(t, { ddl, replicat });
  await rig.deliver(...changes);
  return recordsOf(rig);
}

t.test('a record keeps the length of its source, or takes that of its layout', async (t) => {
  for (const [option, expected] of [
    ['USESOURCERECLENGTH', '1ann '],
    ['USETARGETDEFLENGTH', '1ann    '],
  ]) {
    const extract = `${FILE}, TARGET ${TARGET}, ${option}, ${ALL};`;
    const rig = await Rig.create(t, { ddl, extract });
    rig.commit(insert(SOURCE, '1ann '));
    await rig.extract();
    t.equal(String((await changesIn(rig))[0].image), expected, option);
    t.same(await written(t, `${MAP}, ${option}, ${ALL};`, insert(SOURCE, '1ann ')), [expected]);
  }
});

t.test('TARGETDEF lays the target out by a definition, which TARGETDICT finds', async (t) => {
  const by = (dictionary) =>
    `DICTIONARY $DATA01.NONE\n${MAP}, TARGETDEF SWAPPED, TARGETDICT ${dictionary};`;
  const change = insert(SOURCE, '1ann vip');
  t.same(await written(t, by('$DATA01.DICT'), change), ['1vipann ']);
  await t.rejects(written(t, by('$DATA01.ELSE'), change), /DATA01.ELSE/);
});

t.test('an update spares the fields that are not mapped, unless NOCOMPENSCRIBEMAPS', async (t) => {
  for (const [option, expected] of [
    ['COMPENSCRIBEMAPS', '1amy own'],
    ['NOCOMPENSCRIBEMAPS', '1amy    '],
  ]) {
    const replicat = `IGNOREINSERTS\n${MAP}, ${option}, COLMAP (ID = ID, NAME = NAME);`;
    const changes = [insert(TARGET, '1ann own'), insert(SOURCE, '1ann vip')];
    const renaming = update(SOURCE, { ID: 1 }, { NAME: 'amy' });
    t.same(await written(t, replicat, ...changes, renaming), [expected], option);
  }
});

t.test('PARTIALCOLSOK applies an update that holds only part of a text', async (t) => {
  const halves = '02 ID PIC 9. 02 FRONT PIC XX. 02 BACK PIC XX. 02 NOTE PIC X(3).';
  const compressed = record(SOURCE, halves, { kind: 'KEY-SEQUENCED AUDIT AUDITCOMPRESS' });
  const map = `DICTIONARY $DATA01.DICT\n${MAP}, DEF DST-ACCT, ${ALL}`;
  const rig = await Rig.create(t, {
    ddl: compressed + record(TARGET, FIELDS),
    replicat: `${map};`,
  });
  const changes = [insert(SOURCE, '1annavip'), update(SOURCE, { ID: 1 }, { BACK: 'dy' })];
  t.match(await rig.abend(...changes), /only part of NAME/);
  rig.setReplicat(`${map}, PARTIALCOLSOK;`);
  await rig.deliver();
  t.same(recordsOf(rig), ['1andyvip']);
});

t.test('a MAPEXCEPTION has such options of its own', async (t) => {
  const TAKEN = '$DATA01.DST.TAKEN';
  const exception = `MAPEXCEPTION (TARGET ${TARGET}, TARGETDEF SWAPPED, TARGETDICT $DATA01.DICT)`;
  const replicat = `REPERROR (10, EXCEPTION)\nMAP ${SOURCE}, TARGET ${TAKEN}, ${exception};`;
  const rig = await Rig.create(t, { ddl: ddl + record(TAKEN, FIELDS), replicat });
  await rig.deliver(insert(TAKEN, '1old own'), insert(SOURCE, '1ann vip'));
  t.same(recordsOf(rig), ['1vipann ']);
});
