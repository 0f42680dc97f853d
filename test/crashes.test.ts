import t from 'tap';
import { ACCOUNT, insert, LEDGER, replicatingPair, transaction } from './support/nodes.ts';
import { run, until } from './support/programs.ts';

t.test('a process can die at each named point of a large transaction', async (t) => {
  const { ny, la, delivered } = await replicatingPair(t, { start: false });
  const rows = Array.from({ length: 8000 }, (_, ID) => insert(LEDGER, { ID }));
  await ny.apply([...transaction(...rows), insert(ACCOUNT, { ID: 1 })]);
  const at = (point) => ({ env: { TRAILGATE_CRASH_AT: point } });
  const dies = async (program, node, group, point) => {
    const { signal } = await run(program, ['--home', node.home, '--group', group], at(point));
    t.equal(signal, 'SIGKILL', `died at ${point}`);
  };

  await dies('gg-extract', ny, 'EXT1', 'extract-after-send:3');
  for (const point of ['collector-before-store:2', 'collector-before-ack:1']) {
    await la.ggsci('STOP MANAGER !');
    await run('ggsci', ['--home', la.home, '-c', 'START MANAGER'], at(point));
    await ny.ggsci('START EXTRACT EXT1');
    await until(`a Collector dies at ${point}`, () => / 150 /.test(ny.report('EXT1')));
    await ny.ggsci('KILL EXTRACT EXT1');
  }
  await la.ggsci('STOP MANAGER !', 'START MANAGER');
  await ny.ggsci('START EXTRACT EXT1', 'STOP EXTRACT EXT1, ATEND');

  await dies('gg-replicat', la, 'REP1', 'replicat-before-commit');
  t.same(await la.dump(LEDGER), [], 'nothing of the transaction shows before its commit');
  await dies('gg-replicat', la, 'REP1', 'replicat-after-commit');
  await la.ggsci('START REPLICAT REP1');
  await delivered();
  t.equal((await la.dump(LEDGER)).length, rows.length);
  t.equal((await la.dump(ACCOUNT)).length, 1);
});
