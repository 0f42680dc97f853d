import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { isAlive, kill } from '@trailgate/nsk-emulator';
import t from 'tap';
import { ACCOUNT, delivered, insert, replicatingPair, TestNode, TRAIL } from './support/nodes.ts';
import { freePort, run, start, until } from './support/programs.ts';

t.test(
  'Manager restarts a group that is killed from outside, also one that it adopted',
  async (t) => {
    const { ny } = await replicatingPair(t);
    const restarts = async () => {
      const [before] = ny.running('EXTRACT');
      kill(before.process);
      await until('Extract is back', () =>
        ny.running('EXTRACT').some(({ process }) => process.pid !== before.process.pid),
      );
    };
    await restarts();
    const [{ process: child }] = ny.running('EXTRACT');
    await ny.ggsci('STOP MANAGER !', 'START MANAGER');
    t.ok(isAlive(child), 'its children outlive it');
    await restarts();
    t.match(
      await ny.ggsci('VIEW REPORT MGR'),
      /340 +Watching EXTRACT EXT1.*\n(.*\n)*.*320 +Restarting/,
    );
    t.ok(existsSync(ny.path('GGSRPT.EXT11')), 'each start ages the reports');

    const [{ process: last }] = ny.running('EXTRACT');
    await ny.ggsci('KILL EXTRACT EXT1');
    t.notOk(isAlive(last), 'after KILL the process is gone');
    await ny.ggsci('STOP MANAGER !', 'START MANAGER');
    t.strictSame(await ny.info('INFO ALL'), [
      {
        program: 'MANAGER',
        group: null,
        status: 'RUNNING',
        pid: ny.runs.get('MANAGER').process.pid,
        holdUp: null,
        lagSeconds: null,
      },
      {
        program: 'EXTRACT',
        group: 'EXT1',
        status: 'STOPPED',
        pid: null,
        holdUp: null,
        lagSeconds: 0,
      },
    ]);

    const log = readFileSync(join(ny.home, 'log', 'extract-ext1.log'), 'utf8');
    t.match(JSON.parse(log.split('\n')[0]), { level: 30, name: 'EXTRACT EXT1', event: 303 });
  },
);

t.test('a Collector takes a free port of DYNAMICPORTLIST, on IPINTERFACE', async (t) => {
  const { ny, la, delivered } = await replicatingPair(t, { start: false });
  const [taken, free] = [await freePort(), await freePort()];
  const squatter = createServer().listen(taken, '127.0.0.2');
  await once(squatter, 'listening');
  t.teardown(() => squatter.close());
  const manager = (ports) => {
    la.write('GGS.MGRPARM', `PORT ${la.port}\nIPINTERFACE 127.0.0.2\nDYNAMICPORTLIST ${ports}`);
    return la.ggsci('STOP MANAGER !', 'START MANAGER');
  };
  ny.write('GGSPARM.EXT1', (await ny.ggsci('VIEW PARAMS EXT1')).replace('127.0.0.1', '127.0.0.2'));
  await manager(taken);
  t.match(await ny.ggsci('START EXTRACT EXT1', 'VIEW REPORT EXT1'), /a Collector.*port is in use/);
  await manager(`${taken}, ${free}-${free}`);
  await ny.apply([insert(ACCOUNT, { ID: 1 })]);
  await delivered();
  t.match(la.running('COLLECTOR'), [{ address: { host: '127.0.0.2', port: free } }]);
});

t.test('the daemons run from a shell, once each, and stop cleanly on SIGTERM', async (t) => {
  const ny = await TestNode.create(t, 'NY');
  const la = await TestNode.create(t, 'LA', { trusts: ny });
  const port = await freePort();
  const route = `RMTHOST 127.0.0.1, PORT ${port}\nRMTTRAIL ${TRAIL}`;
  ny.write('GGSPARM.EXT1', `EXTRACT EXT1\n${route}\nFILE ${ACCOUNT};`);
  la.write('GGSPARM.REP1', `REPLICAT REP1\nMAP ${ACCOUNT}, TARGET ${ACCOUNT};`);
  await ny.ggsci('ADD EXTRACT EXT1, BEGIN NOW', `ADD RMTTRAIL ${TRAIL}, EXTRACT EXT1`);
  await la.ggsci(`ADD REPLICAT REP1, EXTTRAIL ${TRAIL}`);
  const daemons = [
    start('gg-manager', ['--home', ny.home]),
    start('gg-collector', ['--home', la.home, '--port', String(port)]),
    start('gg-extract', ['--group', 'ext1'], { env: { TRAILGATE_HOME: ny.home } }),
    start('gg-replicat', ['--home', la.home, '--group', 'REP1']),
  ];
  await until('all four run', () => {
    const failed = daemons.find(({ child }) => child.exitCode !== null);
    if (failed) throw new Error(failed.output.stderr);
    return ny.running().length + la.running().length === 4;
  });
  await ny.apply([insert(ACCOUNT, { ID: 1 })]);
  await delivered(ny, la);
  t.equal((await la.dump(ACCOUNT)).length, 1);

  const twice = await run('gg-extract', ['--home', ny.home, '--group', 'EXT1']);
  t.match(twice, { code: 1, stderr: /running already, as process \d+ \(event 113\)/ });
  t.equal(ny.running('EXTRACT').length, 1, 'and the first runs on');

  for (const { child } of daemons) child.kill('SIGTERM');
  t.same(await Promise.all(daemons.map(async ({ done }) => (await done).code)), [0, 0, 0, 0]);
  t.match(await ny.info('INFO ALL'), [{ status: 'STOPPED' }, { status: 'STOPPED' }]);
});

t.test('a group that is added again starts afresh, where it is told to', async (t) => {
  const { ny, la, delivered, tryDelivered } = await replicatingPair(t);
  await ny.apply([insert(ACCOUNT, { ID: 1 })]);
  await delivered();
  const [{ checkpoint }] = await la.info('INFO REPLICAT REP1');
  t.match(await ny.tryGgsci('DELETE EXTRACT EXT1'), { code: 1, stderr: /First give STOP/ });
  await ny.ggsci('STOP ER *', 'DELETE EXTRACT EXT1');
  await ny.apply([insert(ACCOUNT, { ID: 2 })]);
  await ny.ggsci(
    'ADD EXT EXT1, BEGIN NOW',
    `ADD RMTTRAIL ${TRAIL}, EXTRACT EXT1`,
    'START EXT EXT1',
  );

  const addAgain = (options) =>
    la.ggsci(
      'KILL ER *',
      'DELETE ER * !',
      `ADD REP REP1, EXTTRAIL ${TRAIL}${options}`,
      'START ER *',
    );
  await addAgain('');
  t.match(await tryDelivered(), { stderr: /error 10 on .*ID=1/ }, 'from the start of the trail');
  await addAgain(`, EXTSEQNO 0, EXTRBA ${checkpoint.rba - 6}`);
  t.match(await tryDelivered(), { stderr: /middle of a transaction \(event 221\)/ });
  await addAgain(`, EXTSEQNO ${checkpoint.seqno}, EXTRBA ${checkpoint.rba}`);
  await ny.apply([insert(ACCOUNT, { ID: 3 })]);
  await delivered();
  t.same(
    (await la.dump(ACCOUNT)).map(({ ID }) => ID),
    ['1', '3'],
  );
});

t.test('DELETE EXTRACT with ! removes the local trail files that no group reads', async (t) => {
  const node = await TestNode.create(t, 'NY');
  const entries = ['AA', 'BB'].map((prefix) => `EXTTRAIL DAT.${prefix}\nFILE ${ACCOUNT};`);
  node.write('GGSPARM.EXT1', ['EXTRACT EXT1', ...entries].join('\n'));
  await node.ggsci(
    'START MANAGER',
    'ADD EXTRACT EXT1, BEGIN NOW',
    'ADD EXTTRAIL DAT.AA, EXTRACT EXT1',
    'ADD EXTTRAIL DAT.BB, EXTRACT EXT1',
    'ADD REPLICAT REP1, EXTTRAIL DAT.BB',
  );
  await node.apply([insert(ACCOUNT, { ID: 1 })]);
  await node.ggsci('START EXTRACT EXT1', 'STOP EXTRACT EXT1, ATEND');
  const isEmpty = (prefix) => node.view.trail(`$DATA01.DAT.${prefix}`).log.end().rba === 0;
  t.same([isEmpty('AA'), isEmpty('BB')], [false, false]);
  t.match(
    await node.ggsci('INFO ALL', 'DELETE EXTRACT EXT1 !'),
    /BB are kept, since REPLICAT REP1/,
  );
  t.same([isEmpty('AA'), isEmpty('BB')], [true, false]);
});
