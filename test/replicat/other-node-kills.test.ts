// A real Replicat on \NY, which writes there and to \LA, and the death of each party.
import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { kill } from '@trailgate/nsk-emulator';
import t from 'tap';
import { FAR } from '../support/far-rig.ts';
import { TestNode } from '../support/nodes.ts';
import { run, start, succeed, until } from '../support/programs.ts';
import { FIELDS, MAP, open, record, Rig, SOURCE, TARGET } from '../support/rig.ts';

// With no key and no audit, nothing but the protocol keeps a record from coming twice.
const history = record(TARGET, FIELDS, { kind: 'ENTRY-SEQUENCED', keys: '' });
const la = await TestNode.create(t, 'LA', { ddl: history });
const ny = await Rig.create(t, {
  ddl: record(SOURCE) + history,
  replicat: `NETWORKCHECKPOINTS, MAXRETRIES 100, DELAYCSECS 5\nIGNOREPURGEDATAS\nINSERTALLRECORDS
    ${MAP};\nMAP ${SOURCE}, TARGET ${FAR};`,
});
copyFileSync(join(la.home, 'secret'), join(ny.node.home, 'secret'));
ny.write('GGS.GLOBALS', `HOST \\LA, ADDRESS 127.0.0.1, MGRPORT ${la.port}`);
await run('ggsci', ['--home', la.home, '-c', 'START MANAGER'], {
  env: { TRAILGATE_CRASH_AT: 'branch-after-prepare:3' },
});

const held = () => [ny, new Rig(la.view)].map((rig) => rig.rows().map((row) => parseInt(row)));
const sent = [];
async function send() {
  ny.commit(open(sent.push(sent.length + 1)));
  await ny.extract();
}
function replicat(t, TRAILGATE_CRASH_AT = '') {
  const args = ['--home', ny.node.home, '--group', 'REP'];
  const { child, done } = start('gg-replicat', args, { env: { TRAILGATE_CRASH_AT } });
  t.teardown(() => (child.kill('SIGKILL'), done));
  return done;
}

t.test('a Replicat that dies before its decision has written nowhere', async (t) => {
  await send();
  t.match(await replicat(t, 'replicat-before-commit:2'), { signal: 'SIGKILL' });
  t.same(held(), [[], []]);
  t.match(la.view.files.audit.openTransactions.all(), [{ isPrepared: true }]);
});

t.test('one that dies after it has written everywhere, once the news is passed on', async (t) => {
  t.match(await replicat(t, 'network-after-decision'), { signal: 'SIGKILL' });
  t.same(held(), [[1], []]);
  await succeed('nsk', ['backout', '--home', ny.node.home]);
  t.same(held(), [[1], [1]]);
});

t.test('the next run passes it on too, and outlives the Collectors that it uses', async (t) => {
  await send();
  t.match(await replicat(t, 'network-after-decision'), { signal: 'SIGKILL' });
  void replicat(t);
  for (let round = 0; round < 4; round++) {
    await send();
    await until('both nodes have it', () => held()[1].length >= sent.length);
    if (round === 2) for (const { process } of la.running('COLLECTOR')) kill(process);
  }
  t.same(held(), [sent, sent]);
  t.ok(ny.report.match(/Retry 1 of/g).length >= 2, 'one died with a part prepared, and one idle');
  t.same(la.view.files.audit.openTransactions.all(), []);
});
