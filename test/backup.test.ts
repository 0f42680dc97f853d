import { chmodSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { renameSync, statSync, symlinkSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { gunzipSync, gzipSync } from 'node:zlib';
import { Backup, Node, restoreNode } from '@trailgate/nsk-emulator';
import t from 'tap';
import { Bank } from './support/bank.ts';
import { jsonLines, replicatingPair, TestNode, tryDelivered } from './support/nodes.ts';
import { OUT, OutputRig } from './support/output-rig.ts';
import { runAsPrinted } from './support/pages.ts';
import { run, scratchFolder, seededRandom, start, succeed, until } from './support/programs.ts';
import { open, Rig, set, SOURCE } from './support/rig.ts';
import { lines, SequenceRig } from './support/sequences.ts';

const scratch = scratchFolder();
t.teardown(() => rmSync(scratch, { recursive: true }));
let folders = 0;
const newHome = () => join(scratch, `node${++folders}`);

/** The node as it is at the call. `meanwhile` runs before any of it is read. */
async function backUp({ home }, meanwhile = () => {}) {
  const backup = new Backup(home);
  try {
    await meanwhile();
    return await buffer(backup.bytes());
  } finally {
    await backup.close();
  }
}

async function restored(t, bytes, Kind = Rig, home = newHome()) {
  await restoreNode(home, Readable.from([bytes]));
  const node = new Node(home, ['control', 'files', 'trails']);
  t.teardown(() => node.close());
  return new Kind(node);
}

t.test('the page on backups runs as printed', (t) => runAsPrinted(t, 'docs/backup.md', ['ny']));

t.test('a restored node resumes from the moment of its backup, in every store', async (t) => {
  const rig = await Rig.create(t);
  await rig.deliver(open(1, 10));
  rig.commit(open(2, 20));
  await rig.extract();
  rig.commit(open(3, 30));
  const bytes = await backUp(rig.node, () => rig.deliver(open(4, 40), set(1, { BALANCE: 11 })));

  const copy = await restored(t, bytes);
  t.same(copy.rows(), ['1,10.00,']);
  await copy.deliver(open(5, 50));
  t.same(copy.rows(), ['1,10.00,', '2,20.00,', '3,30.00,', '5,50.00,']);
  t.same(copy.rows(), copy.rows(SOURCE));
});

t.test('output files that grow, roll over or are taken meanwhile resume exactly', async (t) => {
  const rig = await OutputRig.create(t, `EXTFILE ${OUT}, MAXFILES 9\nFILE ${SOURCE};`);
  const accounts = Array.from({ length: 300 }, (_, id) => open(id));
  await rig.capture(accounts);
  const bytes = await backUp(rig.node, async () => {
    await rig.capture(open(400));
    const extract = await rig.start('extract');
    await extract.send('ROLLOVER');
    rig.commit(open(401));
    await extract.finish();
    t.same(rig.listing, ['AB000000', 'AB000001']);
    rmSync(`${rig.path(OUT)}000000`);
  });

  const copy = await restored(t, bytes, OutputRig);
  await copy.capture(open(300));
  t.same(copy.listing, ['AB000000']);
  t.same(await copy.insertedIds(), [...Array(301).keys()]);
});

t.test('a host file that was read and then renamed is not read again', async (t) => {
  let rig = await SequenceRig.fixed(t, 'ALTINPUT OPENTIMEOUT 0');
  rig.append('day1.dat', lines(1));
  rig.append('day2.dat', lines(2));
  t.same(await rig.delivered(), [1, 2]);
  renameSync(rig.host('day1.dat'), rig.host('day3.dat'));
  // Twice, since a restored node is backed up in its turn.
  for (let round = 0; round < 2; round++) {
    const { home } = rig.node;
    const bytes = await backUp(rig.node);
    renameSync(home, newHome());
    rig = await restored(t, bytes, SequenceRig, home);
  }
  rig.append('day3.dat', lines(3));
  t.same(await rig.delivered(), [1, 2, 3]);
});

t.test('a file that is cut back while it is copied fails the backup by name', async (t) => {
  const rig = await Rig.create(t);
  rig.write('OUT.BIG', 'x'.repeat(9000));
  await t.rejects(
    backUp(rig.node, () => truncateSync(rig.path('OUT.BIG'), 8000)),
    /OUT\/BIG: this file was cut back or rewritten during the backup/,
  );
});

t.test('files keep their modes and times, and a link comes back as what it led to', async (t) => {
  const rig = await Rig.create(t);
  const far = newHome();
  mkdirSync(far);
  writeFileSync(join(far, 'AA000000'), 'dump');
  chmodSync(join(far, 'AA000000'), 0o640);
  symlinkSync(far, join(rig.node.home, 'dumps'));
  symlinkSync(rig.node.home, join(far, 'loop'));
  chmodSync(rig.node.home, 0o710);
  const { home } = (await restored(t, await backUp(rig.node))).node;
  t.equal(statSync(home).mode & 0o777, 0o710, 'nothing else guards the stores');
  t.same(readdirSync(join(home, 'dumps')), ['AA000000']);
  const [before, after] = [far, join(home, 'dumps')].map((at) => statSync(join(at, 'AA000000')));
  t.equal(after.mode, before.mode);
  t.ok(Math.abs(after.mtimeMs - before.mtimeMs) < 1);
  t.equal(statSync(join(home, 'secret')).mode & 0o777, 0o600);

  const file = newHome();
  await succeed('nsk', ['backup', file, '--no-dumps', '--home', rig.node.home]);
  t.equal(statSync(file).mode & 0o777, 0o600);
  t.notOk(existsSync(join((await restored(t, readFileSync(file))).node.home, 'dumps')));
  const again = await run('nsk', ['backup', file, '--home', rig.node.home]);
  t.match(again, { code: 1, stderr: 'exists already' });
});

t.test('a backup that is damaged, newer or leads outside restores nothing', async (t) => {
  const rig = await Rig.create(t);
  const bytes = await backUp(rig.node);
  const edited = (from, to) =>
    gzipSync(Buffer.from(gunzipSync(bytes).toString('latin1').replace(from, to), 'latin1'));
  const flipped = Buffer.from(bytes);
  flipped[flipped.length - 6] ^= 1;
  const cases = [
    [bytes.subarray(0, -1), 'it is cut short'],
    [flipped, 'it fails its checksum'],
    [Buffer.from('PORT 7809\n'), 'this is not a backup of a node'],
    [edited('TGBACKUP\0\0\0\x01', 'TGBACKUP\0\0\0\x02'), 'format 2, from a newer Trailgate'],
    [edited('"version":1,"name"', '"version":2,"name"'), 'node layout 2, from a newer Trailgate'],
    [edited('secret{', '../out{'), '"../out" is no file of a node'],
  ];
  for (const [bad, message] of cases) {
    const home = newHome();
    await t.rejects(restoreNode(home, Readable.from([bad])), { message }, message);
    t.notOk(existsSync(home));
  }
  await t.rejects(restoreNode(rig.node.home, Readable.from([bytes])), /is not empty/);
});

t.test('of nodes backed up under load, the target resumes and the source is named', async (t) => {
  const { ny, la, delivered } = await replicatingPair(t);
  const bank = new Bank(seededRandom(5));
  const application = start('nsk', ['apply', '--home', ny.home]);
  t.teardown(() => application.child.kill());
  const work = (steps) =>
    application.child.stdin.write(
      jsonLines(Array.from({ length: steps }, () => bank.next()).flat()),
    );
  application.child.stdin.write(jsonLines(bank.opening()));
  work(200);
  await until('the target has a commit', () => bank.prefixOn(la) > 1);
  const load = setInterval(() => work(10), 20);
  await Promise.all([ny, la].map((node) => node.nsk(['backup', `${node.home}.backup`]))).finally(
    () => clearInterval(load),
  );

  const home = newHome();
  await succeed('nsk', ['restore', `${ny.home}.backup`, '--home', home]);
  const twin = new TestNode(home);
  t.same(twin.running(), [], "the original's processes are not the copy's");
  t.match(await twin.nsk(['backout']), /Backed out [1-5] transaction/);
  t.ok(bank.prefixOn(twin) > 1);
  await twin.view.close();

  work(200);
  application.child.stdin.end(jsonLines(bank.closing()));
  await application.done;
  await delivered();
  const putBack = async (node) => {
    await node.killAll();
    await node.view.close();
    rmSync(node.home, { recursive: true });
    await node.nsk(['restore', `${node.home}.backup`]);
    node.view = new Node(node.home);
    t.ok(bank.prefixOn(node) < bank.history.length - 1);
    await node.ggsci('START MANAGER');
  };
  await putBack(la);
  await until('the target has it all again', () => bank.prefixOn(la) === bank.history.length - 1);
  t.match(ny.report('EXT1'), 'holds less than it did');

  await putBack(ny);
  const abend = await until('Extract abends', async () => (await tryDelivered(ny, la)).stderr);
  t.match(abend, 'it was rewound or replaced');
  t.equal(bank.prefixOn(la), bank.history.length - 1);
});
