import { appendFileSync, copyFileSync, readFileSync } from 'node:fs';
import { renameSync, rmSync, statSync, symlinkSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { parseFileName } from '@trailgate/layouts';
import { fileTrailBlocks, placeOutputFile, TrailReader } from '@trailgate/runtime';
import { LOG_START } from '@trailgate/trail-format';
import t from 'tap';
import { AppendedFile } from '../../packages/runtime/src/appended-file.ts';
import { OUT, OutputRig } from '../support/output-rig.ts';
import { FarRig } from '../support/pumps.ts';
import { open, record, SOURCE } from '../support/rig.ts';

const FILE = `FILE ${SOURCE};`;
const range = (first, last) => Array.from({ length: last - first + 1 }, (_, at) => first + at);
const WIDE = { ddl: record(SOURCE, '02 ID PIC 9(4). 02 BALANCE PIC 9. 02 OWNER PIC X(2000).') };

for (const kind of ['EXTFILE', 'RMTFILE']) {
  const create = async (t, options, schema) => {
    const rig = await OutputRig.create(t, '', schema);
    const host = kind === 'RMTFILE' ? await rig.listen(t) : '';
    rig.say = (more) => rig.setExtract(`${host}\n${kind} ${OUT} ${more}\n${FILE}`);
    rig.say(options);
    return rig;
  };

  t.test(`${kind}: a restart cuts back what was not committed, and never purges`, async (t) => {
    const rig = await create(t, 'PURGE');
    await rig.capture(open(1), [open(2), open(3)]);
    appendFileSync(rig.path(OUT), 'half a block');
    t.same(await rig.insertedIds(), [1, 2, 3], 'a reader stops at what is committed');
    await rig.capture(open(4));
    t.same(await rig.insertedIds(), [1, 2, 3, 4]);
    t.notMatch(rig.read(OUT), 'half a block');
  });

  t.test(`${kind}: a new incarnation purges, appends or refuses, as it is told`, async (t) => {
    const rig = await create(t, '');
    await rig.capture(open(1));
    await rig.addAgain();
    t.match(await rig.refusal(open(2)), /AB exists already\. Add PURGE .* or APPEND/);
    rig.say('APPEND');
    await rig.capture();
    t.same(await rig.insertedIds(), [1, 2]);
    await rig.addAgain();
    rig.say('PURGE');
    await rig.capture(open(3));
    t.same(await rig.insertedIds(), [3]);
  });

  t.test(`${kind}: a file that is moved away is followed by one that stands alone`, async (t) => {
    const rig = await create(t, '');
    const extract = await rig.start('extract');
    rig.commit(open(1));
    await extract.caughtUp();
    renameSync(rig.path(OUT), rig.path('OUT.TAKEN'));
    rig.commit(open(2));
    await extract.finish();
    t.same([await rig.insertedIds('OUT.TAKEN'), await rig.insertedIds()], [[1], [2]]);
  });

  t.test(
    `${kind}: the report says how much counts of a file that left after a crash`,
    async (t) => {
      const rig = await create(t, '');
      await rig.capture(open(1));
      const { size } = statSync(rig.path(OUT));
      appendFileSync(rig.path(OUT), 'not committed');
      renameSync(rig.path(OUT), rig.path('OUT.TAKEN'));
      await rig.capture(open(2));
      t.match(rig.read('GGSRPT.EXT'), `${OUT} was moved away with ${size} bytes committed`);
      t.same(await rig.insertedIds(), [2]);
    },
  );

  t.test(`${kind}: a full disk is waited out, and leaves no torn write`, async (t) => {
    const rig = await create(t, '');
    await rig.capture(open(1));
    const whole = rig.read(OUT);
    const { append } = AppendedFile.prototype;
    const makeRoom = () => void (AppendedFile.prototype.append = append);
    t.teardown(makeRoom);
    AppendedFile.prototype.append = function (bytes) {
      append.call(this, bytes.subarray(0, 10));
      throw Object.assign(new Error('no space'), { code: 'ENOSPC', syscall: 'write' });
    };
    rig.commit(open(2));
    const extract = await rig.start('extract');
    await extract.until(({ activity }) => activity.startsWith('retrying'));
    t.equal(rig.read(OUT), whole);
    makeRoom();
    await extract.finish();
    t.same(await rig.insertedIds(), [1, 2]);
    t.match(rig.read('GGSRPT.EXT'), `${OUT}: the disk is full`);
  });

  t.test(`${kind}: MAXFILES makes numbered files, which are read as one`, async (t) => {
    const rig = await create(t, 'MAXFILES 3, MEGABYTES 1', WIDE);
    await rig.capture(...range(1, 1100).map((id) => open(id)));
    t.same(rig.listing, ['AB000000', 'AB000001', 'AB000002']);
    t.ok(statSync(rig.path('OUT.AB000000')).size <= 1e6);
    t.same(await rig.insertedIds(), range(1, 1100));
    const second = fileTrailBlocks(rig.node, parseFileName('OUT.AB000001'));
    const reader = new TrailReader(second, LOG_START, { changes: 1, sizeBytes: 1e6 });
    await t.resolves(reader.batches(new AbortController().signal).next(), 'it starts at a begin');
    const more = await rig.refusal(...range(1101, 1600).map((id) => open(id)));
    t.match(more, kind === 'EXTFILE' ? 'needs more files than MAXFILES 3 allows' : 'no abend');
    renameSync(rig.path('OUT.AB000000'), rig.path('OUT.TAKEN'));
    await rig.capture();
    await t.rejects(rig.insertedIds(), { code: 'log-gap' }, 'a missing file is never skipped');
    renameSync(rig.path('OUT.TAKEN'), rig.path('OUT.AB000000'));
    t.same(await rig.insertedIds(), range(1, 1600));
  });
}

t.test('a single file that is full stops Extract, which goes on once it has room', async (t) => {
  const rig = await OutputRig.create(t, `EXTFILE ${OUT}, EXTENTS (1, 1, 3)\n${FILE}`, WIDE);
  await rig.capture(open(1));
  t.match(await rig.refusal(open(2), open(3)), 'limit of 6144 bytes. Move it away');
  const first = await rig.insertedIds();
  rmSync(rig.path(OUT));
  await rig.capture();
  t.same([...first, ...(await rig.insertedIds())], [1, 2, 3]);
  rmSync(rig.path(OUT));
  t.match(await rig.refusal([open(4), open(5), open(6)]), 'One transaction or load needs more');
  rig.setExtract(`EXTFILE ${OUT}, MEGABYTES 1\n${FILE}`);
  await rig.capture();
  t.same(await rig.insertedIds(), [4, 5, 6]);
});

for (const format of ['', 'FORMATJSON']) {
  t.test(`a backlog beyond all the room goes out file by file ${format}`.trim(), async (t) => {
    const parameters = `${format}\nEXTFILE ${OUT}, EXTENTS (5, 5, 2)\n${FILE}`;
    const rig = await OutputRig.create(t, parameters, WIDE);
    rig.commit(...range(1, 20).map((id) => open(id, 0, 'x'.repeat(2000))));
    const idsOfText = () => Array.from(rig.read(OUT).matchAll(/"ID":"(\d+)"/g), ([, id]) => +id);
    const ids = [];
    for (let outcome; outcome !== 'no abend'; rmSync(rig.path(OUT))) {
      outcome = await rig.refusal();
      ids.push(...(format ? idsOfText() : await rig.insertedIds()));
    }
    t.same(ids, range(1, 20));
  });
}

t.test('an EXTFILE on another node gets each record once, through a lost link', async (t) => {
  const ny = await OutputRig.create(t, `FORMATASCII BCP\nEXTFILE \\LA.${OUT}\n${FILE}`);
  t.match(await ny.refusal(), /EXT:3:1: .* GLOBALS has no address/);
  const la = await FarRig.create(t, ny);
  await ny.capture(open(1, 5, 'Ann'));
  la.failsAt = 'append-file';
  await ny.capture(open(2, 6, 'Bo'));
  t.equal(la.failsAt, undefined);
  await t.rejects(ny.insertedIds(`\\LA.${OUT}`), /only trails are read. Have Extract write it/);
  t.same([ny.read(OUT), la.read(OUT)], [undefined, '1\t5.00\tAnn\n2\t6.00\tBo\n']);
});

t.test('a file may be named again, but not in another way', async (t) => {
  const rig = await OutputRig.create(t, '');
  const say = (...headings) =>
    rig.setExtract(headings.map((each) => `${each}\n${FILE}`).join('\n'));
  for (const again of [`${OUT}, APPEND`, `\\NY.${OUT}`]) {
    say(`EXTFILE ${OUT}, PURGE`, `EXTFILE ${again}`);
    t.match(await rig.refusal(), /EXT:4:1: \S+ is given in another way at EXT:2:1/);
  }
  const host = await rig.listen(t);
  say(`${host}\nRMTFILE /feeds/a`, 'RMTFILE ./feeds/a');
  t.match(await rig.refusal(), 'EXT:5:1: /feeds/a is given in another way at EXT:3:1');
  say(`${host}\nRMTFILE /db/a`);
  t.match(await rig.refusal(), /EXT:3:1: \/db\/a is one of \\NY's own files/);
  say(`${host}\nRMTFILE \\LA.${OUT}`);
  t.match(await rig.refusal(), /EXT:3:1: RMTHOST says where an RMTFILE is/);
  say(`EXTFILE ${OUT}, PURGE`, `EXTFILE ${OUT}`, `EXTFILE ${OUT}, PURGE`);
  await rig.capture(open(1));
  t.same(await rig.insertedIds(), [1]);
});

t.test('SECURE sets who may read and write the file', async (t) => {
  const rig = await OutputRig.create(t, `EXTFILE ${OUT}, SECURE "GOOO"\n${FILE}`);
  await rig.capture(open(1));
  t.equal(statSync(rig.path(OUT)).mode & 0o777, 0o640);
});

t.test('a file that somebody else put in its place is left alone', async (t) => {
  const rig = await OutputRig.create(t, `EXTFILE ${OUT}\n${FILE}`);
  await rig.capture(open(1));
  const theirs = 'not ours\n'.repeat(500);
  rig.write(OUT, theirs);
  t.match(await rig.refusal(open(2)), 'is not as Extract left it');
  t.equal(rig.read(OUT), theirs);
  rmSync(rig.path(OUT));
  await rig.capture();
  t.same(await rig.insertedIds(), [2]);
});

t.test('a copy from another node is read whole, and a damaged one is refused', async (t) => {
  const [ny, la] = [await OutputRig.create(t, ''), await OutputRig.create(t, '')];
  for (const rig of [ny, la]) rig.setExtract(`EXTFILE ${OUT}\n${FILE}`);
  await ny.capture(open(1), open(2), open(3));
  await la.capture(open(9));
  copyFileSync(ny.path(OUT), la.path(OUT));
  t.same(await la.insertedIds(), [1, 2, 3]);
  truncateSync(la.path(OUT), statSync(la.path(OUT)).size - 5);
  await t.rejects(la.insertedIds(), /AB RBA \d+: the file ends inside a block/);
  la.write(OUT, 'some text\n');
  await t.rejects(la.insertedIds(), { code: 'not-a-trail' });
  await t.rejects(la.insertedIds('OUT.NONE'), { code: 'no-file' });
});

t.test("a path is kept under the node's folder, away from the node's own files", async (t) => {
  const rig = await OutputRig.create(t, '');
  const { node } = rig;
  rig.setExtract(`${await rig.listen(t)}\nRMTFILE /usr/dat/sales1\n${FILE}`);
  await rig.capture(open(1));
  t.equal(readFileSync(join(node.home, 'usr/dat/sales1'), 'latin1').slice(0, 4), 'TGBK');
  t.equal(placeOutputFile(node, 'D:\\dat\\west'), join(node.home, 'd/dat/west'));

  const other = await OutputRig.create(t, '');
  symlinkSync(other.node.home, join(node.home, 'door'));
  for (const name of ['../x', '/a/../../x', '..\\x', './door/x']) {
    t.throws(() => placeOutputFile(node, name), /leads outside/, name);
  }
  const own = ['/secret', './db/files/data.mdb', '/a/../node.json', '/disk/DATA01/GGS/MGRPARM'];
  for (const name of [
    ...own,
    '$DATA01.GGSPARM.EXT',
    '$DATA01.GGS.ENCKEYS',
    '$DATA01.GGS.MGRRPT0',
  ]) {
    t.throws(() => placeOutputFile(node, name), /own files/, name);
  }
  t.throws(() => placeOutputFile(node, '$DATA01.GGSDISC.REP'), /among the discard files/);
  t.throws(() => placeOutputFile(node, '/usr/dat'), /is a folder/);
  t.throws(() => placeOutputFile(node, SOURCE), /structured file/);
});
