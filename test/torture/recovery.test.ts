import { readFileSync } from 'node:fs';
import t from 'tap';
import { TRAIL } from '../support/nodes.ts';
import { blocksOf } from '../support/pages.ts';
import { close, open, Rig, set, SOURCE } from '../support/rig.ts';

t.test('after damage to a trail, the commands of the manual make the target whole', async (t) => {
  const rig = await Rig.create(t);
  await rig.deliver(open(1), open(2));
  const { log, store } = rig.node.trail(TRAIL);
  const applied = log.end();
  rig.commit(close(1), open(3));
  await rig.extract();
  const [block] = log.read(applied);
  store.write(() => store.blocks.putSync(log.keyOf(block), block.bytes.subarray(0, -1)));
  t.match(
    await rig.abend(set(2, { BALANCE: 5 })),
    `${log.describe(block)}: the block has the wrong length`,
  );
  t.same(rig.rows(), ['1,0.00,', '2,0.00,']);

  const [recipe] = blocksOf(readFileSync('docs/guarantees.md', 'utf8'), 'ggsci');
  for (const command of recipe.trim().split('\n')) {
    const [, kind] = /^START (\w+)/.exec(command) ?? [];
    if (kind) await (await rig.start(kind.toLowerCase())).finish();
    else await rig.ggsci(command);
  }
  await rig.deliver(open(4));
  t.same(rig.rows(), ['2,5.00,', '3,0.00,', '4,0.00,']);
  t.same(rig.rows(), rig.rows(SOURCE));
});
