import t from 'tap';
import { open, Rig } from '../support/rig.ts';

t.test('GROUPCMD has the Replicat that it names open its targets anew, in its place', async (t) => {
  for (const [group, opened] of [
    ['R*', 2],
    ['ANOTHER', 1],
  ]) {
    const rig = await Rig.create(t);
    const replicat = await rig.start('replicat');
    const { maps } = replicat.worker.equipment;
    const opens = t.capture(maps, 'open', maps.open);
    rig.commit(open(1));
    await rig.ggsci(`add marker groupcmd rep ${group} closefiles`);
    rig.commit(open(2), open(3));
    await rig.extract();
    await replicat.finish();
    t.same(
      [opens().length, rig.rows().length, rig.report.match(/INFO 300/g).length],
      [opened, 3, 1],
    );
  }
});

t.test('a command marker that no group could obey is refused', async (t) => {
  const rig = await Rig.create(t);
  const refusals = {
    'TACLCMD MANAGER * FUP INFO': /expected EXTRACT, REPLICAT/,
    'TACLCMD EXTRACT EXT': /expected a TACL command/,
    'GROUPCMD EXTRACT EXT CLOSEFILES': /expected REPLICAT/,
    'GROUPCMD REPLICAT REP CLOSEFILE': /Did you mean CLOSEFILES/,
  };
  for (const [form, message] of Object.entries(refusals))
    await t.rejects(rig.ggsci(`ADD MARKER ${form}`), message);
});
