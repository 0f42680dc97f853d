import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { LinkRig } from '../support/link-rig.ts';
import { TRAIL } from '../support/nodes.ts';
import { ALL, PUMPED, PumpRig, range, WIDE_DDL } from '../support/pumps.ts';
import { MAP, open, Rig, set } from '../support/rig.ts';

const KEYS = `OLD 0x${'1f'.repeat(32)}\nNEW 0x${'2e'.repeat(32)}\n`;

function writeUnder(rig, line, entries = ALL) {
  rig.write('GGSPARM.EXT', `EXTRACT EXT\n${line}\nEXTTRAIL ${TRAIL}\n${entries}\n`);
}

function isStoredInTheClear({ node }, text) {
  const folder = join(node.home, 'db', 'trails');
  return readdirSync(folder).some((name) => readFileSync(join(folder, name)).includes(text));
}

t.test('nothing of an encrypted record is in the store, and a trail may switch', async (t) => {
  const rig = await Rig.create(t, { replicat: `DECRYPTTRAIL\n${MAP};` });
  await rig.deliver(open(1, 0, 'PUBLIC1'));
  writeUnder(rig, 'ENCRYPTTRAIL', 'GETUPDATEBEFORES\nFILE $DATA01.SRC.*, TOKENS (A = "HUSHED0");');
  await rig.deliver(open(2, 0, 'HUSHED1'), set(2, { OWNER: 'HUSHED2' }));
  writeUnder(rig, 'ENCRYPTTRAIL\nNOENCRYPTTRAIL');
  await rig.deliver(open(3, 0, 'PUBLIC2'));
  t.same(rig.rows(), ['1,0.00,PUBLIC1', '2,0.00,HUSHED2', '3,0.00,PUBLIC2']);
  t.same(
    ['PUBLIC1', 'HUSHED', 'PUBLIC2'].map((text) => isStoredInTheClear(rig, text)),
    [true, false, true],
  );
});

t.test('a reader with no key or the wrong one abends, and loses nothing by it', async (t) => {
  const rig = await Rig.create(t);
  rig.write('GGS.ENCKEYS', KEYS);
  rig.commit(open(1));
  await rig.extract();
  writeUnder(rig, 'ENCRYPTTRAIL (AES256, KEYNAME OLD)');
  t.match(await rig.abend(open(2)), /RT000000 RBA \d+: .* are encrypted.* Add DECRYPTTRAIL/);
  for (const wrong of ['', 'KEYNAME NEW']) {
    rig.setReplicat(`DECRYPTTRAIL ${wrong}\n${MAP};`);
    t.match(await rig.abend(), /encrypted under another key.* the writer's KEYNAME/);
  }
  rig.setReplicat(`DECRYPTTRAIL KEYNAME NONE\n${MAP};`);
  t.match(await rig.abend(), /REP:2:14: .* has no key NONE/);
  t.same(rig.rows(), ['1,0.00,']);

  writeUnder(rig, 'ENCRYPTTRAIL AES256 KEYNAME NEW');
  rig.setReplicat(`DECRYPTTRAIL KEYNAME OLD\nDECRYPTTRAIL KEYNAME NEW\n${MAP};`);
  await rig.deliver(open(3));
  t.equal(rig.rows().length, 3, 'a reader may hold the keys of both sides of a change');
});

t.test('a pump passes on nothing that is encrypted unless it has DECRYPTTRAIL', async (t) => {
  const rig = await PumpRig.create(t, { ddl: WIDE_DDL, pump: `PASSTHRU\n${ALL}` });
  writeUnder(rig, 'ENCRYPTTRAIL');
  const huge = range(1, 700).map((id) => open(id, 0, 'HUSHED'));
  t.match(await rig.abend(huge), /are encrypted/);
  t.equal(rig.node.trail(PUMPED).log.end().rba, 0);

  rig.setPump(ALL, 'DECRYPTTRAIL\nENCRYPTTRAIL');
  rig.setReplicat(`DECRYPTTRAIL\n${MAP};`);
  await rig.deliver();
  t.equal(rig.rows().length, 700);
  t.notOk(isStoredInTheClear(rig, 'HUSHED'));

  rig.setPump(ALL, 'DECRYPTTRAIL');
  await rig.deliver(open(701, 0, 'OPENED'));
  t.ok(isStoredInTheClear(rig, 'OPENED'));
});

t.test('an EXTFILE is encrypted too, and text that cannot be is refused', async (t) => {
  const rig = await Rig.create(t);
  await rig.ggsci(`DELETE EXTTRAIL ${TRAIL}`);
  const output = `EXTFILE $DATA01.OUT.BLOCKS\n${ALL}\n`;
  rig.write('GGSPARM.EXT', `EXTRACT EXT\nENCRYPTTRAIL\nFORMATASCII\n${output}`);
  await t.rejects(rig.extract(), /EXT:2:1: ENCRYPTTRAIL cannot go with FORMATASCII/);
  rig.write('GGSPARM.EXT', `EXTRACT EXT\nENCRYPTTRAIL\n${output}`);
  rig.commit(open(1, 0, 'HUSHED'));
  await rig.extract();
  t.match(rig.read('$DATA01.OUT.BLOCKS'), /SRC\.ACCT/);
  t.notMatch(rig.read('$DATA01.OUT.BLOCKS'), /HUSHED/);
});

t.test('an RMTFILE is encrypted too, and a run on that node opens it', async (t) => {
  const ny = await LinkRig.with(t);
  const la = await ny.peer(t);
  const file = '$DATA01.OUT.BLOCKS';
  ny.setExtract(
    'ENCRYPTTRAIL AES256',
    `RMTHOST ${(await la.collector(t)).at}`,
    `RMTFILE ${file}`,
    ALL,
  );
  ny.commit(open(1, 0, 'HUSHED'));
  await ny.extract();
  t.notMatch(la.read(file), /HUSHED/);
  await la.once('replicat', `SPECIALRUN\nEND RUNTIME\nDECRYPTTRAIL\nEXTFILE ${file}\n${MAP};\n`);
  t.match(la.rows(), [/^1,0.00,HUSHED/]);
});

t.test('a cipher that is not known is refused, and not exchanged for another', async (t) => {
  for (const cipher of ['AES128', 'AES192']) {
    const rig = await Rig.create(t, { extract: `ENCRYPTTRAIL ${cipher}\n${ALL}` });
    await t.rejects(
      rig.extract(),
      new RegExp(`has no option ${cipher}.* It takes AES256 or KEYNAME`),
    );
  }
});

t.test('an ENCRYPTTRAIL that would cover less than it seems to is refused', async (t) => {
  const rig = await Rig.create(t, { extract: `ENCRYPTTRAIL\n${ALL}` });
  await t.rejects(rig.extract(), /EXT:3:1: encryption changes among the entries .* Put it before/);
  rig.setExtract(`${ALL}\nENCRYPTTRAIL`);
  await t.rejects(rig.extract(), /EXT:4:1: no output follows ENCRYPTTRAIL/);
});
