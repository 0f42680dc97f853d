import { execFile } from 'node:child_process';
import { setImmediate } from 'node:timers/promises';
import { promisify } from 'node:util';
import { Node } from '@trailgate/nsk-emulator';
import t from 'tap';
import { TestNode } from './support/nodes.ts';

const visitors = (count, home, visits) =>
  Promise.all(
    Array.from({ length: count }, () =>
      promisify(execFile)(process.execPath, ['test/support/visitor.js', home, String(visits)]),
    ),
  );

t.test('no commit is lost while other processes open the store', async (t) => {
  const { home } = await TestNode.create(t, 'NY', { ddl: '' });
  const node = new Node(home, ['files']);
  t.teardown(() => node.close());
  const { store } = node.files;
  let isVisited = true;
  const visits = visitors(2, home, 150).finally(() => (isVisited = false));
  let [commits, counted] = [0, 0];
  while (isVisited && counted === commits) {
    counted = store.write(() => store.documents.nextNumber('commit'));
    if (++commits % 100 === 0) await setImmediate();
  }
  await visits;
  t.equal(counted, commits);
});

t.test('a store opens while its last user closes it', async (t) => {
  const { home } = await TestNode.create(t, 'NY', { ddl: '' });
  const complaints = (await visitors(3, home, 100)).map(({ stderr }) => stderr);
  t.same(complaints, ['', '', '']);
});

t.test('a write outside a transaction, which would pass by the gate, is refused', async (t) => {
  const { home } = await TestNode.create(t, 'NY', { ddl: '' });
  const node = new Node(home, ['files']);
  t.teardown(() => node.close());
  t.throws(() => node.files.store.documents.nextNumber('commit'), /outside a transaction/);
});
