import { cpSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import {
  ACCOUNT,
  delivered,
  insert,
  jsonLines,
  remove,
  replicatingPair,
  TestNode,
  TRAIL,
  transaction,
  update,
} from './support/nodes.ts';
import { run, start, until } from './support/programs.ts';

const ids = async (node) => (await node.dump(ACCOUNT)).map(({ ID }) => Number(ID));

t.test(
  'a duplicate or missing record abends Replicat, and rolls back just its own transaction',
  async (t) => {
    const { ny, la, delivered, tryDelivered } = await replicatingPair(t, { start: false });
    await la.apply([insert(ACCOUNT, { ID: 3, OWNER: 'already here' })]);
    await ny.apply([
      insert(ACCOUNT, { ID: 1 }),
      ...transaction(insert(ACCOUNT, { ID: 2 }), insert(ACCOUNT, { ID: 3 })),
      insert(ACCOUNT, { ID: 4 }),
    ]);
    await ny.ggsci('START EXTRACT EXT1');
    await delivered();
    await la.ggsci('START REPLICAT REP1');

    const duplicate =
      /\$DATA01.GGSDAT.RT000000 RBA \d+: cannot apply the insert .*Guardian error 10 on \$DATA01.BANK.ACCOUNT, key ID=3/;
    t.match(await tryDelivered(), { code: 1, stderr: duplicate });
    t.match(await la.ggsci('VIEW REPORT REP1'), duplicate);
    t.match(await la.info('INFO REPLICAT REP1'), [{ status: 'ABENDED', reason: duplicate }]);
    t.same(await ids(la), [1, 3]);

    await la.apply([remove(ACCOUNT, { ID: 3 })]);
    await la.ggsci('START REPLICAT REP1');
    await delivered();
    t.same(await ids(la), [1, 2, 3, 4], 'once the target is mended, it goes on from there');

    await la.apply([remove(ACCOUNT, { ID: 2 })]);
    await ny.apply(
      transaction(remove(ACCOUNT, { ID: 1 }), update(ACCOUNT, { ID: 2 }, { OWNER: 'x' })),
    );
    t.match(await tryDelivered(), { code: 1, stderr: /the update .*error 11 on .*, key ID=2/ });
    t.same(await ids(la), [1, 3, 4]);
  },
);

t.test('Replicat waits for a locked record, without holding up the holder', async (t) => {
  const { ny, la, delivered } = await replicatingPair(t);
  await ny.apply([insert(ACCOUNT, { ID: 1 })]);
  await delivered();
  const holder = start('nsk', ['apply', '--ack', '--home', la.home]);
  t.teardown(() => holder.child.kill());
  const lock = [{ op: 'begin', txn: 'a' }, update(ACCOUNT, { ID: 1 }, { OWNER: 'local' }, 'a')];
  holder.child.stdin.write(jsonLines([...lock, insert(ACCOUNT, { ID: 9 })]));
  await until('the lock is held', () => holder.output.stdout.includes('committed 1'));

  await ny.apply([update(ACCOUNT, { ID: 1 }, { OWNER: 'source' })]);
  await until('Replicat meets the lock', () => /error 73/.test(la.report('REP1')));
  t.match(await la.ggsci('SEND REPLICAT REP1, STATUS'), /waiting: Guardian error 73/);
  t.match(la.runs.get('REPLICAT REP1').holdUp, /^waiting: Guardian error 73/);
  holder.child.stdin.end(jsonLines([{ op: 'abort', txn: 'a' }]));
  await delivered();
  t.match(await la.dump(ACCOUNT), [{ ID: '1', OWNER: 'source' }]);
});

t.test('a bad parameter fails START with its line', async (t) => {
  const node = await TestNode.create(t, 'NY');
  await node.ggsci(
    'START MANAGER',
    'ADD EXTRACT EXT1, BEGIN NOW',
    `ADD EXTTRAIL ${TRAIL}, EXTRACT EXT1`,
    `ADD REPLICAT REP1, EXTTRAIL ${TRAIL}`,
  );
  const fails = async (group, text, message) => {
    if (text) node.write(`GGSPARM.${group}`, text);
    t.match(await node.tryGgsci(`START ER ${group}`), { code: 1, stderr: message });
  };
  const extract = (...lines) => ['EXTRACT EXT1', ...lines].join('\n');
  await fails('EXT1', undefined, /GGSPARM.EXT1 does not exist.*Write it at/);
  await fails(
    'EXT1',
    extract('-- a comment', `EXTRAIL ${TRAIL}`, `FILE ${ACCOUNT};`),
    /EXT1:3:1: unknown parameter EXTRAIL \(event 101\). Did you mean EXTTRAIL\?/,
  );
  t.match(await node.info('INFO EXTRACT EXT1'), [{ status: 'ABENDED' }]);
  t.match(node.report('EXT1'), /ERROR 101 +EXT1:3:1: unknown parameter/);
  await fails(
    'EXT1',
    extract(`EXTTRAIL ${TRAIL}`, 'RMTHOST nats://127.0.0.1:0', `FILE ${ACCOUNT};`),
    /EXT1:3:\d+: server 1 of this NATS URL is not well formed/,
  );
  await fails(
    'EXT1',
    extract('EXTTRAIL OTHER.XX', `FILE ${ACCOUNT};`),
    /EXT1:2:1: .*ADD EXTTRAIL \$DATA01.OTHER.XX, EXTRACT EXT1/,
  );
  await fails(
    'EXT1',
    extract(`EXTTRAIL ${TRAIL}`, 'FILE BANK.ACOUNT;', 'FILE BANK.LEGER;'),
    /EXT1:3:1: .*Did you mean \$DATA01.BANK.ACCOUNT\?\nEXT1:4:1: .*LEDGER/,
  );
  await fails('REP1', 'REPLICAT REP2\nMAP *.*.*, TARGET *.*.*;', /REP1:1:1: .*parameters of REP2/);
  await fails('REP1', `REPLICAT REP1\nMAP ${ACCOUNT}, TARGET NO.SUCH;`, /REP1:2:\d+: .*error 11/);
  node.write('GGS.MGRPARM', 'PORT 7809\nPROT 1');
  const manager = await node.tryGgsci('STOP MANAGER !', 'START MANAGER');
  t.match(manager, { code: 1, stderr: /MGRPARM:2:1: unknown parameter PROT/ });
});

t.test('a wrong secret is refused, and so is a second source for a trail', async (t) => {
  const { ny, la, delivered } = await replicatingPair(t);
  await ny.apply([insert(ACCOUNT, { ID: 1 })]);
  const other = await TestNode.create(t, 'SF');
  other.write('GGSPARM.EXT1', await ny.ggsci('VIEW PARAMS EXT1'));
  const added = ['ADD EXTRACT EXT1, BEGIN NOW', `ADD RMTTRAIL ${TRAIL}, EXTRACT EXT1`];
  await other.ggsci('START MANAGER', ...added);
  await other.apply([insert(ACCOUNT, { ID: 2 })]);
  t.match(await other.tryGgsci('START EXTRACT EXT1'), { code: 1, stderr: /refused this secret/ });

  await other.ggsci('STOP MANAGER !');
  writeFileSync(join(other.home, 'secret'), ny.view.secret);
  t.match(await other.tryGgsci('START MANAGER', 'START EXTRACT EXT1'), {
    code: 1,
    stderr: /is written by EXTRACT EXT1 on \\NY/,
  });
  await delivered();
  t.same(await ids(la), [1]);
});

t.test('Extract starts while the far Manager is down, and delivers once it is up', async (t) => {
  const { ny, la } = await replicatingPair(t, { start: false });
  await la.ggsci('STOP MANAGER !');
  await ny.ggsci('START EXTRACT EXT1');
  const waitFor = (seconds) => run('trailgate', ['wait', '--home', ny.home, '--timeout', seconds]);
  t.equal(
    (await waitFor('0.5')).code,
    1,
    'with nothing to send, it cannot know what its trail has',
  );
  await ny.apply([insert(ACCOUNT, { ID: 1 })]);
  t.match(await waitFor('1'), {
    code: 1,
    stderr: /EXT1 on \\NY has not caught up within 1 s.*ECONNREFUSED/,
  });
  t.ok((await ny.info('INFO EXTRACT EXT1'))[0].lagSeconds >= 1, 'its lag grows meanwhile');
  const shown = await ny.ggsci('INFO ALL', 'INFO EXTRACT EXT1', 'STATUS EXTRACT EXT1');
  t.match(shown, /^EXTRACT EXT1 is retrying: .*ECONNREFUSED/m);
  t.match(shown, /^ {2}Held Up +retrying: .*ECONNREFUSED/m);
  t.match(shown, /^EXTRACT EXT1: RUNNING, but retrying: .*ECONNREFUSED/m);
  await la.ggsci('START MANAGER', 'START REPLICAT REP1');
  await delivered(ny, la);
  t.same(await ids(la), [1]);
  await until('it is held up no longer', () => !ny.runs.get('EXTRACT EXT1').holdUp);
  t.match(ny.report('EXT1'), /WARNING 150 [^]*INFO 305 /);
});

t.test('a source that was put back to an older copy is noticed, not skipped over', async (t) => {
  const { ny, la, delivered } = await replicatingPair(t, { start: false });
  const [files, copy] = [join(ny.home, 'db', 'files'), join(ny.home, 'copy')];
  await ny.apply([insert(ACCOUNT, { ID: 1 })]);
  cpSync(files, copy, { recursive: true });
  await ny.apply([insert(ACCOUNT, { ID: 2 })]);
  await la.ggsci('START REPLICAT REP1');
  await ny.ggsci('START EXTRACT EXT1', 'STOP EXTRACT EXT1, ATEND');
  await delivered();

  rmSync(files, { recursive: true });
  cpSync(copy, files, { recursive: true });
  // The audit grows past the old position again, by records of just the same size.
  await ny.apply([insert(ACCOUNT, { ID: 3 })]);
  await ny.apply([insert(ACCOUNT, { ID: 4 })]);
  const { code, stderr } = await ny.tryGgsci('START EXTRACT EXT1');
  t.match({ code, stderr }, { code: 1, stderr: /rewound or replaced \(event 102\)/ });
  t.same(await ids(la), [1, 2]);
  t.match(await ny.ggsci('INFO ALL'), /ABENDED +EXT1 +unknown/);
});
