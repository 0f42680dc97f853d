// What an earlier release stored must still open. scripts/format-fixture.js made the fixtures.
import { execFileSync } from 'node:child_process';
import { createReadStream, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Node, restoreNode } from '@trailgate/nsk-emulator';
import t from 'tap';
import { openMessage, sealMessage } from '../packages/streams/src/message.ts';
import { LogRig } from './support/log-rig.ts';
import { insert } from './support/nodes.ts';
import { scratchFolder } from './support/programs.ts';
import { open, SOURCE } from './support/rig.ts';

const UNPACKERS = {
  'node-v1.tar.gz': (path, home) => execFileSync('tar', ['-xzf', path, '-C', home]),
  'node-v1.backup': (path, home) => restoreNode(home, createReadStream(path)),
};

for (const [fixture, unpack] of Object.entries(UNPACKERS)) {
  t.test(`${fixture} opens, and each group resumes where it stood`, async (t) => {
    const home = scratchFolder();
    await unpack(join('test/fixtures', fixture), home);
    const rig = new LogRig(new Node(home, ['control', 'files', 'trails']));
    t.teardown(() => rig.node.close().then(() => rmSync(home, { recursive: true })));
    const targets = () => ['ACCT', 'RATE', 'TILL'].map((file) => rig.rows(`$DATA01.DST.${file}`));
    t.same(targets(), [['1,1.00,OWNER1'], ['1,rate 1'], ['1,-1.50,OWNER1']]);
    t.match(await rig.say('INFO ALL'), /EXTRACT +STOPPED +EXT\b/);
    t.equal(
      rig.node.files.step((step) => step.abandoned.length),
      1,
    );

    rig.commit(open(5, 5, 'OWNER5'));
    await rig.run(insert('$DATA01.SRC.TILL', { ID: 5 }));
    await rig.startLogger().stop();
    for (const name of ['EXT', 'TEXT']) await (await rig.start('extract', name)).finish();
    for (const name of ['REP', 'LOGREP']) await (await rig.start('replicat', name)).finish();

    const accounts = [
      '1,3.00,OWNER1',
      '2,-2.50,OWNER2',
      '3,-3.50,OWNER3',
      '4,0.00,OWNER4',
      '5,5.00,OWNER5',
    ];
    t.same(rig.rows(SOURCE), accounts);
    t.same(targets(), [
      accounts,
      ['1,rate 1', '2,rate 2', '3,rate 3'],
      ['1,-1.50,OWNER1', '2,-2.50,OWNER2', '3,-3.50,OWNER3', '5,0.00,'],
    ]);
    const inserts = rig
      .read('OUT.ACCT')
      .split('\n')
      .filter((line) => line.startsWith('I'));
    t.same(
      inserts.map((line) => /OWNER(\d)/.exec(line)[1]),
      [...'12345'],
    );

    writeFileSync(join(home, 'node.json'), '{"version":2}');
    t.throws(() => new Node(home), /has node layout 2, from a newer Trailgate\. Upgrade/);
  });
}

t.test('a message of a newer format on a stream is refused by name', async (t) => {
  const payload = Buffer.alloc(0);
  const sealed = sealMessage({ epoch: 1, previous: 'x', version: 2 }, payload);
  const headers = Object.entries(sealed.headers)
    .map((header) => header.join(': '))
    .join('\r\n');
  t.throws(
    () => openMessage({ seq: 7, headers, payload }, 'RT'),
    /newer Trailgate wrote message 7 of RT/,
  );
});
