import { readAuditRecord } from '@trailgate/nsk-emulator';
import { LOG_START, RecordCursor } from '@trailgate/trail-format';
import t from 'tap';
import {
  ACCOUNT,
  insert,
  jsonLines,
  remove,
  TestNode,
  transaction,
  update,
} from '../support/nodes.ts';
import { freePort, run, start, until } from '../support/programs.ts';

const FAR = `\\LA.${ACCOUNT}`;

const ny = await TestNode.create(t, 'NY');
const la = await TestNode.create(t, 'LA', { trusts: ny });
const route = (port = la.port) =>
  ny.write('GGS.GLOBALS', `HOST \\LA, ADDRESS 127.0.0.1, MGRPORT ${port}`);
route();
await la.ggsci('START MANAGER');

const both = (ID) => [insert(ACCOUNT, { ID }), insert(FAR, { ID })];
const apply = (changes, env = {}) =>
  run('nsk', ['apply', '--ack', '--home', ny.home], { input: jsonLines(changes), env });

const holds = ({ view: { files } }, id) =>
  files.read(files.catalog.get(ACCOUNT), Buffer.from(String(id).padStart(9, '0'))) !== undefined;
const whoHolds = (id) =>
  [ny, la]
    .filter((node) => holds(node, id))
    .map(({ view }) => view.name)
    .join();

function openOn({ view: { files } }) {
  files.hasAbandonedTransactions();
  return files.audit.openTransactions.all();
}

function networkAudit({ view }) {
  const records = [];
  for (const block of view.files.audit.log.read(LOG_START)) {
    for (const cursor = new RecordCursor(block); cursor.next();)
      records.push(readAuditRecord(cursor));
  }
  return records.filter(({ type }) => type === 'network');
}

t.test('a transaction commits or aborts on both nodes, and each audit says so', async (t) => {
  const { code, stdout } = await apply([
    ...transaction(...both(1), insert(FAR, { ID: 2 })),
    ...[{ op: 'begin' }, ...both(3), { op: 'abort' }],
    ...transaction(update(FAR, { ID: 1 }, { BALANCE: '7.50' }), remove(FAR, { ID: 2 })),
    insert(FAR, { ID: 4 }),
  ]);
  t.same([code, stdout], [0, 'committed 1\ncommitted 2\ncommitted 3\n']);
  t.same([1, 2, 3, 4].map(whoHolds), ['\\NY,\\LA', '', '', '\\LA']);
  t.equal((await la.dump(ACCOUNT))[0].BALANCE, '7.50');
  const [home, branch] = [ny, la].map(networkAudit);
  const phases = home.map(({ phase, nodes }) => `${phase} ${nodes}`.trim());
  t.same(phases, ['begin', 'commit \\NY,\\LA', 'begin', 'abort']);
  t.match(
    branch.slice(0, 4),
    home.map(({ phase, networkId }) => ({ phase, networkId })),
  );
  t.same([openOn(ny), openOn(la), ny.view.files.network.entries.all()], [[], [], []]);
});

t.test('a fault on either node backs out both, and names its line and node', async (t) => {
  const far = await apply(transaction(...both(5), insert(FAR, { ID: 1 })));
  t.match(far, { code: 1, stderr: /standard input:4: \\LA: Guardian error 10/ });
  t.match(await apply(transaction(...both(5), insert(ACCOUNT, { ID: 1 }))), { code: 1 });
  t.match(await apply([insert(`\\FL.${ACCOUNT}`, {})]), { stderr: /Add to GLOBALS: HOST \\FL/ });
  ny.write('GGS.GLOBALS', `HOST \\FL, ADDRESS 127.0.0.1, MGRPORT ${la.port}`);
  t.match(await apply([insert(`\\FL.${ACCOUNT}`, { ID: 5 })]), {
    stderr: /HOST line leads to \\LA/,
  });
  route();
  t.same([whoHolds(5), openOn(ny), openOn(la)], ['', [], []]);
});

t.test('a branch that has not promised ends with its program', async (t) => {
  const { child, done } = start('nsk', ['apply', '--home', ny.home]);
  child.stdin.write(jsonLines([{ op: 'begin' }, ...both(6)]));
  await until('the branch has its change', () => openOn(la)[0]?.began);
  child.kill('SIGKILL');
  await done;
  await until('it is backed out', () => openOn(la).length === 0);
  await ny.nsk(['backout']);
  t.equal(whoHolds(6), '');
});

t.test('a program that dies before the decision has committed nowhere', async (t) => {
  const env = { TRAILGATE_CRASH_AT: 'network-before-decision' };
  t.match(await apply(transaction(...both(7)), env), { signal: 'SIGKILL', stdout: '' });
  await la.nsk(['backout']);
  const [{ id }] = openOn(la);
  t.match(await la.nsk(['tmfcom', '-c', 'STATUS TRANSACTIONS']), /prepared .*part of NY-/);
  t.match(await la.tryNsk(['tmfcom', '-c', `ABORT TRANSACTION ${id}`]), {
    stderr: /may have committed/,
  });
  t.match(await ny.nsk(['backout']), /Told \\LA that NY-\S+ was backed out/);
  t.same([whoHolds(7), openOn(la)], ['', []]);
});

t.test(
  'one that dies after it has committed everywhere, once Manager reaches the branch',
  async (t) => {
    const env = { TRAILGATE_CRASH_AT: 'network-after-decision' };
    t.match(await apply(transaction(...both(8)), env), { signal: 'SIGKILL' });
    route(await freePort());
    t.match(await ny.tryNsk(['backout']), { code: 1, stderr: /\\LA: no link/ });
    t.equal(whoHolds(8), '\\NY');
    route();
    await ny.ggsci('START MANAGER');
    await until('the branch commits', () => holds(la, 8));
    await until('the home node forgets it', () => ny.view.files.network.orphans().length === 0);
    t.same(openOn(la), []);
  },
);

t.test('a branch whose agent dies after its promise is backed out with the rest', async (t) => {
  await la.ggsci('STOP MANAGER !');
  const env = { TRAILGATE_CRASH_AT: 'branch-after-prepare' };
  await run('ggsci', ['--home', la.home, '-c', 'START MANAGER'], { env });
  t.match(await apply(transaction(...both(9))), { code: 1, stdout: '', stderr: /\\LA: no link/ });
  t.same([whoHolds(9), openOn(ny), openOn(la)], ['', [], []]);
});
