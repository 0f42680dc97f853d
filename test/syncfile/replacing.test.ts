// Copies that meet each other, and names that another node has chosen.
import { readdirSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { DiskServer } from '@trailgate/tacl';
import t from 'tap';
import { DupRun } from '../../packages/syncfile/src/dup-run.ts';
import { OFTEN, SyncRig } from '../support/sync-rig.ts';

const rig = await SyncRig.create(t);
const name = '$DATA01.B.TEXT';

async function begunCopy() {
  const { handlers } = new DiskServer(rig.node, 'another-node');
  await handlers['begin-copy']({ name, ifExists: 'PURGE', keepsSecurity: false });
  return {
    write: (text) => handlers['write-copy']({ records: [Buffer.from(text)], syskeys: [] }),
    finish: () => handlers['finish-copy']({}),
  };
}

t.test('two links that copy to one text file each put a whole one there', async (t) => {
  const one = await begunCopy();
  one.write('first ');
  const two = await begunCopy();
  two.write('FIRST ');
  one.write('last');
  one.finish();
  t.equal(rig.read(name), 'first last');
  two.write('LAST');
  two.finish();
  t.equal(rig.read(name), 'FIRST LAST');
});

t.test('a copy whose draft was removed meanwhile does not replace its target', async (t) => {
  rig.write(name, 'old');
  const copy = await begunCopy();
  copy.write('first ');
  const folder = dirname(rig.path(name));
  for (const entry of readdirSync(folder)) if (entry !== 'TEXT') rmSync(join(folder, entry));
  t.throws(() => {
    copy.write('last');
    copy.finish();
  });
  t.equal(rig.read(name), 'old');
});

t.test('a node that lists a file outside the set cannot have it written', async (t) => {
  rig.writeAt('A.ONE', 'one');
  rig.writeAt('GGSPARM.EXT', 'not asked for');
  rig.begin(`${OFTEN}\nDUP $DATA01.A.*, TARGET $DATA02.*.*, ALWAYS, EVENT OFTEN;`);
  const { handlers } = new DiskServer(rig.node, 'this-node');
  const request = async (type, body) =>
    handlers[type](type === 'list-files' ? { set: '$DATA01.*.*' } : body);
  const { context } = rig.service.syncfile;
  await new DupRun(context, context.settings.dups[0], { of: () => ({ request }) }).run();
  t.same([rig.read('$DATA02.A.ONE'), rig.read('$DATA02.GGSPARM.EXT')], ['one', undefined]);
});
