import t from 'tap';
import { Bank } from '../support/bank.ts';
import { ACCOUNT, insert, jsonLines, LEDGER, remove, replicatingPair } from '../support/nodes.ts';
import { run, seededRandom, start } from '../support/programs.ts';

const { ny, la, delivered } = await replicatingPair(t);
const COMPARE = ['compare', '--source', ny.home, '--target', la.home, '--group', 'rep1'];
const compare = (...flags) => run('trailgate', [...COMPARE, ...flags]);
const STILL = [900_001, 900_002].map((ID) => insert(ACCOUNT, { ID, OWNER: 'still' }));

t.test(
  'under load it finds and repairs what is wrong, and nothing that is in flight',
  async (t) => {
    const bank = new Bank(seededRandom(3));
    await ny.apply([...bank.opening(), ...STILL]);
    await delivered();
    const teller = start('nsk', ['apply', '--home', ny.home]);
    const load = setInterval(() => {
      if (!teller.child.stdin.writableNeedDrain) teller.child.stdin.write(jsonLines(bank.next()));
    }, 1);
    try {
      t.match(await compare(), { code: 0, stdout: /\nNo differences.\n$/, stderr: /^$/ });
      await la.apply([remove(ACCOUNT, { ID: 900_001 }), insert(LEDGER, { ID: 900_003 })]);
      const { code, stdout } = await compare('--json');
      t.equal(code, 1);
      t.same(JSON.parse(stdout).differences, [
        { target: ACCOUNT, key: { ID: '900001' }, kind: 'missing' },
        { target: LEDGER, key: { ID: '900003' }, kind: 'extra' },
      ]);
      const unread = start('trailgate', COMPARE);
      unread.child.stdout.destroy();
      t.match(await unread.done, { code: 1 }, 'a closed pipe does not pass for no differences');
      t.match(await compare('--repair'), { code: 0, stdout: '2 differences, 2 repaired.' });
    } finally {
      clearInterval(load);
      teller.child.stdin.end(jsonLines(bank.closing()));
    }
    t.match(await teller.done, { code: 0 });
    await delivered();
    t.same(await la.dump(ACCOUNT), await ny.dump(ACCOUNT));
    t.match(JSON.parse((await compare('--json')).stdout), {
      equal: true,
      differences: { length: 0 },
    });
  },
);

t.test('a wrong call says what to do', async (t) => {
  const swapped = ['compare', '--source', la.home, '--target', la.home, '--group', 'REP1'];
  t.match(await run('trailgate', swapped), {
    code: 1,
    stderr: "written by EXTRACT EXT1 on \\NY. Give that node's folder in --source",
  });
  t.match(await run('trailgate', swapped.with(-1, 'REP2')), {
    code: 1,
    stderr: 'Did you mean REP1?',
  });
  t.match(await run('trailgate', swapped.slice(0, -2)), { code: 2, stderr: 'group' });
});
