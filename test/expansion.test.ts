// Each option of EXPANDDDL, as a parameter and in CAPTURE TABLEDEFS.
import t from 'tap';
import { insert } from './support/nodes.ts';
import { OUT, OutputRig } from './support/output-rig.ts';
import { record, SOURCE } from './support/rig.ts';

const ARRAY = '02 N PIC 9 OCCURS 2 TIMES.';
const WIDE_ARRAY = '02 N PIC 9 OCCURS 10 TIMES.';
const GROUP_ARRAY = '02 G OCCURS 2 TIMES. 03 N PIC 9.';
const REDEFINED = '02 A PIC 9. 02 B REDEFINES A PIC 9.';
const REPEATED = '02 A. 03 D. 04 YY PIC 9. 02 B. 03 D. 04 YY PIC 9.';
const TEN = 'N-01 N-02 N-03 N-04 N-05 N-06 N-07 N-08 N-09 N-10';

const rigWith = (t, fields, options) =>
  OutputRig.create(
    t,
    `EXPANDDDL ${options}\nFORMATASCII, NOHDRFIELDS\nEXTFILE ${OUT}\nFILE ${SOURCE};`,
    { ddl: record(SOURCE, `02 ID PIC 9. ${fields}`) },
  );

async function shownNames(rig, options) {
  const [{ data }] = await rig.ggsci(`CAPTURE TABLEDEFS ${SOURCE}, OPTIONS EXPANDDDL ${options}`);
  return data.columns.map(({ name }) => name).join(' ');
}

async function writtenNames(rig) {
  await rig.capture(insert(SOURCE, { ID: 1 }));
  const items = rig.read(OUT).trim().split('\t');
  return items.filter((_, index) => index % 2 === 0).join(' ');
}

t.test('each option names the columns, and output writes a shared name in full', async (t) => {
  for (const [fields, options, names, inOutput = names] of [
    [ARRAY, 'USEDASH', 'N-1 N-2'],
    [ARRAY, 'USEBRACKETS', 'N[1] N[2]'],
    [ARRAY, 'USEUNDERSCORE', 'N_1 N_2'],
    [ARRAY, 'USETWOUNDERSCORES', 'N__1 N__2'],
    [ARRAY, 'NOEXPANSION', 'N'],
    [ARRAY, 'ZEROFILL 3', 'N-001 N-002'],
    [WIDE_ARRAY, 'ZEROFILL ARRAYWIDTH', TEN],
    [WIDE_ARRAY, 'ARRAYWIDTH', TEN],
    [GROUP_ARRAY, 'EXPANDGROUPARRAYS', 'N-1 N-2'],
    [GROUP_ARRAY, 'NOEXPANDGROUPARRAYS', 'N N', 'G[1].N G[2].N'],
    [REDEFINED, 'INCLUDEREDEFS', 'A B'],
    [REDEFINED, 'OMITREDEFS', 'A'],
    [REPEATED, 'RESOLVEDUPINDEX', 'YY-1 YY-2'],
    [REPEATED, 'RESOLVEDUPALPHAINDEX', 'YY-A YY-B'],
    [REPEATED, 'RESOLVEDUPGROUP', 'A-YY B-YY'],
    [REPEATED, 'RESOLVEDUPFULLNAME', 'A-D-YY B-D-YY'],
    [REPEATED, 'NORESOLVEDUPS', 'YY YY', 'A.D.YY B.D.YY'],
  ]) {
    const rig = await rigWith(t, fields, options);
    t.equal(await shownNames(rig, options), `ID ${names}`, options);
    t.equal(await writtenNames(rig), `ID ${inOutput}`, options);
  }
});

t.test('an option that states a default is refused beside another choice', async (t) => {
  const rig = await rigWith(t, ARRAY, 'USEDASH');
  for (const [other, usual] of [
    ['USEBRACKETS', 'USEDASH'],
    ['EXPANDGROUPARRAYS', 'NOEXPANDGROUPARRAYS'],
    ['INCLUDEREDEFS', 'OMITREDEFS'],
    ['RESOLVEDUPINDEX', 'NORESOLVEDUPS'],
    ['NOFIXLONGNAMES', 'FIXLONGNAMES'],
  ]) {
    const refusal = new RegExp(`${usual} cannot go with ${other}`);
    await t.rejects(shownNames(rig, `${other}, ${usual}`), refusal);
  }
});

t.test(
  'CAPTURE TABLEDEFS holds names to MAXCOLNAMELEN, and the parameter says that it does not',
  async (t) => {
    const short = 'RESOLVEDUPGROUP, MAXCOLNAMELEN 3';
    const rig = await rigWith(t, REPEATED, short);
    for (const options of [short, `${short}, FIXLONGNAMES`])
      await t.rejects(shownNames(rig, options), /A-YY is too long.*NOFIXLONGNAMES/);
    for (const options of [`${short}, NOFIXLONGNAMES`, 'RESOLVEDUPGROUP, MAXCOLNAMELEN 4'])
      t.equal(await shownNames(rig, options), 'ID A-YY B-YY');
    t.equal(await writtenNames(rig), 'ID A-YY B-YY');
    t.match(rig.read('GGSRPT.EXT'), 'MAXCOLNAMELEN has no effect here');
  },
);
