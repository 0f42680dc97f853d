import t from 'tap';
import { ACCOUNTS, filesIn, ids, MIRROR, mirroring, SOURCES } from '../support/file-operations.ts';
import { open, set, TARGET } from '../support/rig.ts';

const PARTS = 'PART (1, $DATA02, "0010"), PART (2, $DATA03, "0020")';
const KEYED = 'ALTKEY ("OW", KEYOFF 13, KEYLEN 8, FILE 0), ALTFILE (0, $DATA07.KEYS.OWNERS)';
const volumes = (rig, name = TARGET) => rig.file(name).partitions.map(({ volume }) => volume);
const keyFiles = (rig, name = TARGET) => rig.file(name).alternateKeys.map(({ file }) => file);
const byKey = (rig, alternateKey) =>
  [...rig.node.files.scan(rig.file(TARGET), { alternateKey })].length;

async function created(t, attributes, options) {
  const rig = await mirroring(t, options);
  await rig.fup(`CREATE SRC.ACCT, ${ACCOUNTS}, ${attributes}`);
  return rig;
}

t.test('PARTMAP moves partitions, a named volume before a wildcard', async (t) => {
  for (const [replicat, expected] of [
    [`${MIRROR};\nPARTMAP $DATA02, $LATE`, ['$DATA02', '$DATA03']],
    [`PARTMAP $DATA02, $D15\nPARTMAP $DATA*, $BACK*\n${MIRROR};`, ['$D15', '$BACK03']],
    [`PARTMAP $DATA03, $D15\n${MIRROR}, PARTMAP ($DATA03, $D16);`, ['$DATA02', '$D16']],
    [`PARTMAP \\ELSE.$DATA02, $D15\n${MIRROR};`, ['$DATA02', '$DATA03']],
  ]) {
    const rig = await created(t, PARTS, { replicat });
    await rig.deliver();
    t.same(volumes(rig), expected, replicat);
  }
});

t.test('an alternate key file goes where its MAP or UNMAPPEDALTFILECREATES says', async (t) => {
  for (const [replicat, expected] of [
    [`${MIRROR};\nMAP $DATA07.KEYS.*, TARGET $DATA08.IX.*;`, '$DATA08.IX.OWNERS'],
    [`${MIRROR}, UNMAPPEDALTFILECREATES ALTFILEVOL;`, '$DATA07.DST.OWNERS'],
    [`${MIRROR}, UNMAPPEDALTFILECREATES PRIMARYVOL;`, '$DATA01.DST.OWNERS'],
  ]) {
    const rig = await created(t, KEYED, { replicat });
    await rig.deliver(open(1));
    t.same([keyFiles(rig), byKey(rig, 'OW')], [[expected], 1]);
  }
});

t.test('IGNOREALTKEYS has the target created without alternate keys', async (t) => {
  const rig = await created(t, KEYED, { extract: `IGNOREALTKEYS\n${SOURCES}` });
  await rig.deliver();
  t.same(keyFiles(rig), []);
});

t.test('GETALTKEYS undoes it', async (t) => {
  const extract = `IGNOREALTKEYS\nGETALTKEYS\n${SOURCES}`;
  const replicat = `${MIRROR}, UNMAPPEDALTFILECREATES PRIMARYVOL;`;
  const rig = await created(t, KEYED, { extract, replicat });
  await rig.deliver();
  t.same(keyFiles(rig), ['$DATA01.DST.OWNERS']);
});

t.test('OPENWARNINGS decides over a key file or a partition that has no place', async (t) => {
  for (const [attributes, error] of [
    [KEYED, /error 4 on \S+KEYS.OWNERS/],
    [PARTS, /error 3 on \$DATA01.DST.ACCT/],
  ]) {
    for (const reaction of ['WARN', 'IGNORE']) {
      const rest = `PARTMAP $DATA0?, $DATA01\n${MIRROR};`;
      const rig = await created(t, attributes, { replicat: rest });
      t.match(await rig.abend(open(15)), error);
      t.same(filesIn(rig, 'DST'), []);
      rig.setReplicat(`GETFILEOPS\nOPENWARNINGS ${reaction}\n${rest}`);
      await rig.deliver();
      t.same([ids(rig), keyFiles(rig), volumes(rig)], [[15], [], []]);
      t.equal(rig.report.includes('goes without'), reaction === 'WARN');
    }
  }
});

t.test(
  'PURGEDATA PARTONLY empties one partition with its index entries, if it is asked for',
  async (t) => {
    for (const [both, partition, left] of [
      ['GETFILEOPS\nGETPARTONLYPURGEDATAS', '$DATA01', [10, 19, 20]],
      ['GETFILEOPS\nGETPARTONLYPURGEDATAS', '$DATA02', [9, 20]],
      ['GETFILEOPS\nGETPARTONLYPURGEDATAS', '$DATA03', [9, 10, 19]],
      ['GETFILEOPS', '$DATA02', [9, 10, 19, 20]],
      ['GETFILEOPS\nGETPARTONLYPURGEDATAS\nIGNOREPARTONLYPURGEDATAS', '$DATA02', [9, 10, 19, 20]],
    ]) {
      const rig = await created(t, `${PARTS}, ALTKEY ("OW", KEYOFF 13, KEYLEN 8, UNIQUE)`, {
        both,
      });
      const all = [9, 10, 19, 20];
      rig.commit(all.map((id) => open(id, 0, `o${id}`)));
      await rig.fup(`PURGEDATA ${partition}.SRC.ACCT, PARTONLY`);
      await rig.deliver();
      t.same(ids(rig), left);
      await rig.deliver(all.filter((id) => !left.includes(id)).map((id) => open(id, 0, `o${id}`)));
      t.same(ids(rig), all);
    }
  },
);

t.test('PURGEDATA PARTONLY is refused by a target whose partition holds other keys', async (t) => {
  const rig = await created(t, PARTS, { both: 'GETPARTONLYPURGEDATAS' });
  await rig.fup(`CREATE DST.ACCT, ${ACCOUNTS}, PART (1, $DATA02, "0010")`);
  rig.commit(open(25));
  await t.rejects(rig.fup('PURGEDATA $DATA02.SRC.ACCT'), /error 72.*PARTONLY/);
  await rig.fup('PURGEDATA $DATA02.SRC.ACCT PARTONLY !');
  t.match(await rig.abend(), /error 46 .* does not hold the same keys/);
  t.same(ids(rig), [25]);
});

t.test(
  'NOPURGEDATAALTFILES keeps a NO UPDATE index and says so, but never one that is kept up',
  async (t) => {
    for (const [toggle, frozen] of [
      ['PURGEDATAALTFILES', 0],
      ['NOPURGEDATAALTFILES', 1],
    ]) {
      const rig = await mirroring(t, {
        files: ['SRC.ACCT', 'DST.ACCT'],
        replicat: `${toggle}\n${MIRROR};`,
      });
      await rig.deliver(open(1, 0, 'old'));
      await rig.fup(
        'ALTER DST.ACCT, ALTKEY ("FR", KEYOFF 13, KEYLEN 8, NO UPDATE), ALTKEY ("UP", KEYOFF 13, KEYLEN 8)',
      );
      await rig.fup('PURGEDATA SRC.ACCT');
      await rig.deliver(open(1, 0, 'new'));
      t.same([byKey(rig, 'FR'), byKey(rig, 'UP')], [frozen, 1]);
      t.equal(/"FR" .* keeps the entries[^]*"UP" .* is emptied despite/.test(rig.report), !!frozen);
    }
  },
);

t.test(
  'CREATETEMPLATE makes a missing target at its first insert, and names its key files',
  async (t) => {
    for (const [option, expected] of [
      ['', ['ACCT0', 'ACCT1']],
      [', ALTFILECHAR 2', ['A0CT', 'A1CT']],
    ]) {
      const rig = await mirroring(t, {
        both: '',
        files: ['SRC.ACCT', 'SRC.FIRST', 'DST.FIRST'],
        replicat: `MAP SRC.FIRST, TARGET DST.FIRST;\nMAP SRC.ACCT, TARGET DST.ACCT, CREATETEMPLATE KIT.MODEL${option};`,
      });
      await rig.fup(
        `ALTER KIT.MODEL, CODE 5, ${PARTS}, ${KEYED}, ALTKEY ("BA", KEYOFF 4, KEYLEN 9, FILE 1), ALTFILE (1, $DATA07.KEYS.B)`,
      );
      await rig.fup('PURGEDATA SRC.ACCT');
      await rig.deliver([open(1, 0, '', 'SRC.FIRST'), open(1), set(1, { BALANCE: 5 })]);
      t.same(
        [rig.rows(), rig.file(TARGET).code, volumes(rig)],
        [['1,5.00,'], 5, ['$DATA02', '$DATA03']],
      );
      t.same(
        keyFiles(rig),
        expected.map((name) => `$DATA07.KEYS.${name}`),
      );
    }
  },
);

t.test('a file made from a template goes again if its transaction is rolled back', async (t) => {
  const rig = await mirroring(t, {
    files: ['SRC.ACCT', 'SRC.B', 'DST.B'],
    replicat: `${MIRROR}, CREATETEMPLATE KIT.MODEL;`,
  });
  rig.commit(open(1, 0, '', 'DST.B'));
  t.match(await rig.abend([open(1), open(1, 0, '', 'SRC.B')]), 'error 10');
  t.same(filesIn(rig, 'DST'), ['B']);
  rig.setReplicat(`${MIRROR}, CREATETEMPLATE KIT.MODLE;`);
  t.match(await rig.abend(), /error 11 on \S+MODLE.*Did you mean/);
});

t.test('a template does not give two tables an index of one name', async (t) => {
  const rig = await mirroring(t, {
    replicat: `${MIRROR}, CREATETEMPLATE KIT.T;`,
    sql: 'CREATE TABLE KIT.T (ID INT); CREATE INDEX KIT.BYID ON KIT.T (ID);',
  });
  for (const name of ['SRC.TL261221', 'SRC.TL261222'])
    await rig.sql(`CREATE TABLE ${name} (ID INT); INSERT INTO ${name} VALUES (1);`);
  t.match(await rig.abend(), /error 10 on \S+KIT.TL261220.*ALTFILECHAR/);
  t.same(filesIn(rig, 'DST'), ['TL261221']);
});
